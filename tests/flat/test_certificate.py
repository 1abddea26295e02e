from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from pdtools import Network, OperatingPoint, PdtoolsError, flat, solve
from pdtools.readers import load
from tests.networks import KINDS, random_network


def flow_graph(point):
    graph = nx.MultiDiGraph()
    for number, m, n, p_from, _, p_to, _ in point.branch_flows.itertuples():
        for tail, head, power in ((m, n, min(p_from, -p_to)), (n, m, min(p_to, -p_from))):
            if power > 1e-8:
                graph.add_edge(tail, head, number, power=power)
    return graph


def checked(point):
    """Return the verdict, once its evidence has been checked against the branch flows."""
    found, graph = flat.circulation(point), flow_graph(point)
    assert found.circulates != nx.is_directed_acyclic_graph(graph)
    assert not (found.circulates and found.certified_by_winding)
    if not found.circulates:
        assert sorted(found.order) == sorted(point.voltage.index)
        assert all(found.order.get_loc(m) < found.order.get_loc(n) for m, n in graph.edges())
    groups = [group for group in nx.strongly_connected_components(graph) if len(group) > 1]
    assert len(found.loops) == len(groups)
    for _, power, _, buses, branches in found.loops.itertuples():
        steps = zip(buses, np.roll(buses, -1), branches, strict=True)
        assert power == min(graph.edges[step]["power"] for step in steps)
        group = next(group for group in groups if buses[0] in group)
        stronger = [(m, n) for m, n, p in graph.subgraph(group).edges(data="power") if p > power]
        assert nx.is_directed_acyclic_graph(nx.DiGraph(stronger))
    return found


def random_state(network, seed, spread, magnitudes):
    rng, size = np.random.default_rng(seed), len(network.buses)
    magnitude = 1 + magnitudes * rng.uniform(-1, 1, size)
    return OperatingPoint(network, magnitude * np.exp(1j * spread * rng.uniform(-1, 1, size)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spread", [0.01, 3])
def test_the_evidence_stands_on_any_network(kind, spread):
    for seed in range(3):
        checked(random_state(random_network(kind, seed, size=16), seed, spread, 0.05))


@pytest.mark.parametrize("winding", [1, -2])
def test_a_wound_ring_circulates(winding):
    ring = flat.ring(10, 1, 0.2, winding)
    found = checked(ring.to_point())
    assert found.loops["power"].tolist() == pytest.approx([ring.power])
    assert found.loops["winding"].tolist() == [abs(winding)]
    assert found.order.empty
    assert "circulates through buses 0" in repr(found)


def test_a_ring_can_wind_without_circulating():
    network = flat.ring(8, 1, 0).to_network()
    angles = np.cumsum([0, 1, 1, 1, 1, 1, 1, 1])
    found = checked(OperatingPoint(network, np.exp(-1j * angles)))
    assert found.windings.tolist() == [1]
    assert not found.circulates
    assert not found.certified_by_winding


@pytest.mark.parametrize("seed", range(10))
def test_zero_windings_certify_at_flat_voltage_or_without_resistance(seed):
    network = random_network("lines", seed, size=12)
    assert flat.circulation(random_state(network, seed, 1, magnitudes=0)).certified_by_winding
    lossless = replace(network.branches, impedance=1j * network.branches.impedance.imag)
    point = random_state(replace(network, branches=lossless), seed, 0.01, magnitudes=0.2)
    assert flat.circulation(point).certified_by_winding


@pytest.mark.parametrize("seed", range(10))
def test_with_one_ratio_no_voltages_make_power_circulate_unwound(seed):
    network = random_network("lines", seed, size=12)
    same = replace(network.branches, impedance=(1.5 + 1j) * network.branches.impedance.imag)
    found = flat.circulation(random_state(replace(network, branches=same), seed, 0.1, 0.2))
    assert len(found.uphill)
    assert not found.circulates


@pytest.mark.parametrize(
    ("second", "voltage"),
    [
        ({"z": 0.1j, "shift": 0.1}, np.exp(-0.05j)),
        ({"z": -0.3j}, np.exp(-0.05j)),
        ({"z": 0.1 + 0.05j}, 1.04 * np.exp(-0.01j)),
    ],
    ids=["phase shifter", "series capacitor", "unequal voltages and ratios"],
)
def test_power_can_circulate_with_no_winding(second, voltage):
    network = Network().with_branch(1, 2, z=0.1j).with_branch(1, 2, **second)
    found = checked(OperatingPoint(network, [1, voltage]))
    assert found.circulates
    assert found.windings.tolist() == found.loops["winding"].tolist() == [0]
    assert found.uphill.tolist() == [2]


@pytest.mark.parametrize("case", ["case14", "case300", "case2383wp"])
def test_standard_cases(case):
    checked(solve(load(case)))


def test_the_tolerance_sets_the_smallest_flow_that_counts():
    point = flat.ring(7, 1, 0.2).to_point()
    assert not flat.circulation(point, tolerance=1).circulates
    assert "No power circulates" in repr(flat.circulation(flat.ring(7, 1, 0.2, 0).to_point()))
    with pytest.raises(PdtoolsError, match="tolerance"):
        flat.circulation(point, tolerance=-1)
