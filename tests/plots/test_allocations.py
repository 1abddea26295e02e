import io

import pandas as pd
import pytest

from pdtools import PdtoolsError
from pdtools.plots import allocation_bars, style
from pdtools.plots.allocations import stacked_areas


def extents(collection, axis):
    return [(p.vertices[:, axis].min(), p.vertices[:, axis].max()) for p in collection.get_paths()]


def test_charges_pile_up_to_the_right_of_zero_and_credits_to_the_left():
    shares = pd.DataFrame(
        {"z_bus": [2, -1, 3], "pro_rata": [1, 1, 2]}, pd.Index([1, 2, 3], name="bus")
    )
    ax = allocation_bars(shares)
    pieces = [extents(collection, 0) for collection in ax.collections]
    assert pieces == [[(0, 2), (0, 1)], [(-1, 0), (1, 2)], [(2, 5), (2, 4)]]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Z-bus", "pro rata"]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["bus 1", "bus 2", "bus 3"]


def test_a_payers_name_stays_text():
    ax = allocation_bars(pd.DataFrame({r"$\frac{$": [1.0]}, [r"$\frac{$"]))
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert ax.get_legend().get_texts()[0].get_text() == r"$\frac{$"


def test_too_many_payers_are_told_to_group():
    with pytest.raises(PdtoolsError, match="total_by groups them"):
        allocation_bars(pd.DataFrame({"z_bus": range(11)}))


def test_a_negative_part_of_a_mix_hangs_below_zero():
    ax = style.axes()
    stacked_areas(pd.DataFrame({"gas": [3, 3], "wind": [1, -2]}), ax, style.SERIES)
    assert [extents(area, 1)[0] for area in ax.collections] == [(0, 3), (3, 4), (0, 0), (-2, 0)]
