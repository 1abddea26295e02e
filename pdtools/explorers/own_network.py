"""What a slip in the data does to the answers."""

from dataclasses import replace
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pdtools.dividers import divide_loss
from pdtools.explorers import Choice, Steps, explorer
from pdtools.network import Network, OperatingPoint, solve
from pdtools.plots import plain_bars, style
from pdtools.readers import load, write_template

COLUMNS = {"r and x": "rx", "r alone": "r", "line charging": "b", "reactive loads": "q"}


def misread(network: Network, column: str, factor: float) -> Network:
    """The network with one of `COLUMNS` multiplied by a factor."""
    branches, demand = network.branches, network.buses.load
    r, x, b, q = (factor if part in COLUMNS[column] else 1 for part in "rxbq")
    branches = replace(
        branches,
        impedance=r * branches.impedance.real + 1j * x * branches.impedance.imag,
        shunt_from=b * branches.shunt_from,
        shunt_to=b * branches.shunt_to,
    )
    return replace(network, branches=branches).with_dispatch(
        load=demand.real + 1j * q * demand.imag
    )


def _percent_shares(point: OperatingPoint) -> list[float]:
    return (100 * divide_loss(point).sum(axis=1) / point.loss).tolist()


Stage = tuple[Axes, Axes, OperatingPoint, list[float]]


def _true_answers(figure: Figure) -> Stage:
    with TemporaryDirectory() as folder:
        truth = solve(load(write_template(f"{folder}/grid")[0]))
    voltages, shares = figure.subplots(1, 2)
    for ax in (voltages, shares):
        ax.set_xticks(range(len(truth.V)), truth.voltage.index)
        ax.set_xlim(-0.6, len(truth.V) - 0.4)
        ax.grid(False, axis="x")
    voltages.set(ylim=(0.8, 1.1), ylabel="voltage (p.u.)")
    voltages.axhspan(0.95, 1.05, color=style.FAINT, zorder=0)
    shares.set(ylim=(-2, 70), ylabel="share of the loss (%)")
    key = [
        Patch(color=style.SKY, label="as misread"),
        Line2D([], [], color=style.INK, linewidth=2, label="true"),
    ]
    figure.legend(handles=key, loc="outside upper center", ncols=2, frameon=False)
    return voltages, shares, truth, _percent_shares(truth)


@explorer(
    "A column in the wrong unit",
    _true_answers,
    column=Choice("What is misread", list(COLUMNS), value="r and x"),
    factor=Steps("Times its true value", (0.01, 0.1, 0.3, 0.5, 1, 2, 3, 5, 10), value=1),
)
def wrong_unit(stage: Stage, column: str, factor: float) -> str:
    """The voltages of the five-bus template, and each bus's percentage of its loss, when part of
    the data is too large or too small by some factor. Black marks show the true values.
    """
    voltages, shares, truth, true_shares = stage
    point = solve(misread(truth.network, column, factor))
    slot, base = np.arange(len(truth.V)), truth.network.base_mva
    plain_bars(voltages, slot, np.abs(point.V) - 1, 0.6, style.SKY, feet=1)
    voltages.hlines(np.abs(truth.V), slot - 0.4, slot + 0.4, color=style.INK, linewidth=2)
    plain_bars(shares, slot, _percent_shares(point), 0.6, style.SKY)
    shares.hlines(true_shares, slot - 0.4, slot + 0.4, color=style.INK, linewidth=2)
    shares.text(0.98, 0.93, f"{column} × {factor:g}", ha="right", transform=shares.transAxes)
    return (
        f"It converges in {point.iterations} steps, with a loss of {base * point.loss:.3g} MW; "
        f"the true loss is {base * truth.loss:.3g} MW."
    )
