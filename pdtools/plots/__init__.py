"""Pictures and tidy tables of results."""

from pdtools.plots import style
from pdtools.plots.bars import share_bars
from pdtools.plots.one_line import one_line
from pdtools.plots.tables import table

__all__ = ["one_line", "share_bars", "style", "table"]
