"""Figs. 1 and 2 of "Power System Loss Divider"."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.typing import ColorType

from pdtools.papers.loss_divider import DER_BUSES, feeder_shares, new_england_shares
from pdtools.plots import style
from pdtools.plots.bars import share_bars
from pdtools.plots.figures import PaperFigure

_KILOWATTS = 1000  # in 1 p.u. of the feeder's 1 MVA base


def figure_1() -> Figure:
    """Draw the 22-bus feeder's loss shares, with and without reactive support from DERs."""
    shares = _KILOWATTS * feeder_shares()
    figure, (substation, loads) = style.figure(1, 2, height=3.4, width_ratios=[1, 12])
    paired = shares.iloc[:, [0, 2, 1, 3]]
    colours = [*_dark_and_pale(style.ACTIVE), *_dark_and_pale(style.REACTIVE)]
    _bars(paired.loc[[1]], substation, "share of the loss (kW)", colours)
    _bars(paired.drop(index=1), loads, "", colours)
    for slot in np.flatnonzero(shares.index.drop([1]).isin(DER_BUSES)):
        loads.axvspan(slot - 0.5, slot + 0.5, color=style.FAINT, alpha=0.6, lw=0, zorder=0)
    _key(figure, "no DERs", "with DERs")
    return figure


def figure_2() -> Figure:
    """Draw the 39-bus system's loss shares, with and without the lines' shunts."""
    shares = new_england_shares()
    figure, (active, reactive) = style.figure(2, 1, height=4.4, height_ratios=[3, 2])
    _bars(shares.iloc[:, [0, 2]], active, "due to P (p.u.)", _dark_and_pale(style.ACTIVE))
    _bars(shares.iloc[:, [1, 3]], reactive, "due to Q (p.u.)", _dark_and_pale(style.REACTIVE))
    for ax in (active, reactive):
        ax.set_xticks(range(0, len(shares), 2), shares.index[::2], size=10, rotation=0)
    active.set_xlabel("")
    _key(figure, "with shunts", "no shunts")
    return figure


def _dark_and_pale(colour: str) -> list[ColorType]:
    return [colour, to_rgba(colour, 0.45)]


def _bars(shares: pd.DataFrame, ax: Axes, label: str, colours: list[ColorType]) -> None:
    share_bars(shares, ax, label=label, most=len(shares), colours=colours, legend=False)


def _key(figure: Figure, first: str, second: str) -> None:
    key = [
        Patch(facecolor=shade, label=f"{power}, {case}")
        for power, colour in (("P", style.ACTIVE), ("Q", style.REACTIVE))
        for case, shade in zip((first, second), _dark_and_pale(colour), strict=True)
    ]
    figure.legend(handles=key, loc="outside upper center", ncols=4, frameon=False)


FIGURES = (
    PaperFigure(
        1, "Loss shares of the 22-bus feeder, with and without DERs.", "loss-divider", figure_1
    ),
    PaperFigure(
        2, "Loss shares of the 39-bus system, with and without shunts.", "loss-divider", figure_2
    ),
)
