"""Explorers for tracing currents."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pdtools.explorers import Slider, Steps, explorer
from pdtools.network import Network, solve
from pdtools.papers.tracing import four_bus
from pdtools.plots import style
from pdtools.plots.phasors import phasor
from pdtools.plots.tables import format_value
from pdtools.tracing import trace_currents

_TIES = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)
_EASTS = (0.25, 0.5, 1, 2, 4)


def two_towns(tie: float = 0.1, east: float = 1.0) -> Network:
    """Two towns that each generate what they use, 1 p.u. in the west, joined by a tie line.

    Generator 1 and load 3 are in the west, generator 2 and load 4 in the east. Each town's own
    line is sized to its load, so the two loads have one voltage and the tie carries nothing.
    """
    return (
        Network(name="two towns")
        .with_branch(1, 3, z=0.05j)
        .with_branch(2, 4, z=0.05j / east)
        .with_branch(3, 4, z=1j * tie)
        .with_slack(1, voltage=1.0)
        .with_generator(2, p=east, voltage=1.0)
        .with_load(3, p=1.0)
        .with_load(4, p=east)
    )


def _key(figure: Figure, colours: dict[str, str]) -> None:
    handles = [Line2D([], [], color=colour, linewidth=2) for colour in colours.values()]
    figure.legend(handles, colours, loc="outside upper center", ncols=3, frameon=False)


def _planes(figure: Figure) -> Any:
    axes = figure.subplots(1, 2, sharey=True)
    for bus, ax in enumerate(axes, start=1):
        ax.set(xlim=(-0.6, 5.4), ylim=(-2.6, 1.6), aspect="equal", xlabel="real part (p.u.)")
        ax.set_title(f"generator {bus}", size="medium")
    axes[0].set_ylabel("imaginary part (p.u.)")
    colours = {"its current": style.INK, "due to load 3": style.SKY, "due to load 4": style.LOAD}
    _key(figure, colours)
    return axes


@explorer(
    "A generator's current, load by load",
    _planes,
    height=3.5,
    output=Slider("Output of generator 2 (p.u.)", low=0, high=4.4, step=0.55, value=1.1),
    voltage=Slider("Voltage of generator 2 (p.u.)", low=0.98, high=1.1, step=0.02, value=1.02),
)
def current_by_load(axes: Any, output: float, voltage: float) -> str:
    """Each generator's current phasor, and the two loads' parts of it laid head to tail."""
    point = solve(four_bus().with_generator(2, p=output, voltage=voltage))
    parts = trace_currents(point, "downstream", shunts="buses").to_numpy()
    for ax, (due_to_3, due_to_4) in zip(axes, parts, strict=True):
        phasor(ax, due_to_3 + due_to_4, style.INK, width=1)
        phasor(ax, due_to_3, style.SKY, width=2.5)
        phasor(ax, due_to_4, style.LOAD, start=due_to_3, width=2.5)
    of_1, of_2 = (format_value(part, 2) for part in parts[:, 1] / parts.sum(axis=1))
    return f"Load 4's part: {of_1} of generator 1, {of_2} of generator 2."


def _on_the_tie(tie: float, east: float) -> tuple[complex, complex, float]:
    """Each generator's eastward current, and the percentage of the east load that the first is."""
    point = solve(two_towns(tie, east))
    west_load, east_load = trace_currents(point, "upstream").to_numpy()
    return -east_load[0], west_load[1], 100 * (east_load[0] / east_load.sum()).real


def _tie_axes(figure: Figure) -> Any:
    plane, curve = figure.subplots(1, 2)
    plane.set(xlim=(-0.9, 0.9), ylim=(-0.7, 0.7), aspect="equal")
    plane.set(xlabel="real part (p.u.)", ylabel="imaginary part (p.u.)")
    plane.set_title("eastward current on the tie", size="medium")
    curve.set(xscale="log", xlim=(0.014, 28), ylim=(0, 90), xlabel="reactance of the tie (p.u.)")
    curve.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
    curve.minorticks_off()
    curve.set_title("east load served from the west (%)", size="medium")
    _key(figure, {f"from generator {bus}": style.bus_colour(bus) for bus in (1, 2)})
    return plane, curve, {east: {x: _on_the_tie(x, east) for x in _TIES} for east in _EASTS}


@explorer(
    "An idle tie line",
    _tie_axes,
    height=3.4,
    tie=Steps("Reactance of the tie (p.u.)", _TIES, value=0.1),
    east=Steps("Load and generation in the east (p.u.)", _EASTS, value=1),
)
def idle_tie(stage: Any, tie: float, east: float) -> str:
    """The two generators' currents on a tie that carries none, and the far generator's share."""
    plane, curve, traced = stage
    eastward, westward, percentage = traced[east][tie]
    phasor(plane, eastward, style.bus_colour(1))
    phasor(plane, westward, style.bus_colour(2))
    curve.plot(_TIES, [traced[east][x][2] for x in _TIES], color=style.INK)
    curve.plot(tie, percentage, "o", color=style.bus_colour(1), markersize=9, clip_on=False)
    curve.axhline(100 / (1 + east), color=style.MUTED, linestyle="--")
    curve.text(_TIES[-1], 100 / (1 + east) + 2, "pro rata", ha="right", color=style.MUTED)
    return (
        f"The tie carries {abs(eastward + westward):.3f} p.u., and the west is said to serve "
        f"{percentage:.1f} % of the east load."
    )
