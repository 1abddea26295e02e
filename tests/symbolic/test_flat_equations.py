from dataclasses import replace

import pytest
import sympy as sp

from pdtools import PdtoolsError
from pdtools.symbolic.flat_equations import flat_identities

IDENTITIES = flat_identities()


def with_one_term_doubled(expression):
    """Yield the expression once for each term of each sum in it, at any depth."""
    if isinstance(expression, sp.Derivative):
        return
    for position, part in enumerate(expression.args):
        for changed in [*([2 * part] if expression.is_Add else []), *with_one_term_doubled(part)]:
            parts = list(expression.args)
            parts[position] = changed
            yield expression.func(*parts)


def test_every_equation_from_12_to_43_is_there():
    assert {int(key.rstrip("ab")) for key in IDENTITIES} == set(range(12, 44))


@pytest.mark.parametrize("key", IDENTITIES)
def test_it_holds_and_fails_when_any_term_is_altered(key):
    identity = IDENTITIES[key]
    assert identity.holds()
    left, right = identity.statement.args
    if identity.statement.is_Equality:
        sides = [(new, right) for new in with_one_term_doubled(left)]
        sides += [(left, new) for new in with_one_term_doubled(right)]
        sides += [(left, 2 * right)] if right != 0 else []
        wrong = [sp.Eq(*pair, evaluate=False) for pair in sides]
    else:
        wrong = [identity.statement.func(right, left), identity.statement.func(left, right / 2 + 1)]
        wrong = wrong if right == 0 else [wrong[0], identity.statement.func(left, right / 2)]
    assert wrong
    for statement in wrong:
        assert not replace(identity, statement=statement).holds(), statement


@pytest.mark.parametrize("key", [key for key, each in IDENTITIES.items() if each.at or each.order])
def test_it_fails_beyond_the_place_or_order_that_it_claims(key):
    identity = IDENTITIES[key]
    assert not replace(identity, at="", order=identity.order and identity.order + 1).holds()


def test_the_two_roots_are_not_interchangeable():
    assert not IDENTITIES["14a"].altered("Q_r", "Q_inverted").holds()
    assert not IDENTITIES["42"].altered("sqrt", "-sqrt").holds()


@pytest.mark.parametrize("key", IDENTITIES)
def test_a_statement_survives_being_printed_and_read_back(key):
    assert IDENTITIES[key].altered("", "").holds()
    assert IDENTITIES[key]._repr_latex_().startswith("$")


def test_bad_alterations():
    with pytest.raises(PdtoolsError, match="is not in"):
        IDENTITIES["32"].altered("tau", "1")
    with pytest.raises(PdtoolsError, match="leaves no equation"):
        IDENTITIES["32"].altered("sigma", "/")
