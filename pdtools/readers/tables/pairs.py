"""Find the one bus table and the one branch table that make up a network."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from pdtools.errors import PdtoolsError, listed
from pdtools.network import Network
from pdtools.readers.files import FORMATS, warn
from pdtools.readers.tables import headers
from pdtools.readers.tables.csv_file import read_csv
from pdtools.readers.tables.mapping import from_sheets
from pdtools.readers.tables.sheet import Sheet
from pdtools.readers.tables.workbook import read_workbook

_CSV_SUFFIXES = (".csv", ".tsv", ".txt")
_ROLE = re.compile(
    r"(bus(?:s?es)?|nodes?|branch(?:es)?|lines?|gen(?:erator)?s?|loads?|transformers?|shunts?)",
    re.IGNORECASE,
)
_HEADERS = {"bus": "bus, type and p_load_mw", "branch": "from_bus, to_bus, r_pu and x_pu"}
_PROSE = ("note", "readme", "help", "about")


def read_excel(path: Path) -> Network:
    """Read the two tables from the sheets of a workbook."""
    return _from_tables(read_workbook(path), path.stem)


def holds_csv(path: Path) -> bool:
    """Tell whether a path is a folder, or is named as a table of text is."""
    return path.is_dir() or path.suffix.lower() in _CSV_SUFFIXES


def table_files(path: Path) -> list[Path]:
    """Return the tables in a folder, or ``grid_buses.csv`` with ``grid_branches.csv`` beside it."""
    if path.is_dir():
        return [file for file in _csv_files(path) if _ROLE.search(file.stem)]
    return [path, *(file for file in _csv_files(path.parent) if _are_partners(path, file))]


def read_csv_files(path: Path, encoding: str | None = None) -> Network:
    """Read the two tables from a folder, or from a file and its partner."""
    tables = {file.name: read_csv(file, encoding) for file in table_files(path)}
    if path.suffix.lower() == ".txt" and tables.get(path.name) is None:
        raise PdtoolsError(f"this is not a bus or branch table, so convert or rename it; {FORMATS}")
    if path.is_dir():
        return _from_tables(tables, path.resolve().name)
    return _from_tables(
        tables, _ROLE.sub("", path.stem).strip("_-. ") or path.resolve().parent.name
    )


def read_pair(pair: Sequence[Path | pd.DataFrame], encoding: str | None = None) -> Network:
    """Read two given tables, each a CSV file or a DataFrame."""
    tables = {}
    for place, table in zip(("first", "second"), pair, strict=True):
        title = f"the {place} table"
        tables[title] = (
            read_csv(table, encoding) if isinstance(table, Path) else _from_frame(title, table)
        )
    return _from_tables(tables, "")


def _from_frame(title: str, frame: pd.DataFrame) -> Sheet | None:
    if frame.index.name is not None and frame.index.name not in frame:
        frame = frame.reset_index()
    header = list(frame.columns)
    kind = headers.table_headed_by(header)
    rows = enumerate(frame.astype(object).where(frame.notna(), None).to_numpy().tolist(), 1)
    return Sheet(title, kind, (0, header), rows) if kind else None


def _csv_files(folder: Path) -> list[Path]:
    """List a folder's tables, without the hidden and lock files that editors leave."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in _CSV_SUFFIXES
        and path.is_file()
        and not path.name.startswith((".", "~"))
    )


def _are_partners(first: Path, second: Path) -> bool:
    """Tell whether two names differ in one word alone, such as ``buses`` and ``lines``."""
    ours, theirs = _ROLE.split(first.name.casefold()), _ROLE.split(second.name.casefold())
    return ours[::2] == theirs[::2] and sum(a != b for a, b in zip(ours, theirs, strict=True)) == 1


def _from_tables(tables: Mapping[str, Sheet | None], name: str) -> Network:
    found = {
        kind: [t for t in tables.values() if t is not None and t.kind == kind] for kind in _HEADERS
    }
    for kind, sheets in found.items():
        if not sheets:
            raise PdtoolsError(
                f"there is no {kind} table{f' in {listed(tables)}' if tables else ''}; give one "
                f"with a header such as {_HEADERS[kind]}, on its own sheet or in one of two files "
                "named like grid_buses.csv and grid_branches.csv"
            )
        if len(sheets) > 1:
            raise PdtoolsError(
                f"{listed(sheet.source for sheet in sheets)} each look like a {kind} table; put "
                "loads and generation into one bus table, and lines and transformers into one "
                "branch table"
            )
    if others := [
        title
        for title, t in tables.items()
        if t is None and not headers.squeezed(title).startswith(_PROSE)
    ]:
        warn(f"There is no bus or branch table in {listed(others)}, which is left out.")
    bus, branch = found["bus"][0], found["branch"][0]
    # Some programs end no file with a line end, so only a difference is a sign of a cut.
    if bus.lacks_line_end != branch.lacks_line_end:
        cut = bus if bus.lacks_line_end else branch
        warn(
            f"{cut.source} stops in line {cut.last_row} with no line end, so its last value may "
            "be cut off; check it, and end the line."
        )
    return from_sheets(bus, branch, name)
