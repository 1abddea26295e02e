import numpy as np
import pytest
from matplotlib.transforms import Affine2D

from pdtools import solve
from pdtools.papers.kron_divider import contributions, four_branch
from pdtools.plots import style
from pdtools.plots.pies import star_pies


def slice_areas(ax):
    polygons = [
        path.to_polygons(Affine2D().scale(1000))[0].T for path in ax.collections[-1].get_paths()
    ]
    return np.array([abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in polygons])


def test_slices_to_scale_have_the_areas_of_the_contributions():
    point = solve(four_branch())
    shares = contributions(point)
    ax = style.axes(None)
    star_pies(point, shares, ax, to_scale=True)
    areas, sizes = np.sort(slice_areas(ax)), np.sort(abs(shares.to_numpy()[shares != 0]))
    assert areas / areas.sum() == pytest.approx(sizes / sizes.sum(), rel=0.01)


def test_rounding_error_gets_no_pie():
    point = solve(four_branch())
    ax = style.axes(None)
    star_pies(point, contributions(point) - 1e-12, ax)
    assert not [text for text in ax.texts if text.get_text().endswith("0.000")]
