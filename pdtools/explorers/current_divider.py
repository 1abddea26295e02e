"""Where one bus's current goes, and how the buses' currents add up in a line."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pdtools.dividers import current_sensitivities
from pdtools.explorers import Choice, Slider, Steps, explorer
from pdtools.network import Network, solve
from pdtools.papers.power_divider import three_bus
from pdtools.plots import style
from pdtools.plots.current_paths import current_paths
from pdtools.plots.phasors import phasor
from pdtools.plots.tables import format_value

_BUSES = (1, 2, 3)
_GROUNDS = {"bus 1": (1,), "bus 2": (2,), "bus 3": (3,), "all three": _BUSES, "none": ()}


def _diagram_and_bars(figure: Figure) -> tuple[Axes, Axes]:
    diagram, bars = figure.subplots(1, 2, width_ratios=[2.3, 1])
    bars.set(xticks=_BUSES, xlim=(0.4, 3.6), ylim=(-1, 1), yticks=[-1, -0.5, 0, 0.5, 1])
    bars.set(xlabel="bus", ylabel="κ of line (1, 3)")
    bars.grid(False, axis="x")
    bars.axhline(0, color=style.INK, lw=0.8)
    return diagram, bars


@explorer(
    "Follow one current",
    _diagram_and_bars,
    bus=Choice("Inject 1 p.u. at bus", _BUSES, value=1),
    ground=Choice("Shunts to ground at", list(_GROUNDS), value="bus 3"),
    reactance=Steps("Reactance of line (1, 3) (p.u.)", [0.05, 0.1, 0.2, 0.4], value=0.1),
)
def one_current(stage: tuple[Axes, Axes], bus: int, ground: str, reactance: float) -> str:
    """The path of a unit current through a triangle of reactances, from one bus to ground, and
    the factors of line (1, 3) for all three buses.
    """
    diagram, bars = stage
    network = Network().with_branch(1, 2, z=0.1j).with_branch(2, 3, z=0.1j)
    network = network.with_branch(1, 3, z=1j * reactance)
    for grounded in _GROUNDS[ground]:
        network = network.with_shunt(grounded, 0.001j)
    current_paths(network, bus, diagram)
    kappa = np.real(current_sensitivities(network, (1, 3)))
    colours = [style.bus_colour(each) if each == bus else style.MUTED for each in _BUSES]
    bars.bar(_BUSES, kappa, color=colours)
    factors = ", ".join(format_value(factor, 3) for factor in kappa)
    return f"κ = ({factors}), so κ₁ − κ₃ = {kappa[0] - kappa[2]:.3f}."


def _complex_plane(figure: Figure) -> tuple[Axes, Network]:
    ax = figure.subplots()
    ax.set(xlim=(-1.7, 1.8), ylim=(-1.2, 0.6), aspect="equal")
    ax.set(xlabel="real part (p.u.)", ylabel="imaginary part (p.u.)")
    names = {f"bus {bus}": style.bus_colour(bus) for bus in _BUSES} | {"line current": style.INK}
    key = [Line2D([], [], color=colour, lw=2, label=name) for name, colour in names.items()]
    figure.legend(handles=key, loc="outside upper center", ncols=4, frameon=False)
    return ax, three_bus()


@explorer(
    "Add the currents head to tail",
    _complex_plane,
    height=3.6,
    line=Choice("Line", [(1, 2), (2, 3), (1, 3)], value=(1, 3)),
    power=Slider("Active power of generator 2 (p.u.)", low=0, high=3, step=1, value=0.791),
    reactive=Slider("Reactive load at bus 3 (p.u.)", low=-0.5, high=1.5, step=1, value=0.5),
)
def head_to_tail(
    stage: tuple[Axes, Network], line: tuple[int, int], power: float, reactive: float
) -> str:
    """Each bus's part of the current in one line of the three-bus system, as phasors laid head
    to tail. They end where the line's own current ends.
    """
    ax, network = stage
    point = solve(network.with_generator(2, p=power).with_load(3, q=reactive))
    parts = current_sensitivities(network, line) * point.current
    phasor(ax, parts.sum(), style.INK, width=1.2)
    for bus, part, tip in zip(_BUSES, parts, parts.cumsum(), strict=True):
        phasor(ax, part, style.bus_colour(bus), start=tip - part)
    return (
        f"The line carries {abs(parts.sum()):.3f} p.u. "
        f"The three lengths add up to {parts.abs().sum():.3f} p.u."
    )
