"""Pictures of one branch at flat voltage."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from pdtools import flat
from pdtools.plots import style
from pdtools.plots.phasors import phasor

_PHASOR_KEY = {"$RI$": style.LOSS, "$jXI$": style.REACTIVE, "direction of $I$": style.ACTIVE}


def phasor_plane(ax: Axes) -> Axes:
    """Prepare axes for :func:`draw_phasors`, with the arc on which both voltages end."""
    arc = np.exp(1j * np.linspace(-0.1, np.pi / 2, 40))
    ax.plot(arc.real, arc.imag, color=style.MUTED, linestyle=":")
    ax.text(0.03, 1.03, "1 p.u.", color=style.MUTED)
    ax.set(xlim=(-0.05, 1.55), ylim=(-0.15, 1.15), aspect="equal")
    ax.set_axis_off()
    handles = [
        Line2D([], [], color=c, linewidth=2.5, label=name) for name, c in _PHASOR_KEY.items()
    ]
    ax.legend(handles=handles, loc="upper right", frameon=False, handlelength=1.2, borderaxespad=0)
    return ax


def draw_phasors(line: flat.FlatBranch, ax: Axes) -> None:
    """Draw the two voltages, the two drops between them, and the direction of the current."""
    current = line.p_receive - 1j * line.q_receive
    resistive, sending = line.rho * line.x * current, np.exp(1j * line.angle)
    phasor(ax, 1, style.INK)
    phasor(ax, sending, style.INK)
    phasor(ax, resistive, style.LOSS, start=1)
    phasor(ax, 1j * line.x * current, style.REACTIVE, start=1 + resistive)
    phasor(ax, 0.6 * np.exp(1j * np.angle(current)), style.ACTIVE)
    ax.text(0.85, -0.03, r"$V_\mathrm{r}$", ha="center", va="top")
    label = sending * (0.8 + 0.08j)
    ax.text(label.real, label.imag, r"$V_\mathrm{s}$", ha="center", va="center")


def draw_power_angle(rho: float, ax: Axes) -> None:
    """Draw XP at both ends against the angle in degrees, dashed past the flow limit."""
    limit = flat.limit(1, rho)
    for angle, dashes in (
        (np.linspace(0, limit.angle, 40), "-"),
        (np.linspace(limit.angle, np.pi, 50), "--"),
    ):
        received, sent = (sign * flat.power_from_angle(sign * angle, 1, rho) for sign in (1, -1))
        ax.fill_between(np.degrees(angle), received, sent, color=style.LOSS, alpha=0.1, lw=0)
        ax.plot(np.degrees(angle), sent, dashes, color=style.GENERATOR)
        ax.plot(np.degrees(angle), received, dashes, color=style.ACTIVE)
    ax.plot(np.degrees(limit.angle), limit.p_receive, "D", color=style.ACTIVE, markersize=5)


def power_angle_plane(ax: Axes) -> Axes:
    """Prepare axes for :func:`draw_power_angle`, with the lossless and DC laws to compare."""
    angle = np.linspace(0, np.pi, 60)
    ax.plot(np.degrees(angle), angle, ":", color=style.INK, label=r"DC, $\theta$")
    ax.plot(np.degrees(angle), np.sin(angle), color=style.MUTED, label=r"lossless, $\sin\theta$")
    ax.plot([], [], color=style.GENERATOR, label="sent")
    ax.plot([], [], color=style.ACTIVE, label="received")
    ax.plot([], [], "D", color=style.ACTIVE, markersize=5, label="flow limit")
    ax.set(xlim=(0, 123), ylim=(-0.5, 1.4), xticks=range(0, 121, 30), yticks=[0, 0.5, 1])
    ax.set(xlabel=r"angle $\theta$ (degrees)", ylabel="$XP$ (p.u.)")
    ax.axhline(0, color=style.MUTED, linewidth=0.8)
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax
