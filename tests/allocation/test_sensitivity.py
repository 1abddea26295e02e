import numpy as np
import pytest
from numpy.testing import assert_allclose

import pdtools
from pdtools import PdtoolsError, solve
from pdtools.allocation import incremental, loss_sensitivities
from tests.networks import KINDS, random_point


def finite_differences(network, buses, **options):
    """Central differences of the loss, from whole power flows."""
    step, slopes = 1e-4, []
    for bus in buses:
        nudge = step * (network.buses.label == bus)
        more, less = (
            solve(network.with_dispatch(load=network.buses.load + change), **options).loss
            for change in (-nudge, nudge)
        )
        slopes.append((more - less) / (2 * step))
    return slopes


@pytest.mark.parametrize("kind", KINDS)
def test_sensitivities_match_finite_differences(kind):
    point = random_point(kind, 0)
    K = loss_sensitivities(point)
    assert_allclose(K, finite_differences(point.network, K.index), atol=1e-7)
    assert abs(K).max() > 1e-3


@pytest.mark.parametrize("slack", [1, 3, 8, 14])
def test_any_bus_can_be_the_slack(slack):
    point = solve(pdtools.load("case14"))
    K = loss_sensitivities(point, slack=slack)
    moved = point.scheduled_network().with_slack(slack)
    assert_allclose(K, finite_differences(moved, K.index), atol=1e-7)
    assert K[slack] == 0
    assert incremental(point, slack=slack).sum() == pytest.approx(point.loss)


def test_each_island_can_have_its_slack_moved():
    point = random_point("islands", 2)
    circuit = point.network.circuit
    slacks = [circuit.buses[circuit.island == island][-1] for island in (0, 1)]
    moved = point.scheduled_network().with_slack(slacks[0]).with_slack(slacks[1])
    K = loss_sensitivities(point, slack=slacks)
    assert_allclose(K, finite_differences(moved, K.index), atol=1e-7)


def test_a_generator_at_its_reactive_limit_holds_its_reactive_power():
    network = pdtools.load("case14").with_generator(2, q_max=0.1).with_generator(3, q_max=0.1)
    point = solve(network, enforce_q_limits=True)
    assert abs(point.voltage[3]) < 1.0
    K = loss_sensitivities(point)
    assert_allclose(K, finite_differences(network, K.index, enforce_q_limits=True), atol=1e-7)


def test_a_real_case_with_phase_shifters_and_conductances():
    point = solve(pdtools.load("case89pegase"))
    assert np.angle(point.network.branches.tap).any() and point.shunt_loss > 0
    K = loss_sensitivities(point).iloc[::11]
    assert_allclose(K, finite_differences(point.scheduled_network(), K.index), atol=1e-6)


@pytest.mark.parametrize(
    ("slack", "message"), [(99, "Bus 99 is not"), ([2, 3], "Buses 2, 3 are in one island")]
)
def test_a_bad_slack_is_named(slack, message):
    with pytest.raises(PdtoolsError, match=message):
        loss_sensitivities(solve(pdtools.load("case9")), slack=slack)
