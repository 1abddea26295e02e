"""The tables, examples and remarks that a paper's module is made of."""

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Literal

import pandas as pd

from pdtools.papers.printed import Comparison, Note, Value
from pdtools.papers.sheet import Sheet, blank_repeats

Label = tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Item:
    """One table or example of a paper. As the last line of a notebook cell, it shows itself.

    Make one with `table` or `listing`.

    Attributes
    ----------
    name
        What the paper calls it, such as ``Table I`` or ``Example 2``.
    title
        What it holds.
    chapter
        The chapter of the book that regenerates it, such as ``exact-to-dc``.
    values
        Each value by its row and column labels. In a listing the column label is ``()``.
    corner
        The headings of the row labels.
    timed
        Whether the values are timings, which are shown side by side but not judged.
    """

    name: str
    title: str
    chapter: str
    values: Mapping[tuple[Label, Label], Value]
    corner: Label = ("Quantity",)
    timed: bool = False

    def comparisons(self) -> list[tuple[str, Comparison]]:
        """List each real printed number, named by its place, beside the computed one."""
        return [
            (", ".join(filter(None, (*row, *column, comparison.part, _form(value)))), comparison)
            for (row, column), value in self.values.items()
            for comparison in value.comparisons()
            if not self.timed
        ]

    @property
    def statuses(self) -> dict[str, int]:
        """How many real numbers have each status, such as ``{"reproduced": 30}``."""
        return dict(Counter(comparison.status for _, comparison in self.comparisons()))

    def sheet(self) -> Sheet:
        """Lay the item out as the paper does, with the computed values beside the printed."""
        remarks = {place: self._remark(value) for place, value in self.values.items()}
        # A note on most of the values needs no letter, if the others have notes of their own.
        usual, count = Counter(remarks.values()).most_common(1)[0]
        if "" in remarks.values() or 2 * count <= len(remarks):
            usual = ""
        special = [text for text in dict.fromkeys(remarks.values()) if text != usual]
        marks = {text: f"[{ascii_lowercase[i]}] " for i, text in enumerate(special)}
        computed = {
            place: marks.get(remarks[place], "") + value.rounded(extra=0 if self.timed else 1)
            for place, value in self.values.items()
        }
        notes = [*filter(None, [usual]), *(mark + text for text, mark in marks.items())]
        if not self.timed:
            notes.insert(0, f"Printed numbers: {tally(self.statuses)}.")
        is_grid = any(column for _, column in self.values)
        return self._grid(computed, notes) if is_grid else self._listing(computed, notes)

    def _remark(self, value: Value) -> str:
        if self.timed:
            return value.note.text if value.note else ""
        part = max(value.comparisons(), key=lambda c: (c.unexplained, c.status != "reproduced"))
        if part.status == "reproduced":
            return part.note
        return f"{part.status.capitalize()}: {part.note or 'NOT EXPLAINED.'}"

    def _listing(self, computed: Mapping[tuple[Label, Label], str], notes: list[str]) -> Sheet:
        body = [
            [*row, value.closed_form or value.printed, computed[row, column], value.unit]
            for (row, column), value in self.values.items()
        ]
        header = [*self.corner, "Printed", "Computed", "Unit"]
        return Sheet(f"{self.name}. {self.title}", [header], body, "lrrl", notes)

    def _grid(self, computed: Mapping[tuple[Label, Label], str], notes: list[str]) -> Sheet:
        rows, columns = (list(dict.fromkeys(axis)) for axis in zip(*self.values, strict=True))
        printed = {place: value.printed for place, value in self.values.items()}
        stub = len(self.corner) + 1
        header = [[*[""] * stub, *level] for level in zip(*columns, strict=True)]
        header[-1][: stub - 1] = self.corner
        groups = [blank_repeats(level) for level in list(zip(*rows, strict=True))[:-1]]
        body = []
        for i, row in enumerate(rows):
            above, below = ([of.get((row, c), "") for c in columns] for of in (printed, computed))
            body.append([*(group[i] for group in groups), row[-1], "printed", *above])
            body.append([*[""] * (stub - 1), "measured" if self.timed else "computed", *below])
        unit = next(iter(self.values.values())).unit
        title = f"{self.name}. {self.title}" + (f" ({unit})" if unit else "")
        return Sheet(title, header, body, "l" * stub + "r" * len(columns), notes)

    def __repr__(self) -> str:
        return self.sheet().text()

    def _repr_markdown_(self) -> str:
        return self.sheet().markdown()


@dataclass(frozen=True)
class Remark:
    """A difference from a paper that is not a printed number. The texts are Markdown.

    Attributes
    ----------
    place
        Where in the paper, such as ``Equation (49)``.
    status
        ``misprint`` for a slip, ``differs`` for a statement that computing does not bear out.
    paper_says
        What the paper has, in our words.
    evidence
        What holds instead and how we know, with computed numbers.
    chapter
        The chapter of the book that shows it.
    """

    place: str
    status: Literal["misprint", "differs"]
    paper_says: str
    evidence: str
    chapter: str


def listing(name: str, title: str, *, chapter: str, values: Mapping[str, Value]) -> Item:
    """Collect the numbers in a stretch of a paper's text, each under the name of its quantity."""
    return Item(name, title, chapter, {((label,), ()): value for label, value in values.items()})


def table(
    name: str,
    title: str,
    *,
    chapter: str,
    printed: str,
    computed: pd.DataFrame,
    unit: str = "p.u.",
    note: Note | None = None,
    notes: Mapping[tuple[Hashable, Hashable], Note] | None = None,
    timed: bool = False,
) -> Item:
    """Set a printed table beside a computed one of the same shape.

    Parameters
    ----------
    name, title, chapter, timed
        See `Item`.
    printed
        The paper's numbers, a line for each row, with spaces between and a dot for an empty cell.
    computed
        Its labels, and the name of its index, label the table. A MultiIndex makes groups.
    unit
        The unit of every cell, but for the angle of a polar value.
    note
        A note on every cell that has none in `notes`.
    notes
        Notes by the (row, column) labels of `computed`.
    """
    unused = dict(notes or {})
    lines = [line.split() for line in printed.strip().splitlines()]
    values = {
        (_label(row), _label(column)): Value(digits, number, unit, unused.pop((row, column), note))
        for row, line, numbers in zip(computed.index, lines, computed.to_numpy(), strict=True)
        for column, digits, number in zip(computed.columns, line, numbers, strict=True)
        if digits != "."
    }
    if unused or len(values) != sum(digits != "." for line in lines for digits in line):
        raise ValueError(f"{name} repeats a label, or has a note for no cell: {list(unused)}.")
    corner = tuple(str(heading or "") for heading in computed.index.names)
    return Item(name, title, chapter, values, corner, timed)


def tally(statuses: Mapping[str, int]) -> str:
    """Put counts of statuses into words, such as ``23 reproduced, 1 misprint``."""
    plural = {"misprint": "misprints", "differs": "differ"}
    return ", ".join(
        f"{count} {status if count == 1 else plural.get(status, status)}"
        for status, count in statuses.items()
    )


def _form(value: Value) -> str:
    return value.closed_form and f"printed as {value.closed_form}"


def _label(key: Hashable) -> Label:
    return tuple(map(str, key)) if isinstance(key, tuple) else (str(key),)
