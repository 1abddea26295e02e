"""What a power flow holds fixed at each energised bus."""

import warnings

import numpy as np

from pdtools.errors import CaseError, PdtoolsWarning, listed
from pdtools.network.model import Network
from pdtools.network.tables import Array, BusKind


def scheduled_injection(network: Network) -> Array:
    """Scheduled generation less load at each bus."""
    circuit = network.circuit
    injection: Array = circuit.sum_at_buses(network.generators.power)
    injection -= network.buses.load[circuit.bus_rows]
    return injection


def bus_kinds(network: Network) -> Array:
    """Each bus's :class:`BusKind` in the power flow, with a slack in every island.

    As in MATPOWER, a bus with no generator running is PQ whatever its table says, and an
    island whose slack has none hands the role to its first PV bus.
    """
    circuit = network.circuit
    declared = network.buses.kind[circuit.bus_rows]
    kind = np.where(circuit.has_generator, declared, BusKind.PQ)
    has_slack = np.bincount(circuit.island, kind == BusKind.SLACK) > 0
    for island in np.flatnonzero(~has_slack):
        inside = circuit.island == island
        idle_slack = circuit.buses[inside & (declared == BusKind.SLACK)]
        candidates = np.flatnonzero(inside & (kind == BusKind.PV))
        if len(idle_slack) == 0:
            raise CaseError(_no_slack_message(network, inside))
        if len(candidates) == 0:
            raise CaseError(
                f"Slack bus {idle_slack[0]} has no generator in service; add one or switch one on."
            )
        kind[candidates[0]] = BusKind.SLACK
        warnings.warn(
            f"Slack bus {idle_slack[0]} has no generator in service, so bus "
            f"{circuit.buses[candidates[0]]} is the slack instead.",
            PdtoolsWarning,
            stacklevel=3,
        )
    return kind


def _no_slack_message(network: Network, island: Array) -> str:
    if not (network.buses.kind == BusKind.SLACK).any():
        return "The network has no slack bus; give one bus type 3, or call with_slack."
    buses = network.circuit.buses
    loaded = island & (network.buses.load[network.circuit.bus_rows] != 0)
    what, where = ("load", loaded) if loaded.any() else ("generation", island)
    return (
        f"The {what} at bus {listed(buses[where])} has no path to a slack bus; switch a branch "
        "in, give that island a slack, or mark its buses as isolated."
    )


def held_magnitudes(network: Network, kind: Array, magnitude: Array) -> Array:
    """``magnitude`` with the generators' set points at the PV and slack buses."""
    position = network.circuit.generator_position
    holding = (position >= 0) & (kind[position] != BusKind.PQ)
    held = magnitude.copy()
    held[position[holding]] = network.generators.voltage[holding]
    if (held <= 0).any():
        raise CaseError(
            f"The voltage set point at bus {listed(network.circuit.buses[held <= 0])} is not "
            "positive; give a value near 1 p.u."
        )
    return held
