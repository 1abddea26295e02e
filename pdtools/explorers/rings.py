"""Explorers of rings at flat voltage."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pdtools import flat
from pdtools.errors import NoSolutionError
from pdtools.explorers import Slider, Steps, explorer
from pdtools.plots import style
from pdtools.plots.rings import ring_dials, ring_limits

_WINDINGS = {-2: style.SKY, -1: style.ACTIVE, 0: style.INK, 1: style.LOSS, 2: style.REACTIVE}


def _uniform_axes(figure: Figure) -> tuple[Axes, Axes]:
    dials, curve = figure.subplots(1, 2)
    dials.set_axis_off()
    return dials, ring_limits(curve)


@explorer(
    "Wind the phasors round a ring",
    _uniform_axes,
    n=Steps("Branches n", [4, 5, 6, 7, 8, 10, 12], value=7),
    winding=Steps("Winding number m", [1, 2], value=1),
    rho=Steps("R/X ratio ρ", [0.0, 0.2, 0.5, 0.75, 1.0], value=0.2),
)
def wound_ring(axes: tuple[Axes, Axes], n: int, winding: int, rho: float) -> str:
    """A uniform ring with its voltage phasors, and its circulating power against R/X.

    Blue arrows are active power and orange ones reactive power.
    """
    dials, curve = axes
    ring = flat.ring(n, x=1, rho=rho, winding=winding)
    ring_dials(ring, dials)
    ratios = np.linspace(0, flat.largest_rho(n, winding), 30)
    curve.plot(ratios, flat.power_from_angle(ring.branch.angle, 1, ratios), color=style.ACTIVE)
    curve.plot(rho, ring.power, "o", color=style.ACTIVE, markersize=8, clip_on=False)
    return (
        f"{360 * winding / n:.1f}° a branch. In units of 1/X: {ring.power:.3f} circulates against "
        f"a reactive {ring.counter_flow:.3f}; each bus injects {ring.loss:.3f} + "
        f"j{ring.consumption:.3f}."
    )


def _states_axes(figure: Figure) -> Axes:
    ax = figure.subplots()
    ax.set(xlim=(-0.15, 11.15), ylim=(-2.3, 2.3), xlabel="bus", ylabel="voltage angle (turns)")
    ax.set_xticks(range(12), [*map(str, range(11)), "0"])
    ax.axvline(4, color=style.LOAD, linewidth=6, alpha=0.3)
    ax.text(4, 2.32, "load", ha="center", va="bottom")
    for winding, colour in _WINDINGS.items():
        ax.plot([], [], color=colour, label=f"$m = {winding}$")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax


@explorer(
    "Which winding numbers survive a load?",
    _states_axes,
    load=Slider("Load at bus 4 (p.u.)", low=0.0, high=1.8, step=0.2, value=0.0),
    rho=Steps("R/X ratio ρ", [0.0, 0.02, 0.05, 0.1, 0.2], value=0.0),
)
def ring_states(ax: Axes, load: float, rho: float) -> str:
    """The voltage angles of every flat-voltage state of a ring of eleven that feeds one load.

    Every branch has X = 1 p.u., and bus 0 supplies the load and the loss.
    """
    states = flat.unequal_ring(-load * (np.arange(1, 11) == 4), x=1, rho=rho)
    if not states.solutions:
        raise NoSolutionError("No winding number has a solution: the load is past the flow limit.")
    for winding, state in states.solutions.items():
        turns = [*state.buses["angle"] / (2 * np.pi), -winding]
        ax.plot(turns, "o-", color=_WINDINGS[winding], markersize=4)
    return f"Winding numbers with a solution: {', '.join(map(str, states.solutions))}."
