"""Explorers for the five-bus feeder."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pdtools.explorers import Choice, Slider, Steps, explorer
from pdtools.explorers.tracing_power import METHOD_TITLES
from pdtools.network import solve
from pdtools.papers.tracing.feeder_fit import LINES, LOADS, feeder, fit_feeder
from pdtools.plots import plain_bars, style
from pdtools.tracing import trace_loss

_OUTPUTS = np.linspace(0, 3, 13)
_SLOTS = np.arange(len(LOADS))


def _paired_bars(ax: Any, first: Any, second: Any) -> None:
    plain_bars(ax, _SLOTS - 0.2, first, 0.4, style.ACTIVE)
    plain_bars(ax, _SLOTS + 0.2, second, 0.4, style.REACTIVE)


def _prepare_pairs(ax: Any, ticks: Any, names: Any) -> None:
    ax.set_xticks(_SLOTS, ticks)
    ax.grid(False, axis="x")
    ax.axhline(0, color=style.INK, linewidth=0.8)
    handles = [Patch(color=style.ACTIVE), Patch(color=style.REACTIVE)]
    ax.legend(handles, names, loc="upper left", frameon=False)


@cache
def _loss_curve(bus: int) -> list[float]:
    return [solve(feeder(output, bus)).loss for output in _OUTPUTS]


def _generation_axes(figure: Figure) -> Any:
    shares, total = figure.subplots(1, 2, width_ratios=[3, 2])
    shares.set(ylim=(-0.045, 0.095), xlabel="bus", ylabel="share of the loss (p.u.)")
    _prepare_pairs(shares, LOADS, METHOD_TITLES.values())
    total.set(ylim=(0, 0.15), xlabel="local generation (p.u.)", ylabel="feeder loss (p.u.)")
    return shares, total


@explorer(
    "Generation on the feeder",
    _generation_axes,
    output=Slider("Local generation (p.u.)", low=0, high=3, step=0.25, value=0.5),
    bus=Choice("At bus", list(LOADS), value=5),
)
def local_generation(axes: Any, output: float, bus: int) -> str:
    """Each load bus's share of the loss by both methods, and the feeder's whole loss."""
    shares, total = axes
    point = solve(feeder(output, bus))
    circuit = trace_loss(point, "upstream").to_numpy().real
    proportional = trace_loss(point, "upstream", "bialek").reindex(list(LOADS), fill_value=0)
    _paired_bars(shares, circuit, proportional)
    total.plot(_OUTPUTS, _loss_curve(bus), color=style.INK)
    total.plot(output, point.loss, "o", color=style.LOSS, markersize=9)
    net = output - LOADS[bus]
    role = "exports" if net > 0 else "imports"
    return f"Bus {bus} {role} {abs(net):.2f} p.u., and the feeder loses {point.loss:.4f} p.u."


def _fit_axes(figure: Figure) -> Any:
    lines, voltages = figure.subplots(1, 2, width_ratios=[3, 2])
    lines.set(ylim=(0, 0.075), xlabel="line", ylabel="fitted value (p.u.)")
    _prepare_pairs(lines, [f"({m}, {n})" for m, n in LINES], ["resistance", "reactance"])
    voltages.set(ylim=(0.88, 1.005), xticks=range(1, 6), xlabel="bus", ylabel="voltage (p.u.)")
    return lines, voltages


@explorer(
    "Many feeders, one table",
    _fit_axes,
    guess=Steps("Guess at x/r", (0.2, 0.5, 1, 1.5, 2, 3, 5, 7), value=1.5),
    pull=Steps("Weight of the guess", (0.3, 1, 3, 10, 30), value=0.3),
)
def feeder_fits(axes: Any, guess: float, pull: float) -> str:
    """The line impedances and the voltages of the feeder that a guess at x/r leads to."""
    lines, voltages = axes
    fit = fit_feeder(x_over_r=guess, pull=pull)
    _paired_bars(lines, fit.values["r"], fit.values["x"])
    voltages.plot(solve(fit.network).voltage.abs(), "o", color=style.INK)
    verdict = "fits" if fit.misfit < 0.5e-4 else "does not fit"
    return (
        f"The worst of the 16 loss shares is off by {fit.misfit:.6f} p.u.: this feeder {verdict}."
    )
