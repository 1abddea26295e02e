"""What moves a bill: the choices made by whoever allocates, and the deeds of whoever pays."""

from functools import cache
from typing import get_args

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.optimize import brentq

from pdtools.allocation import compare_cost_allocations, compare_loss_allocations
from pdtools.allocation.tariff import CounterFlow
from pdtools.explorers import Choice, Slider, explorer
from pdtools.network import Network, OperatingPoint, solve
from pdtools.plots import one_line, style
from pdtools.plots.allocations import allocation_bars, key_above, method_name
from pdtools.plots.tables import format_value

PAYERS = {1: "plant", 2: "farm", 3: "town"}
POSITIONS = {1: (0.0, 0.5), 2: (1.5, 1.0), 3: (1.5, 0.0)}
_MW = 100
# The loss divider and Aumann-Shapley would only repeat Z-bus.
_DISTINCT = ["pro_rata", "incremental", "proportional_sharing", "z_bus", "circuit_tracing"]


@cache
def valley() -> Network:
    """A plant at bus 1, 90 km from a wind farm at bus 2 and a town at bus 3, which are 20 apart."""
    network = Network(name="valley")
    for m, n, km in ((1, 2, 90), (1, 3, 90), (2, 3, 20)):
        network = network.with_branch(m, n, z=km * (0.0006 + 0.002j), end_shunt=km * 0.0002j)
    return network.with_slack(1, voltage=1.05).with_generator(2, p=0.3).with_load(3, p=1, q=0.4)


def _bars_by_payer(figure: Figure) -> Axes:
    ax = figure.subplots()
    ax.set(xlim=(-0.7, 3))
    key_above(ax, [f"{name} (bus {bus})" for bus, name in PAYERS.items()], style.SERIES)
    return ax


@explorer(
    "Two choices that the physics does not make",
    _bars_by_payer,
    height=2.8,
    slack=Choice("Slack bus", list(PAYERS), value=1),
    share=Slider("Part that the generators pay", low=0, high=1, step=0.125, value=0.5),
)
def slack_and_split(ax: Axes, slack: int, share: float) -> str:
    """The loss of one operating point, divided among plant, farm and town by five methods."""
    point = solve(valley())
    shares = _MW * compare_loss_allocations(point, _DISTINCT, slack=slack, generator_share=share)
    allocation_bars(shares, ax, label="share of the loss (MW)", legend=False)
    town = shares.loc[3].to_numpy()
    return (
        f"The loss is {_MW * point.loss:.2f} MW whatever you choose. "
        f"The town pays between {town.min():.2f} and {town.max():.2f} MW."
    )


def _farms_bill(figure: Figure) -> tuple[Axes, float]:
    ax = figure.subplots()
    ax.set(xlim=(-2.6, 1.2))
    ax.legend(
        [Line2D([], [], color=style.LOSS, linestyle="--")],
        ["what the farm does to the loss"],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        borderaxespad=0,
        frameon=False,
    )
    return ax, solve(valley().with_generator(2, p=0)).loss


@explorer(
    "Is the farm paid for helping?",
    _farms_bill,
    height=2.8,
    p=Slider("Active power of the farm (MW)", low=0, high=100, step=10, value=30),
    q=Slider("Reactive power of the farm (MVAr)", low=-10, high=40, step=10, value=0),
)
def paid_for_helping(stage: tuple[Axes, float], p: float, q: float) -> str:
    """The farm's charge for loss by five methods, beside the change that the farm makes to the
    loss.
    """
    ax, loss_without = stage
    point = solve(valley().with_generator(2, p=p / _MW, q=q / _MW))
    shares = _MW * compare_loss_allocations(point, _DISTINCT).loc[[2]]
    allocation_bars(
        shares, ax, label="the farm's charge (MW)", colours=[style.bus_colour(2)], legend=False
    )
    change = _MW * (point.loss - loss_without)
    ax.axvline(change, color=style.LOSS, linestyle="--")
    paying = [method_name(method) for method in shares.columns[shares.iloc[0] < -1e-6]]
    return (
        f"The farm changes the loss by {format_value(change, 2)} MW. "
        f"Methods that pay it: {', '.join(paying) or 'none'}."
    )


_BY_USE = {
    "marginal_participation": "marginal participation",
    "equivalent_bilateral_exchange": "bilateral exchange",
    "average_participation": "average participation",
    "power_divider": "power divider",
}


def _holding_voltage(output: float) -> OperatingPoint:
    return solve(valley().with_generator(2, p=output / _MW, voltage=1.05))


def _farms_part(point: OperatingPoint, rule: CounterFlow) -> pd.Series:
    """The farm's charge for line (1, 2), in per cent of that line's cost."""
    return compare_cost_allocations(point, [100, 0, 0], _BY_USE, counter_flow=rule).iloc[1]


@cache
def _curves() -> tuple[float, dict[str, pd.DataFrame]]:
    """The output at which the flow reverses; and by rule, the charges on either side of it."""
    reversal = brentq(lambda output: _holding_voltage(output).flow((1, 2)).real, 60, 100)
    away = np.geomspace(0.05, 1, 7)
    outputs = reversal + np.concatenate([(60 - reversal) * away, (100 - reversal) * away])
    points = {output: _holding_voltage(output) for output in outputs}
    curves = {}
    for rule in get_args(CounterFlow):
        charges = pd.DataFrame({at: _farms_part(point, rule) for at, point in points.items()})
        curves[rule] = charges.T.reindex(sorted([*outputs, reversal]))  # NaN breaks the line
    return reversal, curves


def _diagram_and_curves(figure: Figure) -> dict[str, Axes]:
    first, second, third, fourth = _BY_USE
    mosaic = [["diagram", first, second], ["diagram", third, fourth]]
    axes = figure.subplot_mosaic(mosaic)  # type: ignore[arg-type]
    for method, title in _BY_USE.items():
        ax = axes[method]
        ax.set_yscale("symlog", linthresh=100, linscale=1.5)
        ax.set(xlim=(58, 102), ylim=(-9000, 9000), xticks=[60, 80, 100])
        ax.set_title(title, y=1)  # or its place is worked out again in every frame
        ax.set_yticks([-1000, -100, 0, 100, 1000], ["−1000", "−100", "0", "100", "1000"])
        ax.minorticks_off()
        ax.axvline(_curves()[0], color=style.MUTED, linestyle=":")
        ax.tick_params(labelleft=method in (first, third), labelbottom=method in (third, fourth))
    for method in (first, third):
        axes[method].set_ylabel("farm pays (%)")
    for method in (third, fourth):
        axes[method].set_xlabel("farm's output (MW)")
    return axes


@explorer(
    "A flow turns round",
    _diagram_and_curves,
    height=3.8,
    output=Slider("Output of the farm (MW)", low=60, high=100, step=5, value=75),
    rule=Choice("Counter-flows", get_args(CounterFlow), value="charge"),
)
def flow_reversal(axes: dict[str, Axes], output: float, rule: CounterFlow) -> str:
    """The active flows in p.u., and the part of the cost of line (1, 2) that four methods charge
    to the farm. The flow reverses at the dotted line. Beyond 100 % the scale is logarithmic.
    """
    point = _holding_voltage(output)
    one_line(point, axes["diagram"], positions=POSITIONS, flow_scale=1, highlight=(1, 2), digits=2)
    charges = _farms_part(point, rule)
    for method, curve in _curves()[1][rule].items():
        axes[str(method)].plot(curve.index, curve, color=style.bus_colour(2), linewidth=2)
        axes[str(method)].plot(output, charges[str(method)], "o", color=style.INK)
    flow = _MW * point.flow((1, 2)).real
    *others, last = (f"{format_value(charge, 0)} %" for charge in charges)
    return (
        f"Line (1, 2) carries {abs(flow):.1f} MW {'to' if flow > 0 else 'from'} the farm, "
        f"which pays {', '.join(others)} and {last} of its cost."
    )
