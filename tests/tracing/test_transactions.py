import pytest
from numpy.testing import assert_allclose

from pdtools import NoSolutionError, OperatingPoint, PdtoolsError, solve
from pdtools.papers.tracing.systems import four_bus, nine_bus
from pdtools.tracing import trace, trace_transaction
from tests.networks import random_point


@pytest.mark.parametrize("method", ["circuit", "bialek"])
@pytest.mark.parametrize("direction", ["downstream", "upstream"])
def test_change_is_the_difference_of_two_separate_studies(direction, method):
    before = solve(nine_bus())
    after = solve(nine_bus().with_generator(2, p=2.63).with_load(5, p=1.9))
    change = trace_transaction(before, 2, 5, 1.0, direction, method).change
    expected = trace(after, direction, method).table() - trace(before, direction, method).table()
    assert_allclose(change.table(), expected, atol=1e-8)


def test_a_slack_seller_also_covers_the_change_in_loss():
    point = solve(nine_bus())
    trade = trace_transaction(point, 1, 7, 0.5, generators=iter([1, 2, 3]))
    change = trade.change.real
    assert_allclose(change.injection, [0.5 + trade.point.loss - point.loss, 0, 0], atol=1e-9)
    assert_allclose(change.shares.sum(), [0, 0, 0, 0.5, 0, 0], atol=1e-9)


def test_no_trade_changes_nothing_even_off_the_schedule():
    point = OperatingPoint(four_bus(), solve(four_bus().with_load(3, p=1)).voltage)
    assert_allclose(trace_transaction(point, 2, 3, 0).change.table(), 0, atol=1e-9)


def test_a_bus_that_turns_from_generator_to_load():
    change = trace_transaction(solve(four_bus()), 1, 2, 1.5, method="bialek").change
    assert change.injection[2] == pytest.approx(-1.1)
    assert change.shares.loc[1, 2] == pytest.approx(0.4)
    assert_allclose(change.shares.sum(axis=1) + change.loss, change.injection)


@pytest.mark.parametrize(
    ("trade", "error", "message"),
    [
        ((3, 4, 1.0), PdtoolsError, "Bus 3 has no generator"),
        ((1, 7, 1.0), PdtoolsError, "Bus 7"),
        ((1, 3, float("nan")), PdtoolsError, "'power'"),
        ((1, 3, 50), NoSolutionError, "smaller trade"),
    ],
)
def test_bad_trades(trade, error, message):
    with pytest.raises(error, match=message):
        trace_transaction(solve(four_bus()), *trade)


def test_a_trade_between_islands():
    point = random_point("islands", 0)
    seller, buyer = point.network.generators.bus[[0, -1]]
    with pytest.raises(PdtoolsError, match="one island"):
        trace_transaction(point, seller, buyer, 0.1)
