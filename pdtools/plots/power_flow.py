"""Pictures of the power flow itself: how it converges, and what its loss is made of."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from pdtools.network import BusKind, Network, OperatingPoint, solve
from pdtools.network.schedule import bus_kinds, scheduled_injection
from pdtools.plots import style


def newton_mismatches(network: Network, tolerance: float = 1e-9) -> dict[int, float]:
    """Find the worst mismatch, in p.u., after each step of Newton's method from a flat start."""
    flat = np.ones(len(network.circuit.buses))
    worst: dict[int, float] = {}
    last = np.finfo(float).max
    while last > tolerance:
        # Asking for a little less than the last mismatch stops the solver one step later.
        point = solve(network, start=flat, tolerance=0.9 * last)
        if point.iterations in worst:  # only rounding error is left
            break
        last = worst[point.iterations] = _worst_mismatch(point)
    return worst


def newton_progress(networks: Mapping[str, Network], ax: Axes | None = None) -> Axes:
    """Draw the worst mismatch against the number of Newton steps, for each named network."""
    ax = style.axes(ax, height=2.8)
    for (name, network), marker in zip(networks.items(), "os^Dv" * len(networks), strict=False):
        worst = newton_mismatches(network)
        ax.semilogy(list(worst), list(worst.values()), marker=marker, label=name)
    ax.set(xlabel="Newton steps", ylabel="worst mismatch (p.u.)")
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="lower left", frameon=False)
    return ax


def squared_sum(first: float, second: float, ax: Axes | None = None) -> Axes:
    """Draw the square of the sum of two currents as four areas, two of which have no owner."""
    ax = style.axes(ax, height=2.6)
    sides = (("a", 0.0, first, style.ACTIVE), ("b", first, second, style.REACTIVE))
    for across, left, width, colour in sides:
        for up, bottom, height, _ in sides:
            own = across == up
            fill = {"facecolor": colour, "alpha": 0.45} if own else {"facecolor": style.FAINT}
            ax.add_patch(Rectangle((left, bottom), width, height, edgecolor="white", lw=2, **fill))
            text = f"$I_{up}^2$" if own else "$I_a I_b$"
            ax.text(left + width / 2, bottom + height / 2, text, ha="center", va="center", size=12)
    edges, label = [0, first, first + second], "current (p.u.)"
    ax.set(xticks=edges, yticks=edges, xlabel=label, ylabel=label, aspect="equal")
    ax.set(xlim=(0, edges[-1]), ylim=(0, edges[-1]))
    ax.grid(False)
    return ax


def _worst_mismatch(point: OperatingPoint) -> float:
    kind, error = bus_kinds(point.network), point.S - scheduled_injection(point.network)
    held = np.concatenate([error.real[kind != BusKind.SLACK], error.imag[kind == BusKind.PQ]])
    return float(np.abs(held).max(initial=0))
