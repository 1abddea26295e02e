"""DC power flow and power transfer distribution factors, with MATPOWER's conventions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pdtools.errors import NoSolutionError, listed
from pdtools.network.branch_keys import BranchKey, branch_keys
from pdtools.network.circuit import Circuit
from pdtools.network.impedance import factorise
from pdtools.network.memory import require_memory
from pdtools.network.model import Network
from pdtools.network.point import require
from pdtools.network.schedule import bus_kinds, scheduled_injection
from pdtools.network.tables import Array, BusKind, BusLabel


@dataclass(frozen=True, eq=False)
class DCSolution:
    """The answer of a DC power flow.

    Attributes
    ----------
    angle
        Voltage angle by bus.
    injection
        Active injection by bus, with the slack's as solved.
    branch_flows
        By branch number: ``from_bus``, ``to_bus`` and ``p_from``. Nothing is lost on the way.
    """

    angle: pd.Series
    injection: pd.Series
    branch_flows: pd.DataFrame


def solve_dc(network: Network) -> DCSolution:
    r"""Solve the lossless, flat-voltage, small-angle model of a network.

    .. math:: P_{(m,n)} = \frac{\theta_m - \theta_n - \phi_{mn}}{x_{mn} |t_{mn}|}

    Here :math:`t_{mn}` is the tap and :math:`\phi_{mn}` its angle. A bus's shunt conductance
    draws what it would at 1 p.u.
    """
    require(network, Network)
    circuit = network.circuit
    weight, drawn = _weights(circuit), circuit.bus_shunt.real
    angle = dc_angles(
        circuit,
        weight,
        scheduled_injection(network).real - drawn,
        bus_kinds(network) == BusKind.SLACK,
        np.angle(network.buses.start[circuit.bus_rows]),
    )
    flow = weight * (circuit.incidence @ angle - np.angle(circuit.tap))
    columns = {
        "from_bus": circuit.buses[circuit.from_position],
        "to_bus": circuit.buses[circuit.to_position],
        "p_from": flow,
    }
    return DCSolution(
        pd.Series(angle, circuit.buses, name="angle"),
        pd.Series(circuit.incidence.T @ flow + drawn, circuit.buses, name="injection"),
        pd.DataFrame(columns, circuit.branches),
    )


def ptdf(
    network: Network, branches: Iterable[BranchKey] | None = None, *, slack: BusLabel | None = None
) -> pd.DataFrame:
    """The DC flow on each branch for one unit injected at a bus and taken out at the slack.

    Parameters
    ----------
    network
        The network.
    branches
        A list of the branches wanted, each in the direction that its key names. The default is
        all of them, from end to to end, which is a dense matrix.
    slack
        A bus to take the place of its island's slack.

    Returns
    -------
    DataFrame
        A row for each branch, by number, and a column for each bus.
    """
    require(network, Network)
    if slack is not None:
        network = network.with_slack(slack)
    circuit = network.circuit
    weight, free = _weights(circuit), np.flatnonzero(bus_kinds(network) != BusKind.SLACK)
    rows, signed = np.arange(len(weight)), weight
    if branches is not None:
        ends = [network.branch_end(branch) for branch in branch_keys(branches)]
        rows = np.array([end.position for end in ends], dtype=int)
        signed = weight[rows] * [1 if end.is_from else -1 for end in ends]

    require_memory(len(rows), len(circuit.buses), float, "pass branches=[...]", copies=3)
    flow_by_angle = sparse.diags_array(signed) @ circuit.incidence[rows][:, free]
    factors = np.zeros((len(rows), len(circuit.buses)))
    factors[:, free] = _solve_free(_laplacian(circuit, weight), free, flow_by_angle.T.toarray()).T
    return pd.DataFrame(factors, circuit.branches[rows], circuit.buses)


def dc_angles(
    circuit: Circuit, weight: Array, injection: Array, is_held: Array, reference: Array
) -> Array:
    """The angles at which flows of ``weight`` times the angle across each branch balance."""
    laplacian, free = _laplacian(circuit, weight), np.flatnonzero(~is_held)
    angle = np.where(is_held, reference, 0.0)
    shifted = circuit.incidence.T @ (weight * np.angle(circuit.tap))
    angle[free] = _solve_free(laplacian, free, (injection + shifted - laplacian @ angle)[free])
    return angle


def _weights(circuit: Circuit) -> Array:
    reactance = (1 / circuit.series).imag
    if not reactance.all():
        raise NoSolutionError(
            f"Branch {listed(circuit.branches[reactance == 0])} has no reactance, which the DC "
            "model needs; give it some, or use the AC power flow."
        )
    weight: Array = 1 / (reactance * np.abs(circuit.tap))
    return weight


def _laplacian(circuit: Circuit, weight: Array) -> Any:
    return (circuit.incidence.T @ sparse.diags_array(weight) @ circuit.incidence).tocsr()


def _solve_free(laplacian: Any, free: Array, given: Array) -> Array:
    try:
        solution: Array = factorise(laplacian[free][:, free]).solve(given)
    except RuntimeError:
        raise NoSolutionError(
            "The DC model has no single answer, because positive and negative reactances cancel "
            "exactly; check the series capacitors."
        ) from None
    return solution
