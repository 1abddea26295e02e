"""A small network as two tables, for a user to write over."""

import csv
import os
from pathlib import Path

from pdtools.errors import PdtoolsError

_Table = list[tuple[object, ...]]

# fmt: off
_TABLES: dict[str, _Table] = {
    "buses": [
        ("bus", "type", "base_kv", "v_pu", "p_load_mw", "q_load_mvar", "p_gen_mw", "q_gen_mvar",
         "q_min_mvar", "q_max_mvar", "b_shunt_mvar", "fuel"),
        ("Dam",   "slack", 132, 1.03, None, None, None, None, None, None, None, "hydro"),
        ("Ridge", "PV",    132, 1.02, None, None, 40,   None, -20,  25,   None, "wind"),
        ("Town",  "PQ",    132, None, 65,   22,   None, None, None, None, 10,   None),
        ("Port",  "PQ",    132, None, 30,   12,   None, None, None, None, None, None),
        ("Mill",  "PQ",    33,  None, 18,   6,    5,    0,    None, None, None, "solar"),
    ],
    "branches": [
        ("from_bus", "to_bus", "r_pu", "x_pu", "b_pu", "base_mva",
         "ratio", "shift_deg", "in_service"),
        ("Dam",   "Ridge", 0.02,  0.08, 0.02,  100, None,  None, "yes"),
        ("Dam",   "Town",  0.025, 0.1,  0.025, 100, None,  None, "yes"),
        ("Ridge", "Port",  0.03,  0.11, 0.02,  100, None,  None, "yes"),
        ("Town",  "Port",  0.015, 0.06, 0.01,  100, None,  None, "yes"),
        ("Port",  "Mill",  0.01,  0.25, 0,     100, 0.975, 0,    "yes"),
    ],
}
# fmt: on

_NOTES = (
    "Write your own network over the sheets 'buses' and 'branches'. This sheet is not read.",
    "A bus is a number or a name. Its type is slack, PV, PQ or isolated.",
    "A slack or PV bus needs v_pu. A PV bus holds p_gen_mw; a PQ bus holds q_gen_mvar too.",
    "An empty load, generation or shunt is 0. A capacitor is a positive b_shunt_mvar.",
    "r_pu, x_pu and b_pu are on the row's base_mva. b_pu is the whole line's charging.",
    "A transformer's ratio, in per unit, and its shift_deg are at the from bus.",
    "The end of a column's name is its unit, and you may change it: p_load_kw, q_load_kvar, v_kv,",
    "r_ohm, x_percent, b_us, or r_ohm_per_km with a column length_km. Ohms need base_kv.",
)


def write_template(path: str | os.PathLike[str]) -> list[Path]:
    """Write a five-bus network as a bus table and a branch table, to be filled in.

    Parameters
    ----------
    path
        ``grid.xlsx`` gives one workbook; ``grid.csv`` gives ``grid_buses.csv`` and
        ``grid_branches.csv``; a name with no extension gives a folder that holds
        ``buses.csv`` and ``branches.csv``. No file is ever overwritten.

    Returns
    -------
    list of Path
        The files written. :func:`pdtools.load` takes any one of them.
    """
    path = Path(path).expanduser()
    targets = _targets(path)
    try:
        if taken := [target for target in targets if target.exists()]:
            raise PdtoolsError(f"{taken[0]} already exists; choose another name, or delete it.")
        targets[0].parent.mkdir(parents=True, exist_ok=True)
        if targets == [path]:
            _write_workbook(path)
        else:
            for target, rows in zip(targets, _TABLES.values(), strict=True):
                with target.open("x", encoding="utf-8", newline="") as file:
                    csv.writer(file).writerows(rows)
    except OSError as error:
        raise PdtoolsError(
            f"{path} cannot be written ({error.strerror}); choose another place."
        ) from None
    return targets


def _targets(path: Path) -> list[Path]:
    match path.suffix.lower():
        case ".xlsx":
            return [path]
        case ".csv":
            return [path.with_stem(f"{path.stem}_{table}") for table in _TABLES]
        case "":
            return [path / f"{table}.csv" for table in _TABLES]
    raise PdtoolsError(f"A template cannot be a {path.suffix} file; name it .xlsx or .csv.")


def _write_workbook(path: Path) -> None:
    from openpyxl import Workbook  # slow to import, and seldom needed
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in _TABLES.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        sheet.freeze_panes = "B2"
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = max(len(cell.value) + 3, 10)
    notes = book.create_sheet("notes")
    notes.column_dimensions["A"].width = 90
    for line in _NOTES:
        notes.append([line])
    book.save(path)
