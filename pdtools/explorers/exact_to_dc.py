"""What each step from the exact flows to the DC ones costs, and what the slack decides."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pdtools.dividers import compare_approximations, transfer_factors
from pdtools.explorers import Choice, Slider, Steps, explorer
from pdtools.network import Network, solve, solve_dc
from pdtools.papers.power_divider import three_bus
from pdtools.plots import plain_bars, style
from pdtools.plots.tables import format_value
from pdtools.readers import load

_STEPS = ("lossless", "small\nangle", "unity\nmagnitude", "decoupled", "DC")


def _ladder_axes(figure: Figure) -> tuple[Axes, Network]:
    ax = figure.subplots()
    ax.set_yscale("log")
    ax.minorticks_off()
    ax.set(xlim=(-0.5, 4.5), ylim=(1e-4, 3), ylabel="largest change in a flow (p.u.)")
    ax.set_xticks(range(len(_STEPS)), _STEPS)
    ax.set_yticks([1e-4, 1e-3, 1e-2, 0.1, 1], ["0.0001", "0.001", "0.01", "0.1", "1"])
    ax.grid(False, axis="x")
    key = [Patch(color=style.ACTIVE, label="active"), Patch(color=style.REACTIVE, label="reactive")]
    figure.legend(handles=key, loc="outside upper center", ncols=2, frameon=False)
    return ax, three_bus()


@explorer(
    "Which assumption breaks first?",
    _ladder_axes,
    demand=Steps("Load at bus 3 (p.u.)", [1, 2.35, 4, 5], value=2.35),
    resistance=Steps("Resistance of line (1, 3) (p.u.)", [0, 0.01, 0.02, 0.05], value=0.01),
    voltage=Slider("Voltage of generator 2 (p.u.)", low=0.925, high=1.075, step=0.05, value=1.025),
)
def approximation_ladder(
    stage: tuple[Axes, Network], demand: float, resistance: float, voltage: float
) -> str:
    """How far each further assumption moves the flows of the three-bus system from those of the
    step before, on a logarithmic scale.
    """
    ax, network = stage
    reactance = network.branches.impedance[2].imag
    network = network.with_branch_changed((1, 3), z=complex(resistance, reactance))
    point = solve(network.with_load(3, p=demand).with_generator(2, voltage=voltage))
    flows = compare_approximations(point).to_numpy()
    change, slots = np.diff(flows), np.arange(len(_STEPS))
    plain_bars(ax, slots - 0.18, np.abs(change.real).max(axis=0), 0.36, style.ACTIVE)
    plain_bars(ax, slots + 0.18, np.abs(change.imag).max(axis=0), 0.36, style.REACTIVE)
    return (
        f"Line (1, 3) has R/X = {resistance / reactance:.2f}. In the end the DC flows are out by "
        f"up to {np.abs((flows[:, -1] - flows[:, 0]).real).max():.3f} p.u."
    )


def _factor_axes(figure: Figure) -> tuple[Axes, Axes, Network, pd.Series]:
    factors, shares = figure.subplots(2, 1, sharex=True)
    factors.set(ylim=(-0.9, 0.9), ylabel="PTDF")
    shares.set(ylim=(-80, 200), ylabel="share (MW)", xlabel="bus", xticks=range(1, 15))
    for ax in (factors, shares):
        ax.axhline(0, color=style.INK, linewidth=0.8)
        ax.grid(False, axis="x")
    network = load("case14")
    return factors, shares, network, solve_dc(network).injection * network.base_mva


@explorer(
    "Move the slack",
    _factor_axes,
    height=3.8,
    slack=Steps("Slack bus", range(1, 15), value=1),
    line=Choice("Line", [(1, 2), (2, 3), (5, 6)], value=(1, 2)),
)
def slack_and_shares(
    stage: tuple[Axes, Axes, Network, pd.Series], slack: int, line: tuple[int, int]
) -> str:
    """One line's transfer factors in the 14-bus system, and below them each bus's factor times
    its injection. The dotted line marks the slack.
    """
    above, below, network, injection = stage
    factors = transfer_factors(network, line, slack=slack)
    shares = factors * injection
    plain_bars(above, factors.index, factors, 0.8, style.MUTED)
    colours = np.where(injection > 0, style.GENERATOR, style.LOAD)
    plain_bars(below, shares.index, shares, 0.8, colours)
    for ax in (above, below):
        ax.axvline(slack, color=style.INK, linestyle=":")
    return (
        f"The shares add up to {shares.sum():.1f} MW, of which the exporting buses (green) "
        f"have {format_value(shares[injection > 0].sum(), 1)} MW."
    )
