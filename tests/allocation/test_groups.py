import pandas as pd
import pytest

from pdtools import PdtoolsError
from pdtools.allocation import total_by

SHARES = pd.Series({1: 1.0, 2: -2.0, 3: 4.0, 4: 0.0})


@pytest.mark.parametrize(
    "groups",
    [
        {3: "west", 1: "west", 2: "east", 4: "east"},
        {"west": [1, 3], "east": [2]},
        pd.Series({1: "west", 2: "east", 3: "west", 99: "east"}),
    ],
)
def test_totals_by_hand(groups):
    assert list(total_by(SHARES, groups).items()) == [("west", 5), ("east", -2)]
    table = total_by(pd.DataFrame({"a": SHARES, "b": 2 * SHARES}), groups)
    assert table.to_numpy().tolist() == [[5, 10], [-2, -4]]


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({1: "west", 2: "east"}, "Bus 3 has a share but no group"),
        ({1: "west", 2: "east", 3: None}, "Bus 3 has a share but no group"),
        ({"1": "west", "2": "east", "3": "east"}, "Bus 1, 2, 3 has a share but no group"),
        ({}, "Bus 1, 2, 3 has a share but no group"),
        ({"west": [1, 2], "east": [2, 3]}, "Bus 2 is in two groups"),
        ({"west": [1, 3], "east": 2}, "not a mix"),
        ("area", "dict or Series"),
    ],
)
def test_a_grouping_that_would_not_add_up_is_refused(groups, message):
    with pytest.raises(PdtoolsError, match=message):
        total_by(SHARES, groups)


def test_rounding_error_at_an_idle_bus_needs_no_group_in_any_unit():
    for unit in (1, 8760e3):
        shares = unit * (SHARES + 1e-10)
        assert total_by(shares, {"all": [1, 2, 3]})["all"] == pytest.approx(3 * unit)


def test_a_missing_share_is_not_taken_for_zero():
    with pytest.raises(PdtoolsError, match="share of bus 5 is NaN"):
        total_by(SHARES.reindex([1, 2, 5]), {"all": [1, 2, 5]})
