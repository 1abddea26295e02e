"""Forward and reverse contributions in the four-bus star, and what decides them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pdtools.dividers import zbus_flow_shares
from pdtools.explorers import Choice, Slider, Steps, explorer
from pdtools.network import Network, solve
from pdtools.papers.kron_divider import BOUNDARY, contributions, four_branch
from pdtools.plots import plain_bars, style
from pdtools.plots.pies import STAR_POSITIONS, boundary_key, star_pies
from pdtools.plots.tables import format_value

_STAR = [(1, 2), (1, 4), (2, 4), (4, 3)]
_AS_PUBLISHED = "the two ends of branch (1, 4)"
_PLACES = {
    _AS_PUBLISHED: (),
    "buses 1 and 4": (1, 4),
    **{f"bus {bus}": (bus,) for bus in (1, 2, 3, 4)},
    "nowhere": (),
}


def _star(figure: Figure) -> tuple[Axes, Network]:
    ax = figure.subplots()
    x, y = np.transpose([STAR_POSITIONS[bus] for bus in BOUNDARY])
    ax.scatter(x, y, 620, [style.bus_colour(bus) for bus in BOUNDARY], linewidths=0, zorder=2.5)
    return ax, four_branch()


@explorer(
    "Close the loop",
    _star,
    height=4.0,
    strength=Steps("Admittance of branch (1, 2) (p.u.)", [0.1, 1, 3, 10, 30, 100], value=10),
    power=Slider("Active power of source 2 (p.u.)", low=0, high=1.5, step=0.25, value=0.25),
)
def close_the_loop(stage: tuple[Axes, Network], strength: float, power: float) -> str:
    """The star's active flows in p.u., with a pie for the contributions in each direction. A pie's
    area shows its total, and a slice has the colour of the ring round the bus that it is due to.
    """
    ax, star = stage
    point = solve(star.with_branch_changed((1, 2), y=-1j * strength).with_generator(2, p=power))
    # While there is a shunt these equal the boundary's contributions, and they are quicker.
    branches = pd.Index(_STAR, tupleize_cols=False)
    shares = pd.DataFrame([zbus_flow_shares(point, end) for end in _STAR], branches)
    star_pies(point, shares.drop(columns=4), ax, to_scale=True)
    return f"Bus 3 contributes {shares[3].iloc[0]:.3f} p.u. to branch (1, 2)."


def _branch_axes(figure: Figure) -> tuple[Axes, Network]:
    ax = figure.subplots()
    ax.set(xlim=(-0.6, 3.6), ylim=(-0.45, 1.1), xlabel="branch", ylabel="active power (p.u.)")
    ax.set_xticks(range(len(_STAR)), map(str, _STAR))
    ax.tick_params(axis="x", length=0)
    ax.axhline(0, color=style.INK, linewidth=0.8)
    ax.grid(False, axis="x")
    total = Line2D([], [], ls="", marker="D", color=style.INK, label="flow")
    figure.legend(
        handles=[*boundary_key(), total], loc="outside upper center", ncols=4, frameon=False
    )
    return ax, four_branch()


@explorer(
    "Move the tiny shunt",
    _branch_axes,
    place=Choice("The shunt sits at", list(_PLACES), value=_AS_PUBLISHED),
    size=Steps("Its total susceptance (p.u.)", [1e-6, 1e-4, 0.01, 0.1, 0.5], value=0.01),
)
def move_the_shunt(stage: tuple[Axes, Network], place: str, size: float) -> str:
    """Each boundary bus's contribution to each active flow of the four-branch case, as bars,
    and the flows themselves, as diamonds, for each place and size of the only shunt.
    """
    ax, star = stage
    end_shunt = 0.5j * size * (place == _AS_PUBLISHED)
    network = star.with_branch_changed((1, 4), end_shunt=end_shunt)
    for bus in _PLACES[place]:
        network = network.with_shunt(bus, 1j * size / len(_PLACES[place]))
    shares = contributions(solve(network))
    slots, width = np.arange(len(shares)), 0.8 / len(BOUNDARY)
    for k, bus in enumerate(BOUNDARY):
        plain_bars(ax, slots + (k - 1) * width, shares[bus], width, style.bus_colour(bus))
    ax.plot(slots, shares.sum(axis=1), "D", color=style.INK, mec="white")
    parts = ", ".join(format_value(part, 3) for part in shares.iloc[0])
    return f"Branch (1, 2) carries {shares.iloc[0].sum():.3f} p.u., divided as {parts}."
