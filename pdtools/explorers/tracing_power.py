"""Explorers for tracing power, by circuit theory and by proportional sharing."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pdtools.explorers import Choice, Slider, explorer
from pdtools.network import solve
from pdtools.papers.tracing import four_bus
from pdtools.plots import style
from pdtools.plots.flow_diagram import flow_diagram
from pdtools.plots.tables import format_value
from pdtools.tracing import trace, trace_loss
from pdtools.tracing.sharing import Direction

METHOD_TITLES = {"circuit": "circuit tracing", "bialek": "proportional sharing"}


def a_panel_for_each_method(figure: Figure) -> dict[Any, Axes]:
    """Two titled axes side by side, by the name of their method."""
    panels = dict(zip(METHOD_TITLES, figure.subplots(1, 2), strict=True))
    for method, ax in panels.items():
        ax.set_title(METHOD_TITLES[method], size="medium")
    return panels


@explorer(
    "Two answers to who supplies whom",
    a_panel_for_each_method,
    output=Slider("Output of generator 2 (p.u.)", low=0.3, high=4.7, step=0.4, value=1.1),
    direction=Choice("Direction", ["downstream", "upstream"], value="downstream"),
)
def two_tracings(panels: dict[Any, Axes], output: float, direction: Direction) -> str:
    """The four-bus network's active power as a flow diagram, by each of the two methods."""
    point = solve(four_bus().with_generator(2, p=output))
    for method, ax in panels.items():
        flow_diagram(trace(point, direction, method, shunts="buses"), ax)
    on_1_2, on_4_3 = (format_value(point.flow(line).real, 2) for line in [(1, 2), (4, 3)])
    return f"Flow from bus 1 to bus 2: {on_1_2} p.u. From bus 4 to bus 3: {on_4_3} p.u."


_RULES: dict[str, dict[str, Any]] = {
    "circuit,\nshunts at the buses": {"shunts": "buses"},
    "circuit,\nshunts in the network": {"shunts": "network"},
    "proportional\nsharing": {"method": "bialek"},
}


def _loss_axes(figure: Figure) -> Axes:
    ax = figure.subplots()
    ax.set(xlim=(-0.6, 2.6), ylim=(-0.27, 0.37), ylabel="share of the loss (p.u.)")
    ax.set_xticks(range(len(_RULES)), _RULES)
    ax.grid(False, axis="x")
    ax.axhline(0, color=style.INK, linewidth=0.8)
    handles = [Patch(color=style.bus_colour(bus), label=f"generator {bus}") for bus in (1, 2)]
    ax.legend(handles=handles, loc="upper right", frameon=False)
    return ax


@explorer(
    "Which generator bears the loss?",
    _loss_axes,
    voltage=Slider("Voltage of generator 2 (p.u.)", low=0.96, high=1.1, step=0.02, value=1.02),
    output=Slider("Output of generator 2 (p.u.)", low=0.3, high=3.5, step=0.8, value=1.1),
)
def loss_by_rule(ax: Axes, voltage: float, output: float) -> str:
    """The two generators' shares of the active loss under three tracing rules."""
    point = solve(four_bus().with_generator(2, p=output, voltage=voltage))
    losses = pd.DataFrame({name: trace_loss(point, **rule) for name, rule in _RULES.items()})
    for bus, shift, row in zip(losses.index, (-0.18, 0.18), losses.to_numpy().real, strict=True):
        bars = ax.bar([k + shift for k in range(3)], row, 0.36, color=style.bus_colour(bus))
        ax.bar_label(bars, [format_value(value, 3) for value in row], padding=2)
    return f"Under every rule the two shares add up to {point.loss:.4f} p.u."
