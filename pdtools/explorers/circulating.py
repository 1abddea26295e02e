"""Explorers of circulating power: how it starts, and whom each method holds responsible."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pdtools import flat
from pdtools.dividers import divide_flow
from pdtools.errors import NoSolutionError
from pdtools.explorers import Slider, Steps, explorer
from pdtools.network import Network, solve
from pdtools.plots import plain_bars, style
from pdtools.tracing import trace_branches

_X, _LOAD = 0.1, 0.1


def _wedge_axes(figure: Figure) -> tuple[Axes, Axes]:
    plane, bars = figure.subplots(1, 2, width_ratios=(1.7, 1))
    plane.set(xlim=(-2.5, 2.5), ylim=(-5, 5), yticks=[-4, 0, 4])
    plane.set(xlabel="angle by which bus 1 leads (degrees)", ylabel="voltage drop to bus 2 (%)")
    plane.set_title("power circulates in the shaded wedges", fontsize="medium")
    plane.axvline(0, color=style.ACTIVE)
    bars.set(xlim=(-0.6, 1.6), ylim=(-0.3, 0.4), ylabel="power into bus 2 (p.u.)")
    bars.set_xticks([0, 1], ["lossless\nline", "resistive\nline"])
    bars.axhline(0, color=style.MUTED, linewidth=0.8)
    bars.grid(False, axis="x")
    return plane, bars


@explorer(
    "Circulation with no winding",
    _wedge_axes,
    q=Slider("Reactive load at bus 2 (p.u.)", low=-0.6, high=0.6, step=0.15, value=0.0),
    rho=Steps("R/X of the resistive line", [0.0, 0.1, 0.25, 0.5, 0.75, 1.0], value=1.0),
)
def parallel_lines(axes: tuple[Axes, Axes], q: float, rho: float) -> str:
    """The voltages and flows of two parallel lines of different R/X that feed a 0.1 p.u. load.

    To first order, a line feeds bus 2 when the dot is to the right of the edge of its colour.
    """
    plane, bars = axes
    lines = Network().with_branch(1, 2, z=1j * _X).with_branch(1, 2, z=_X * (rho + 1j))
    point = solve(lines.with_slack(1).with_load(2, _LOAD, q))
    drop = np.log(point.V[0] / point.V[1])
    heights = np.array([-5, 0, 5])
    edge = np.degrees(-rho * heights / 100)
    plane.fill_betweenx(heights, 0, edge, color=style.LOSS, alpha=0.15, linewidth=0)
    plane.plot(edge, heights, color=style.GENERATOR)
    plane.plot(np.degrees(drop.imag), 100 * drop.real, "o", color=style.INK, markersize=8)
    bars.bar([0, 1], -point.S_to.real, 0.6, color=[style.ACTIVE, style.GENERATOR])
    found = flat.circulation(point)
    verdict = f"{found.loops['power'][0]:.3f} p.u." if found.circulates else "No power"
    return f"{verdict} circulates. The winding number is {found.windings.iloc[0]}."


def _blame_axes(figure: Figure) -> tuple[Axes, Axes]:
    divider, sharing = figure.subplots(1, 2, sharex=True, sharey=True)
    divider.set(xlim=(-0.6, 6.6), ylim=(-0.55, 0.6), xticks=range(7), yticks=[-0.4, 0, 0.4])
    divider.set_ylabel("share of the flow on (0, 1) (p.u.)")
    for ax, title in ((divider, "power divider"), (sharing, "proportional sharing")):
        ax.set_title(title, fontsize="medium")
        ax.set_xlabel("bus")
        ax.axhline(0, color=style.MUTED, linewidth=0.8)
        ax.grid(False, axis="x")
    for colour, name in ((style.ACTIVE, "due to P"), (style.REACTIVE, "due to Q")):
        divider.plot([], [], "s", color=colour, label=name)
    divider.legend(loc="upper right", frameon=False, ncols=2, columnspacing=0.5, handletextpad=0)
    return divider, sharing


@explorer(
    "Whose flow is it?",
    _blame_axes,
    trade=Steps("Each generator and load (p.u.)", [0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.3], value=0.1),
    winding=Steps("Winding number m", [-1, 0, 1], value=1),
)
def circulating_shares(axes: tuple[Axes, Axes], trade: float, winding: int) -> str:
    """One branch's flow on a lossless ring of seven, split by the divider and by sharing.

    Buses 0 and 3 generate, and buses 2 and 5 take the same power.
    """
    divider, sharing = axes
    point = flat.unequal_ring(trade * np.array([0, -1, 1, 0, -1, 0]), 1, 0)[winding].to_point()
    shares = divide_flow(point, (0, 1))
    plain_bars(divider, shares.index - 0.2, shares["p_due_to_p"], 0.4, style.ACTIVE)
    plain_bars(divider, shares.index + 0.2, shares["p_due_to_q"], 0.4, style.REACTIVE)
    try:
        mix = trace_branches(point, "upstream", branches=[(0, 1)]).iloc[0]
        plain_bars(sharing, mix.index, mix, 0.6, style.GENERATOR)
    except NoSolutionError:
        sharing.text(3, 0.2, "no generator,\nso no answer", ha="center", va="center")
    return (
        f"Flow {point.flow((0, 1)).real:z.3f} p.u., of which the divider puts "
        f"{shares['p_due_to_q'].sum():z.3f} down to Q. Generation is {2 * trade:g} p.u."
    )
