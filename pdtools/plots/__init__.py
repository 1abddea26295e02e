"""Pictures and tidy tables of results."""

from pdtools.plots import style
from pdtools.plots.allocations import allocation_bars
from pdtools.plots.bars import plain_bars, share_bars
from pdtools.plots.flow_diagram import flow_diagram
from pdtools.plots.one_line import one_line
from pdtools.plots.rings import ring_dials
from pdtools.plots.tables import table

__all__ = [
    "allocation_bars",
    "flow_diagram",
    "one_line",
    "plain_bars",
    "ring_dials",
    "share_bars",
    "style",
    "table",
]
