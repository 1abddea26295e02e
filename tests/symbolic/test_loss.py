import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

from pdtools import Network, OperatingPoint, PdtoolsError, dividers, symbolic
from pdtools.symbolic import SymbolicNetwork

r, x, g, b = sympy.symbols("r x g b", positive=True)
j = sympy.I
TRIANGLE = (
    Network().with_branch(1, 2, y=1 - 8j).with_branch(2, 3, y=2 - 5j).with_branch(1, 3, y=1 - 4j)
)


@pytest.mark.parametrize(
    "network",
    [
        SymbolicNetwork().with_branch(1, 2, z=r + j * x),
        SymbolicNetwork().with_branch(1, 2, z=r + j * x, end_shunt=j * b),
        SymbolicNetwork().with_branch(1, 2, z=r + j * x, tap=2).with_shunt(2, g),
    ],
    ids=["singular", "charging", "tap and conductance"],
)
def test_gamma_is_r(network):
    R = network.impedance.applyfunc(sympy.re)
    assert not R.is_zero_matrix
    assert (symbolic.loss_matrix_by_elements(network) - R).applyfunc(sympy.cancel).is_zero_matrix


def test_with_a_phase_shifter_gamma_is_the_conjugate_of_h_and_not_r():
    network = SymbolicNetwork().with_branch(1, 2, z=r, tap=j).with_shunt(2, g)
    gamma = symbolic.loss_matrix_by_elements(network)
    assert (gamma - symbolic.loss_matrix(network).conjugate()).expand().is_zero_matrix
    assert sympy.simplify(gamma[0, 1] - sympy.re(network.impedance[0, 1])) != 0


@pytest.mark.parametrize(
    "network",
    [TRIANGLE, TRIANGLE.with_shunt(2, 0.25 + 0.5j).with_branch_changed((1, 2), shift=0.1)],
    ids=["singular", "shifter"],
)
def test_sympy_agrees_with_numpy(network):
    point = OperatingPoint(network, [1, 0.95 - 0.1j, 1.02 + 0.05j])
    exact, form = SymbolicNetwork.from_network(network), dividers.loss_form(point)
    U, W = symbolic.loss_form(exact, point.V)
    assert_allclose(np.array(U, float), form.U, atol=1e-12)
    assert_allclose(np.array(W, float), form.W, atol=1e-12)
    shares = symbolic.divide_loss(exact, point.V, point.S)
    assert_allclose(np.array(shares, float), dividers.divide_loss(point), atol=1e-12)


def test_at_unit_voltages_the_loss_is_r_in_p_and_in_q():
    network = SymbolicNetwork().with_branch(1, 2, z=r + j * x).with_shunt(1, j * b)
    P, Q = (network.symbols(name, real=True)[1] for name in "PQ")
    assert symbolic.divide_loss(network, [1, 1]) == sympy.Matrix([[0, 0], [r * P**2, r * Q**2]])


def test_a_numeric_network_or_a_zero_voltage_is_refused():
    for law in (symbolic.divide_loss, symbolic.loss_matrix, symbolic.loss_matrix_by_elements):
        with pytest.raises(PdtoolsError, match="from_network"):
            law(TRIANGLE)
    with pytest.raises(PdtoolsError, match="voltage is zero"):
        symbolic.divide_loss(symbolic.SymbolicNetwork.from_network(TRIANGLE), [0.0, 1, 1])
