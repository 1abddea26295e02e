"""Explorers of one branch at flat voltage: its support, its series and its power-angle curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pdtools import flat
from pdtools.explorers import Slider, Steps, explorer
from pdtools.plots import style
from pdtools.plots.flat_branch import (
    draw_phasors,
    draw_power_angle,
    phasor_plane,
    power_angle_plane,
)

_RHO = "R/X ratio ρ"


def _support_axes(figure: Figure) -> tuple[Axes, Axes]:
    phasors, bars = figure.subplots(1, 2, width_ratios=(1.15, 1))
    bars.set(xlim=(-0.55, 1.55), ylim=(-1.7, 2.6), yticks=[-1, 0, 1, 2])
    bars.set_xticks([0, 1], ["sending bus", "receiving bus"])
    bars.set_ylabel("MVAr injected per MW delivered")
    bars.grid(False, axis="x")
    bars.axhline(0, color=style.MUTED, linewidth=0.8)
    key = {"half the consumption": style.SKY, "counter-flow": style.REACTIVE, "total": style.INK}
    handles = [Patch(color=colour, label=name) for name, colour in key.items()]
    bars.legend(handles=handles, loc="upper left", frameon=False, borderaxespad=0, handlelength=1)
    return phasor_plane(phasors), bars


@explorer(
    "What does it take to hold both ends at 1 p.u.?",
    _support_axes,
    p=Slider("Power delivered (p.u.)", low=0.4, high=3.4, step=0.4, value=0.8),
    rho=Steps(_RHO, [0.0, 0.1, 0.3, 0.5, 0.75, 1.0], value=0.3),
)
def flat_support(axes: tuple[Axes, Axes], p: float, rho: float) -> str:
    """The phasors of a branch with X = 0.2 p.u., and the reactive power that each end injects."""
    phasors, bars = axes
    line = flat.branch(p, x=0.2, rho=rho)
    draw_phasors(line, phasors)
    ends, counter = np.arange(2), line.counter_flow / p
    bars.bar(ends - 0.26, line.sigma / 2, 0.24, color=style.SKY)
    bars.bar(ends, [-counter, counter], 0.24, color=style.REACTIVE)
    bars.bar(ends + 0.26, [line.q_send / p, -line.q_receive / p], 0.24, color=style.INK)
    return (
        f"σ = {line.sigma:.3f}, θ = {np.degrees(line.angle):.1f}°. The sending bus "
        f"{'injects' if line.q_send > 0 else 'absorbs'} {abs(line.q_send):.3f} p.u. and the "
        f"receiving bus injects {-line.q_receive:.3f} p.u."
    )


def _series_axes(figure: Figure) -> tuple[Axes, Axes]:
    values, errors = figure.subplots(1, 2, sharex=True)
    values.set(xlim=(0, 102), ylim=(0, 2.1), xticks=[0, 50, 100], yticks=[0, 1, 2])
    values.set_ylabel(r"coefficient of support $\sigma$")
    values.plot([], [], color=style.INK, label="exact")
    values.plot([], [], color=style.ACTIVE, label="series")
    values.legend(loc="upper left", frameon=False)
    errors.set(yscale="log", ylim=(1e-8, 1.5))
    ticks = ["$10^{-8}$", "$10^{-6}$", "$10^{-4}$", "1 %", "100 %"]
    errors.set_yticks(np.logspace(-8, 0, 5), ticks)
    errors.set_ylabel("relative error of the series")
    errors.minorticks_off()
    errors.axhline(0.01, color=style.MUTED, linestyle="--")
    figure.supxlabel("flow (% of the flow limit)", fontsize="medium")
    return values, errors


@explorer(
    "How many terms are enough?",
    _series_axes,
    order=Steps("Highest power of XP", [1, 2, 3, 4, 5, 6, 8, 12, 20, 30, 60, 120], value=2),
    rho=Steps(_RHO, [0.0, 0.1, 0.3, 1.0, 3.0], value=0.3),
)
def series_error(axes: tuple[Axes, Axes], order: int, rho: float) -> str:
    """The truncated series beside the exact coefficient of support, up to the flow limit."""
    values, errors = axes
    loading = np.sin(np.linspace(0.002, np.pi / 2, 1000))  # closest where the curve is steepest
    series = flat.truncated_series(loading * flat.limit(1, rho).p_receive, 1, rho, order)
    exact = series.sigma + series.error
    error = np.maximum(series.error / exact, 1e-16)
    values.plot(100 * loading, exact, color=style.INK)
    values.plot(100 * loading, series.sigma, color=style.ACTIVE)
    errors.plot(100 * loading, error, color=style.LOSS)
    return (
        f"Within 1 % up to {100 * loading[error < 0.01].max():.0f} % of the flow limit; "
        f"{100 * error[-1]:.0f} % short at the limit, where XP = {series.radius[0]:.3f}."
    )


@explorer(
    "Power against angle",
    lambda figure: power_angle_plane(figure.subplots()),
    rho=Steps(_RHO, [0.0, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0], value=0.3),
    angle=Steps("Angle θ (degrees)", [5, 10, 20, 30, 45, 60, 75, 90, 105, 120], value=30),
)
def power_angle_curve(ax: Axes, rho: float, angle: float) -> str:
    """The power sent and received at flat voltage, beside the lossless and DC laws.

    The shaded gap between the two is the loss. Past the flow limit the curves are dashed.
    """
    theta = np.radians(angle)
    received, sent = (sign * flat.power_from_angle(sign * theta, 1, rho) for sign in (1, -1))
    draw_power_angle(rho, ax)
    ax.axvline(angle, color=style.INK, linewidth=0.8)
    ax.scatter([angle] * 2, [sent, received], color=[style.GENERATOR, style.ACTIVE], zorder=3)
    return (
        f"XP: sent {sent:z.3f}, received {received:z.3f}, lossless {np.sin(theta):.3f}, DC "
        f"{theta:.3f}. The flow limit is at {np.degrees(flat.limit(1, rho).angle):.1f}°."
    )
