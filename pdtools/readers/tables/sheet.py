"""One table: find its header, and read its cells as numbers, labels and choices."""

import datetime
import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, zip_longest
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pdtools.errors import PdtoolsError
from pdtools.network.tables import Array
from pdtools.readers import limits
from pdtools.readers.tables import headers, numbers
from pdtools.readers.tables.headers import Column

T = TypeVar("T")
Row = tuple[int, list[Any]]
"""The number by which a user finds a row, and its cells; an empty cell is ``""``."""

_MOST_TITLE_ROWS = 100
_TOTALS = ("total", "totals", "sum")
_NO_NUMBER = ("", "-", "–", "—")
_LARGE_UNITS = ("mw", "mvar", "mva", "kw", "kvar", "kva", "m")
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
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def find_header(rows: Iterator[Row]) -> tuple[str, Row] | None:
    """Pass over any title, and return the kind of table and its header."""
    for row in islice(rows, _MOST_TITLE_ROWS):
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
    likely_mark
        The decimal mark that the separator or the other table suggests.
    lacks_line_end
        Whether this is a file of text that stops in its last row of data, with no line end.
    """

    def __init__(
        self, source: str, kind: str, header: Row, rows: Iterable[Row], word: str = "row"
    ) -> None:
        self.source, self.kind, self._word = source, kind, word
        names = [tidied(cell) for cell in header[1]]
        self._rows: list[Row] = []
        for number, given in rows:
            cells = [tidied(cell) for cell in given]
            if not _is_blank_or_comment(cells) and cells != names:
                self._rows.append((number, cells))
                limits.check_shape(len(self._rows), max(len(cells), len(names)))
        if self._rows and headers.is_row_of_units(self._rows[0][1]):
            names = headers.with_units(names, self._rows.pop(0)[1])
        self._columns = headers.identify(kind, names, source)
        if self._rows and self._ends_with_totals():
            self._rows.pop()
        self._check_every_cell_has_a_header(names)
        self.mark = self._decimal_mark()
        self.likely_mark: str | None = None
        self.lacks_line_end = False

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def last_row(self) -> int:
        """The number of the last row of data, or 0."""
        return self._rows[-1][0] if self._rows else 0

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
        words = [
            unicodedata.normalize("NFKC", word).casefold().removesuffix(".0")
            for word in self.texts(quantity)
        ]
        for row, word in enumerate(words):
            if word not in meanings:
                raise self.fault(row, f"the {quantity} {word!r:.40} is not known; {remedy}")
        return [meanings[word] for word in words]

    def numbers(self, quantity: str, unit: str) -> Array:
        """Return a column as it is written, with NaN for an empty cell or a dash."""
        column = Column(quantity, unit)
        cells = self._cells(column)
        return np.array(
            [
                math.nan if cell in _NO_NUMBER else self._number(row, column, cell)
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
        readings = {mark: numbers.parse(text, mark) for mark in numbers.MARKS}
        mark = self.mark if isinstance(cell, str) else "."
        if (
            None not in readings.values()
            and len(set(readings.values())) > 1
            and isinstance(cell, str)
        ):
            # Such as 1,025. It is thousands only on the table's own word, and in a large unit.
            mark = mark or self.likely_mark
            if not mark or (mark not in text and not (self.mark and column.unit in _LARGE_UNITS)):
                raise self.fault(
                    row,
                    f"{column} {text!r} could have a decimal mark or a thousands separator; "
                    "write it with no separator, or with a fourth decimal",
                )
        value = readings[mark or "."]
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

    def _check_every_cell_has_a_header(self, header: list[Any]) -> None:
        # Columns before the first header are a margin, or the row numbers that pandas writes.
        first = next(place for place, name in enumerate(header) if name != "")
        for row, (_, cells) in enumerate(self._rows):
            for name, cell in zip_longest(header[first:], cells[first:], fillvalue=""):
                if name == "" and cell != "":
                    raise self.fault(
                        row,
                        f"{str(cell)!r:.40} is under no header; name its column, or look for an "
                        "extra separator, such as a decimal comma",
                    )

    def _ends_with_totals(self) -> bool:
        cells = self._rows[-1][1]
        place = self._columns.get(
            Column("type" if self.kind == "bus" else "to_bus", ""), len(cells)
        )
        first = next(cell for cell in cells if cell != "")
        return headers.squeezed(first) in _TOTALS and cells[place : place + 1] in ([], [""])


def _is_blank_or_comment(cells: list[Any]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    first = str(filled[0]) if filled else "#"
    return first.startswith("# ") or (first.startswith("#") and len(filled) <= 1)


def _without_percent(text: str, column: Column) -> str:
    return text.removesuffix("%").rstrip() if column.unit == "percent" else text
