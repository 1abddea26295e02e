"""Decide whether active power circulates, with evidence that can be checked by hand."""

from bisect import bisect_left
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pdtools.errors import PdtoolsError, listed
from pdtools.flat.arguments import finite
from pdtools.flat.cycles import angle_drops, winding_numbers
from pdtools.network import OperatingPoint
from pdtools.network.tables import Array


@dataclass(frozen=True, eq=False, repr=False)
class Circulation:
    """Whether active power circulates, with the proof either way.

    Attributes
    ----------
    order
        The certificate that none does: the buses in an order such that every branch that
        carries power carries it from an earlier bus to a later one. Empty if power circulates.
    loops
        The evidence that some does. A row for each separate group of buses that feed one
        another gives its strongest loop: the circulating ``power`` (the least that any of its
        branches carries), its ``winding`` number, and its ``buses`` and ``branches`` in the
        direction of flow. The largest comes first.
    windings
        The winding numbers of a cycle basis.
    uphill
        The branches that carry power towards the bus whose angle leads, or between equal angles.
    """

    order: pd.Index
    loops: pd.DataFrame
    windings: pd.Series
    uphill: pd.Index

    @property
    def circulates(self) -> bool:
        """Whether some closed path carries power the same way round on every branch."""
        return not self.loops.empty

    @property
    def certified_by_winding(self) -> bool:
        """Whether the angles alone rule circulation out: no winding and no uphill branch."""
        return self.uphill.empty and not self.windings.any()

    def __repr__(self) -> str:
        if self.circulates:
            loop = self.loops.iloc[0]
            others = f" Other loops: {len(self.loops) - 1}." if len(self.loops) > 1 else ""
            return (
                f"{loop['power']:.4g} p.u. circulates through buses {listed(loop['buses'], 12)}, "
                f"with winding number {loop['winding']}.{others}"
            )
        if self.certified_by_winding:
            return "No power circulates: no cycle winds, and every flow runs down the angles."
        return "No power circulates: the buses can be ordered so that every flow runs forwards."


def circulation(point: OperatingPoint, *, tolerance: float = 1e-8) -> Circulation:
    r"""Certify that no active power circulates in a solved network, or show where it does.

    A branch *carries* power if power enters at one end and leaves at the other. Power
    *circulates* if such branches form a closed path. The verdict rests on the flows, so it
    holds for any network.

    Morton (2022) certifies by zero winding numbers. That needs every flow to run down the
    angles, which is so at flat voltage, and without resistance, provided that X > 0 and nothing
    shifts the phase (nor, with resistance, has an off-nominal tap). Otherwise power can
    circulate with no winding at all: through a phase shifter, a series capacitor, or branches
    of different R/X between unequal voltages.

    Parameters
    ----------
    point
        Any operating point, with islands or parallel branches.
    tolerance
        A flow of this many p.u. or less counts as none. The default is well above the
        mismatch that :func:`pdtools.solve` leaves.
    """
    windings = winding_numbers(point)
    if finite("tolerance", tolerance).ndim or tolerance < 0:
        raise PdtoolsError(f"tolerance must be one flow in p.u., 0 or more, not {tolerance!r}.")
    buses = point.network.circuit.buses
    flows = _carried(point, tolerance)
    group = _groups(flows, len(buses))
    flows["group"] = group[flows["tail"]]
    inside = flows[flows["group"] == group[flows["head"]]]
    loops = pd.DataFrame(
        [_strongest_loop(part, buses) for _, part in inside.groupby("group")],
        columns=["power", "winding", "buses", "branches"],
    )
    return Circulation(
        order=buses[_downstream_order(flows, len(buses)) if loops.empty else []],
        loops=loops.sort_values("power", ascending=False, ignore_index=True).rename_axis("loop"),
        windings=windings,
        uphill=flows.index[flows["drop"] <= 0],
    )


def _carried(point: OperatingPoint, tolerance: float) -> pd.DataFrame:
    """List the branches that carry power, each turned to point along its flow."""
    circuit = point.network.circuit
    p_from, p_to = point.S_from.real, point.S_to.real
    forwards = p_from > 0
    columns = {
        "tail": np.where(forwards, circuit.from_position, circuit.to_position),
        "head": np.where(forwards, circuit.to_position, circuit.from_position),
        "power": np.where(forwards, np.minimum(p_from, -p_to), np.minimum(p_to, -p_from)),
        "drop": np.where(forwards, 1, -1) * angle_drops(point),
    }
    flows = pd.DataFrame(columns, circuit.branches)
    return flows[flows["power"] > tolerance].copy()


def _graph(flows: pd.DataFrame, size: int) -> Any:
    ends = flows["tail"].to_numpy(), flows["head"].to_numpy()
    return sparse.csr_array((np.ones(len(flows)), ends), shape=(size, size))


def _groups(flows: pd.DataFrame, size: int) -> Array:
    """Number the buses so that two share a number if each feeds the other, by any path."""
    group: Array = connected_components(_graph(flows, size), connection="strong")[1]
    return group


def _downstream_order(flows: pd.DataFrame, size: int) -> list[int]:
    feeders: dict[int, list[int]] = {bus: [] for bus in range(size)}
    for tail, head in zip(flows["tail"].tolist(), flows["head"].tolist(), strict=True):
        feeders[head].append(tail)
    return list(TopologicalSorter(feeders).static_order())


def _strongest_loop(flows: pd.DataFrame, buses: pd.Index) -> tuple[Any, ...]:
    """Admit branches from the largest flow down, until one of them closes a loop."""
    size = len(buses)
    flows = flows.sort_values("power", ascending=False)
    count = bisect_left(
        range(len(flows)), True, key=lambda k: bool(_groups(flows[:k], size).max() < size - 1)
    )
    admitted = flows[:count]
    start, bus = admitted["head"].iloc[-1], admitted["tail"].iloc[-1]
    before = breadth_first_order(_graph(admitted, size), start)[1]
    steps = [admitted.index[-1]]
    # Of parallel branches, the one with the largest flow is entered last and so is kept.
    ends = zip(admitted["tail"][::-1], admitted["head"][::-1], strict=True)
    branch_between = dict(zip(ends, admitted.index[::-1], strict=True))
    while bus != start:
        steps.append(branch_between[before[bus], bus])
        bus = before[bus]
    loop = flows.loc[steps[::-1]]
    loop = loop.iloc[np.roll(np.arange(len(loop)), -np.argmin(loop["tail"]))]
    winding = round(loop["drop"].sum() / (2 * np.pi))
    return loop["power"].min(), winding, tuple(buses[loop["tail"]].tolist()), tuple(loop.index)
