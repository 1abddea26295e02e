"""Asking a network for flows: what the loops refuse, and where a wrong loss ends up."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pdtools.dividers import injections_for_flows
from pdtools.dividers.current import branch_names
from pdtools.explorers import Slider, explorer
from pdtools.network import Network, OperatingPoint, solve
from pdtools.papers.power_divider.systems import WANTED_FLOWS, three_bus
from pdtools.plots import plain_bars, style
from pdtools.plots.tables import format_value
from pdtools.readers import load

_COLOURS = {"wanted": style.MUTED, "fitted": style.SKY, "actual": style.ACTIVE}


def _flow_and_injection_axes(figure: Figure) -> tuple[Axes, Axes, Network]:
    flows, injections = figure.subplots(1, 2, width_ratios=[2, 1])
    network = three_bus()
    flows.set(ylim=(-0.7, 2.6), xlabel="line", ylabel="active flow (p.u.)")
    flows.set_xticks(range(3), branch_names(network.circuit))
    injections.set(ylim=(-3.6, 4), xticks=[1, 2, 3], xlabel="bus", ylabel="injection (p.u.)")
    for ax in (flows, injections):
        ax.axhline(0, color=style.INK, linewidth=0.8)
        ax.grid(False, axis="x")
    key = [Patch(color=colour, label=name) for name, colour in _COLOURS.items()]
    figure.legend(handles=key, loc="outside upper left", ncols=3, frameon=False)
    return flows, injections, network


@explorer(
    "Ask for three flows",
    _flow_and_injection_axes,
    across=Slider("Wanted on line (1, 2) (p.u.)", low=-0.54, high=1.26, step=0.2, value=0.46),
    direct=Slider("Wanted on line (1, 3) (p.u.)", low=0.85, high=2.45, step=0.4, value=1.65),
)
def ask_for_flows(stage: tuple[Axes, Axes, Network], across: float, direct: float) -> str:
    """The flows asked of the three-bus system, those that the linear model predicts for its best
    injections, and those of the AC power flow. Line (2, 3) is always asked for 0.67 p.u.
    """
    flows, injections, network = stage
    wanted = {**WANTED_FLOWS, (1, 2): across, (1, 3): direct}
    fit = injections_for_flows(network, wanted)
    checked = fit.check()
    for k, (name, colour) in enumerate(_COLOURS.items()):
        plain_bars(flows, np.arange(3) + 0.27 * (k - 1), checked[name], 0.27, colour)
    colours = np.where(fit.injection > 0, style.GENERATOR, style.LOAD)
    plain_bars(injections, fit.injection.index, fit.injection, 0.8, colours)
    left_over = (network.branches.impedance.imag * checked.wanted) @ [1, 1, -1]
    return (
        f"Round the loop, the wanted flows leave {format_value(np.degrees(left_over), 1)}° over. "
        f"The AC flows miss them by {_deviation(checked):.3f} p.u."
    )


def _miss_axes(figure: Figure) -> tuple[Axes, OperatingPoint]:
    ax, base = figure.subplots(), solve(load("case14"))
    names = branch_names(base.network.circuit)
    ax.set_xticks(range(len(names)), names, rotation=90, size=9)
    ax.set(xlim=(-0.7, 19.7), ylim=(-30, 30), xlabel="branch", ylabel="actual less wanted (MW)")
    ax.axhline(0, color=style.INK, linewidth=0.8)
    ax.grid(False, axis="x")
    return ax, base


@explorer(
    "Guess the loss",
    _miss_axes,
    loss=Slider("Loss allowed for (MW)", low=0, high=40, step=5, value=0),
    scale=Slider("Wanted flows, times the base case's", low=0.5, high=1.5, step=0.25, value=1),
)
def guess_the_loss(stage: tuple[Axes, OperatingPoint], loss: float, scale: float) -> str:
    """By how much each AC flow of the 14-bus system misses the wanted one, when the injections
    are fitted with a guess at the loss. Bus 1 is the slack.
    """
    ax, base = stage
    mva = base.network.base_mva
    fit = injections_for_flows(base.network, scale * base.branch_flows.p_from, loss=loss / mva)
    checked = fit.check()
    plain_bars(ax, range(len(checked)), mva * (checked.actual - checked.wanted), 0.8, style.ACTIVE)
    return (
        f"The deviation is {mva * _deviation(checked):.1f} MW. The estimate of the loss would be "
        f"{mva * checked.expected_loss.sum():.1f} MW."
    )


def _deviation(checked: pd.DataFrame) -> float:
    return float(np.linalg.norm(checked.actual - checked.wanted))
