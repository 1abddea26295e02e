import pytest
import sympy as sp

from pdtools import PdtoolsError, flat
from pdtools.symbolic.flat_series import reactive_series, support_series

xp, rho = sp.symbols("xp rho")


def test_the_closed_form_is_sympys_expansion_of_15_and_21():
    a, h = sp.symbols("a h")
    root = sp.series(sp.sqrt(1 - 2 * rho * a - a**2), a, 0, 10).removeO()
    xq = sp.expand((-(1 - root) / h).subs(a, h * xp))
    sigma = sp.expand(2 / h * (-xq / xp - rho))
    polynomial = sp.ring([xp, rho], sp.QQ)[0]
    assert polynomial(xq.subs(h, 1 + rho**2)) == polynomial(reactive_series(9))
    assert polynomial(sigma.subs(h, 1 + rho**2)) == polynomial(support_series(8))


def test_the_third_term():
    third = support_series(3) - support_series(2)
    assert third == (1 + rho**2) ** 3 * (1 + 5 * rho**2) * xp**3 / 4


def test_no_coefficient_can_be_factored_further():
    for term in support_series(12).args:
        assert term == sp.factor(term)


@pytest.mark.parametrize("order", [0, 1, 2, 30])
def test_the_numeric_recurrence_gives_the_same_sums(order):
    at = {xp: sp.Rational(1, 2), rho: sp.Rational(2, 5)}
    numeric = flat.truncated_series(0.5, 1, 0.4, order)
    assert float(support_series(order).xreplace(at)) == pytest.approx(numeric.sigma, rel=1e-13)
    reactive = reactive_series(order + 1).xreplace(at)
    assert float(reactive) == pytest.approx(numeric.q_receive, rel=1e-13)


def test_a_bad_order():
    with pytest.raises(PdtoolsError, match="order must be"):
        support_series(-1)
