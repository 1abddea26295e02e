"""Checks on a network's tables, kept apart from any calculation."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pdtools.errors import CaseError
from pdtools.network.tables import Array, Branches, Buses, BusKind, Generators


def _refuse(faulty: Array, place: Callable[[int], str], fault: str) -> None:
    if faulty.any():
        count = int(faulty.sum())
        others = f" ({count - 1} more like it)" if count > 1 else ""
        raise CaseError(f"{place(int(faulty.argmax()))} {fault}{others}.")


def _refuse_non_finite(
    columns: dict[str, Array], place: Callable[[int], str], in_use: Array | bool = True
) -> None:
    for name, values in columns.items():
        fault = f"has NaN or infinity as its {name}; give a finite number"
        _refuse(~np.isfinite(values) & in_use, place, fault)


def check_base(base_mva: float) -> None:
    """Refuse a power base that cannot scale anything."""
    if not (isinstance(base_mva, int | float | np.number) and 0 < base_mva < np.inf):
        raise CaseError(f"The power base must be a positive number of MVA, not {base_mva!r}.")


def check_values(buses: Buses, generators: Generators) -> None:
    """Refuse bus and generator values that no calculation can use."""

    def bus(row: int) -> str:
        return f"Bus {buses.label[row]}"

    def generator(row: int) -> str:
        return f"Generator {row + 1} (at bus {generators.bus[row]})"

    unknown_kind = (buses.kind < BusKind.PQ) | (buses.kind > BusKind.ISOLATED)
    _refuse(unknown_kind, bus, "has an unknown type; use 1 (PQ), 2 (PV), 3 (slack) or 4 (isolated)")
    _refuse_non_finite({"load": buses.load, "shunt": buses.shunt, "voltage": buses.start}, bus)
    running = generators.in_service
    _refuse_non_finite(
        {"power": generators.power, "voltage": generators.voltage}, generator, running
    )
    no_limit = np.isnan(generators.q_min) | np.isnan(generators.q_max)
    _refuse(no_limit & running, generator, "has NaN as a reactive limit; use infinity for none")


def check_connections(index: pd.Index, branches: Branches, generators: Generators) -> None:
    """Refuse repeated or unknown buses, and branches that cannot carry a current."""

    def branch(row: int) -> str:
        return f"Branch {row + 1} ({branches.from_bus[row]} to {branches.to_bus[row]})"

    _refuse(
        np.asarray(index.isna()), lambda row: f"Row {row + 1} of the bus table", "has no bus number"
    )
    _refuse(
        index.duplicated(),
        lambda row: f"Bus {index[row]}",
        "is in the bus table more than once; give each bus its own number",
    )
    for labels, place in (
        (branches.from_bus, branch),
        (branches.to_bus, branch),
        (generators.bus, lambda row: f"Generator {row + 1}"),
    ):
        unknown = index.get_indexer(pd.Index(labels)) < 0
        if unknown.any():
            fault = (
                f"names bus {labels[unknown][0]}, which is not in the bus table; add or correct it"
            )
            _refuse(unknown, place, fault)

    closed = branches.in_service
    parameters = {
        "impedance": branches.impedance,
        "from-end shunt": branches.shunt_from,
        "to-end shunt": branches.shunt_to,
        "tap": branches.tap,
    }
    _refuse_non_finite(parameters, branch, closed)
    _refuse(
        (np.abs(branches.impedance) < 1e-100) & closed,
        branch,
        "has no impedance; give it a small reactance, or merge its two buses",
    )
    _refuse((branches.tap == 0) & closed, branch, "has a tap ratio of 0; a plain line has 1")
    _refuse(
        (branches.from_bus == branches.to_bus) & closed,
        branch,
        "starts and ends at the same bus; correct one end, or take it out of service",
    )
