import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pdtools import CaseError, NoSolutionError, PdtoolsError, PdtoolsWarning, load, solve
from pdtools.papers.tracing.systems import bialek_flows, four_bus
from pdtools.tracing import trace, trace_branches
from tests.networks import KINDS, random_point

each_direction = pytest.mark.parametrize("direction", ["downstream", "upstream"])


def flows(*rows):
    return pd.DataFrame(rows, columns=["from_bus", "to_bus", "p_from", "p_to"])


def both_ways(table):
    return [trace(table, direction, "bialek") for direction in ("downstream", "upstream")]


def test_bialeks_four_node_example():
    net, gross = both_ways(bialek_flows())
    assert_allclose(net.injection, [400, 114])
    assert_allclose(net.shares.sum(axis=1), [387.716, 112.284], atol=5e-4)
    assert_allclose(gross.shares.sum(axis=1), [-309.760, -204.240], atol=5e-4)
    on_4_3 = trace_branches(bialek_flows(), "upstream", branches="4-3")
    assert_allclose(on_4_3, [[51.3251, 33.4346]], atol=5e-5)


def test_net_flows_on_branches_by_hand():
    # Bus 4 keeps 200 and passes on 82 net; 171 of the 283 that arrive come through 2-4.
    net = trace_branches(bialek_flows(), "downstream")
    assert_allclose(net.loc[["4-3", "2-4"], [3, 4]], [[82, 0], [82 * 171 / 283, 200 * 171 / 283]])


def check_conservation(point, direction, shunts="network"):
    result = trace(point, direction, "bialek", shunts=shunts)
    P, circuit = point.injection.to_numpy().real, point.network.circuit
    if shunts == "buses":
        P = P - circuit.bus_shunt.real * abs(point.V) ** 2
    P = pd.Series(P, circuit.buses)
    shares = result.shares.to_numpy()
    assert_allclose(shares.sum(axis=0), -P[result.shares.columns], atol=2e-8)
    assert_allclose(shares.sum(axis=1) + result.loss, P[result.shares.index], atol=1e-10)
    total = point.branch_loss if shunts == "buses" else point.loss
    assert result.loss.sum() == pytest.approx(total, abs=1e-6)
    assert (shares * (1 if direction == "downstream" else -1)).min() > -1e-12
    return result


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shunts", ["network", "buses"])
@each_direction
def test_random_networks(kind, shunts, direction):
    for seed in range(3):
        assert check_conservation(random_point(kind, seed), direction, shunts).loss.min() > -1e-8


@pytest.mark.parametrize("case", ["case14", "case300", "case2383wp", "case9241pegase"])
def test_real_cases(case):
    point = solve(load(case))
    for direction in ("downstream", "upstream"):
        check_conservation(point, direction)


@pytest.mark.parametrize("kind", KINDS)
@each_direction
def test_branch_shares_and_bus_shares_obey_kirchhoffs_law_without_loss(kind, direction):
    point = random_point(kind, 0)
    circuit = point.network.circuit
    on_branches = trace_branches(point, direction)
    leaving = pd.DataFrame(circuit.incidence.T @ on_branches.to_numpy(), circuit.buses)
    shares = trace(point, direction, "bialek").shares
    assert_allclose(leaving.loc[shares.index], shares, atol=1e-10)
    assert_allclose(leaving.loc[shares.columns], np.diag(-shares.sum()), atol=1e-10)


@each_direction
def test_a_points_own_flows_as_measurements(direction):
    point = solve(four_bus())
    measured, solved = (trace(s, direction, "bialek") for s in (point.branch_flows, point))
    pd.testing.assert_frame_equal(measured.table(), solved.table())


def test_branches_by_number_or_by_either_end():
    point = solve(four_bus())
    whole = trace_branches(point, "upstream")
    chosen = trace_branches(point, "upstream", branches=[5, (3, 1)])
    assert_allclose(chosen, [whole.loc[5], -whole.loc[2]])
    assert_allclose(trace_branches(point, "upstream", branches=(1, 3)), whole.loc[[2]])


def test_a_branch_fed_from_both_ends_is_a_loss_at_each():
    down, up = both_ways(flows(("a", "x", 10, -10), ("b", "y", 20, -20), ("x", "y", 1, 2)))
    assert_allclose(down.shares, [[9, 0], [0, 18]])
    assert_allclose([down.loss, up.loss], [[1, 2], [1, 2]])


def test_a_generator_that_feeds_only_loss_is_charged_to_the_loads_next_to_it():
    table = flows(("a", "x", 10, -10), ("b", "x", 0.5, 0.25), ("a", "y", 5, -5))
    down, up = both_ways(table)
    assert_allclose(down.loss, [0.25, 0.5])
    assert_allclose(up.shares, [[-10, -0.5], [-5, 0]])
    assert_allclose(up.loss, [0.75, 0])


def test_a_dead_end_is_a_loss_of_the_bus_that_feeds_it():
    table = flows(("a", "x", 10, -10), ("x", "p", 1, -0.5), ("p", "q", 0.5, 0), ("a", "y", 5, -5))
    assert_allclose(trace(table, "upstream", "bialek").loss[["x", "y"]], [1, 0])
    assert_allclose(trace_branches(table, "upstream")["a"], [10, 0, 0, 5])


def test_zero_flows_carry_nothing():
    down, _ = both_ways(flows((1, 2, 4, -3), (2, 3, 0, 0), (8, 9, 0, 0)))
    assert down.table().loc[1].to_dict() == {2: 3, 3: 0, 8: 0, 9: 0, "loss": 1, "total": 4}


def test_negative_losses_are_credited():
    down, up = both_ways(flows((1, 2, 10, -11), (2, 3, -0.25, -0.5)))
    assert_allclose(down.shares, [[11.25, 0.5]])
    assert down.loss[1] == up.loss.sum() == pytest.approx(-1.75)


def test_a_circulating_flow_that_is_fed_and_tapped():
    # At bus 1, m1 = (2 a + 6 m3) / 8; at bus 2, m2 = (4 b + 8 m1) / 12; and m3 = m2.
    table = flows((1, 2, 8, -8), (2, 3, 12, -12), (3, 1, 6, -6))
    down, _ = both_ways(table)
    assert_allclose(down.shares[3], [2, 4])
    assert_allclose(trace_branches(table, "upstream"), [[4, 4], [4, 8], [2, 4]])


@each_direction
def test_a_flow_that_only_circulates_has_no_answer(direction):
    ring = [(1, 2, 5, -5), (2, 3, 5, -5), (3, 1, 5, -5)]
    with pytest.raises(NoSolutionError, match="circulates round buses 1, 2, 3"):
        trace(flows(*ring), direction, "bialek")
    beside_a_supply = flows(*ring, (3, 4, 0, 0), (4, 5, 2, -2))
    with pytest.warns(PdtoolsWarning, match="circulates on branch 0, 1, 2"):
        assert_allclose(trace_branches(beside_a_supply, direction).sum(axis=1), [0, 0, 0, 0, 2])


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_measurements_may_be_in_any_unit(unit):
    table = flows((1, 2, 0.1, -0.1), (1, 2, 0.2, -0.2), (2, 3, 0.3, -0.25))
    table[["p_from", "p_to"]] *= unit / 7
    assert_allclose(trace(table, method="bialek").shares * 7 / unit, [[0, 0.25]])


def test_named_generators_must_agree_with_the_signs():
    assert list(trace(bialek_flows(), method="bialek", generators=[2, 1]).loss.index) == [1, 2]
    with pytest.raises(PdtoolsError, match="Bus 2 exports"):
        trace(bialek_flows(), method="bialek", generators=[1])
    with pytest.raises(PdtoolsError, match="Bus 3 imports"):
        trace(bialek_flows(), method="bialek", generators=[1, 2, 3])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (bialek_flows().drop(columns="p_to"), "lacks or repeats p_to"),
        (flows(), "has no rows"),
        (flows((1, 2, 3, -2), (2, 3, np.nan, -1)), "Row 1 "),
        (flows((1, 2, "3 MW", -2)), "Row 0 "),
        (flows((1, None, 3, -2)), "Row 0 "),
        (flows((1, 2, 3, -2), (2, 3, None, -1)).convert_dtypes(), "Row 1 "),
        (flows((1, 2, 3 + 1j, -2)), "real parts"),
        (flows((1, 2, 3, 2)), "receiving end is negative"),
        (flows((1, 2, 3, -2), ("2", 3, 2, -1)), "each bus in one way"),
        (pd.concat([bialek_flows()] * 2), "repeats row 1-2"),
    ],
)
def test_bad_tables(table, message):
    with pytest.raises(CaseError, match=message):
        trace(table, method="bialek")


def test_measured_flows_are_not_enough_for_the_circuit_method():
    with pytest.raises(PdtoolsError, match="method='bialek'"):
        trace(bialek_flows())
