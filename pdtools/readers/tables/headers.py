"""The columns that a table may have, and the ways in which people write their names."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_ACTIVE, _REACTIVE = ("mw", "kw", "pu"), ("mvar", "kvar", "pu")
_IMPEDANCE = ("pu", "percent", "ohm", "ohm_per_km")
_NONE = ("",)


class Column(NamedTuple):
    """What a header says: ``p_load`` in ``mw``."""

    quantity: str
    unit: str

    def __str__(self) -> str:
        return f"{self.quantity}_{self.unit}".rstrip("_")


# Each quantity's units, and its other names.
QUANTITIES: dict[str, dict[str, tuple[tuple[str, ...], str]]] = {
    "bus": {
        "bus": (_NONE, "bus_i bus_id bus_no bus_number id number node"),
        "name": (_NONE, "bus_name"),
        "type": (_NONE, "bus_type kind"),
        "p_load": (_ACTIVE, "pd load_p load"),
        "q_load": (_REACTIVE, "qd load_q load"),
        "p_gen": (_ACTIVE, "pg gen_p gen generation"),
        "q_gen": (_REACTIVE, "qg gen_q gen generation"),
        "v": (("pu", "kv"), "vm voltage v_set"),
        "angle": (("deg", "rad"), "va"),
        "q_min": (_REACTIVE, ""),
        "q_max": (_REACTIVE, ""),
        "g_shunt": (_ACTIVE, "gs"),
        "b_shunt": (_REACTIVE, "bs capacitor"),
        "base": (("kv", "mva"), "nominal vn"),
        "area": (_NONE, ""),
        "zone": (_NONE, ""),
        "fuel": (_NONE, ""),
    },
    "branch": {
        "from_bus": (_NONE, "from f_bus from_node"),
        "to_bus": (_NONE, "to t_bus to_node"),
        "name": (_NONE, "branch line id"),
        "r": (_IMPEDANCE, "resistance"),
        "x": (_IMPEDANCE, "reactance"),
        "b": (("pu", "percent", "us", "us_per_km"), "charging"),
        "length": (("km", "m"), ""),
        "base": (("mva",), ""),
        "ratio": (("", "pu"), "tap tap_ratio"),
        "shift": (("deg", "rad"), "phase_shift angle"),
        "in_service": (_NONE, "status"),
        "rating": (("mva", "kva"), "rate_a"),
    },
}
_SPELLINGS = {"ω": "ohm", "ohms": "ohm", "μ": "u", "%": "percent", "°": "deg", "/": "per"}
_SPELLINGS |= {"degrees": "deg", "degree": "deg", "per unit": "pu"}


def squeezed(header: object) -> str:
    """Reduce ``R (Ω/km)`` and ``r_ohm_per_km`` to the same letters."""
    text = unicodedata.normalize("NFKC", str(header)[:200]).casefold()
    for written, meant in _SPELLINGS.items():
        text = text.replace(written, meant)
    return re.sub(r"[\W_]", "", text)


def _known(table: str) -> dict[str, Column]:
    known: dict[str, Column] = {}
    for quantity, (units, others) in QUANTITIES[table].items():
        for name in (quantity, *others.split()):
            for unit in units:
                # "load" alone is active or reactive by its unit, which "pu" does not tell.
                if not (unit == "pu" and name in ("load", "gen", "generation")):
                    known[squeezed(name + unit)] = Column(quantity, unit)
    return known


COLUMNS = {table: _known(table) for table in QUANTITIES}
"""For each table, the column that each squeezed header names."""

WITHOUT_UNIT = {
    table: {
        squeezed(name): [Column(quantity, unit) for unit in units]
        for quantity, (units, others) in quantities.items()
        for name in (quantity, *others.split())
    }
    for table, quantities in QUANTITIES.items()
}
"""For each table, the columns that a header could mean if it lacks its unit."""


def table_headed_by(cells: Sequence[object]) -> str | None:
    """Return ``bus`` or ``branch`` if a row is the header of such a table."""
    headers = {squeezed(cell) for cell in cells}

    def named(table: str) -> set[str]:
        return {
            WITHOUT_UNIT[table][h][0].quantity for h in headers & WITHOUT_UNIT[table].keys()
        } | {COLUMNS[table][h].quantity for h in headers & COLUMNS[table].keys()}

    if named("branch") >= {"from_bus", "to_bus"}:
        return "branch"
    return (
        "bus" if named("bus") & {"bus", "name"} and named("bus") - {"bus", "name", "base"} else None
    )
