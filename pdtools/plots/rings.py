"""Pictures of rings at flat voltage."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection

from pdtools import flat
from pdtools.errors import PdtoolsError
from pdtools.network.tables import Array
from pdtools.plots import style

_LEAST_FLOW = 1e-9
_MOST_NAMED = 24


def ring_dials(ring: flat.RingSolution, ax: Axes | None = None) -> Axes:
    """Draw a solved ring with its voltage phasors wound round it.

    Buses run clockwise from bus 0 on the right. The hand of each dial is that bus's voltage.
    Blue arrows on the ring show which way the active power crosses the middle of each branch,
    and orange arrows inside it the reactive power.

    Parameters
    ----------
    ring
        From :func:`pdtools.flat.ring` or :func:`pdtools.flat.unequal_ring`.
    ax
        The axes to draw on; by default those of a new figure.
    """
    if not isinstance(ring, flat.RingSolution):
        raise PdtoolsError("Give one solved ring: flat.ring(...), or flat.unequal_ring(...)[m].")
    ax = style.axes(ax)
    n = len(ring.buses)
    place = np.exp(-2j * np.pi * np.arange(n) / n)
    radius = min(0.24, 1.9 / n)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 73))
    ax.plot(circle.real, circle.imag, color=style.MUTED, linewidth=1, zorder=1)
    dials = EllipseCollection(
        2 * radius,
        2 * radius,
        0,
        units="xy",
        offsets=np.column_stack([place.real, place.imag]),
        offset_transform=ax.transData,
        facecolor="white",
        edgecolor=style.MUTED,
        zorder=2,
    )
    ax.add_collection(dials)
    hand = 0.85 * radius * np.exp(1j * ring.buses["angle"].to_numpy())
    _arrows(ax, place, 2 * hand, style.INK, width=0.022)
    for bus in range(0, n, 1 + (n - 1) // _MOST_NAMED):
        label = place[bus] * (1.12 + radius)
        ax.text(label.real, label.imag, str(bus), ha="center", va="center")

    middle = place * np.exp(-1j * np.pi / n)
    for power, distance, colour in (("p", 1, style.ACTIVE), ("q", 0.72, style.REACTIVE)):
        flow = (ring.branches[f"{power}_send"] + ring.branches[f"{power}_receive"]).to_numpy()
        step = -1j * middle * np.sign(flow) * (np.abs(flow) > _LEAST_FLOW) * min(0.32, 2.2 / n)
        _arrows(ax, distance * middle, step, colour, width=0.035)
    ax.set(xlim=(-1.45, 1.45), ylim=(-1.45, 1.45), aspect="equal")
    ax.set_axis_off()
    return ax


def ring_limits(ax: Axes) -> Axes:
    """Draw the flow limit against R/X, with a numbered dot for each ring of Morton's Table 1."""
    ratios = np.linspace(0, 2.5, 80)
    ax.plot(ratios, flat.limit(1, ratios).p_receive, "--", color=style.MUTED, label="flow limit")
    sizes = range(4, 11)
    ends = flat.limit(1, [flat.largest_rho(n) for n in sizes])
    ax.plot(ends.rho, ends.p_receive, "s", color=style.INK, markersize=4, label="Table 1, by $n$")
    for n, rho, power in zip(sizes, ends.rho, ends.p_receive, strict=True):
        ax.annotate(str(n), (rho, power), (4, 4), textcoords="offset points")
    ax.set(xlim=(-0.05, 1.8), ylim=(0, 1.1), xticks=[0, 0.5, 1, 1.5], yticks=[0, 0.5, 1])
    ax.set(xlabel=r"$\rho = R/X$", ylabel=r"circulating power, $XP_\circ$ (p.u.)")
    ax.legend(loc="upper right", frameon=False)
    return ax


def _arrows(ax: Axes, middle: Array, step: Array, colour: str, width: float) -> None:
    """Draw many arrows in the complex plane as one artist, which keeps an explorer quick."""
    ax.quiver(
        *(middle.real, middle.imag, step.real, step.imag),
        color=colour,
        pivot="middle",
        angles="xy",
        scale_units="xy",
        scale=1,
        units="inches",
        width=width,
        headwidth=3.5,
        headlength=4,
        headaxislength=3.6,
        minlength=0,
        zorder=3,
    )
