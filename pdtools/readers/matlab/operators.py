"""MATLAB's arithmetic, comparisons and ranges."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pdtools.errors import PdtoolsError
from pdtools.readers import limits
from pdtools.readers.matlab.values import (
    Array,
    Value,
    array,
    describe,
    from_numpy,
    is_cell,
    logical,
    numeric,
    real,
    scalar,
    shape_of,
    unsupported,
)

Law = Callable[..., Any]


def _power(base: Array, exponent: Array) -> Any:
    is_real = not np.any((base.real < 0) & (exponent != np.round(exponent)))
    return np.power(base if is_real else base.astype(complex), exponent)


def _comparable(value: Value) -> Array:
    if isinstance(value, str):
        return np.frombuffer(value.encode("utf-32-le", "replace"), "<u4")[None, :].astype(float)
    return numeric(value)


_ELEMENTWISE: dict[str, tuple[Law, Callable[[Value], Array]]] = {
    "+": (np.add, numeric),
    "-": (np.subtract, numeric),
    ".*": (np.multiply, numeric),
    "./": (np.divide, numeric),
    ".\\": (lambda a, b: b / a, numeric),
    ".^": (_power, numeric),
    "==": (np.equal, _comparable),
    "~=": (np.not_equal, _comparable),
    "<": (np.less, real),
    "<=": (np.less_equal, real),
    ">": (np.greater, real),
    ">=": (np.greater_equal, real),
    "&": (np.logical_and, logical),
    "|": (np.logical_or, logical),
}


def broadcast(law: Law, left: Array, right: Array) -> Array:
    """Apply a law entry by entry, repeating a single row or column to fit."""
    try:
        shape = np.broadcast_shapes(left.shape, right.shape)
    except ValueError:
        raise _mismatch(left, right) from None
    limits.check_shape(*shape)
    return from_numpy(law(left, right))


def truth(value: Value) -> bool:
    """Return an operand of ``&&`` or ``||``."""
    if shape_of(value) != (1, 1):
        raise PdtoolsError(f"&& and || need one value, not {describe(value)}; use & or |")
    return bool(logical(value).item())


def unary(symbol: str, value: Value) -> Array:
    """Apply a sign, a negation or a transpose."""
    if symbol == "~":
        return ~logical(value)
    if symbol in "+-":
        return numeric(value) * 1 if symbol == "+" else -numeric(value)
    matrix = array(value)
    is_complex = not is_cell(matrix) and np.iscomplexobj(matrix)
    return matrix.T.conj() if symbol == "'" and is_complex else matrix.T


def binary(symbol: str, left: Value, right: Value) -> Array:
    """Apply an operator that has two operands."""
    if symbol in _ELEMENTWISE:
        law, convert = _ELEMENTWISE[symbol]
        return broadcast(law, convert(left), convert(right))
    if symbol in ("&&", "||"):
        return from_numpy(
            truth(left) & truth(right) if symbol == "&&" else truth(left) | truth(right)
        )
    a, b = numeric(left), numeric(right)
    by_scalar = {
        "*": a.size == 1 or b.size == 1,
        "/": b.size == 1,
        "\\": a.size == 1,
        "^": a.size == b.size == 1,
    }
    if by_scalar[symbol]:
        return binary(f".{symbol}", a, b)
    if symbol != "*":
        raise PdtoolsError(
            f"'{symbol}' on matrices is not supported; write '.{symbol}' to work entry by entry"
        )
    if a.shape[1] != b.shape[0]:
        raise _mismatch(a, b)
    limits.check_shape(a.shape[0], b.shape[1])
    if a.size * b.shape[1] > limits.MAX_WORK:
        raise unsupported("so large a matrix product")
    return from_numpy(a @ b)


def colon(parts: list[Value]) -> Array:
    """Return ``start:stop`` or ``start:step:stop``."""
    start, *steps, stop = map(scalar, parts)
    step = steps[0] if steps else 1.0
    # The allowance lets 0:0.1:0.3 reach its end, as it does in MATLAB.
    allowance = 2 * np.spacing(max(abs(start), abs(stop)))
    span = (stop - start) / step + allowance / abs(step) if step else -1.0
    count = int(np.clip(np.nan_to_num(np.floor(span)) + 1, 0, 1e18))
    limits.check_shape(1, count)
    return from_numpy(np.clip(start + step * np.arange(count), min(start, stop), max(start, stop)))


def _mismatch(left: Array, right: Array) -> PdtoolsError:
    return PdtoolsError(f"the sizes of {describe(left)} and {describe(right)} do not agree")
