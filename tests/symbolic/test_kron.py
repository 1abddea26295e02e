import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from pdtools import NoSolutionError, PdtoolsError, dividers, kron_reduce, symbolic
from pdtools.papers.kron_divider import four_branch
from pdtools.symbolic import SymbolicNetwork

a, b, s = sympy.symbols("a b s")
ROW = SymbolicNetwork().with_branch(1, 2, y=a).with_branch(2, 3, y=b)


def test_two_lines_reduce_to_their_series_combination():
    assert symbolic.kron_reduce(ROW, [1, 3]) == a * b / (a + b) * sympy.Matrix([[1, -1], [-1, 1]])


def test_the_current_returns_through_the_shunt_or_else_through_the_boundary():
    assert list(symbolic.boundary_sensitivities(ROW.with_shunt(2, s), [1, 3], (1, 2))) == [1, 0]
    assert list(2 * symbolic.boundary_sensitivities(ROW, [1, 3], (1, 2))) == [1, -1]


@pytest.mark.parametrize(
    "network",
    [
        four_branch(),
        four_branch().without_line_charging(),
        four_branch().with_branch_changed((2, 4), shift=0.1),
    ],
    ids=["paper", "singular", "shifter"],
)
def test_sympy_agrees_with_numpy(network):
    exact, voltage = SymbolicNetwork.from_network(network), {1: 1, 2: 1 - 0.05j, 3: 0.9 - 0.15j}
    reduced = symbolic.kron_reduce(exact, [1, 2, 3])
    assert_allclose(np.array(reduced, complex), kron_reduce(network).admittance, atol=1e-10)
    shares = symbolic.divide_flow_from_boundary(exact, voltage, (4, 2))
    expected = dividers.divide_flow_from_boundary(network, voltage, (4, 2))
    assert_allclose(np.array(shares.evalf(), float), expected, atol=1e-9)


def test_a_resonant_interior_is_refused():
    with pytest.raises(NoSolutionError, match="resonance"):
        symbolic.kron_reduce(ROW.with_shunt(2, -a - b), [1, 3])


@pytest.mark.parametrize("boundary", [[], [1, 1], [1, 9]])
def test_a_bad_boundary_is_refused(boundary):
    with pytest.raises(PdtoolsError, match="bus"):
        symbolic.kron_reduce(ROW, boundary)
