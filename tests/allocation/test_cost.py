from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pdtools
from pdtools import Network, NoSolutionError, OperatingPoint, PdtoolsError, allocation, solve
from pdtools.allocation import compare_cost_allocations, tariff
from pdtools.network import BusKind
from tests.allocation.examples import lossless_triangle, resistive_chain
from tests.networks import random_point

# On the way to bus 3, generator 1 puts (0.2, 0.4, 0.2) on these lines and generator 2 puts
# (-0.1, 0.1, 0.2).
COST = {(1, 2): 12, (1, 3): 50, (2, 3): 40}
RULES = {"charge": np.abs, "ignore": lambda u: np.maximum(u, 0), "credit": lambda u: u}


def test_postage_stamp_by_hand():
    charges = allocation.postage_stamp(lossless_triangle(), COST, generator_share=0.25)
    assert_allclose(charges, [17, 8.5, 76.5])


@pytest.mark.parametrize(("rule", "second"), [("charge", 14.2), ("ignore", 13), ("credit", 11.8)])
def test_mw_mile_by_hand(rule, second):
    # Generator 1 has 2.4 + 20 + 8 flow-miles, and generator 2 has [-1.2] + 5 + 8.
    charges = allocation.mw_mile(lossless_triangle(), COST, counter_flow=rule)
    assert_allclose(charges, [51 * 30.4 / (30.4 + second), 51 * second / (30.4 + second), 51])


@pytest.mark.parametrize(("rule", "first"), [("charge", 8), ("ignore", 12), ("credit", 24)])
def test_marginal_participation_by_hand(rule, first):
    # Generator 1 pays `first` for line (1, 2), four fifths of 50 and half of 40.
    charges = allocation.marginal_participation(
        lossless_triangle(), COST, counter_flow=rule, slack=3
    )
    assert_allclose(charges, [first + 60, 42 - first, 0])


def test_marginal_participation_by_hand_with_the_networks_own_slack():
    # Towards bus 1, generator 2 puts (-0.2, -0.1, 0.1) on the lines and the load (0.3, 0.6, 0.3).
    second = 12 * 2 / 5 + 50 / 7 + 40 / 4
    charges = allocation.marginal_participation(lossless_triangle(), COST)
    assert_allclose(charges, [0, second, 102 - second])


@pytest.mark.parametrize(("rule", "first"), [("charge", 68), ("ignore", 72), ("credit", 84)])
def test_equivalent_bilateral_exchange_by_hand(rule, first):
    # There are two exchanges, 1 to 3 and 2 to 3, and the load pays three quarters of each.
    charges = allocation.equivalent_bilateral_exchange(
        lossless_triangle(), COST, counter_flow=rule, generator_share=0.25
    )
    assert_allclose(charges, [first / 4, (102 - first) / 4, 76.5])


def test_average_participation_by_hand():
    # The first line's net flow is 0.9 for bus 2 and 0.8 for bus 3; the second is bus 3's alone.
    charges = allocation.average_participation(resistive_chain(), [34, 30])
    assert_allclose(charges, [32, 9, 8 + 15])


@pytest.mark.parametrize(
    ("rule", "second_line"),
    [("charge", [12, 6, 12]), ("ignore", [15, 0, 15]), ("credit", [20, -10, 20])],
)
def test_power_divider_by_hand(rule, second_line):
    # The currents (2, -1, -1) times kappa give (4, 1, 1) / 3 on the first line and (2, -1, 2) / 3
    # on the second.
    charges = allocation.power_divider(resistive_chain(), [6, 30], counter_flow=rule)
    assert_allclose(charges, np.add([4, 1, 1], second_line))


@pytest.mark.parametrize("rule", RULES)
def test_equivalent_bilateral_exchange_matches_a_sum_over_every_pair(rule):
    point = random_point("taps", 3, size=12)
    A, P = pdtools.ptdf(point.network).to_numpy(), point.S.real
    cost = np.arange(1.0, len(A) + 1)
    exchange = np.outer(np.maximum(P, 0), np.maximum(-P, 0))
    along = np.sign((point.S_from - point.S_to).real)[:, None, None]
    use = RULES[rule](along * (A[:, :, None] - A[:, None, :]) * exchange)
    in_use = use.sum(axis=(1, 2)) > 1e-9
    pairs = np.einsum("b,bgl->gl", cost[in_use] / use[in_use].sum(axis=(1, 2)), use[in_use])
    charges = allocation.equivalent_bilateral_exchange(
        point, cost * in_use, counter_flow=rule, generator_share=0.3
    )
    assert_allclose(charges, 0.3 * pairs.sum(axis=1) + 0.7 * pairs.sum(axis=0), atol=1e-8)


def test_power_divider_with_credits_gives_the_fractions_of_divide_flow():
    point = solve(pdtools.load("case14"))
    sent, returned = (pdtools.divide_flow(point, ends) for ends in ((6, 12), (12, 6)))
    terms = (sent - returned)[["p_due_to_p", "p_due_to_q"]].sum(axis=1)
    cost = point.network.circuit.branches == point.network.branch_end((6, 12)).branch
    charges = allocation.power_divider(point, 1.0 * cost, counter_flow="credit")
    assert_allclose(charges, terms / terms.sum(), atol=1e-12)


@pytest.mark.parametrize("rule", RULES)
def test_charges_do_not_depend_on_which_end_of_a_line_is_listed_first(rule):
    point = random_point("lines", 4)
    network, branches = point.network, point.network.branches
    turned = replace(branches, from_bus=branches.to_bus, to_bus=branches.from_bus)
    mirror = OperatingPoint(replace(network, branches=turned), point.voltage)
    cost = np.arange(len(branches))
    assert_allclose(
        compare_cost_allocations(mirror, cost, counter_flow=rule),
        compare_cost_allocations(point, cost, counter_flow=rule),
        atol=1e-8,
    )


def test_charges_do_not_depend_on_the_size_of_the_blocks(monkeypatch):
    point = random_point("islands", 0)
    whole = compare_cost_allocations(point, 3.0)
    monkeypatch.setattr(tariff, "_BLOCK_ENTRIES", 5 * len(point.V))
    assert_allclose(compare_cost_allocations(point, 3.0), whole, atol=1e-10)


@pytest.mark.parametrize("kinds", [[3, 3, 1], [1, 1, 1], [2, 3, 1]])
def test_only_marginal_participation_needs_a_slack(kinds):
    point = lossless_triangle()
    buses = replace(point.network.buses, kind=[BusKind(kind) for kind in kinds])
    other = OperatingPoint(replace(point.network, buses=buses), point.voltage)
    expected = compare_cost_allocations(point, COST).drop(columns="marginal_participation")
    assert_allclose(compare_cost_allocations(other, COST, expected.columns), expected)


@pytest.mark.parametrize("rule", RULES)
def test_an_idle_branch_and_an_open_one_are_paid_for_by_postage_stamp(rule):
    network = lossless_triangle().network.with_branch(3, 4, z=0.1j).with_branch(1, 4, z=0.1j)
    point = solve(network.with_branch_changed((1, 4), in_service=False).with_shunt(1, 0.1j))
    charges = compare_cost_allocations(point, [0, 0, 0, 4, 2], counter_flow=rule)
    assert_allclose(charges.T, [[2, 1, 3, 0]] * 6, atol=1e-9)


def test_every_way_of_giving_the_costs_means_the_same():
    point = lossless_triangle()
    expected = allocation.mw_mile(point, [12, 50, 40])
    by_number = pd.Series({3: 40, 1: 12, 2: 50})
    for cost in (COST, pd.Series(COST), by_number, {(2, 1): 12, 2: 50, (3, 2, 1): 40.0}):
        assert_allclose(allocation.mw_mile(point, cost), expected)
    assert_allclose(allocation.mw_mile(point, 7), allocation.mw_mile(point, [7, 7, 7]))


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        ([1, 2], "each of the 3 branches"),
        ([1, [2, 3], 4], "each of the 3 branches"),
        ("cheap", "a real number"),
        (None, "a real number"),
        ([1, 2j, 3], "a real number"),
        ([1, np.nan, 3], "branch 2 is negative, NaN"),
        ([1, 2, -3], "branch 3 is negative"),
        ({(1, 2): 1}, "Branch 2, 3 has no cost"),
        (COST | {(2, 1): 5}, "Branch 1 has two costs"),
        (pd.Series([1, 2, 3]), "no branch 0; they run from 1"),
    ],
)
def test_bad_costs_are_named(cost, message):
    with pytest.raises(PdtoolsError, match=message):
        allocation.postage_stamp(lossless_triangle(), cost)


def test_an_unknown_counter_flow_rule_is_refused():
    with pytest.raises(PdtoolsError, match="'charge', 'ignore' or 'credit', not 'net'"):
        compare_cost_allocations(lossless_triangle(), 1, "postage_stamp", counter_flow="net")


def test_a_network_with_no_customer_has_nobody_to_charge():
    point = solve(Network().with_branch(1, 2, z=0.1j).with_slack(1))
    with pytest.raises(NoSolutionError, match="nobody to charge"):
        compare_cost_allocations(point, 1)
