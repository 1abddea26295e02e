"""Who is charged for a loss, and who is rewarded for lowering it."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pdtools.dividers import divide_loss
from pdtools.explorers import Choice, Slider, Steps, explorer
from pdtools.network import Network, solve
from pdtools.papers.loss_divider import DER_BUSES
from pdtools.plots import one_line, share_bars, style
from pdtools.plots.tables import format_value
from pdtools.readers import load

_KILO = 1000  # kW or kVAr in 1 p.u. of the 22-bus feeder's base
_SUPPORT = (0, 2, 50, 100, 150, 200, 300, 400, 500, 600)
_CURVES = {"total loss": style.INK, "the DER's bus": style.GENERATOR, "substation": style.LOAD}


def _diagram_and_bars(figure: Figure) -> tuple[Axes, Axes, Network]:
    diagram, bars = figure.subplots(2, 1, height_ratios=[1, 2])
    bars.set(ylim=(-0.02, 0.07))
    feeder = Network().with_branch(1, 2, z=0.02 + 0.04j).with_branch(2, 3, z=0.01 + 0.02j)
    return diagram, bars, feeder.with_shunt(1, 0.001j).with_slack(1).with_load(2, p=1, q=0.5)


@explorer(
    "A solar park joins the feeder",
    _diagram_and_bars,
    height=3.9,
    power=Slider("Active power of the park (p.u.)", low=0, high=1.8, step=0.2, value=0.4),
    reactive=Slider("Reactive power of the park (p.u.)", low=-0.4, high=0.6, step=0.2, value=0),
)
def solar_park(stage: tuple[Axes, Axes, Network], power: float, reactive: float) -> str:
    """The active flows on a feeder with a town at bus 2 and a solar park at bus 3, and each
    bus's active and reactive terms of the loss.
    """
    diagram, bars, feeder = stage
    point = solve(feeder.with_generator(3, p=power, q=reactive))
    one_line(point, diagram, flow_scale=2, digits=2)
    shares = divide_loss(point)
    share_bars(shares, bars, label="share of the loss (p.u.)")
    town, park = (format_value(share, 4) for share in shares.sum(axis=1)[[2, 3]])
    return f"The loss is {point.loss:.4f} p.u.: {town} for the town and {park} for the park."


def _changes(feeder: Network, bus: int) -> pd.DataFrame:
    """By kVAr of support at a bus: how far the loss and two buses' shares have moved, in kW."""
    drawn = feeder.buses.load[feeder.buses.label == bus].item().imag
    points = (solve(feeder.with_load(bus, q=drawn - q / _KILO)) for q in _SUPPORT)
    shares = [divide_loss(point).sum(axis=1) for point in points]
    levels = _KILO * np.array([[share.sum(), share[bus], share[1]] for share in shares])
    return pd.DataFrame(levels - levels[0], _SUPPORT, list(_CURVES))


Panel = tuple[Axes, Callable[[int], pd.DataFrame]]


def _two_references(figure: Figure) -> list[Panel]:
    feeder = load("case22")
    cases = {
        "no shunts, as published": feeder,
        "a tiny shunt at bus 1": feeder.with_shunt(1, 1e-3j),
    }
    axes = figure.subplots(1, 2, sharey=True)
    for ax, title in zip(axes, cases, strict=True):
        ax.set(title=title, xlabel="reactive support (kVAr)", xlim=(-20, 620), ylim=(-9, 9))
        ax.axhline(0, color=style.MUTED, lw=0.8)
    axes[0].set_ylabel("change (kW)")
    key = [Line2D([], [], color=colour, lw=2, label=name) for name, colour in _CURVES.items()]
    figure.legend(handles=key, loc="outside upper center", ncols=3, frameon=False)
    curves = [cache(partial(_changes, case)) for case in cases.values()]
    for changes_at in curves:
        for bus in DER_BUSES:
            changes_at(bus)  # now, so that no choice of bus waits for twenty power flows
    return list(zip(axes, curves, strict=True))


@explorer(
    "Who is rewarded for reactive support?",
    _two_references,
    height=3.4,
    bus=Choice("The DER is at bus", DER_BUSES, value=20),
    support=Steps("Reactive support (kVAr)", _SUPPORT, value=2),
)
def reactive_support(panels: list[Panel], bus: int, support: int) -> str:
    """The change in the 22-bus feeder's loss, and in the shares of the DER's bus and of the
    substation, as one DER gives reactive power; with no shunts, and with one at the substation.
    """
    moved = []
    for ax, changes_at in panels:
        changes = changes_at(bus)
        for name, colour in _CURVES.items():
            ax.plot(changes[name], color=colour, marker="o", markevery=[_SUPPORT.index(support)])
        moved.append([format_value(change, 3) for change in changes.loc[support]])
    (loss, bare, _), (_, grounded, _) = moved
    return (
        f"The loss changes by {loss} kW. The DER's bus sees {bare} kW with no shunts, "
        f"and {grounded} kW with one."
    )
