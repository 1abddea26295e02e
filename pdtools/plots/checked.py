"""The computed parts of the book's two pages on the papers, as MyST Markdown."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import get_args

from pdtools.papers.catalogue import PAPERS, Paper, select
from pdtools.papers.items import Item, tally
from pdtools.papers.labels import markdown
from pdtools.papers.printed import Status
from pdtools.papers.sheet import pipe_table
from pdtools.plots.figures import paper_figures

# A page asks for each several times, and some take seconds.
_items = cache(Paper.items)
_remarks = cache(Paper.remarks)
_timings = cache(Paper.timings)

_KINDS = {"misprint": "misprint", "differs": "difference"}


@dataclass(frozen=True)
class Passage:
    """Markdown that shows itself at the end of a notebook cell."""

    text: str

    def _repr_markdown_(self) -> str:
        return self.text


def counts() -> Passage:
    """A sentence and a table that count the printed numbers by status, the figures and remarks."""
    statuses, figures = get_args(Status), paper_figures()
    rows = {}
    for paper in PAPERS:
        found = sum((Counter(item.statuses) for item in _items(paper)), Counter[str]())
        others = [len(figures[paper.name]), len(_remarks(paper))]
        rows[f"{{ref}}`{paper.name} <sec-checked-{paper.name}>`"] = [
            *(found[status] for status in statuses),
            *others,
        ]
    *numbers, drawn, remarks = totals = [sum(column) for column in zip(*rows.values(), strict=True)]
    present = {status: count for status, count in zip(statuses, numbers, strict=True) if count}
    grid = pipe_table(
        ["Paper", *map(str.capitalize, statuses), "Figures", "Remarks"],
        [[name, *map(str, row)] for name, row in (rows | {"All five": totals}).items()],
        "lrrrrrr",
    )
    return Passage(
        f"The papers print **{sum(numbers)} computed numbers: {tally(present)}**. The book also "
        f"draws {drawn} results figures again, and makes {remarks} remarks on equations and "
        f"statements.\n\n{grid}"
    )


def contents(name: str) -> Passage:
    """Each table, example and figure of a paper, linked to the cell that regenerates it."""
    (paper,) = select(name)
    rows = [
        [
            _cell_link(paper, item.name),
            markdown(item.title),
            f"{{ref}}`{tally(item.statuses) or 'timed again'} <{_anchor(paper, item)}>`",
            _link(item.chapter),
        ]
        for item in (*_items(paper), *_timings(paper))
    ]
    rows += [
        [
            _cell_link(paper, f"Fig. {figure.number}"),
            markdown(figure.caption[:-1]),
            "drawn",
            _link(figure.chapter),
        ]
        for figure in paper_figures(name)[name]
    ]
    return Passage(pipe_table(["In the paper", "What", "Result", "Chapter"], rows, "llll"))


def differences(name: str) -> Passage:
    """Each printed number that is not met, and each remark, with its evidence."""
    (paper,) = select(name)
    numbers = [
        f"**{item.name}** ({_KINDS[number.status]}). The paper has {number.printed} for "
        f"“{markdown(quantity)}”, and we compute {number.computed:.4g}. {markdown(number.note)} "
        f"See {_link(item.chapter)}."
        for item in _items(paper)
        for quantity, number in item.comparisons()
        if number.status in _KINDS
    ]
    remarks = [
        f"**{remark.place}** ({_KINDS[remark.status]}). *In the paper:* {remark.paper_says} "
        f"*Here:* {remark.evidence} See {_link(remark.chapter)}."
        for remark in _remarks(paper)
    ]
    return Passage("\n\n".join([*numbers, *remarks]))


def sheets(name: str) -> Passage:
    """All of a paper's tables and examples, printed beside computed."""
    (paper,) = select(name)
    return Passage(
        "\n\n".join(
            f"({_anchor(paper, item)})=\n{item.sheet().markdown()}\n\n"
            f"Chapter: {_link(item.chapter)}"
            for item in (*_items(paper), *_timings(paper))
        )
    )


def _link(chapter: str) -> str:
    return f"{{ref}}`ch-{chapter}`"


def _cell_link(paper: Paper, name: str) -> str:
    return f"{{ref}}`{name} <paper-{_slug(paper, name)}>`"


def _anchor(paper: Paper, item: Item) -> str:
    return f"printed-{_slug(paper, item.name)}"


def _slug(paper: Paper, name: str) -> str:
    return "-".join([paper.name, *re.findall(r"\w+", name.lower())])
