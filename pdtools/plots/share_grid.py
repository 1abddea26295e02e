"""A small table of signed shares as a grid of coloured cells."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pdtools.plots import style
from pdtools.plots.tables import format_value


def share_grid(shares: pd.DataFrame, ax: Axes | None = None, *, limit: float = 1) -> Axes:
    """Write each share in a cell coloured by its sign and size; `limit` is the deepest colour."""
    ax = style.axes(ax, height=2.4)
    rows, columns = (np.arange(size) for size in shares.shape)
    values = shares.to_numpy(float)
    edges = [np.arange(len(cells) + 1) - 0.5 for cells in (columns, rows)]
    ax.pcolormesh(*edges, values, cmap=style.DIVERGING, vmin=-limit, vmax=limit, edgecolor="white")
    for (row, column), value in np.ndenumerate(values):
        ax.text(column, row, format_value(value, 2), ha="center", va="center")
    ax.set_xticks(columns, map(str, shares.columns), parse_math=False)
    ax.set_yticks(rows, map(str, shares.index), parse_math=False)
    ax.set(xlabel=shares.columns.name, ylabel=shares.index.name, ylim=(len(rows) - 0.5, -0.5))
    ax.grid(False)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax
