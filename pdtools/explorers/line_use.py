"""Who uses each line of the IEEE 14-bus system, and how far the shunts decide it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pdtools.dividers import divide_flow, divide_loss, zbus_flow_shares
from pdtools.explorers import Choice, Slider, explorer
from pdtools.network import Network, OperatingPoint, solve
from pdtools.plots import one_line, plain_bars, style
from pdtools.plots.divider import CASE14_POSITIONS
from pdtools.plots.tables import format_value
from pdtools.readers import load

# Lines near to and far from the generators, and two transformers, each named along its flow.
_BRANCHES = [(1, 2), (2, 3), (4, 3), (4, 7), (5, 6), (6, 12), (6, 13), (9, 10), (9, 14), (12, 13)]
_COLOURS = {"due to P": style.ACTIVE, "due to Q": style.REACTIVE}
_UNITS = {"active flow": "MW", "reactive flow": "MVAr", "loss": "MW"}


def _map_and_bars(figure: Figure) -> tuple[Axes, Axes, OperatingPoint]:
    diagram, bars = figure.subplots(1, 2, width_ratios=[1.15, 1])
    point = solve(load("case14"))
    bars.set(xlim=(0.4, 14.6), ylim=(-1.1, 1.1), xlabel="bus", ylabel="term ÷ largest term")
    bars.set_xticks(point.voltage.index, point.voltage.index, size=8)
    bars.set_yticks([-1, 0, 1])
    bars.axhline(0, color=style.INK, linewidth=0.8)
    bars.grid(False, axis="x")
    key = [Patch(color=colour, label=name) for name, colour in _COLOURS.items()]
    figure.legend(handles=key, loc="outside upper right", ncols=2, frameon=False)
    one_line(point, diagram, positions=CASE14_POSITIONS, flows=None)
    return diagram, bars, point


@explorer(
    "Pick a line",
    _map_and_bars,
    line=Choice("Branch", _BRANCHES, value=(6, 12)),
    quantity=Choice("Divide its", list(_UNITS), value="active flow"),
)
def line_users(
    stage: tuple[Axes, Axes, OperatingPoint], line: tuple[int, int], quantity: str
) -> str:
    """The shares of one branch's flow or loss in the 14-bus system. On the map, the circle round
    a bus grows with the sum of its two terms: a grey disc if positive, a red ring if negative.
    """
    diagram, bars, point = stage
    if quantity == "loss":
        shares = divide_loss(point, line)
    else:
        columns = "^p_" if quantity == "active flow" else "^q_"
        shares = divide_flow(point, line).filter(regex=columns)
    shares, unit = shares * point.network.base_mva, _UNITS[quantity]
    by_bus = shares.sum(axis=1)
    x, y = np.transpose([CASE14_POSITIONS[bus] for bus in by_bus.index])
    halo = 200 + 1100 * by_bus.abs() / by_bus.abs().max()  # in square points; a bus covers 200
    fills = [(style.MUTED, 0.55) if share > 0 else "none" for share in by_bus]
    rims = np.where(by_bus < -0.05 * by_bus.abs().max(), style.LOSS, "none").tolist()
    diagram.scatter(x, y, halo, facecolors=fills, edgecolors=rims, linewidths=1.5, zorder=0)
    ends = np.array([CASE14_POSITIONS[bus] for bus in line])
    diagram.plot(*ends.T, color=style.INK, linewidth=4, zorder=1)

    largest = shares.abs().to_numpy().max()
    for k, colour in enumerate(_COLOURS.values()):
        heights = shares.iloc[:, k] / largest
        bars.vlines(shares.index + 0.36 * k - 0.18, 0, heights, colors=colour, linewidth=5)
    return (
        f"The {quantity} is {format_value(by_bus.sum(), 3)} {unit}, "
        f"and the largest term has a size of {largest:.3f} {unit}."
    )


def _percent_bars(figure: Figure) -> tuple[Axes, Network]:
    ax = figure.subplots()
    ax.set(ylim=(-125, 240), xticks=range(1, 15), xlabel="bus", ylabel="share of the flow (%)")
    ax.axhline(0, color=style.INK, linewidth=0.8)
    ax.grid(False, axis="x")
    return ax, load("case14")


@explorer(
    "Switch the capacitor",
    _percent_bars,
    size=Slider("Capacitor at bus 9 (MVAr)", low=0, high=40, step=4, value=19),
    line=Choice("Line", [(6, 12), (9, 14), (1, 2)], value=(6, 12)),
)
def capacitor_and_shares(stage: tuple[Axes, Network], size: float, line: tuple[int, int]) -> str:
    """Each bus's share of one line's active flow, both terms together, as the capacitor at bus 9
    of the 14-bus system is resized. No load changes.
    """
    ax, network = stage
    point = solve(network.with_shunt(9, 1j * size / network.base_mva))
    flow = point.flow(line).real
    percent = 100 * zbus_flow_shares(point, line) / flow
    plain_bars(ax, percent.index, percent, 0.8, style.ACTIVE)
    return (
        f"The line carries {flow * network.base_mva:.2f} MW, "
        f"and bus 1 is given {format_value(percent[1], 1)} % of it."
    )
