"""What steers a power flow, and when there is none."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pdtools.errors import NoSolutionError
from pdtools.explorers import Slider, explorer
from pdtools.network import Network, solve
from pdtools.papers.power_divider import three_bus
from pdtools.plots import one_line, style
from pdtools.plots.phasors import phasor
from pdtools.plots.tables import format_value

_LINE_IMPEDANCE = 0.02 + 0.2j


def _two_diagrams(figure: Figure) -> tuple[Axes, Axes, Network]:
    active, reactive = figure.subplots(1, 2)
    active.set_title("active power (p.u.)")
    reactive.set_title("reactive power (p.u.)")
    return active, reactive, three_bus()


@explorer(
    "Steer the flows",
    _two_diagrams,
    height=2.9,
    power=Slider("Active power of generator 2 (p.u.)", low=0, high=3, step=0.5, value=0.791),
    voltage=Slider("Voltage of generator 2 (p.u.)", low=0.98, high=1.08, step=0.02, value=1.025),
)
def steer_the_flows(stage: tuple[Axes, Axes, Network], power: float, voltage: float) -> str:
    """The active and the reactive flows of the three-bus system, as generator 2 changes its
    output and its voltage. Each number is the power entering a line at its lower-numbered bus.
    """
    active, reactive, network = stage
    point = solve(network.with_generator(2, p=power, voltage=voltage))
    one_line(point, active, flows="p", flow_scale=2, digits=2)
    one_line(point, reactive, flows="q", flow_scale=2, digits=2)
    return (
        f"The slack gives {format_value(point.injection[1], 2)} p.u. "
        f"The loss is {point.loss:.4f} p.u."
    )


def _curve_and_phasors(figure: Figure) -> tuple[Axes, Axes, Network]:
    curve, plane = figure.subplots(1, 2, width_ratios=[1.25, 1])
    curve.set(xlim=(0, 3.2), ylim=(0, 1.15), xlabel="load P (p.u.)", ylabel="load voltage (p.u.)")
    plane.set(xlim=(-0.05, 1.15), ylim=(-0.75, 0.25), aspect="equal")
    plane.set(xlabel="real part (p.u.)", ylabel="imaginary part (p.u.)")
    phasor(plane, 1, style.INK)
    plane.text(0.95, 0.06, "$V_1$")
    return curve, plane, Network().with_branch(1, 2, z=_LINE_IMPEDANCE).with_slack(1, voltage=1)


@explorer(
    "Two solutions, one, or none",
    _curve_and_phasors,
    power=Slider("Load P (p.u.)", low=0.3, high=3, step=0.3, value=0.9),
    ratio=Slider("Q/P of the load", low=-0.25, high=0.75, step=0.25, value=0.25),
)
def nose_curve(stage: tuple[Axes, Axes, Network], power: float, ratio: float) -> str:
    """The voltage at the far end of one line against the load there, and the phasors of the two
    voltages that deliver the same load. Past the nose of the curve there is none.
    """
    curve, plane, line = stage
    # A load admittance that grows from nothing to a short circuit visits both solutions in turn.
    y = np.geomspace(0.01, 100, 61) * (1 - 1j * ratio) / abs(_LINE_IMPEDANCE * (1 - 1j * ratio))
    V = 1 / (1 + _LINE_IMPEDANCE * y)
    P, nose = abs(V) ** 2 * y.real, len(y) // 2  # the nose is where the impedances match in size
    for half, dashes in ((slice(nose + 1), "-"), (slice(nose, None), "--")):
        curve.plot(P[half], abs(V[half]), dashes, color=style.MUTED)
        plane.plot(V[half].real, V[half].imag, dashes, color=style.MUTED, lw=1)
    curve.axvline(power, color=style.INK, lw=1)
    try:
        high = solve(line.with_load(2, p=power, q=ratio * power)).voltage[2]
    except NoSolutionError:
        return f"No solution: the line can deliver at most {P[nose]:.2f} p.u. to such a load."
    low = np.conj(1 - high)  # exchanges the line's voltage with the load's, at the same power
    for voltage, colour in ((high, style.ACTIVE), (low, style.LOSS)):
        curve.plot(power, abs(voltage), "o", color=colour)
        phasor(plane, voltage, colour)
    return f"The voltage is {abs(high):.3f} or {abs(low):.3f} p.u. The limit is {P[nose]:.2f} p.u."
