"""One table in a CSV file, whatever its separator and encoding."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from pdtools.errors import PdtoolsError
from pdtools.readers import files, limits
from pdtools.readers.tables import headers
from pdtools.readers.tables.sheet import Row, Sheet, find_header

_SEPARATORS = ",;\t|"


def read_csv(path: Path, encoding: str | None = None) -> Sheet | None:
    """Return the table in a file, or ``None`` if it has no bus or branch header."""
    try:
        text, is_assumed = files.decode(files.read_bytes(path), encoding)
        cells = max(map(text.count, _SEPARATORS)) + text.count("\n")
        limits.check_count(cells, limits.MAX_ELEMENTS, "cells")
    except PdtoolsError as error:
        raise PdtoolsError(f"{path.name}: {error}") from None
    # The separator is the one that makes sense of the header.
    for separator in _SEPARATORS:
        rows = _rows(path, text, separator)
        if found := find_header(rows):
            kind, header = found
            sheet = Sheet(path.name, kind, header, _whole(path, header, rows), word="line")
            sheet.likely_mark = "." if separator == "," else None
            sheet.lacks_line_end = sheet.last_row > text.count("\n")
            if is_assumed:
                files.warn_of_assumed_code_page(path, sheet.texts("bus") + sheet.texts("name"))
            return sheet
    return None


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise PdtoolsError(
            f"{path.name}, line {line}: a cell is too long; is a quote left open?"
        ) from None


def _whole(path: Path, header: Row, rows: Iterator[Row]) -> Iterator[Row]:
    """Refuse rows that have lost or gained a cell, since the rest are in the wrong columns."""
    width = max(place for place, name in enumerate(header[1], 1) if headers.squeezed(name))
    lines_by_length: dict[int, int] = {}
    for line, cells in rows:
        if any("\n" in cell and sum(map(cell.count, _SEPARATORS)) >= width - 1 for cell in cells):
            raise PdtoolsError(
                f"{path.name}, line {line}: a quote is left open; close or remove it"
            )
        is_data = any(map(str.strip, cells)) and not cells[0].lstrip().startswith("#")
        if is_data and len(cells) < width:
            raise PdtoolsError(
                f"{path.name}, line {line}: only {len(cells)} of the {width} columns are there; "
                "fill in the row if it is cut off, or start it with '# ' if it is a remark"
            )
        if is_data:
            lines_by_length.setdefault(len(cells), line)
        yield line, cells
    # A separator at the end of every row is a habit. In only some, it may have split a number.
    if len(lines_by_length) > 1 and (longest := max(lines_by_length)) > len(header[1]):
        raise PdtoolsError(
            f"{path.name}, line {lines_by_length[longest]}: there are {longest} cells under a "
            f"header of {len(header[1])}; look for an extra separator, such as a decimal comma"
        )
