"""The power divider run backwards: the injections that come closest to wanted flows."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from pdtools.dividers.current import alpha_times, end_rows
from pdtools.errors import NoSolutionError, PdtoolsError
from pdtools.network import BranchEnd, Circuit, Network, solve
from pdtools.network.point import require
from pdtools.network.schedule import scheduled_injection
from pdtools.network.tables import Array

# Injections this many times the wanted flows are the rounding error of a singular system.
_UNDETERMINED = 1e9
_NO_EFFECT = (
    "The wanted flows do not determine the injections: some change of the injections moves none "
    "of them; give the flows on more branches, or change a shunt."
)


@dataclass(frozen=True, eq=False)
class FlowFit:
    """The injections that best give a set of wanted active flows.

    Attributes
    ----------
    injection
        Active injection by bus.
    flows
        By branch number, in the order and direction asked for: ``from_bus``, ``to_bus``, the
        ``wanted`` flow, the ``fitted`` one that the linear model predicts, and the
        ``expected_loss``, which is the resistance times the square of the wanted flow.
    loss
        The loss that was allowed for, which is the sum of the injections.
    network
        The network scheduled to these injections. A bus's generators make the change, or its
        load if it has none. Reactive loads and voltage set points are as they were.
    """

    injection: pd.Series
    flows: pd.DataFrame
    loss: float
    network: Network

    def check(self) -> pd.DataFrame:
        """Solve the AC power flow, and return ``flows`` with the ``actual`` flows added."""
        solved = solve(self.network).branch_flows.loc[self.flows.index]
        forward = solved.from_bus == self.flows.from_bus
        return self.flows.assign(actual=solved.p_from.where(forward, solved.p_to))


def injections_for_flows(
    network: Network,
    flows: Mapping[Any, float] | pd.Series,
    *,
    loss: float | Literal["estimated"] = "estimated",
) -> FlowFit:
    r"""Find the active injections whose flows come closest to those wanted.

    .. math::
        \min_P \|A P - P^\mathrm{r}\|^2 \quad \text{subject to} \quad \mathbf 1^\mathsf{T} P = L

    This is (50)-(52) of Chen and Dhople, "Power Divider" (2016). Each row of :math:`A` is a
    branch's :math:`\alpha = \operatorname{Re} \kappa`, so the flows are those of the decoupled
    approximation. Each island balances by itself. :math:`A` is dense, and is never formed.

    Flows on few branches, or on weak ones, magnify the approximation's error. Give all that are
    known, and test the answer with :meth:`FlowFit.check`.

    Parameters
    ----------
    network
        The network.
    flows
        The wanted active flows by branch key, such as ``{(1, 2): 0.46, (2, 3): 0.67}``, or a
        Series by branch number, such as ``point.branch_flows.p_from``.
    loss
        The loss :math:`L` in p.u., so 0 for the lossless form (51). ``"estimated"`` is (52): the
        sum of :math:`r_{mn} (P^\mathrm{r}_{(m,n)})^2` over the branches in ``flows``.

    Raises
    ------
    NoSolutionError
        If the flows do not determine the injections. Their branches must join up all the buses
        of each island. Otherwise only small side effects, such as line charging, would decide.
    """
    require(network, Network)
    circuit = network.circuit
    ends, wanted = _read_flows(network, flows)
    positions = np.array([end.position for end in ends], dtype=int)
    _require_joined_up(circuit, circuit.incidence[positions])

    expected = (1 / circuit.series[positions]).real * wanted**2
    island_loss = _island_losses(circuit, positions, expected, loss)
    rows = end_rows(circuit, ends)
    P = _closest_injections(circuit, rows, wanted, island_loss)

    columns = {
        "from_bus": [end.bus for end in ends],
        "to_bus": [end.opposite.bus for end in ends],
        "wanted": wanted,
        "fitted": alpha_times(circuit, rows, P).real,
        "expected_loss": expected,
    }
    return FlowFit(
        pd.Series(P, circuit.buses, name="injection"),
        pd.DataFrame(columns, circuit.branches[positions]),
        float(island_loss.sum()),
        scheduled_to(network, P),
    )


def scheduled_to(network: Network, P: Array) -> Network:
    """The network with these active injections, given in the order of its circuit's buses."""
    circuit = network.circuit
    change = P - scheduled_injection(network).real
    running = circuit.generator_position >= 0
    at = circuit.generator_position[running]
    generation, load = network.generators.power.copy(), network.buses.load.copy()
    generation[running] += change[at] / np.bincount(at)[at]
    load[circuit.bus_rows] -= np.where(circuit.has_generator, 0, change)
    return network.with_dispatch(load=load, generation=generation)


def _read_flows(
    network: Network, flows: Mapping[Any, float] | pd.Series
) -> tuple[list[BranchEnd], Array]:
    if not isinstance(flows, Mapping | pd.Series):
        raise PdtoolsError("flows must be a dict or Series by branch, such as {(1, 2): 0.46}.")
    ends: dict[int, BranchEnd] = {}
    for branch, flow in flows.items():
        end = network.branch_end(branch)  # type: ignore[arg-type]
        if not isinstance(flow, Real) or not np.isfinite(float(flow)):
            raise PdtoolsError(f"The flow wanted on branch {end} is {flow}; give a real number.")
        if end.position in ends:
            raise PdtoolsError(f"Branch {end} is given two flows; keep one.")
        ends[end.position] = end
    return list(ends.values()), np.array([flow for _, flow in flows.items()], dtype=float)


def _require_joined_up(circuit: Circuit, incidence: Any) -> None:
    count, group = connected_components(incidence.T @ incidence, directed=False)
    missing = count - (circuit.island.max() + 1)
    if missing:
        gap = np.flatnonzero(group[circuit.from_position] != group[circuit.to_position])[0]
        end = BranchEnd(circuit, int(gap), is_from=True)
        raise NoSolutionError(
            "The wanted flows do not determine the injections: their branches do not join bus "
            f"{end.bus} to bus {end.opposite.bus}; give at least {missing} more, starting with "
            f"branch {end}."
        )


def _island_losses(circuit: Circuit, positions: Array, expected: Array, loss: float | str) -> Array:
    islands = circuit.island.max() + 1
    if isinstance(loss, str) and loss == "estimated":
        return np.bincount(circuit.island[circuit.from_position[positions]], expected, islands)
    if not isinstance(loss, Real) or not np.isfinite(float(loss)):
        raise PdtoolsError(f"loss must be 'estimated' or a number in p.u., not {loss!r}.")
    if loss and islands > 1:
        raise PdtoolsError(
            f"One loss cannot be shared among {islands} islands; use 0 or 'estimated'."
        )
    return np.full(islands, float(loss))


def _closest_injections(circuit: Circuit, rows: Any, wanted: Array, island_loss: Array) -> Array:
    """Solve (51) for x = ZP in place of P, which makes every block sparse.

    Then AP is Re(rows x), and P is Yx, which must be real and add up to each island's loss.
    """
    members = sparse.csr_array(
        (np.ones(len(circuit.island)), (circuit.island, np.arange(len(circuit.island))))
    )
    # Where Y is singular, one bus's x also carries the part of P that the pseudoinverse drops.
    first_buses = np.unique(circuit.island, return_index=True)[1][circuit.impedance.singular]
    identity = sparse.eye_array(len(circuit.buses), format="csr")
    Y = circuit.Y + circuit.impedance.left_null_vectors @ identity[first_buses]

    flow, injection = _real_part(rows), _real_part(Y)
    constraint = sparse.vstack([_real_part(-1j * Y), members @ injection])
    system = sparse.block_array(
        [
            [-sparse.eye_array(len(wanted)), flow, None],
            [flow.T, None, constraint.T],
            [None, constraint, None],
        ],
        format="csc",
    )
    given = np.concatenate([wanted, np.zeros(3 * len(circuit.buses)), island_loss])
    try:
        factors = splu(system)
    except RuntimeError:
        raise NoSolutionError(_NO_EFFECT) from None
    solution = factors.solve(given)
    solution += factors.solve(given - system @ solution)  # wins back digits that pivoting lost
    P: Array = injection @ solution[len(wanted) :][: flow.shape[1]]
    if not np.abs(P).max() <= _UNDETERMINED * np.abs(given).max():
        raise NoSolutionError(_NO_EFFECT)
    return P


def _real_part(matrix: Any) -> Any:
    """The real matrix that takes x, as its real parts and then its imaginary ones, to Re(Mx)."""
    return sparse.hstack([matrix.real, -matrix.imag], format="csr")
