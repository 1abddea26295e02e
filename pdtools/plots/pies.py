"""Forward and reverse contributions as pies on the one-line diagram of the four-bus star."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Wedge

from pdtools.network import OperatingPoint
from pdtools.papers.kron_divider import BOUNDARY, contributions
from pdtools.plots import style
from pdtools.plots.one_line import one_line
from pdtools.plots.tables import format_value

STAR_POSITIONS = {1: (0.0, 1.0), 2: (0.0, -1.0), 4: (2.3, 0.0), 3: (4.2, 0.0)}
# For each branch: the centres of its forward and reverse pies, and of its net flow's label.
_PLACES = {
    (1, 2): (-0.95 + 0.55j, -0.95 - 0.55j, 0.36),
    (1, 4): (1.15 + 1.2j, 2.2 + 1.0j, 0.95 + 0.3j),
    (2, 4): (1.15 - 1.2j, 2.2 - 1.0j, 0.95 - 0.3j),
    (4, 3): (3.35 + 0.62j, 3.35 - 0.62j, 3.3 - 0.22j),
}
_RADIUS = 0.38
_SMALLEST_LABELLED_SLICE = 0.14


def star_pies(point: OperatingPoint, ax: Axes | None = None) -> Axes:
    """Draw who contributes to each branch's active flow, along it and against it.

    `point` is an operating point of the star in `pdtools.papers.kron_divider`.
    """
    ax = style.axes(ax, height=4.0)
    one_line(point, ax, positions=STAR_POSITIONS, branch_labels={}, flow_colour=style.MUTED)
    ax.set(xlim=(-1.6, 4.75), ylim=(-1.95, 1.95))
    for (m, n), *values in contributions(point).itertuples():
        shares, (ahead, back, beside) = pd.Series(values, BOUNDARY), _PLACES[m, n]
        _text(ax, beside, format_value(abs(shares.sum()), 3))
        _pie(ax, ahead, shares[shares > 0], f"{m}→{n}")
        _pie(ax, back, -shares[shares < 0], f"{n}→{m}")
    key = [Patch(color=style.bus_colour(bus), label=f"due to bus {bus}") for bus in BOUNDARY]
    ax.legend(handles=key, loc="lower right", frameon=False, handlelength=1, borderaxespad=0)
    return ax


def _pie(ax: Axes, centre: complex, sizes: pd.Series, direction: str) -> None:
    if sizes.empty:
        return
    fractions = sizes / sizes.sum()
    for bus, fraction, stop in zip(sizes.index, fractions, fractions.cumsum(), strict=True):
        first, last = 90 + 360 * (stop - fraction), 90 + 360 * stop
        look = {"facecolor": style.bus_colour(bus), "edgecolor": "white", "linewidth": 1}
        ax.add_artist(Wedge((centre.real, centre.imag), _RADIUS, first, last, **look))
        if fraction >= _SMALLEST_LABELLED_SLICE:
            middle = 0.56 * _RADIUS * np.exp(1j * np.radians(first + last) / 2) * (len(sizes) > 1)
            _text(ax, centre + middle, f"{fraction:.0%}", 8, style.INK if bus == 2 else "white")
    outwards = 1j * np.sign(centre.imag) * (_RADIUS + 0.14)
    _text(ax, centre + outwards, f"{direction}: {sizes.sum():.3f}", 9)


def _text(ax: Axes, place: complex, text: str, size: int = 10, colour: str = style.INK) -> None:
    ax.text(place.real, place.imag, text, size=size, color=colour, ha="center", va="center")
