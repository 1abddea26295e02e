"""An explorer's frame, painted by the browser, against matplotlib's own SVG of the same figure."""

import base64
import io

import numpy as np
import pytest
from matplotlib.image import imread
from scipy.ndimage import uniform_filter

from pdtools.explorers import Steps, explorer


def stage(figure):
    ax = figure.add_subplot(1, 3, (1, 2))
    dial = figure.add_subplot(1, 3, 3, projection="polar")  # clipped by a curve, not by a box
    dial.plot([0, 2, 4, 0], [1, 1, 1, 1], linewidth=3)
    ax.set(xlim=(0, 4), ylim=(0, 4), title="Bus 12", xlabel=r"$\theta_1$ (degrees)", ylabel="MW")
    figure.colorbar(ax.pcolormesh([3, 4], [0, 1], [[0.5]]))  # the bar is a bitmap
    return ax


@explorer("Every kind of text", stage, n=Steps("n", [1, 2], 1))
def texts(ax, n):
    """Text that is turned, faint, boxed, clipped and on two lines."""
    ax.text(0.2, 3, f"flow {n * 0.437:.3f} p.u.", size=16, color="red", alpha=0.5)
    ax.text(1, 1, f"{n * 38} MW\nof 70", size=14, rotation=30, ha="center", bbox={"fc": "yellow"})
    ax.text(3.6, 2, f"cut off {n}", size=20, clip_on=True)
    ax.plot([0, n], [0, 2], "o-", label=f"line ({n}, 3)")
    ax.legend(loc="upper right")


@pytest.fixture
def paint(browser):
    with browser.new_page(offline=True) as tab:

        def grey_levels(svg):
            address = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
            tab.set_content(f'<img width="1000" src="{address}">')
            picture = imread(io.BytesIO(tab.locator("img").screenshot()))
            # Averaged over about a letter, so that a shift of part of a pixel does not count.
            return uniform_filter(picture[..., :3].mean(axis=2), 9)

        yield grey_levels


def test_a_frame_looks_as_matplotlib_would_draw_it(paint):
    canvas = texts.canvas()
    other, frame = (paint(canvas.draw({"n": n}).svg) for n in (1, 2))
    reference = io.StringIO()
    canvas.figure.savefig(reference, format="svg")
    expected = paint(reference.getvalue())
    assert np.abs(frame - expected).max() < 0.1 < np.abs(other - expected).max()
