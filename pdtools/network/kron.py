"""Kron reduction: the elimination of the buses that inject nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from pdtools.errors import NoSolutionError, PdtoolsError, listed
from pdtools.network.impedance import factorise
from pdtools.network.memory import require_memory
from pdtools.network.model import Network
from pdtools.network.point import OperatingPoint, require
from pdtools.network.tables import Array, Branches, BusLabel

_EPSILON = np.finfo(float).eps
# Past this condition number the interior voltages would keep fewer than three digits.
_ILL_CONDITIONED = 1e13
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class KronReduction:
    """A network as its boundary buses see it.

    Attributes
    ----------
    network
        The network before the reduction.
    admittance
        The reduced admittance matrix, boundary bus by boundary bus.
    interior_weights
        Interior bus by boundary bus. Times the boundary voltages, it gives the interior ones.
    """

    network: Network
    admittance: pd.DataFrame
    interior_weights: pd.DataFrame

    def to_network(self) -> Network:
        """The network of branches and shunts among the boundary buses that has this matrix.

        It keeps their loads and generators, and so has the same power flow. Its branches are
        equivalents, not real lines, and may have a negative resistance.
        """
        Y, labels, network = self.admittance.to_numpy(), self.admittance.index, self.network
        if np.abs(Y - Y.T).max() > _ROUNDING * np.abs(Y).max():
            raise NoSolutionError(
                "A phase shifter makes the reduced matrix unsymmetric, so no network of plain "
                "branches has it; use the matrix, .admittance."
            )
        m, n = np.nonzero(np.triu(np.abs(Y) > _EPSILON * np.abs(Y).max(), 1))
        shunt = Y.sum(axis=1)
        shunt[np.abs(shunt) < _ROUNDING * np.abs(Y).sum(axis=1)] = 0  # keeps a singular Y singular
        rows = network.circuit.bus_rows[network.circuit.positions(labels)]
        return replace(
            network,
            buses=replace(_rows(network.buses, rows), shunt=shunt),
            branches=Branches(
                from_bus=labels[m].to_numpy(), to_bus=labels[n].to_numpy(), impedance=-1 / Y[m, n]
            ),
            generators=_rows(network.generators, network.circuit.generator_position >= 0),
        )


def kron_reduce(network: Network, boundary: Iterable[BusLabel] | None = None) -> KronReduction:
    r"""Eliminate the interior buses, which inject nothing.

    .. math::
        V_\mathcal{I} = -Y_{\mathcal{II}}^{-1} Y_{\mathcal{IB}} V_\mathcal{B}, \qquad
        I_\mathcal{B} = (Y_{\mathcal{BB}} - Y_{\mathcal{BI}} Y_{\mathcal{II}}^{-1}
        Y_{\mathcal{IB}}) V_\mathcal{B}

    These are (4) and (5) of Chen, Al-Digs and Dhople, "Mapping Nodal Power Injections to Branch
    Flows in Connected LTI Electrical Networks". :math:`Y_{\mathcal{IB}}` stands for their
    :math:`Y_{\mathcal{BI}}^\mathsf{T}`, so that phase shifters are allowed. The results are dense.

    Parameters
    ----------
    network
        The network.
    boundary
        The buses to keep, in the order wanted. They must include every bus with a load or a
        running generator, and by default are just those.
    """
    require(network, Network)
    buses = network.circuit.buses
    keep = _boundary_positions(network, boundary)
    interior, weights, reduced = _reduce(network.circuit.Y, keep, buses)
    return KronReduction(
        network,
        pd.DataFrame(reduced, buses[keep], buses[keep], copy=False),
        pd.DataFrame(weights, buses[interior], buses[keep], copy=False),
    )


def point_from_boundary(
    network: Network, voltage: pd.Series | Mapping[Any, complex]
) -> OperatingPoint:
    r"""Recover the whole operating point from the voltages at the boundary buses.

    .. math:: V_\mathcal{I} = -Y_{\mathcal{II}}^{-1} Y_{\mathcal{IB}} V_\mathcal{B}

    This takes one sparse solve, and forms no reduced matrix.

    Parameters
    ----------
    network
        The network.
    voltage
        Complex voltages by bus, for every bus with a load or a running generator at the least.
    """
    require(network, Network)
    if not isinstance(voltage, pd.Series | Mapping):
        raise PdtoolsError("voltage must be a Series or dict by bus, to say which buses it is for.")
    given, circuit = pd.Series(voltage), network.circuit
    keep = _boundary_positions(network, given.index)
    V = np.zeros(len(circuit.buses), complex)
    try:
        V[keep] = given.to_numpy(complex)
    except (TypeError, ValueError):
        raise PdtoolsError("The boundary voltages must be complex numbers.") from None
    if not np.isfinite(V).all():
        where = listed(circuit.buses[~np.isfinite(V)])
        raise PdtoolsError(f"The voltage at bus {where} is not a finite number; give one.")
    interior = np.setdiff1d(np.arange(len(V)), keep)
    V[interior] = -_solve_interior(circuit.Y, interior, circuit.Y[interior] @ V, circuit.buses)
    return OperatingPoint(network, V)


def schur_complement(Y: Any, keep: Array) -> Array:
    """What is left of a sparse matrix, as a dense one, when all but `keep` are eliminated."""
    Y = sparse.csr_array(Y)
    return _reduce(Y, np.asarray(keep), pd.Index([f"in row {k}" for k in range(Y.shape[0])]))[2]


def _reduce(Y: Any, keep: Array, buses: pd.Index) -> tuple[Array, Array, Array]:
    require_memory(len(buses), len(keep), complex, "keep fewer buses", copies=3)
    interior = np.setdiff1d(np.arange(len(buses)), keep)
    weights = -_solve_interior(Y, interior, Y[interior][:, keep].toarray(), buses)
    return interior, weights, Y[keep][:, keep].toarray() + Y[keep][:, interior] @ weights


def _solve_interior(Y: Any, interior: Array, currents: Array, buses: pd.Index) -> Array:
    """Solve with the interior block of Y, unless that is singular or nearly so."""
    if len(interior) == 0:
        return currents
    rows = Y[interior]
    scale = abs(rows).sum(axis=1).clip(_EPSILON)
    try:
        factors = factorise(rows[:, interior])
    except RuntimeError:  # exactly singular; a nudge lets the test below find out where
        factors = factorise(rows[:, interior] + sparse.diags_array(4 * _EPSILON * scale))
    free = ~(np.abs(factors.solve(scale + 0j)) < _ILL_CONDITIONED)
    if free.any():
        raise NoSolutionError(
            f"The boundary voltages do not determine the voltage at bus "
            f"{listed(buses[interior[free]])}, which is cut off or in resonance; "
            "keep one such bus in the boundary."
        )
    solution: Array = factors.solve(currents.astype(complex))
    return solution


def _boundary_positions(network: Network, boundary: Iterable[BusLabel] | None) -> Array:
    circuit = network.circuit
    injects = circuit.has_generator | (network.buses.load[circuit.bus_rows] != 0)
    keep = np.flatnonzero(injects) if boundary is None else circuit.positions(boundary)
    times_named = np.bincount(keep, minlength=len(injects))
    has_boundary = np.isin(circuit.island, circuit.island[keep])
    for wrong, complaint in (
        (times_named > 1, "is named more than once; name each boundary bus once"),
        (injects & (times_named == 0), "has a load or a generator; make it a boundary bus"),
        (~has_boundary, "has no path to a boundary bus; name one in each island"),
    ):
        if wrong.any():
            raise PdtoolsError(f"Bus {listed(circuit.buses[wrong])} {complaint}.")
    return keep


def _rows(table: Any, rows: Array) -> Any:
    return type(table)(**{name: column[rows] for name, column in vars(table).items()})
