import itertools

import numpy as np
from IPython.core.formatters import DisplayFormatter
from matplotlib.colors import to_rgb
from PIL import Image

from pdtools.plots import style


def test_a_figure_shows_itself_as_one_picture():
    figure, _ = style.figure()
    formats, _ = DisplayFormatter().format(figure)
    assert formats.keys() == {"image/png", "text/plain"}


def test_a_figure_has_an_opaque_ground_for_the_dark_theme(tmp_path):
    style.figure()[0].savefig(tmp_path / "empty.png")
    with Image.open(tmp_path / "empty.png") as picture:
        assert picture.getpixel((0, 0)) == (255, 255, 255, 255)


def test_lines_take_the_palette_in_the_order_of_the_buses():
    ax = style.axes()
    drawn = [ax.plot([0, 1])[0].get_color() for _ in range(10)]
    assert drawn == [style.bus_colour(bus) for bus in np.arange(1, 11)]
    assert len(set(drawn)) == 10
    assert style.bus_colour("North") in drawn
    assert style.axes(ax) is ax


def test_the_roles_stay_apart_for_a_reader_who_confuses_red_and_green():
    # Such a reader keeps lightness and the blue-yellow axis.
    def seen(colour):
        red, green, blue = to_rgb(colour)
        return np.array([(red + green) / 2, blue])

    roles = [style.ACTIVE, style.REACTIVE, style.GENERATOR, style.LOAD, style.LOSS]
    for one, other in itertools.combinations(roles, 2):
        assert np.linalg.norm(seen(one) - seen(other)) > 0.15
