"""Keep the power flow's starting angles in step with edits to the network.

Newton's method turns a large angle across one branch into a collapsed solution, or none. So an
edit turns the angles that it moves, or forgets them. Away from a slack, an angle of exactly 0
stands for "not known", and the power flow fills it in from the neighbours.
"""

import numpy as np

from pdtools.network.tables import Array, Buses, BusKind

# A phase shift that the starting angles may safely ignore.
SMALL_SHIFT = np.radians(20)


def has_angle(start: Array, kind: Array) -> Array:
    """For each bus, whether its start says anything about its angle."""
    known: Array = (np.angle(start) != 0) | (kind == BusKind.SLACK)
    return known


def without_angles(buses: Buses, rows: Array) -> Buses:
    """The buses with a flat start in these rows, but for the slacks."""
    rows = rows[buses.kind[rows] != BusKind.SLACK]
    return buses.changed(rows, start=np.abs(buses.start[rows]))


def turned(buses: Buses, rows: Array, angle: float) -> Buses:
    """The buses with the known angles in these rows turned together."""
    rows = rows[has_angle(buses.start, buses.kind)[rows]]
    return buses.changed(rows, start=buses.start[rows] * np.exp(1j * angle))
