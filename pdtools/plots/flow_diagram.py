"""A trace as ribbons that run from the generators to the loads and the loss."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from pdtools.errors import PdtoolsError
from pdtools.network.tables import Array
from pdtools.plots import style
from pdtools.plots.bars import largest_rows
from pdtools.plots.sketch import frame_size, shortened, text_size
from pdtools.plots.tables import format_value
from pdtools.tracing import Trace
from pdtools.tracing.sharing import NEGLIGIBLE

_COLOURS = [colour for colour in style.SERIES if colour not in (style.LOSS, style.LOAD)]
_SIZE = 8
# Lengths in points, which are also the units of the axes.
_BAR, _GAP, _LINE = 5.0, 5.0, 1.25 * _SIZE
_RIBBON = [Path.MOVETO, *[Path.CURVE4] * 3, Path.LINETO, *[Path.CURVE4] * 3, Path.CLOSEPOLY]


def flow_diagram(
    result: Trace, ax: Axes | None = None, *, most: int = 8, scale: float = 1.0, unit: str = "p.u."
) -> Axes:
    """Draw who supplies whom, with each ribbon as wide as its share.

    Downstream, the loss leaves the generators. Upstream, each load receives its part of the loss
    with its supply and passes it on. A negative share is hatched. The ribbons are not lines of the
    network, and a bus that has no share is left out.

    Parameters
    ----------
    result
        From :func:`pdtools.trace`. Its active power is drawn; for reactive, pass ``result.imag``.
    ax
        The axes to draw on; by default those of a new figure.
    most
        The most generators, and the most loads, to name. The smaller ones are drawn as one.
    scale, unit
        A factor for every number written, such as ``base_mva``, and the unit that results.

    Returns
    -------
    matplotlib.axes.Axes
        Its ``.figure`` shows itself at the end of a notebook cell.
    """
    if not isinstance(result, Trace):
        raise PdtoolsError(f"Expected what pdtools.trace returns, not a {type(result).__name__}.")
    if not 0 < scale < np.inf:
        raise PdtoolsError(f"scale must be a positive number, not {scale!r}.")
    shares, loss = _largest(result.real, most)
    if result.direction == "downstream":
        generators, loads = shares.index, shares.columns
        stages = [np.column_stack([shares, loss])]
    else:
        generators, loads = shares.columns, shares.index
        supply = -shares.to_numpy().T
        stages = [supply, np.column_stack([np.diag(supply.sum(axis=0) - loss), loss])]

    ax = style.axes(ax, height=max(2.6, 1.2 + 0.36 * max(shares.shape)))
    given, taken = scale * stages[0].sum(axis=1), scale * stages[-1].sum(axis=0)
    largest = max(np.abs(scale * stage).sum(axis=1).max() for stage in stages)
    digits = int(np.clip(3.2 - np.log10(largest), 0, 8))
    left = [f"{bus}: {format_value(x, digits)}" for bus, x in zip(generators, given, strict=True)]
    right = [f"{bus}: {format_value(x, digits)}" for bus, x in zip(loads, taken, strict=False)]
    right.append(f"loss: {format_value(taken[-1], digits + 1)}")

    frame = frame_size(ax)
    margins = [max(text_size(s, _SIZE).real for s in side) + 2 * _BAR for side in (left, right)]
    xs = np.array([0, 1] if len(stages) == 1 else [0, 0.7, 1])
    xs = margins[0] + xs * max(frame.real - sum(margins), 0.2 * frame.real)
    heading = 1.6 * _LINE
    has_negative = min(stage.min() for stage in stages) < -0.002 * np.abs(stages[0]).max()
    ax.set(xlim=(0, xs[-1] + margins[1]), ylim=(frame.imag - heading, -heading))
    ax.set_axis_off()

    colours = [
        style.MUTED if name.endswith(" others") else _COLOURS[k % len(_COLOURS)]
        for k, name in enumerate(generators)
    ]
    picture = _Ribbons(ax, stages, xs, frame.imag - heading - _LINE)
    picture.draw(colours, scale, digits)
    picture.name(0, left)
    picture.name(-1, right)
    ax.text(0, -heading, f"generators ({unit})", va="top", size=_SIZE, weight="bold")
    ax.text(xs[-1] + _BAR, -heading, "loads", va="top", size=_SIZE, weight="bold")
    if has_negative:
        note = {"ha": "center", "va": "bottom", "size": _SIZE, "color": style.MUTED}
        ax.text(xs[[0, -1]].mean(), frame.imag - heading, "hatched: negative", note)
    return ax


def _largest(result: Trace, most: int) -> tuple[pd.DataFrame, Array]:
    """The shares and losses of the largest buses, named as they are to be written."""
    table = _keep(pd.concat([result.shares, result.loss], axis=1), most)
    shares = _keep(table.iloc[:, :-1].T, most).T
    if shares.empty and (result.direction == "upstream" or table.empty):
        raise PdtoolsError("This trace has no power to draw; trace a bus that injects some.")
    return shares, table.iloc[:, -1].to_numpy()


def _keep(table: pd.DataFrame, most: int) -> pd.DataFrame:
    table = table[(table.abs() > NEGLIGIBLE).any(axis=1)]
    kept = largest_rows(table, most)
    names = [shortened(bus) if isinstance(bus, str) else f"bus {bus}" for bus in kept.index]
    if len(kept) < len(table):
        names[-1] = f"{len(table) - most:,} others"
    return kept.set_axis(names)


class _Ribbons:
    """Columns of bars. Each stage is a matrix of ribbons from one column to the next."""

    def __init__(self, ax: Axes, stages: list[Array], xs: Array, height: float) -> None:
        self._ax, self._stages, self._xs = ax, stages, xs
        leaving = [np.abs(stage).sum(axis=1) for stage in stages]
        arriving = [np.abs(stage).sum(axis=0) for stage in stages]
        sizes = [leaving[0], *map(np.maximum, arriving, leaving[1:]), arriving[-1]]
        # The loads stay level from the second column to the third.
        level = np.maximum(sizes[-1], np.pad(sizes[1], (0, len(stages) - 1)))

        def slots(size: Array) -> Array:
            return np.asarray(size * self._per_unit + _GAP).clip(min(_LINE, height / len(size)))

        def middles(size: Array) -> Array:
            slot = slots(size) + max(height - slots(size).sum(), 0) / len(size)
            return np.asarray(slot.cumsum() - slot / 2)

        # The widest ribbons that leave every bar room for its label.
        for fraction in np.linspace(1, 0.05, 39):
            self._per_unit = fraction * height / max(sizes[0].sum(), level.sum())
            if max(slots(sizes[0]).sum(), slots(level).sum()) <= height:
                break
        self._heights = [size * self._per_unit for size in sizes]
        self._tops = [
            middles(level if k else sizes[0])[: len(bar)] - bar / 2
            for k, bar in enumerate(self._heights)
        ]

    def draw(self, generator_colours: Sequence[str], scale: float, digits: int) -> None:
        """Draw the bars and the ribbons, and write its value on each supply that is wide enough."""
        for k, stage in enumerate(self._stages):
            width = np.abs(stage) * self._per_unit
            starts = self._tops[k][:, None] + width.cumsum(axis=1) - width
            ends = self._tops[k + 1] + width.cumsum(axis=0) - width
            for i, j in zip(*np.nonzero(width > 1e-3), strict=True):
                is_loss = k == len(self._stages) - 1 and j == stage.shape[1] - 1
                colour = style.LOSS if is_loss else style.LOAD if k else generator_colours[i]
                self._ribbon(k, starts[i, j], ends[i, j], width[i, j], colour, stage[i, j] < 0)
                if k == 0 and width[i, j] > _SIZE:
                    place = self._xs[1] - _BAR, ends[i, j] + width[i, j] / 2
                    text = format_value(scale * stage[i, j], digits)
                    self._ax.text(*place, text, ha="right", va="center_baseline", size=_SIZE)

        colours = [generator_colours, *([style.LOAD] * len(top) for top in self._tops[1:])]
        colours[-1] = [*colours[-1][:-1], style.LOSS]
        for x, *column in zip(self._xs, self._tops, self._heights, colours, strict=True):
            for top, height, colour in zip(*column, strict=True):
                bar = Rectangle((x - _BAR / 2, top), _BAR, height, color=colour, linewidth=0.5)
                self._ax.add_artist(bar)

    def _ribbon(
        self, stage: int, start: float, end: float, width: float, colour: str, negative: bool
    ) -> None:
        x0, x1 = self._xs[stage : stage + 2]
        middle = (x0 + x1) / 2
        edge = np.array([(x0, start), (middle, start), (middle, end), (x1, end)])
        outline = np.vstack([edge, edge[::-1] + np.array([0, width]), edge[:1]])
        look = {"facecolor": (colour, 0.1 if negative else 0.4), "edgecolor": (colour, 0.6)}
        hatch = "////" if negative else None
        self._ax.add_artist(PathPatch(Path(outline, _RIBBON), linewidth=0.3, hatch=hatch, **look))

    def name(self, column: int, labels: Sequence[str]) -> None:
        """Write a label beside each bar of the first column (0) or of the last (-1)."""
        x, side = (self._xs[0] - _BAR, "right") if column == 0 else (self._xs[-1] + _BAR, "left")
        for y, label in zip(self._tops[column] + self._heights[column] / 2, labels, strict=True):
            self._ax.text(x, y, label, ha=side, va="center", size=_SIZE, parse_math=False)
