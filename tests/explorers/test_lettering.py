"""Text put together from remembered pieces, against matplotlib's setting of the whole line."""

import re

import numpy as np
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path

from pdtools.explorers.mechanism.lettering import Lettering

LINES = [
    "bus 12: −0.457",
    "(1, 2)",
    "AVAT 7. To fit 1e-06",
    " 3 ",
    "θ1 = 30°",
    "קו 12 אל",
    "$V_1^2$",
    "1\u0301 x",
]
FONTS = [
    FontProperties(size=8),
    FontProperties(family="serif", style="italic", weight="bold", size=14),
]


@pytest.mark.parametrize("font", FONTS, ids=["plain", "serif"])
@pytest.mark.parametrize("line", LINES)
def test_the_pieces_stand_where_matplotlib_puts_the_letters(line, font):
    start, points = 0, []
    for piece in Lettering().pieces(line, font, "$" in line):
        numbers = np.array(re.findall(r"-?\d+", piece.outline), float)
        points.append(numbers.reshape(-1, 2) + np.array([start, 0]))
        start += piece.advance

    whole = TextPath((0, 0), line, size=1000, prop=font)
    # Each piece is rounded to a thousandth of the font's size, and a line has a few of them.
    assert np.vstack(points) == pytest.approx(whole.vertices[whole.codes != Path.CLOSEPOLY], abs=5)


@pytest.mark.parametrize("line", LINES)
def test_a_line_measures_as_it_does_in_matplotlib(line):
    arguments = line, FONTS[0], "$" in line
    exact = text_to_path.get_text_width_height_descent(*arguments)
    assert Lettering().extent(*arguments) == pytest.approx(exact, abs=0.5)  # points


def test_new_numbers_need_no_font(monkeypatch):
    lettering, font = Lettering(), FONTS[0]
    lettering.pieces("loss: 0.123456789", font, False)
    size = lettering.extent("loss: 11.1", font, False)
    monkeypatch.delattr("matplotlib.textpath.get_font")
    assert len(lettering.pieces("loss: 97.5", font, False)) == 5
    assert lettering.extent("loss: 97.5", font, False) == size


def test_a_font_that_is_changed_in_place_is_a_new_font():
    lettering, font = Lettering(), FontProperties(size=8)
    light, narrow = lettering.pieces("bus", font, False), lettering.extent("bus", font, False)
    font.set_weight("bold")
    assert lettering.pieces("bus", font, False) != light
    assert lettering.extent("bus", font, False)[0] > narrow[0]
