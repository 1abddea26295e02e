"""Symbols and labels placed on a diagram where they are least in each other's way.

All lengths here are printer's points, so a symbol keeps its size whatever the diagram's scale.
A place is a complex number, x + jy, which makes a turn a multiplication.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from pdtools.network.tables import Array
from pdtools.plots import style

COMPASS = np.exp(1j * np.radians(np.arange(0, 360, 22.5)))
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 25))


def circle(centre: complex, radius: float) -> Array:
    """The outline of a circle."""
    return np.asarray(centre + radius * _CIRCLE)


def text_size(text: str, font_size: float) -> complex:
    """Estimate a text's width + j height, which is far quicker than measuring it."""
    lines = text.split("\n")
    return font_size * complex(0.6 * max(map(len, lines)), 1.15 * len(lines))


@lru_cache(maxsize=1024)
def bold_width(text: str) -> float:
    """Measure one line of bold text, in units of its font size."""
    font = FontProperties(size=1, weight="bold")
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def shortened(name: str, longest: int = 14) -> str:
    """Cut a long name in the middle, because its end is often what tells it from others."""
    return name if len(name) <= longest else f"{name[: longest - 5]}…{name[-4:]}"


def reach(size: complex, direction: Any) -> Any:
    """How far a box of this size extends from its centre, measured along a direction."""
    return (size.real * np.abs(np.real(direction)) + size.imag * np.abs(np.imag(direction))) / 2


def frame_size(ax: Axes) -> complex:
    """The width + j height that the axes will have."""
    figure = ax.figure.figure
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return complex(box.width, box.height) * 72 / figure.dpi


class Sketch:
    """Axes scaled to hold some places, and a record of the room already taken.

    Attributes
    ----------
    scale
        Points for each unit of the axes' data.
    font_size
        The size of the labels.
    """

    def __init__(
        self, ax: Axes, places: Array, frame: complex, margin: complex, font_size: float
    ) -> None:
        low, high = (complex(end(places.real), end(places.imag)) for end in (np.min, np.max))
        span, room = high - low, frame - 2 * margin
        fits = [
            max(available, 20) / needed
            for available, needed in ((room.real, span.real), (room.imag, span.imag))
            if needed > 0
        ]
        self.scale: float = min(fits, default=1.0)
        self.font_size = font_size
        self._ax, self._frame = ax, frame
        self._centre = (low + high) / 2 * self.scale
        self._taken = np.empty(0, complex)
        self._weight = np.empty(0)
        self._stamps: list[tuple[int, complex, Path, Any, Any]] = []
        start, stop = ((self._centre + side * frame / 2) / self.scale for side in (-1, 1))
        ax.set_xlim(start.real, stop.real)
        ax.set_ylim(start.imag, stop.imag)
        ax.set_aspect("equal")

    def take(self, places: Array, weight: float = 1) -> None:
        """Record that something stands at these places; `weight` is the cost of covering one."""
        self._taken = np.append(self._taken, places)
        self._weight = np.append(self._weight, np.full(places.size, weight))

    def take_box(self, centre: complex, size: complex) -> None:
        """Record that a label or symbol fills a box."""
        x, y = (np.linspace(-s / 2, s / 2, 2 + int(s / 5)) for s in (size.real, size.imag))
        self.take(centre + np.add.outer(x, 1j * y), weight=2)

    def clearest(self, centres: Array, size: complex, penalty: Array) -> int:
        """Choose, and take, the centre at which a box is least crowded and stays in the frame."""
        offset = self._taken - centres[:, None]
        gap = np.maximum(abs(offset.real) - size.real / 2, abs(offset.imag) - size.imag / 2)
        crowding = (np.clip(1 - gap / 2, 0, 1) + 0.02 * np.clip(1 - gap / 12, 0, 1)) @ self._weight
        shift, slack = centres - self._centre, (self._frame - size) / 2
        outside = np.maximum(abs(shift.real) - slack.real, abs(shift.imag) - slack.imag).clip(0)
        best = int(np.argmin(crowding + 2 * outside + penalty))
        self.take_box(centres[best], size)
        return best

    def lines(self, curves: Sequence[Array], **look: Any) -> None:
        """Draw lines that run from place to place."""
        if curves:
            paths = [_pairs(curve / self.scale) for curve in curves]
            self._ax.add_collection(LineCollection(paths, clip_on=False, **look), autolim=False)

    def stamp(
        self, place: complex, strokes: Sequence[Array], ink: Any, fill: Any = "none", layer: int = 0
    ) -> None:
        """Put a shape, given as strokes about the origin, at a place; higher layers go on top."""
        codes = [Path.LINETO if k else Path.MOVETO for s in strokes for k in range(len(s))]
        path = Path(_pairs(np.concatenate(strokes)), codes)
        self._stamps.append((layer, place / self.scale, path, ink, fill))

    def finish(self) -> None:
        """Draw all the stamps as one artist, which is several times quicker than one for each."""
        _, places, paths, inks, fills = zip(*sorted(self._stamps, key=itemgetter(0)), strict=True)
        stamps = PathCollection(
            paths,
            offsets=_pairs(np.array(places)),
            offset_transform=self._ax.transData,
            transform=Affine2D().scale(1 / 72) + self._ax.figure.dpi_scale_trans,
            edgecolors=inks,
            facecolors=fills,
            linewidths=1.2,
            joinstyle="round",
            capstyle="round",
            clip_on=False,
            zorder=3,
        )
        self._ax.add_collection(stamps, autolim=False)

    def text(self, centre: complex, text: str, colour: str = style.INK, bold: bool = False) -> None:
        """Write plain text; a dollar sign in a bus's name is only a dollar sign."""
        place = centre / self.scale
        self._ax.text(
            place.real,
            place.imag,
            text,
            size=self.font_size,
            color=colour,
            weight="bold" if bold else "normal",
            ha="center",
            va="center" if "\n" in text else "center_baseline",
            zorder=4,
            parse_math=False,
            in_layout=False,
        )


def _pairs(places: Array) -> Array:
    return np.column_stack([places.real, places.imag])
