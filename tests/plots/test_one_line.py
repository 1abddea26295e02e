import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgba

from pdtools import Network, PdtoolsError, divide_flow, load, solve
from pdtools.plots import one_line, style
from tests.networks import random_point

LINE = Network().with_branch(1, 2, z=0.1j).with_slack(1).with_load(2, p=0.5)
LEFT_TO_RIGHT = {1: (0, 0), 2: (1, 0)}


def texts(ax):
    return [text.get_text() for text in ax.texts]


def bus_names(ax):
    return [text for text in ax.texts if text.get_weight() == "bold"]


def overlap(labels):
    labels[0].figure.draw_without_rendering()
    boxes = [label.get_window_extent().padded(-1) for label in labels]
    return any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def arrow_direction(ax):
    stamps = ax.collections[-1]
    (arrow,) = np.flatnonzero((stamps.get_facecolor() == to_rgba(style.ACTIVE)).all(axis=1))
    return np.sign(stamps.get_paths()[arrow].vertices[0, 0])


@pytest.mark.parametrize(
    ("flows", "direction"), [("p", 1), ({(1, 2): -0.5}, -1), ({(2, 1): 0.5}, -1), ({1: 0.5}, 1)]
)
def test_an_arrow_points_with_its_flow_and_is_labelled_with_its_size(flows, direction):
    ax = one_line(solve(LINE), positions=LEFT_TO_RIGHT, flows=flows)
    assert arrow_direction(ax) == direction
    assert texts(ax) == ["1", "2", "0.500"]


def test_an_unsolved_network_has_no_flows_but_takes_labels():
    ax = one_line(LINE, branch_labels={(2, 1): "x = 0.1"}, bus_labels={2: "town"})
    assert texts(ax) == ["1", "2", "x = 0.1", "town"]


def test_given_positions_are_data_coordinates():
    ax = one_line(LINE, positions={1: (3, 4), 2: (5, -1)})
    assert np.allclose([name.get_position() for name in bus_names(ax)], [(3, 4), (5, -1)])


def test_parallel_branches_take_different_paths():
    ax = one_line(LINE.with_branch(2, 1, z=0.2j), positions=LEFT_TO_RIGHT)
    first, second = (curve[8, 1] for curve in ax.collections[0].get_segments())
    assert first * second < 0


@pytest.mark.parametrize("case", ["case9", "case14", "case39"])
def test_no_two_labels_of_a_standard_case_overlap(case):
    assert not overlap(one_line(solve(load(case))).texts)


def test_islands_are_all_drawn_and_kept_apart():
    names = bus_names(one_line(random_point("islands", 1)))
    assert len(names) == 16
    assert not overlap(names)


def test_a_large_network_is_cut_down_to_the_branch_and_its_largest_users():
    point = solve(load("case300"))
    shares, end = divide_flow(point, 100).p_due_to_p, point.network.branch_end(100)
    ax = one_line(point, highlight=100, bus_values=shares, value_label="share", most=30)
    assert len(bus_names(ax)) == 30
    wanted = (end.bus, end.opposite.bus, shares.abs().idxmax(), "30 of 300 buses")
    assert set(map(str, wanted)) <= set(texts(ax))
    assert not overlap(bus_names(ax))


def test_signed_values_colour_the_buses_either_side_of_white():
    fills = one_line(LINE, bus_values={1: 2.0, 2: -2.0}).collections[-1].get_facecolor()
    assert np.allclose(fills[-2:], [to_rgba(style.LOSS), to_rgba(style.ACTIVE)])


def test_a_name_of_wide_letters_fits_inside_its_bus():
    ax = one_line(Network().with_branch("WWWM", "ii", z=1))
    ax.figure.draw_without_rendering()
    outline = ax.collections[-1].get_paths()[0].get_extents()
    assert outline.width > bus_names(ax)[0].get_window_extent().width * 72 / ax.figure.dpi


def test_names_are_never_read_as_maths():
    broken = r"$\frac{$"
    ax = one_line(Network().with_branch(broken, "b", z=1), bus_labels={"b": broken})
    ax.figure.draw_without_rendering()
    assert texts(ax).count(broken) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"positions": {1: (0, 0)}}, "no \\(x, y\\) for bus 2"),
        ({"positions": {1: (0, 0), 2: (0, np.nan)}}, "finite"),
        ({"positions": {1: (0, 0), 2: 5}}, "finite"),
        ({"flows": "s"}, "flows='s'"),
        ({"flows": {(1, 2): 1j}}, "flows must be"),
        ({"bus_values": {3: 1.0}}, "Bus 3"),
        ({"bus_values": [1, 2]}, "bus_values must be"),
        ({"highlight": (1, 3)}, "No branch"),
        ({"most": 1}, "most=1"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(PdtoolsError, match=message):
        one_line(LINE, **options)
