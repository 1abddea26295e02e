"""Text in SVG frames, from outlines that are remembered from one frame to the next.

matplotlib loads each letter from the font again for every picture, which is about half the cost of
writing a frame. An explorer's words stay and only its digits change, so text is cut at its digits,
and each piece is outlined once.
"""

import hashlib
import io
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

_EM = 1000  # an outline is in whole units, this many to the size of the font
_POINTS = 72  # to the inch: the unit of an SVG's coordinates
_DIGIT = re.compile("[0-9]")
_PIECE = re.compile("[0-9]|[^0-9]+")
_UNCUT = {"R", "AL", "NSM"}  # right-to-left letters, and accents that sit on what they follow
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


@dataclass(frozen=True)
class Piece:
    """A digit, a run of other characters or a formula; and how far on the next piece starts."""

    name: str
    outline: str
    advance: int


class Lettering:
    """The sizes and outlines of one figure's text."""

    def __init__(self) -> None:
        self._extent = lru_cache(1024)(text_to_path.get_text_width_height_descent)
        self._piece = lru_cache(1024)(_piece)

    def extent(self, text: str, font: FontProperties, is_math: Any) -> tuple[float, float, float]:
        """Measure a line as if its digits were zeros, which also keeps a moving number steady."""
        return self._extent(text if is_math else _DIGIT.sub("0", text), font, is_math)

    def pieces(self, text: str, font: FontProperties, is_math: Any) -> list[Piece]:
        """Cut a line into pieces that stand from left to right."""
        whole = is_math or not _UNCUT.isdisjoint(map(unicodedata.bidirectional, text))
        return [self._piece(s, font, is_math) for s in ([text] if whole else _PIECE.findall(text))]


class LetteringCanvas(FigureCanvasSVG):
    """While it is a figure's canvas, ``savefig`` takes the text of an SVG from a `Lettering`."""

    def __init__(self, figure: Figure, lettering: Lettering) -> None:
        super().__init__(figure)
        self._lettering = lettering

    def print_svg(self, filename: Any, *, metadata: Any = None, **_: Any) -> None:
        """Write to a stream. It is ``savefig`` that calls this, and restores the dpi."""
        # To lay a figure out, savefig first calls this with a stream of bytes that it discards.
        text = filename if isinstance(filename, io.TextIOBase) else io.StringIO()
        figure = self.figure
        (width, height), dpi = figure.get_size_inches(), figure.dpi
        figure.dpi = _POINTS
        size = _POINTS * width, _POINTS * height
        renderer = _Renderer(self._lettering, *size, text, image_dpi=dpi, metadata=metadata)
        with_bitmaps: Any = MixedModeRenderer(figure, width, height, dpi, renderer)
        figure.draw(with_bitmaps)
        with_bitmaps.finalize()


class _Renderer(RendererSVG):
    def __init__(self, lettering: Lettering, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)  # type: ignore[no-untyped-call]
        self._lettering = lettering
        self._defined: set[str] = set()

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        """Measure one line of text."""
        return self._lettering.extent(s, prop, ismath)

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """Draw one line of text. Clipping and font features are rare, and left to matplotlib."""
        is_clipped = gc.get_clip_rectangle() is not None or gc.get_clip_path()[0] is not None
        if is_clipped or (hasattr(mtext, "get_fontfeatures") and mtext.get_fontfeatures()):
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)  # type: ignore[no-untyped-call]
            return
        pieces = self._lettering.pieces(s, prop, ismath)
        for piece in pieces:
            self._define(piece)

        scale, colour = prop.get_size_in_points() / _EM, gc.get_rgb()
        place = f"translate({x:.3f} {y:.3f}) rotate({-angle:g}) scale({scale:g} {-scale:g})"
        self.writer.comment(s)
        self.writer.start("g", fill=to_hex(colour), opacity=f"{colour[3]:g}", transform=place)
        start = 0
        for piece in pieces:
            self.writer.element("use", attrib={"xlink:href": f"#{piece.name}", "x": str(start)})
            start += piece.advance
        self.writer.end("g")

    def _define(self, piece: Piece) -> None:
        if piece.name not in self._defined:
            self._defined.add(piece.name)
            self.writer.start("g")  # of its own, because a page stores each distinct group once
            self.writer.start("defs")
            self.writer.element("path", id=piece.name, d=piece.outline)
            self.writer.end("defs")
            self.writer.end("g")


def _piece(text: str, font: FontProperties, is_math: Any) -> Piece:
    outline = "".join(
        "z" if code == Path.CLOSEPOLY else _COMMANDS[code] + " ".join(f"{n:z.0f}" for n in numbers)
        for numbers, code in _path(text, font, is_math).iter_segments(simplify=False)
    )
    name = "t" + hashlib.sha256(outline.encode()).hexdigest()[:10]
    if is_math:
        return Piece(name, outline, 0)
    # How far the piece pushes a digit that follows it takes in its spaces and its kerning.
    pushed, alone = (np.max(_path(s, font, False).vertices, axis=0)[0] for s in (text + "0", "0"))
    return Piece(name, outline, round(pushed - alone))


def _path(text: str, font: FontProperties, is_math: Any) -> Path:
    vertices, codes = text_to_path.get_text_path(font, text, is_math)
    return Path(np.asarray(vertices) * _EM / text_to_path.FONT_SCALE, codes or None)
