import numpy as np
import pytest

from pdtools import Network, NoSolutionError, OperatingPoint, PdtoolsError, solve
from pdtools.dividers.power import (
    allocate_flow,
    divide_flow,
    divide_flows,
    divider_coefficients,
    zbus_flow_shares,
)
from pdtools.papers.power_divider import three_bus
from tests.networks import KINDS, random_point, shuffled

COLUMNS = ["p_due_to_p", "p_due_to_q", "q_due_to_p", "q_due_to_q"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("end", ["from", "to"])
def test_shares_add_up_to_every_flow(kind, seed, end):
    point = random_point(kind, seed, size=6 + 3 * seed)
    shares, flows = divide_flows(point, end), point.branch_flows
    p, q = shares.p_due_to_p + shares.p_due_to_q, shares.q_due_to_p + shares.q_due_to_q
    np.testing.assert_allclose(p.sum(axis=1), flows[f"p_{end}"], rtol=0, atol=1e-11)
    np.testing.assert_allclose(q.sum(axis=1), flows[f"q_{end}"], rtol=0, atol=1e-11)


@pytest.mark.parametrize("kind", KINDS)
def test_shares_ignore_bus_order_the_slack_and_the_angle_reference(kind):
    point = random_point(kind, 1)
    network = point.network
    moved = point.scheduled_network().with_slack(network.generators.bus[1])
    others = [
        solve(shuffled(network, 7)),
        solve(moved),
        OperatingPoint(network, point.V * np.exp(3.1j)),
    ]
    shares = divide_flow(point, 4)
    for other in others:
        np.testing.assert_allclose(divide_flow(other, 4).loc[shares.index], shares, atol=1e-9)


def test_either_end_of_one_branch_is_a_row_of_the_matrices():
    point = random_point("shifters", 2)
    m, n = point.branch_flows.loc[3, ["from_bus", "to_bus"]]
    for end, branch in (("from", (m, n)), ("to", (n, m))):
        shares, every = divide_flow(point, branch), divide_flows(point, end)
        assert list(shares) == COLUMNS
        for column in COLUMNS:
            np.testing.assert_allclose(shares[column], getattr(every, column).loc[3], atol=1e-13)


def test_terms_follow_the_real_form_of_the_laws():
    point = random_point("taps", 3)
    m = point.branch_flows.from_bus[2]
    c, bus = divider_coefficients(point, 2), point.bus_table
    theta = bus.angle[m] - bus.angle
    u = (np.cos(theta) * c.alpha + np.sin(theta) * c.beta) / bus.magnitude
    v = (np.sin(theta) * c.alpha - np.cos(theta) * c.beta) / bus.magnitude
    np.testing.assert_allclose(c[["u", "v"]].T, [u, v], atol=1e-14)
    terms = bus.magnitude[m] * np.array([u * bus.p, -v * bus.q, v * bus.p, u * bus.q])
    np.testing.assert_allclose(divide_flow(point, 2).T, terms, atol=1e-14)


def test_another_island_has_no_share():
    point = random_point("islands", 0)
    circuit = point.network.circuit
    elsewhere = circuit.island != circuit.island[circuit.from_position[0]]
    assert elsewhere.sum() == 8
    assert not divide_flow(point, 1)[elsewhere].to_numpy().any()


@pytest.mark.parametrize("kind", KINDS)
def test_fractions_add_up_to_one_and_zbus_merges_the_two_active_terms(kind):
    point = random_point(kind, 4)
    parts, shares = allocate_flow(point, 1), divide_flow(point, 1)
    assert list(parts) == COLUMNS
    assert parts.sum().to_numpy().reshape(2, 2).sum(axis=1) == pytest.approx([1, 1])
    merged = shares.p_due_to_p + shares.p_due_to_q
    np.testing.assert_allclose(zbus_flow_shares(point, 1), merged, atol=1e-13)


def test_a_zero_flow_has_terms_but_no_fractions():
    network = Network().with_branch(1, 2, z=0.1j).with_branch(2, 3, z=0.1j)
    point = solve(network.with_slack(1).with_load(2, p=1))
    assert divide_flow(point, (2, 3)).p_due_to_p.abs().max() > 0.3
    with pytest.raises(NoSolutionError, match=r"active flow on branch \(2, 3\) is zero"):
        allocate_flow(point, (2, 3))


@pytest.mark.parametrize("function", [divide_flow, allocate_flow, zbus_flow_shares])
def test_an_unsolved_network_or_unknown_branch_is_explained(function):
    with pytest.raises(PdtoolsError, match=r"pdtools\.solve"):
        function(three_bus(), (1, 2))
    with pytest.raises(PdtoolsError, match="No branch joins bus 1 to bus 4"):
        function(solve(three_bus()), (1, 4))


def test_the_active_flow_to_a_load_has_fractions_although_the_reactive_one_is_zero():
    point = solve(three_bus().with_branch(3, 4, z=0.01 + 0.1j).with_load(4, p=0.2))
    with pytest.raises(NoSolutionError, match=r"reactive flow .* flow='p'"):
        allocate_flow(point, (4, 3))
    parts = allocate_flow(point, (4, 3), flow="p")
    assert list(parts) == COLUMNS[:2]
    assert parts.p_due_to_p[4] == pytest.approx(1)
    with pytest.raises(PdtoolsError, match="flow must be"):
        allocate_flow(point, (4, 3), flow="active")
