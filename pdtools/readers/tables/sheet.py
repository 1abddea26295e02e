"""One table: find its header, and read its cells as numbers, labels and choices."""

import datetime
import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pdtools.errors import PdtoolsError, listed
from pdtools.network.tables import Array
from pdtools.readers import limits
from pdtools.readers.files import warn
from pdtools.readers.tables import headers, numbers
from pdtools.readers.tables.headers import Column

T = TypeVar("T")
Row = tuple[int, list[Any]]
"""The number by which a user finds a row, and its cells; an empty cell is ``""``."""

MOST_TITLE_ROWS = 100
_REMARKS = ("note", "comment", "remark", "description", "unnamed", "vmin", "vmax")
_UNITS = ("mw", "kw", "var", "pu", "ohm", "percent", "perkm", "deg", "kv")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


class Unreadable(NamedTuple):
    """A cell that has no value of its own, with the reason and the remedy."""

    fault: str


class Percentage(float):
    """A fraction that a spreadsheet shows as a percentage: 0.05 for 5%."""


def tidied(cell: Any) -> Any:
    """Return a cell without stray spaces, and ``""`` for an empty one."""
    if not isinstance(cell, str):
        return "" if cell is None else cell
    return (
        cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    ).strip()


def find_header(rows: Iterator[Row]) -> tuple[str, Row] | None:
    """Pass over any title, and return the kind of table and its header."""
    for row in islice(rows, MOST_TITLE_ROWS):
        if kind := headers.table_headed_by(row[1]):
            return kind, row
    return None


class Sheet:
    """A bus table or a branch table.

    Attributes
    ----------
    kind
        ``bus`` or ``branch``.
    source
        The file or sheet, for messages.
    mark
        The decimal mark, where the table shows it.
    """

    def __init__(
        self, source: str, kind: str, header: Row, rows: Iterable[Row], word: str = "row"
    ) -> None:
        self.source, self.kind, self._word = source, kind, word
        self._header = [tidied(cell) for cell in header[1]]
        self._rows: list[Row] = []
        for number, given in rows:
            cells = [tidied(cell) for cell in given]
            if not _is_blank_or_comment(cells) and cells != self._header:
                self._rows.append((number, cells))
                limits.check_shape(len(self._rows), max(len(cells), len(self._header)))
        self._columns = self._identify_columns()
        self.mark = self._decimal_mark()

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, quantity: str) -> bool:
        """Tell whether there is a column for a quantity, in any unit."""
        return any(column.quantity == quantity for column in self._columns)

    def fault(self, row: int, message: str) -> PdtoolsError:
        """Return an error that names a row as the user sees it."""
        return PdtoolsError(f"{self.source}, {self._word} {self._rows[row][0]}: {message}")

    def refuse(self, faulty: Array, message: str) -> None:
        """Refuse the first faulty row."""
        if faulty.any():
            raise self.fault(int(faulty.argmax()), message)

    def texts(self, quantity: str) -> list[str]:
        """Return a column as text, with 7.0 as ``7``."""
        return [
            str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
            for cell in self._cells(Column(quantity, ""))
        ]

    def choices(self, quantity: str, meanings: Mapping[str, T], remedy: str) -> list[T]:
        """Return the meaning of each word in a column."""
        words = [word.casefold().removesuffix(".0") for word in self.texts(quantity)]
        for row, word in enumerate(words):
            if word not in meanings:
                raise self.fault(row, f"the {quantity} {word!r:.40} is not known; {remedy}")
        return [meanings[word] for word in words]

    def numbers(self, quantity: str, unit: str) -> Array:
        """Return a column as it is written, with NaN for an empty cell."""
        column = Column(quantity, unit)
        cells = self._cells(column)
        return np.array(
            [
                math.nan if cell == "" else self._number(row, column, cell)
                for row, cell in enumerate(cells)
            ],
            float,
        )

    def _cells(self, column: Column) -> list[Any]:
        place = self._columns.get(column)
        if place is None:
            return [""] * len(self)
        cells = [row[place] if place < len(row) else "" for _, row in self._rows]
        for row, cell in enumerate(cells):
            if isinstance(cell, Unreadable):
                raise self.fault(row, f"{column} {cell.fault}")
            if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
                raise self.fault(
                    row,
                    f"{column} has been turned into a date; format the cell as a number "
                    "or as text, and type it again",
                )
        return cells

    def _number(self, row: int, column: Column, cell: Any) -> float:
        if isinstance(cell, Percentage) and column.unit == "percent":
            return 100 * cell
        text = _without_percent(str(cell), column)
        marks = [self.mark] if self.mark else numbers.MARKS
        readings = {numbers.parse(text, mark) for mark in (marks if isinstance(cell, str) else ".")}
        if len(readings) > 1:
            raise self.fault(
                row,
                f"{column} {text!r} could have a decimal mark or a thousands separator; write it "
                "with no separator, or with a fourth decimal",
            )
        value = readings.pop()
        if value is None or (
            math.isinf(value) and column.quantity not in ("q_min", "q_max", "rating")
        ):
            raise self.fault(row, f"{column} is {str(cell)!r:.40}; give a plain, finite number")
        return value

    def _decimal_mark(self) -> str | None:
        shown: dict[str, tuple[int, str]] = {}
        for column, place in self._columns.items():
            if column.unit or column.quantity == "ratio":
                for row, (_, cells) in enumerate(self._rows):
                    cell = cells[place] if place < len(cells) else None
                    is_news = isinstance(cell, str) and any(
                        m in cell and m not in shown for m in numbers.MARKS
                    )
                    if is_news and (
                        mark := numbers.mark_shown_by(_without_percent(str(cell), column))
                    ):
                        shown.setdefault(mark, (row, str(cell)))
        if len(shown) > 1:
            (row, comma), (other, point) = shown[","], shown["."]
            raise self.fault(
                row,
                f"{comma!r} has a decimal comma, but {point!r} in {self._word} "
                f"{self._rows[other][0]} has a decimal point; use one or the other",
            )
        return next(iter(shown), None)

    def _identify_columns(self) -> dict[Column, int]:
        columns: dict[Column, int] = {}
        unused = []
        for place, header in enumerate(self._header):
            letters = headers.squeezed(header)
            if (column := headers.COLUMNS[self.kind].get(letters)) in columns:
                raise PdtoolsError(
                    f"{self.source}: the columns '{self._header[columns[column]]}' and '{header}' "
                    f"both give {column}; keep one"
                )
            if column:
                columns[column] = place
            elif letters and not letters.startswith(_REMARKS):
                self._refuse_if_it_matters(str(header), letters)
                unused.append(f"'{header!s:.40}'")
        # Columns with no header before the first that has one are a margin or row numbers.
        first = next(place for place, header in enumerate(self._header) if header != "")
        for row, (_, cells) in enumerate(self._rows):
            for place in range(first, len(cells)):
                if cells[place] != "" and (place >= len(self._header) or self._header[place] == ""):
                    raise self.fault(
                        row,
                        f"{str(cells[place])!r:.40} is under no header; name its column, or look "
                        "for an extra separator, such as a decimal comma",
                    )
        if unused:
            warn(f"{self.source}: the column {listed(unused)} is not used.")
        return columns

    def _refuse_if_it_matters(self, header: str, letters: str) -> None:
        """Refuse an unknown header that looks like a known one, or like electrical data."""
        known = headers.COLUMNS[self.kind]
        if meant := headers.WITHOUT_UNIT[self.kind].get(letters):
            raise PdtoolsError(
                f"{self.source}: the column '{header}' has no unit; "
                f"name it {' or '.join(map(str, meant))}"
            )
        close = get_close_matches(letters, known, cutoff=0.8)
        if close or letters.endswith(_UNITS) or letters in ("p", "q", "g", "z", "y"):
            close = close or get_close_matches(letters, known, cutoff=0.4)
            guesses = " or ".join(dict.fromkeys(str(known[name]) for name in close))
            raise PdtoolsError(
                f"{self.source}: the column '{header:.40}' is not known; rename it"
                f"{f' (to {guesses}?)' if guesses else ''}, "
                f"or start its name with 'note' to leave it out"
            )


def _is_blank_or_comment(cells: list[Any]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    first = str(filled[0]) if filled else "#"
    return first.startswith("# ") or (first.startswith("#") and len(filled) <= 1)


def _without_percent(text: str, column: Column) -> str:
    return text.removesuffix("%").rstrip() if column.unit == "percent" else text
