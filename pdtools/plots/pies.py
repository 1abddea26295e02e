"""Forward and reverse contributions as pies on the one-line diagram of the four-bus star."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Wedge

from pdtools.network import OperatingPoint
from pdtools.papers.kron_divider import BOUNDARY
from pdtools.plots import style
from pdtools.plots.one_line import one_line
from pdtools.plots.tables import format_value

STAR_POSITIONS = {1: (0.0, 1.0), 2: (0.0, -1.0), 4: (2.3, 0.0), 3: (4.2, 0.0)}
# For each branch: the centres of its forward and reverse pies, and of its net flow's label.
_PLACES = {
    (1, 2): (-0.95 + 0.55j, -0.95 - 0.55j, 0.36),
    (1, 4): (0.95 + 1.22j, 2.0 + 0.85j, 0.95 + 0.3j),
    (2, 4): (0.95 - 1.22j, 2.0 - 0.85j, 0.95 - 0.3j),
    (4, 3): (3.35 + 0.62j, 3.35 - 0.62j, 3.3 - 0.22j),
}
_RADIUS = 0.41
_SMALLEST_SLICE = 5e-4  # in p.u.; any less would be labelled 0.000
_SMALLEST_LABELLED_SLICE = 0.14


def star_pies(
    point: OperatingPoint, shares: pd.DataFrame, ax: Axes, *, to_scale: bool = False
) -> None:
    """Draw who contributes to each branch's active flow, along it and against it.

    `point` solves the star of `pdtools.papers.kron_divider`, and `shares` is its `contributions`.
    The pies are of one size and give percentages, unless their areas are drawn `to_scale`.
    """
    one_line(point, ax, positions=STAR_POSITIONS, branch_labels={}, flow_colour=style.MUTED)
    ax.set(xlim=(-1.6, 4.75), ylim=(-1.95, 1.95))
    slices = []
    for (m, n), row in zip(shares.index, shares.to_numpy(), strict=True):
        ahead, back, beside = _PLACES[m, n]
        _text(ax, beside, format_value(abs(row.sum()), 3))
        for centre, signed, direction in ((ahead, row, f"{m}→{n}"), (back, -row, f"{n}→{m}")):
            sizes = {bus: p for bus, p in zip(shares, signed, strict=True) if p >= _SMALLEST_SLICE}
            if sizes:
                slices += _pie(ax, centre, sizes, direction, to_scale)
    ax.add_collection(PatchCollection(slices, match_original=True), autolim=False)


def boundary_key() -> list[Patch]:
    """A legend's entries for the colours of the star's boundary buses."""
    return [Patch(color=style.bus_colour(bus), label=f"due to bus {bus}") for bus in BOUNDARY]


def star_axes(figure: Figure) -> Axes:
    """Add the axes for `star_pies`, with the key to its colours."""
    figure.legend(handles=boundary_key(), loc="lower right", frameon=False, handlelength=1)
    return figure.add_subplot()


def _pie(
    ax: Axes, centre: complex, sizes: dict[Hashable, float], direction: str, to_scale: bool
) -> list[Wedge]:
    """Label one pie, and return its slices."""
    total, start, slices = sum(sizes.values()), 90.0, []
    radius = _RADIUS * np.sqrt(total) if to_scale else _RADIUS
    for bus, size in sizes.items():
        stop = start + 360 * size / total
        look: dict[str, Any] = {"facecolor": style.bus_colour(bus), "edgecolor": "white"}
        slices.append(Wedge((centre.real, centre.imag), radius, start, stop, **look))
        if not to_scale and size / total >= _SMALLEST_LABELLED_SLICE:
            middle = 0.6 * radius * np.exp(1j * np.radians(start + stop) / 2) * (len(sizes) > 1)
            _text(ax, centre + middle, f"{size / total:.0%}", 8, style.INK if bus == 2 else "white")
        start = stop
    outwards = 1j * np.sign(centre.imag) * (radius + 0.14)
    _text(ax, centre + outwards, f"{direction}: {total:.3f}", 9)
    return slices


def _text(ax: Axes, place: complex, text: str, size: int = 10, colour: str = style.INK) -> None:
    ax.text(place.real, place.imag, text, size=size, color=colour, ha="center", va="center")
