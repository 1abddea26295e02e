"""A solved string or ring at flat voltage, and its conversion to a network."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pdtools.flat.arguments import Reals
from pdtools.flat.one_branch import power_from_angle
from pdtools.network import Branches, Buses, BusKind, Generators, Network, OperatingPoint


@dataclass(frozen=True, eq=False, repr=False)
class FlatSolution:
    """A string or ring with 1 p.u. at every bus, in per unit and radians.

    Buses count from 0, and branch k runs from bus k - 1 to bus k. In a ring the last branch
    returns to bus 0.

    Attributes
    ----------
    buses
        By bus: the voltage's ``angle``, not wrapped, and the injection's ``p`` and ``q``.
    branches
        By branch: ``from_bus``, ``to_bus``, ``x``, ``rho``, the ``angle`` by which the from bus
        leads, ``p_send`` and ``q_send`` into the from end, ``p_receive`` and ``q_receive`` out
        of the to end, ``current``, active ``loss`` and reactive ``consumption``. The angle and
        the active powers are negative where power runs towards the from bus.
    """

    buses: pd.DataFrame
    branches: pd.DataFrame

    def __repr__(self) -> str:
        loss = self.branches["loss"].sum()
        return f"<{type(self).__name__}: {len(self.branches)} branches, loss {loss:.6g} p.u.>"

    @property
    def support(self) -> pd.Series:
        """The reactive power that each bus must inject to stay at 1 p.u."""
        return self.buses["q"].rename("support")

    def to_network(self) -> Network:
        """Return a network with this solution as its schedule and its start.

        Bus 0 is the slack, and every other bus has a generator that holds 1 p.u. Where a bus
        takes active power, that is its load. Circuit tracing would count every bus as a
        generator, so name the real ones to it with ``generators=``.
        """
        label, p, q = self.buses.index, self.buses["p"].to_numpy(), self.buses["q"].to_numpy()
        lines = self.branches
        return Network(
            Buses(
                label=label.to_numpy(),
                kind=np.where(label == 0, BusKind.SLACK, BusKind.PV),
                load=np.maximum(-p, 0),
                start=np.exp(1j * self.buses["angle"].to_numpy()),
            ),
            Branches(
                from_bus=lines["from_bus"].to_numpy(),
                to_bus=lines["to_bus"].to_numpy(),
                impedance=lines["x"].to_numpy() * (lines["rho"].to_numpy() + 1j),
            ),
            Generators(bus=label.to_numpy(), power=np.maximum(p, 0) + 1j * q),
        )

    def to_point(self) -> OperatingPoint:
        """Return the same state as an operating point, for the dividers and for tracing."""
        network = self.to_network()
        return OperatingPoint(network, network.buses.start)


@dataclass(frozen=True, eq=False, repr=False)
class RingSolution(FlatSolution):
    """A solved ring: a :class:`FlatSolution` with a winding number.

    Attributes
    ----------
    winding
        The number of whole turns by which the angle falls on the way round (44).
    """

    winding: int

    @property
    def power(self) -> float:
        """The circulating power: the least that any branch delivers in one direction round.

        It is 0 unless every branch delivers the same way. The winding's sign gives that way.
        """
        forwards, backwards = self.branches["p_receive"].min(), -self.branches["p_send"].max()
        return float(max(0.0, forwards, backwards))


def tables(angle: Reals, x: Reals, rho: Reals, *, closed: bool) -> dict[str, Any]:
    """Work out the bus and branch tables from the angle across each branch."""
    count = len(angle)
    size = count if closed else count + 1
    from_bus, to_bus = np.arange(count), np.arange(1, count + 1) % size
    current = 2 * np.abs(np.sin(angle / 2)) / (x * np.hypot(1, rho))
    consumption = x * current**2
    p_receive = power_from_angle(angle, x, rho)
    q_receive = -rho * p_receive - (1 + rho**2) * consumption / 2
    p_send, q_send = p_receive + rho * consumption, q_receive + consumption
    branches = {
        "from_bus": from_bus,
        "to_bus": to_bus,
        "x": x,
        "rho": rho,
        "angle": angle,
        "p_send": p_send,
        "q_send": q_send,
        "p_receive": p_receive,
        "q_receive": q_receive,
        "current": current,
        "loss": rho * consumption,
        "consumption": consumption,
    }
    buses = {
        "angle": 0.0 - np.concatenate([[0], np.cumsum(angle)])[:size],
        "p": np.bincount(from_bus, p_send, size) - np.bincount(to_bus, p_receive, size),
        "q": np.bincount(from_bus, q_send, size) - np.bincount(to_bus, q_receive, size),
    }
    return {
        "buses": pd.DataFrame(buses, pd.RangeIndex(size, name="bus")),
        "branches": pd.DataFrame(branches, pd.RangeIndex(1, count + 1, name="branch")),
    }
