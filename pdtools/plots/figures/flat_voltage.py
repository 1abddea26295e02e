"""The flat-voltage paper has no results figure: its one figure defines the symbols."""

from pdtools.plots.figures import PaperFigure

FIGURES: tuple[PaperFigure, ...] = ()
