"""Every explorer of the book, drawn at the corners of its ranges."""

import math
import re
from xml.etree import ElementTree

import pytest

from pdtools.explorers import catalogue
from pdtools.explorers.mechanism.page import MOST_FRAMES

EXPLORERS = catalogue()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("explorer", EXPLORERS.values(), ids=EXPLORERS)
def test_every_corner_is_drawn_and_leaves_nothing_behind(explorer):
    canvas = explorer.canvas()
    opening = canvas.draw(explorer.opening)
    frames = [canvas.draw(corner) for corner in explorer.corners()]

    assert opening.solved
    for frame in frames:
        assert ElementTree.fromstring(frame.svg).tag.endswith("svg")
        assert frame.solved or frame.readout
        assert not re.search(r"\bnan\b", frame.readout)
    for name, control in explorer.controls.items():
        moved = (canvas.draw(explorer.opening | {name: stop}) for stop in control.stops)
        assert any(frame.svg != opening.svg for frame in moved), f"{name} changes nothing"
    assert canvas.draw(explorer.opening) == opening


@pytest.mark.parametrize("explorer", EXPLORERS.values(), ids=EXPLORERS)
def test_it_fits_a_page_and_its_words_are_plain_text(explorer):
    controls = explorer.controls.values()
    assert math.prod(len(control.stops) for control in controls) <= MOST_FRAMES
    for text in (explorer.title, explorer.description, *(control.label for control in controls)):
        assert not re.search(r"\\[a-z]|\$.*\$|``", text)


def test_a_still_picture_can_put_the_support_at_a_bus_that_is_not_listed():
    figure = EXPLORERS["reactive_support"].figure(bus=10)
    assert len(figure.axes[0].lines) == 4  # the zero line and three curves
