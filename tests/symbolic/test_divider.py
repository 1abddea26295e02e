from typing import get_args

import numpy as np
import pytest
import sympy

from pdtools import NoSolutionError, PdtoolsError, solve
from pdtools.dividers import approximations, branch_loss, current, power
from pdtools.papers.power_divider import three_bus
from pdtools.symbolic.divider import (
    current_sensitivities,
    divide_branch_loss,
    divide_flow,
    divider_coefficients,
)
from pdtools.symbolic.network import SymbolicNetwork
from tests.networks import random_point


def assert_equal(symbolic, numeric):
    values = np.array(symbolic.evalf(), complex).reshape(numeric.shape)
    np.testing.assert_allclose(values, numeric, rtol=0, atol=1e-11)


@pytest.mark.parametrize("kind", ["shifters", "no shunts"])
def test_the_laws_agree_with_the_numeric_ones(kind):
    point = random_point(kind, 1, size=3)
    network = SymbolicNetwork.from_network(point.network)
    branch = (*point.branch_flows.loc[2, ["to_bus", "from_bus"]], 1)
    at_point = (network, branch, point.voltage, point.injection)
    kappa = current.current_sensitivities(point.network, branch)
    assert_equal(current_sensitivities(network, branch), kappa)
    assert_equal(divide_flow(*at_point), power.divide_flow(point, branch))
    assert_equal(divide_branch_loss(*at_point), branch_loss.divide_branch_loss(point, branch))


@pytest.mark.parametrize("name", get_args(approximations.Approximation))
def test_the_approximations_agree_with_the_numeric_ones(name):
    point = solve(three_bus())
    network = SymbolicNetwork.from_network(point.network)
    shares = divide_flow(network, (3, 1), point.V, point.S, approximation=name)
    assert_equal(shares, approximations.approximate_flow(point, (3, 1), name))


def test_the_terms_add_up_to_the_flow_at_any_voltages():
    x, b, V1, V2 = sympy.symbols("x b V1 V2", positive=True)
    theta = sympy.Symbol("theta", real=True)
    network = SymbolicNetwork().with_branch(1, 2, z=sympy.I * x).with_shunt(2, sympy.I * b)
    V = sympy.Matrix([V1, V2 * sympy.exp(-sympy.I * theta)])
    S = V.multiply_elementwise((network.admittance * V).conjugate())
    shares = divide_flow(network, (2, 1), V, S)
    assert sympy.simplify(sum(shares[:, :2]) + V1 * V2 * sympy.sin(theta) / x) == 0
    assert sympy.simplify(sum(shares[:, 2:]) - (V2**2 - V1 * V2 * sympy.cos(theta)) / x) == 0


def test_the_real_coefficients_are_the_parts_of_the_complex_weight():
    alpha, beta, theta = sympy.symbols("alpha beta theta", real=True)
    u, v = divider_coefficients(alpha + sympy.I * beta, 2, theta)
    weight = (alpha - sympy.I * beta) * sympy.exp(sympy.I * theta) / 2
    assert (u + sympy.I * v - weight).expand(complex=True) == 0


def test_by_default_voltages_and_injections_are_symbols():
    network = SymbolicNetwork().with_branch(1, 2, y=sympy.Symbol("y"))
    P, Q = network.symbols("P", real=True), network.symbols("Q", real=True)
    shares = divide_flow(network, (1, 2))
    assert list(shares[0, :]) == [P[0] / 2, 0, 0, Q[0] / 2]
    assert shares[1, 0].free_symbols == {P[1], *network.voltage}


def test_bad_input_is_explained():
    s = sympy.Symbol("s")
    line = SymbolicNetwork().with_branch(1, 2, y=1, end_shunt=s)
    with pytest.raises(NoSolutionError, match="resonance"):
        current_sensitivities(line.with_shunt(1, -s).with_shunt(2, -s), (1, 2))
    with pytest.raises(PdtoolsError, match="one value for each of the 2 buses"):
        divide_flow(line, (1, 2), [1])
    with pytest.raises(PdtoolsError, match="from_network"):
        divide_flow(three_bus(), (1, 2))


def test_voltages_by_bus_are_read_by_label():
    line = SymbolicNetwork().with_branch(1, 2, y=sympy.Symbol("y"))
    assert divide_flow(line, (1, 2), {2: 3, 1: 5}) == divide_flow(line, (1, 2), [5, 3])
    with pytest.raises(PdtoolsError, match="no value for bus 2"):
        divide_flow(line, (1, 2), {1: 5, 3: 3})
