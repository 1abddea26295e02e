r"""Decide a statement about a flat-voltage branch from Ohm's law alone.

With :math:`t = \tan(\theta/2)` and :math:`s = \tan(\phi/2)`, where :math:`\phi` is the angle
of the impedance, every quantity of the branch is a ratio of polynomials in t, s and X. Two
such ratios are equal or they are not, so the check is exact and never has to search. The
practical states are :math:`0 < t < s < 1`, and the flow limit is :math:`t = s`.
"""

from functools import cache, reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy as sp

P_r, Q_r, P_s, Q_s, current = sp.symbols("P_r Q_r P_s Q_s |I|")
R, X, rho, sigma, mu, Delta, theta = sp.symbols("R X rho sigma mu Delta theta")
Q_inverted, x = sp.symbols("Q_inverted x")

Ratio: TypeAlias = Any  # sympy's rational function fields carry no annotations
_FIELD, _t, _s, _X = sp.field("t s X", sp.QQ)


class _Unproved(Exception):
    """A step does not reduce to a ratio of polynomials, as a true identity's steps do."""


def is_proved(statement: sp.Rel, *, at: str = "", order: int | None = None) -> bool:
    """Say whether an equation or inequality follows from Ohm's law.

    ``at`` is "", "flow limit" or "no flow". With ``order``, the two sides of an equation
    need only agree below that power of the flow.
    """
    left, right = statement.args
    if isinstance(right, sp.asin):  # both sides are then angles between 0 and 90 degrees
        left, right = sp.sin(left), right.args[0]
    try:
        gap = _ratio(left) - _ratio(right)
    except _Unproved:
        return False
    if at:
        gap = _with_t(gap, _s if at == "flow limit" else _FIELD.zero)
    if gap is None:
        return False
    if not statement.is_Equality:
        return _sign(gap) == (1 if statement.rel_op.startswith(">") else -1)
    if order is None or not gap:
        return not gap
    # The flow is proportional to t at first, so a power of one is the same power of the other.
    return bool(gap.numer.tail_degree(0) - gap.denom.tail_degree(0) >= order)


@cache
def _ohms_law() -> dict[sp.Expr, Ratio]:
    """Work out every named quantity from the two phasors and the impedance."""
    ratio = (1 - _s**2) / (2 * _s)
    r = ratio * _X

    def flows(half_tangent: Ratio) -> tuple[Ratio, Ratio, Ratio, Ratio]:
        """Return the parts of the sending voltage and of I = (V_s - 1) / (R + jX)."""
        cos = (1 - half_tangent**2) / (1 + half_tangent**2)
        sin = half_tangent * (1 + cos)
        size = r**2 + _X**2
        return cos, sin, (r * (cos - 1) + _X * sin) / size, (r * sin - _X * (cos - 1)) / size

    cos, sin, i_real, i_imag = flows(_t)
    # The other state that delivers the same power lies at the angle 2 phi - theta.
    *_, inverted_imag = flows((2 * _s - _t * (1 - _s**2)) / (1 - _s**2 + 2 * _s * _t))
    squared = i_real**2 + i_imag**2
    a = (1 + ratio**2) * _X * i_real
    return {
        X: _X,
        R: r,
        rho: ratio,
        sp.sin(theta): sin,
        P_r: i_real,
        Q_r: -i_imag,
        P_s: cos * i_real + sin * i_imag,
        Q_s: sin * i_real - cos * i_imag,
        Q_inverted: -inverted_imag,
        current**2: squared,
        sigma: _X * squared / i_real,
        mu: _X * i_real + r * i_imag,
        Delta: 1 - 2 * ratio * a - a**2,
        x: 2 * ratio * a + a**2,
    }


@cache
def _ratio(expression: sp.Expr) -> Ratio:
    """Write an expression as a ratio of polynomials in t, s and X."""
    if expression in _ohms_law():
        return _ohms_law()[expression]
    if expression.is_Rational:
        return _FIELD(expression)
    if expression.is_Add or expression.is_Mul:
        return reduce(add if expression.is_Add else mul, map(_ratio, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return _ratio(expression.base) ** int(expression.exp)
    if expression.is_Pow and (2 * expression.exp).is_Integer:
        return _square_root(_ratio(expression.base)) ** int(2 * expression.exp)
    if isinstance(expression, sp.Derivative):
        return reduce(_slope, expression.variables, _ratio(expression.expr))
    raise _Unproved


def _slope(value: Ratio, variable: sp.Symbol) -> Ratio:
    """Differentiate by one of P, X and rho with the other two fixed, or by mu like P."""
    law = _ohms_law()
    if variable in (P_r, mu):
        return value.diff(_t) / law[variable].diff(_t)
    if variable not in (X, rho):
        raise _Unproved
    # The angle must move as well, to keep P where it was.
    by = _X if variable == X else _s
    return (value.diff(by) - _slope(value, P_r) * law[P_r].diff(by)) / law[variable].diff(by)


def _square_root(value: Ratio) -> Ratio:
    """Return the positive root of a perfect square."""
    content, factors = (value.numer * value.denom).sqf_list()
    scale = sp.sqrt(sp.QQ.to_sympy(content))
    if not scale.is_Rational or any(times % 2 for _, times in factors):
        raise _Unproved
    root = reduce(mul, (_FIELD(f) ** (times // 2) for f, times in factors), _FIELD(scale))
    root /= value.denom
    sign = _sign(root)
    if not sign:
        raise _Unproved
    return sign * root


def _sign(value: Ratio) -> int:
    """Return +1 or -1 if a ratio is shown to keep that sign over all practical states, else 0.

    Positive u and v cover those states by s = 1/(1 + u) and t = s/(1 + v). A polynomial in
    u and v whose coefficients share a sign has that sign.
    """
    v, u, reactance = _FIELD.ring.gens
    sign = 1
    for polynomial in (value.numer, value.denom):
        if not polynomial:
            return 0
        most_t, most = polynomial.degree(0), max(i + j for i, j, _ in polynomial)
        cleared: Any = sum(
            c * (1 + v) ** (most_t - i) * (1 + u) ** (most - i - j) * reactance**k
            for (i, j, k), c in polynomial.terms()
        )
        signs = {1 if c > 0 else -1 for c in cleared.coeffs()}
        sign *= signs.pop() if len(signs) == 1 else 0
    return sign


def _with_t(value: Ratio, t: Ratio) -> Ratio | None:
    """Substitute for t, or return None where the ratio is unbounded."""
    numerator, denominator = (
        part.compose(_t.numer, t.numer) for part in (value.numer, value.denom)
    )
    return _FIELD(numerator) / denominator if denominator else None
