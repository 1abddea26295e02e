"""Figs. 1 and 2 of "Power System Loss Divider"."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from pdtools.papers.loss_divider import DER_BUSES, feeder_shares, new_england_shares
from pdtools.plots import style
from pdtools.plots.bars import share_bars
from pdtools.plots.figures import PaperFigure

_KILOWATTS = 1000  # in 1 p.u. of the feeder's 1 MVA base


def figure_1() -> Figure:
    """Draw the 22-bus feeder's loss shares, with and without reactive support from DERs."""
    shares = _KILOWATTS * feeder_shares()
    figure, (substation, loads) = style.figure(1, 2, height=3.4, width_ratios=[1, 12])
    _paired_bars(shares.loc[[1]], substation, "share of the loss (kW)")
    _paired_bars(shares.drop(index=1), loads, "")
    for bus in DER_BUSES:
        slot = shares.index.get_loc(bus) - 1  # type: ignore[operator]
        loads.axvspan(slot - 0.5, slot + 0.5, color=style.FAINT, alpha=0.6, lw=0, zorder=0)
    _key(figure, loads, "no DERs", "with DERs")
    return figure


def figure_2() -> Figure:
    """Draw the 39-bus system's loss shares, with and without the lines' shunts."""
    shares = new_england_shares()
    figure, panels = style.figure(2, 1, height=4.6, sharey=True)
    for ax, buses in zip(panels, np.array_split(shares.index, 2), strict=True):
        _paired_bars(shares.loc[buses], ax, "share (p.u.)")
    panels[0].set_xlabel("")
    _key(figure, panels[0], "with shunts", "no shunts")
    return figure


def _paired_bars(shares: pd.DataFrame, ax: Axes, label: str) -> None:
    """Both cases' active terms, then both cases' reactive terms, the second of each paler."""
    colours = [to_rgba(c, alpha) for c in (style.ACTIVE, style.REACTIVE) for alpha in (1, 0.45)]
    paired = shares.iloc[:, [0, 2, 1, 3]]
    share_bars(paired, ax, label=label, most=len(shares), colours=colours, legend=False)


def _key(figure: Figure, ax: Axes, first: str, second: str) -> None:
    names = [f"{power}, {case}" for power in "PQ" for case in (first, second)]
    figure.legend(ax.containers, names, loc="outside upper center", ncols=4, frameon=False)


FIGURES = (
    PaperFigure(
        1, "Loss shares of the 22-bus feeder, with and without DERs.", "loss-divider", figure_1
    ),
    PaperFigure(
        2, "Loss shares of the 39-bus system, with and without shunts.", "loss-divider", figure_2
    ),
)
