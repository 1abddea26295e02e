"""A titled grid of labels with footnotes, written as text, Markdown or LaTeX."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from pdtools.papers import labels

Line = Sequence[str]

# How many characters across, and lines down, a 4:3 slide holds at each size of type.
_ROOM = {r"\footnotesize": (64, 17), r"\scriptsize": (74, 20)}


@dataclass(frozen=True)
class Sheet:
    """What is shown of an item, before a format is chosen.

    Attributes
    ----------
    title
        The heading.
    header
        One line of column labels, or several where columns are grouped.
    body
        The lines of the table.
    align
        ``l`` or ``r`` for each column.
    notes
        Sentences that go under the table.
    """

    title: str
    header: Sequence[Line]
    body: Sequence[Line]
    align: str
    notes: Sequence[str]

    def text(self) -> str:
        """Write the sheet in aligned columns, for a terminal."""
        header = [*map(blank_repeats, self.header[:-1]), self.header[-1]]
        lines = ["  ".join(line).rstrip() for line in self._padded(header, labels.plain)]
        lines.insert(len(header), "-" * max(map(len, lines)))
        title, *notes = (
            textwrap.fill(labels.plain(sentence), 100, subsequent_indent="    ")
            for sentence in (self.title, *self.notes)
        )
        return "\n".join([title, "", *lines, "", *notes])

    def markdown(self) -> str:
        """Write the sheet as a pipe table, which has room for one header line."""
        header = [": ".join(filter(None, column)) for column in zip(*self.header, strict=True)]
        head, *body = self._padded([header], labels.markdown)
        grid = pipe_table(head, body, self.align)
        title, *notes = map(labels.markdown, (self.title, *self.notes))
        return "\n\n".join([f"**{title}**", grid, " ".join(notes)]).rstrip()

    def latex(self) -> str:
        """Write the sheet as a centred ``tabular``, which pastes into a paper or a slide."""
        lines = [rf"{' & '.join(line)} \\" for line in self._padded(self.header[-1:], labels.latex)]
        title, *notes = map(labels.latex, (self.title, *self.notes))
        return "\n".join(
            [
                rf"\begin{{center}}{self._type_size()}\setlength{{\tabcolsep}}{{4pt}}",
                rf"{title}\par\smallskip",
                rf"\begin{{tabular}}{{{self.align}}}",
                r"\hline",
                *map(_latex_groups, self.header[:-1]),
                lines[0],
                r"\hline",
                *lines[1:],
                r"\hline",
                r"\end{tabular}\par\smallskip",
                *(rf"{{\scriptsize {note}\par}}" for note in notes),
                r"\end{center}",
            ]
        )

    def _type_size(self) -> str:
        lines = self._padded(self.header[-1:], labels.plain)
        across, down = len("  ".join(lines[0])), len(lines) + len(self.notes)
        fitting = (size for size, room in _ROOM.items() if across <= room[0] and down <= room[1])
        return next(fitting, r"\tiny")

    def _padded(self, header: Sequence[Line], typeset: Callable[[str], str]) -> list[list[str]]:
        lines = [[typeset(cell) for cell in line] for line in (*header, *self.body)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        pads = [str.ljust if side == "l" else str.rjust for side in self.align]
        return [
            [pad(cell, width) for pad, cell, width in zip(pads, line, widths, strict=True)]
            for line in lines
        ]


def pipe_table(header: Line, body: Sequence[Line], align: str) -> str:
    """Join cells that are Markdown already into a table."""
    dashes = ["-" * max(len(label) - 1, 1) for label in header]
    rule = [f":{d}" if side == "l" else f"{d}:" for d, side in zip(dashes, align, strict=True)]
    return "\n".join(f"| {' | '.join(line)} |" for line in [header, rule, *body])


def blank_repeats(line: Line) -> list[str]:
    """Keep only the first of each run of equal labels."""
    return [label if i == 0 or label != line[i - 1] else "" for i, label in enumerate(line)]


def _latex_groups(line: Line) -> str:
    spans = [
        rf"\multicolumn{{{len(list(run))}}}{{c}}{{{labels.latex(label)}}}"
        for label, run in groupby(line)
    ]
    return rf"{' & '.join(spans)} \\"
