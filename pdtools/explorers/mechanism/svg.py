"""Writing one figure as SVG again and again, without redrawing its axes each time.

Ticks, grids and axis labels take most of matplotlib's time and seldom change. They are drawn as
a backdrop, which is kept, and everything else is laid over it.
"""

import io
import re
from collections.abc import Hashable, Iterable
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from pdtools.explorers.mechanism.lettering import Lettering, LetteringCanvas

# Without these, a figure that has no layout engine is given the reader's default one.
NO_LAYOUT: dict[Any, Any] = {"figure.autolayout": False, "figure.constrained_layout.use": False}
# A fixed salt gives a shape the same name in every frame, so that frames can share their text.
# Cropping would cut the backdrop and the front to different sizes.
_SETTINGS: dict[Any, Any] = NO_LAYOUT | {
    "svg.hashsalt": "pdtools",
    "svg.fonttype": "path",
    "savefig.bbox": "standard",
}
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])
_NUMBERED_GROUP = re.compile(r'<g id="[\w.]+_\d+"')


def artists(figure: Figure) -> list[Artist]:
    """List the children of a figure and of its axes."""
    parents: list[Artist] = [figure, *figure.axes]
    return [child for parent in parents for child in parent.get_children()]


class SvgWriter:
    """Writes a figure whose layout is fixed. A change of limits, ticks or labels is noticed."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._lettering = Lettering()
        self._backdrop = ""
        self._drawn_for: Hashable = None

    def write(self) -> str:
        """Return the figure as it is now."""
        figure = self._figure
        # A title makes room for an axis along the top, so that axis has to be drawn with it.
        rulers: list[Axis] = [ax.yaxis for ax in figure.axes]
        rulers += [ax.xaxis for ax in figure.axes if ax.xaxis.get_ticks_position() != "top"]
        behind = {figure.patch, *(ax.patch for ax in figure.axes), *rulers}
        state = (*map(_appearance, rulers), *((ax.axison, ax.get_visible()) for ax in figure.axes))
        if state != self._drawn_for:
            self._backdrop = self._without(set(artists(figure)) - behind - set(figure.axes))
            self._drawn_for = state
        front = self._without(behind)
        return self._backdrop.rpartition("</svg>")[0] + front.partition(">")[2]

    def _without(self, left_out: Iterable[Artist]) -> str:
        hidden = [artist for artist in left_out if artist.get_visible()]
        text, usual_canvas = io.StringIO(), self._figure.canvas
        try:
            for artist in hidden:
                artist.set_visible(False)
            LetteringCanvas(self._figure, self._lettering)  # which attaches itself
            with matplotlib.rc_context(_SETTINGS):
                self._figure.savefig(text, format="svg", metadata=_NO_METADATA)
        finally:
            self._figure.set_canvas(usual_canvas)
            for artist in hidden:
                artist.set_visible(True)
        svg = text.getvalue()
        return _NUMBERED_GROUP.sub("<g", svg[svg.index("<svg") :])


def _appearance(axis: Axis) -> Hashable:
    ticks = list(axis.get_majorticklocs())
    labels = axis.get_major_formatter().format_ticks(ticks)
    return (*axis.get_view_interval(), axis.get_scale(), axis.get_label_text(), *ticks, *labels)
