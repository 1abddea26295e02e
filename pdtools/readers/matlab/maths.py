"""MATLAB's functions that work entry by entry, or along a dimension."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pdtools.readers import limits
from pdtools.readers.matlab.operators import Law, binary, broadcast
from pdtools.readers.matlab.values import (
    Array,
    Value,
    from_numpy,
    logical,
    numeric,
    ordered,
    real,
    shape_of,
    unsupported,
    whole,
)

_DEGREE = np.pi / 180


def _round(x: Value, digits: Value | None = None) -> Any:
    """Round halves away from zero, where numpy rounds them to even."""
    scale = 1.0 if digits is None else np.power(10.0, float(whole(digits)))
    fraction, integer = np.modf(real(x) * scale)
    return (integer + np.sign(fraction) * (np.abs(fraction) >= 0.5)) / scale


def _remainder(towards: Law, x: Array, y: Array) -> Any:
    """Treat a quotient within rounding of a whole number as whole: mod(0.3, 0.1) is 0."""
    quotient = x / y
    is_whole = np.abs(quotient - np.round(quotient)) < np.spacing(1.0) * np.abs(quotient)
    return np.where(is_whole & (y != np.round(y)), 0.0, x - y * towards(quotient))


def _axis(x: Array, dimension: Value | None) -> int:
    if dimension is None:
        return 1 if x.shape[0] == 1 else 0
    if whole(dimension) not in (1, 2):
        raise unsupported(f"dimension {whole(dimension)}")
    return whole(dimension) - 1


def _reduce(law: Law, x: Value, dimension: Value | None = None) -> Any:
    numbers = numeric(x)
    if numbers.shape == (0, 0) and dimension is None:
        numbers = numbers.reshape(0, 1)
    return law(numbers, axis=_axis(numbers, dimension), keepdims=True)


def _mean(x: Array, axis: int, keepdims: bool) -> Any:
    return x.sum(axis, keepdims=keepdims) / np.float64(x.shape[axis])


def _extreme(
    law: np.ufunc, x: Value, y: Value | None = None, dimension: Value | None = None
) -> Any:
    """Return ``max(x, y)``, or ``[value, place] = max(x, [], dimension)``."""
    numbers = ordered(x)
    if y is not None and dimension is None:
        return broadcast(law, numbers, ordered(y))
    if y is not None and shape_of(y) != (0, 0):
        raise unsupported("max or min of two arrays along a dimension")
    axis = _axis(numbers, dimension)
    if numbers.shape[axis] == 0:
        return numbers, numbers
    best = law.reduce(numbers, axis, keepdims=True)
    return best, (numbers == best).argmax(axis, keepdims=True) + 1


def _cumsum(x: Value, dimension: Value | None = None) -> Any:
    return numeric(x).cumsum(_axis(numeric(x), dimension))


def _sort(x: Value) -> Any:
    axis = _axis(real(x), None)
    return np.sort(ordered(x), axis), np.argsort(real(x), axis, kind="stable") + 1


def _vector(x: Value) -> Array:
    if 1 not in shape_of(x):
        raise unsupported("norm or diag of anything but a vector")
    return numeric(x).ravel()


def _diag(x: Value) -> Array:
    limits.check_shape(_vector(x).size, _vector(x).size)
    return np.diag(_vector(x))


def _of_one(law: Law, convert: Callable[[Value], Array]) -> Law:
    return lambda x: law(convert(x))


def _of_two(law: Law) -> Law:
    return lambda x, y: broadcast(law, real(x), real(y))


_OF_COMPLEX: dict[str, Law] = {
    "sqrt": np.emath.sqrt,
    "log": np.emath.log,
    "log2": np.emath.log2,
    "log10": np.emath.log10,
    "double": np.asarray,
    "deg2rad": lambda x: x * _DEGREE,
    "rad2deg": lambda x: x / _DEGREE,
}
_OF_COMPLEX |= {
    name: getattr(np, name)
    for name in (
        *("abs", "real", "imag", "conj", "angle", "exp", "isnan", "isinf", "isfinite"),
        *("sin", "cos", "tan", "sinh", "cosh", "tanh"),
    )
}


def _within_one(x: Value) -> Array:
    if (np.abs(real(x)) > 1).any():
        raise unsupported("the inverse sine or cosine of a number beyond 1")
    return real(x)


_OF_REAL: dict[str, Law] = {
    "floor": np.floor,
    "ceil": np.ceil,
    "fix": np.trunc,
    "sign": np.sign,
    "atan": np.arctan,
    "asinh": np.arcsinh,
    "cot": lambda x: 1 / np.tan(x),
    "sec": lambda x: 1 / np.cos(x),
    "csc": lambda x: 1 / np.sin(x),
    "atand": lambda x: np.arctan(x) / _DEGREE,
    "sind": lambda x: np.where(x % 180 == 0, 0.0, np.sin(x * _DEGREE)),
    "cosd": lambda x: np.where(x % 180 == 90, 0.0, np.cos(x * _DEGREE)),
    "tand": lambda x: _OF_REAL["sind"](x) / _OF_REAL["cosd"](x),
}

MATHS: dict[str, Law] = {
    **{name: _of_one(law, numeric) for name, law in _OF_COMPLEX.items()},
    **{name: _of_one(law, real) for name, law in _OF_REAL.items()},
    "asin": _of_one(np.arcsin, _within_one),
    "acos": _of_one(np.arccos, _within_one),
    "asind": lambda x: np.arcsin(_within_one(x)) / _DEGREE,
    "acosd": lambda x: np.arccos(_within_one(x)) / _DEGREE,
    "atan2": _of_two(np.arctan2),
    "atan2d": _of_two(lambda y, x: np.arctan2(y, x) / _DEGREE),
    "hypot": _of_two(np.hypot),
    "complex": _of_two(lambda x, y: x + 1j * y),
    "mod": _of_two(lambda x, y: np.where(y == 0, x, _remainder(np.floor, x, y))),
    "rem": _of_two(partial(_remainder, np.trunc)),
    "power": partial(binary, ".^"),
    "round": _round,
    "logical": logical,
    "not": lambda x: ~logical(x),
    "xor": lambda x, y: broadcast(np.logical_xor, logical(x), logical(y)),
    "nnz": lambda x: from_numpy(np.count_nonzero(numeric(x))),
    "sum": partial(_reduce, np.sum),
    "prod": partial(_reduce, np.prod),
    "mean": partial(_reduce, _mean),
    "any": lambda x, dimension=None: _reduce(np.any, logical(x), dimension),
    "all": lambda x, dimension=None: _reduce(np.all, logical(x), dimension),
    "max": partial(_extreme, np.fmax),
    "min": partial(_extreme, np.fmin),
    "norm": lambda x: np.linalg.norm(_vector(x)),
    "diag": _diag,
    "cumsum": _cumsum,
    "sort": _sort,
}
