"""An explorer for bilateral transactions."""

from typing import Any

from matplotlib.figure import Figure

from pdtools.explorers import Choice, Steps, explorer
from pdtools.explorers.tracing_power import a_panel_for_each_method
from pdtools.network import solve
from pdtools.papers.tracing import nine_bus
from pdtools.plots.share_grid import share_grid
from pdtools.plots.tables import format_value
from pdtools.tracing import trace_transaction

_LOADS = [5, 7, 9]


def _stage(figure: Figure) -> Any:
    return a_panel_for_each_method(figure), solve(nine_bus())


@explorer(
    "Where does a trade go?",
    _stage,
    height=2.8,
    seller=Choice("Seller's bus", [1, 2, 3], value=1),
    buyer=Choice("Buyer's bus", _LOADS, value=5),
    power=Steps("Size of the trade (p.u.)", (0.01, 0.25, 0.5, 1, 1.5, 2), value=1),
)
def trade_shares(stage: Any, seller: int, buyer: int, power: float) -> str:
    """The change in each generator's downstream shares for each p.u. traded, by both methods."""
    panels, point = stage
    for method, ax in panels.items():
        trade = trace_transaction(point, seller, buyer, power, "downstream", method, shunts="buses")
        change = trade.change.real
        share_grid(change.shares[_LOADS].assign(loss=change.loss) / power, ax)
    extra = format_value(trade.point.loss - point.loss, 5)
    return f"The loss changes by {extra} p.u., which the slack at bus 1 makes up."
