"""Pictures of allocations: several methods side by side, and the mix of fuels over time."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from pdtools.errors import PdtoolsError
from pdtools.network.tables import Array
from pdtools.plots import style

_NAMES = {"z_bus": "Z-bus", "aumann_shapley": "Aumann–Shapley", "mw_mile": "MW-mile"}


def method_name(method: Hashable) -> str:
    """A method's name as it is written in prose."""
    return _NAMES.get(str(method), str(method).replace("_", " "))


def allocation_bars(
    shares: pd.DataFrame,
    ax: Axes | None = None,
    *,
    label: str = "share (p.u.)",
    colours: Sequence[str] = style.SERIES,
    legend: bool = True,
) -> Axes:
    """Draw a bar for each method, divided among the payers, with credits to the left of zero.

    Parameters
    ----------
    shares
        Payer by method, as from :func:`~pdtools.compare_loss_allocations`. Group the buses first
        if there are more payers than colours.
    ax
        The axes to draw on; by default those of a new figure.
    label
        The title of the horizontal axis, with the unit.
    colours
        One for each payer.
    legend
        Name the payers above the axes.

    Returns
    -------
    matplotlib.axes.Axes
        Its ``.figure`` shows itself at the end of a notebook cell.
    """
    if not isinstance(shares, pd.DataFrame) or not 0 < len(shares) <= len(colours):
        raise PdtoolsError(
            f"shares must be a DataFrame with 1 to {len(colours)} payers as its rows; "
            "pdtools.allocation.total_by groups them."
        )
    ax = style.axes(ax, height=1.2 + 0.3 * shares.shape[1])
    row = np.arange(shares.shape[1])
    y = np.column_stack([row - 0.36, row - 0.36, row + 0.36, row + 0.36])
    for start, end, colour in zip(*_stacked(shares.to_numpy(float)), colours, strict=False):
        corners = np.stack([np.column_stack([start, end, end, start]), y], axis=-1)
        ax.add_collection(
            PolyCollection(list(corners), facecolor=colour, edgecolor="white", lw=0.5)
        )
    ax.axvline(0, color=style.INK, linewidth=0.8)
    ax.autoscale_view(scaley=False)
    names = [method_name(method) for method in shares.columns]
    if names != [tick.get_text() for tick in ax.get_yticklabels()]:
        ax.set_yticks(row, names, parse_math=False)
    ax.set(ylim=(len(row) - 0.5, -0.5), xlabel=label)
    ax.grid(False, axis="y")
    if legend:
        numbered = shares.index.name and shares.index.inferred_type == "integer"
        prefix = f"{shares.index.name} " if numbered else ""
        key_above(ax, [f"{prefix}{payer}" for payer in shares.index], colours)
    return ax


def stacked_areas(mix: pd.DataFrame, ax: Axes, colours: Sequence[str]) -> None:
    """Pile a table's columns up against its index, with negative parts below zero."""
    for values in (mix.clip(lower=0), mix.clip(upper=0)):
        if values.any(axis=None):
            ax.stackplot(mix.index, values.to_numpy().T, colors=colours, linewidth=0)


def key_above(ax: Axes, names: Sequence[str], colours: Sequence[str]) -> None:
    """Name the colours in a row above the axes."""
    patches = [Patch(color=colour) for colour in colours[: len(names)]]
    key = ax.legend(
        patches,
        names,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=0,
        ncols=5,
        frameon=False,
    )
    for text in key.get_texts():
        text.set_parse_math(False)


def _stacked(values: Array) -> tuple[Array, Array]:
    """Where each row's pieces start and end, piled outwards from zero on both sides."""
    charges, credits = np.maximum(values, 0), np.minimum(values, 0)
    end = np.where(values >= 0, charges.cumsum(axis=0), credits.cumsum(axis=0))
    return end - values, end
