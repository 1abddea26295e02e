from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pdtools
from pdtools import Network, OperatingPoint, PdtoolsError, allocation, solve
from pdtools.allocation import compare_cost_allocations, compare_loss_allocations
from pdtools.network import BusKind
from tests.allocation.examples import lossless_triangle
from tests.networks import KINDS, random_point, shuffled

# Between them: islands and open branches, no shunts, shunt conductances, phase shifters, negative
# loads, negative resistances, and buses with both generation and load.
CASES = ["case14", "case16ci", "case22", "case24_ieee_rts", "case89pegase", "case145", "case300"]


def by_island(table, point):
    return table.groupby(point.network.circuit.island).sum()


@pytest.mark.parametrize("source", [*CASES, *KINDS])
def test_each_island_pays_for_its_own_loss_by_every_method(source):
    point = random_point(source, 5) if source in KINDS else solve(pdtools.load(source))
    table = compare_loss_allocations(point, generator_share=0.3)
    circuit = point.network.circuit
    heat = np.bincount(circuit.from_position, (point.S_from + point.S_to).real, len(point.V))
    heat += circuit.bus_shunt.real * abs(point.V) ** 2
    assert table.shape == (len(point.V), 7)
    assert_allclose(by_island(table, point).T, [np.bincount(circuit.island, heat)] * 7, atol=1e-9)
    assert_allclose(table.aumann_shapley, table.z_bus, atol=1e-9)


@pytest.mark.parametrize("source", ["case16ci", "case89pegase", "case300", "islands"])
@pytest.mark.parametrize("rule", ["charge", "ignore", "credit"])
def test_charges_add_up_to_the_cost_and_only_credits_are_negative(source, rule):
    point = random_point(source, 5) if source in KINDS else solve(pdtools.load(source))
    cost = abs(point.network.branches.impedance)
    table = compare_cost_allocations(point, cost, counter_flow=rule, generator_share=0.3)
    assert table.shape == (len(point.V), 6)
    assert_allclose(table.sum(), cost.sum(), rtol=1e-9)
    assert (table.min().min() < -1e-9) == (rule == "credit")


def test_an_island_is_charged_as_if_it_stood_alone():
    point = random_point("islands", 1)
    network, circuit = point.network, point.network.circuit
    buses = network.buses.changed(circuit.bus_rows[circuit.island == 0], kind=BusKind.ISOLATED)
    alone = OperatingPoint(replace(network, buses=buses), point.voltage)
    cost = dict.fromkeys(alone.network.circuit.branches, 2.0)
    inside = alone.voltage.index
    assert_allclose(
        compare_loss_allocations(point).loc[inside], compare_loss_allocations(alone), atol=1e-10
    )
    assert_allclose(
        compare_cost_allocations(point, 2.0).loc[inside],
        compare_cost_allocations(alone, cost),
        atol=1e-8,
    )


def test_a_generator_that_feeds_only_losses_pays_for_its_island():
    network = lossless_triangle().network.with_branch(4, 5, z=0.02 + 0.1j, end_shunt=0.2j)
    point = solve(network.with_shunt(4, 0.05).with_slack(4))
    assert point.loss > 0.05
    assert_allclose(compare_loss_allocations(point).loc[4], point.loss)
    assert_allclose(compare_cost_allocations(point, [0, 0, 0, 9]).loc[4], 9)


@pytest.mark.parametrize("load", [0, 0.5, 0.5j])
def test_nobody_pays_where_nothing_is_lost(load):
    network = Network().with_branch(1, 2, z=0.1j).with_slack(1)
    point = solve(network.with_load(2, p=load.real, q=load.imag))
    table = compare_loss_allocations(point).drop(columns="circuit_tracing")
    assert_allclose(table, 0, atol=1e-10)
    assert allocation.circuit_tracing(point).sum() == pytest.approx(0, abs=1e-10)


def test_the_order_of_the_buses_does_not_matter():
    point = random_point("shifters", 2)
    other = solve(shuffled(point.network, 7))
    for compare in (compare_loss_allocations, lambda at: compare_cost_allocations(at, 1)):
        assert_allclose(compare(other).sort_index(), compare(point).sort_index(), atol=1e-8)


def test_each_option_reaches_the_methods_that_need_it():
    point = solve(pdtools.load("case9"))

    def moved(compare, *cost, **option):
        change = compare(point, *cost, **option) - compare(point, *cost)
        return set(change.columns[abs(change).max() > 1e-9])

    loss, cost = compare_loss_allocations, compare_cost_allocations
    assert moved(loss, slack=2) == {"incremental"}
    assert moved(loss, generator_share=0) == {"pro_rata", "proportional_sharing", "circuit_tracing"}
    assert moved(cost, 1, slack=2) == {"marginal_participation"}
    by_pairs = {"mw_mile", "equivalent_bilateral_exchange"}
    assert moved(cost, 1, generator_share=0) == by_pairs | {
        "postage_stamp",
        "average_participation",
    }
    assert moved(cost, 1, counter_flow="credit") == by_pairs | {
        "marginal_participation",
        "power_divider",
    }


def test_methods_come_in_the_order_asked():
    point = solve(pdtools.load("case9"))
    assert list(compare_loss_allocations(point, ["z_bus", "pro_rata"])) == ["z_bus", "pro_rata"]
    assert list(compare_loss_allocations(point, "z_bus")) == ["z_bus"]


def test_totals_by_the_areas_of_the_case():
    point = solve(pdtools.load("case30"))
    by_bus, by_area = compare_loss_allocations(point), compare_loss_allocations(point, by="area")
    assert by_area.index.name == "area" and set(by_area.index) == {1, 2, 3}
    assert_allclose(by_area.loc[2], by_bus[point.network.buses.area == 2].sum())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["zbus"]}, "no method 'zbus'; choose from pro_rata"),
        ({"methods": []}, "No method is named"),
        ({"by": "owner"}, "'area', 'zone' or a dict"),
        ({"methods": "z_bus", "generator_share": 50}, "generator_share"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(PdtoolsError, match=message):
        compare_loss_allocations(lossless_triangle(), **options)


@pytest.mark.parametrize("name", sorted(set(allocation.__all__) - {"total_by"}))
def test_a_network_in_place_of_a_point_is_told_to_solve(name):
    function = getattr(allocation, name)
    cost = [1.0] if "cost" in function.__annotations__ else []
    with pytest.raises(PdtoolsError, match=r"pdtools\.solve"):
        function(lossless_triangle().network, *cost)
