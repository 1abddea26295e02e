"""The papers' results figures, drawn again from computed values.

Each paper has a module here, named as in `pdtools.papers`, whose ``FIGURES`` lists them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from matplotlib.figure import Figure

from pdtools.papers.catalogue import select

__all__ = ["PaperFigure", "paper_figures"]


@dataclass(frozen=True)
class PaperFigure:
    """One results figure of a paper.

    Attributes
    ----------
    number
        Its number in the paper.
    caption
        What it shows, in one sentence of plain text.
    chapter
        The chapter of the book that draws it, such as ``line-use``.
    draw
        Computes the values and returns the figure.
    """

    number: int
    caption: str
    chapter: str
    draw: Callable[[], Figure]


def paper_figures(paper: str | None = None) -> dict[str, tuple[PaperFigure, ...]]:
    """List the figures of the named paper, or of all five, by the paper's name."""
    return {
        each.name: tuple(import_module(f"{__name__}.{each.module_name}").FIGURES)
        for each in select(paper)
    }
