"""The symbols of a one-line diagram: buses, what hangs from them, and branches."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array

from pdtools.network.tables import Array
from pdtools.plots import style
from pdtools.plots.sketch import COMPASS, Sketch, bold_width, circle, reach, text_size

# Shapes are in units of the font size, and point to the right.
_ARROWHEAD = np.array([0.55, -0.45 + 0.4j, -0.2, -0.45 - 0.4j, 0.55])
_LOAD = np.array([0.6, -0.45 + 0.5j, -0.45 - 0.5j, 0.6])
_GROUND = [x + np.array([-1j, 1j]) * half for x, half in ((-0.45, 0.6), (-0.1, 0.38), (0.25, 0.14))]
_WAVE = 0.5 * np.linspace(-1, 1, 13) - 0.25j * np.sin(np.pi * np.linspace(-1, 1, 13))
_UP, _DOWN = 1j, -1j
_LEFT_OUT = {"colors": style.MUTED, "linestyles": ":", "linewidths": 1.2}


class Buses:
    """Each bus as a rounded bar with its name inside, and the things that hang from it."""

    def __init__(self, sketch: Sketch, places: Array, names: Sequence[str], colours: Any) -> None:
        self.places = places
        self._sketch = sketch
        self._radius = 0.82 * sketch.font_size
        widths = sketch.font_size * np.array([bold_width(name) for name in names])
        # A name of two digits still fits a circle.
        self._straight = np.where(widths < 1.75 * self._radius, 0, widths / 2 - 0.65 * self._radius)

        brightness = to_rgba_array(colours)[:, :3] @ [0.3, 0.6, 0.1]
        ring = circle(0, self._radius)
        for bus, (place, name) in enumerate(zip(places, names, strict=True)):
            outline = ring + self._straight[bus] * np.sign(ring.real)
            sketch.stamp(place, [outline], style.INK, colours[bus], layer=1)
            sketch.take(place + np.outer([1, 0.5], outline[::2]), weight=3)
            sketch.text(place, name, style.INK if brightness[bus] > 0.52 else "white", bold=True)

    def add_generator(self, bus: int, is_slack: bool) -> None:
        """A circle with a wave in it, filled for a slack bus."""
        unit, colour = self._sketch.font_size, style.GENERATOR
        centre = self._hang(bus, 1.7 * unit, _UP, colour)
        fill, ink = (colour, "white") if is_slack else ("white", colour)
        self._sketch.stamp(self.places[bus], [circle(centre, 0.85 * unit)], colour, fill)
        self._sketch.stamp(self.places[bus], [centre + unit * _WAVE], ink)

    def add_load(self, bus: int) -> None:
        """An arrow that points away from the bus."""
        unit = self._sketch.font_size
        centre = self._hang(bus, 1.1 * unit, _DOWN, style.LOAD)
        head = centre + 0.9 * unit * _LOAD * np.sign(centre)
        self._sketch.stamp(self.places[bus], [head], style.LOAD, style.LOAD)

    def add_shunt(self, bus: int) -> None:
        """A connection to ground."""
        unit = self._sketch.font_size
        centre = self._hang(bus, 1.1 * unit, _DOWN, style.INK)
        bars = [centre + unit * bar * np.sign(centre) for bar in _GROUND]
        self._sketch.stamp(self.places[bus], bars, style.INK)

    def add_stubs(self, buses: Array) -> None:
        """A dotted line from each bus, towards the part of the network that is left out."""
        tips = [self._hang(bus, self._sketch.font_size, 1, "none") for bus in buses]
        stubs = [self.places[b] + np.array([0, 1.3 * t]) for b, t in zip(buses, tips, strict=True)]
        self._sketch.lines(stubs, **_LEFT_OUT)

    def add_routes(self, pairs: Array) -> None:
        """A dotted line between each pair, for a route through buses that are left out."""
        routes = list(self.places[pairs])
        self._sketch.lines(routes, **_LEFT_OUT)
        for start, stop in routes:
            self._sketch.take(np.linspace(start, stop, 20))

    def add_label(self, bus: int, text: str) -> None:
        """Text beside a bus, on its clearest side."""
        size = text_size(text, self._sketch.font_size)
        # Centres on a rectangle round the bus, which the label then just clears.
        clear = size / 2 + self._radius * (1 + 1j) + (5 + 3j) + self._straight[bus]
        square = COMPASS / np.maximum(abs(COMPASS.real), abs(COMPASS.imag))
        near = self.places[bus] + square.real * clear.real + 1j * square.imag * clear.imag
        centres = np.append(near, near + 2.4 * self._sketch.font_size * COMPASS)
        penalty = np.append(_slant(COMPASS), 4 + _slant(COMPASS))
        self._sketch.text(centres[self._sketch.clearest(centres, size, penalty)], text)

    def _hang(self, bus: int, size: float, favourite: complex, colour: str) -> complex:
        """Find a symbol a clear side of its bus, draw its stem, and return its centre's offset."""
        unit = self._sketch.font_size
        edge = self._radius + self._straight[bus] * abs(COMPASS.real)
        offsets = COMPASS * (edge + size / 2 + 0.65 * unit)
        penalty = 0.15 * abs(COMPASS - favourite) + _slant(COMPASS)
        best = self._sketch.clearest(self.places[bus] + offsets, size * (1 + 1j), penalty)
        stem = np.array([0, offsets[best] - 0.45 * unit * COMPASS[best]])
        self._sketch.stamp(self.places[bus], [stem], colour)
        return complex(offsets[best])


class Branches:
    """Each branch as a line, bowed if it has a twin or would run through a third bus."""

    def __init__(self, sketch: Sketch, places: Array, ends: Array) -> None:
        self._sketch = sketch
        self._start, self._chord = places[ends[:, 0]], places[ends[:, 1]] - places[ends[:, 0]]
        self._middle = places.mean()
        self._bow = self._bows(places, ends)
        self._has_transformer = np.zeros(len(ends), bool)
        for branch, chord in enumerate(self._chord):
            sketch.take(self._at(branch, np.linspace(0, 1, 2 + int(abs(chord) / 3))))

    def draw(self, branches: Array, **look: Any) -> None:
        """The lines themselves."""
        curves = [self._at(b, np.linspace(0, 1, 17 if self._bow[b] else 2)) for b in branches]
        self._sketch.lines(curves, capstyle="round", **look)

    def add_transformer(self, branch: int) -> None:
        """Two linked circles, a little towards the end that has the tap."""
        self._has_transformer[branch] = True
        radius, centre = 0.48 * self._sketch.font_size, self._at(branch, 0.42)
        shift = 0.6 * radius * self._heading(branch, 0.42)
        coils = [circle(-shift, radius), circle(shift, radius)]
        self._sketch.stamp(centre, coils, style.INK, "white")
        self._sketch.take_box(centre, 2.2 * radius * (1 + 1j))

    def add_label(self, branch: int, text: str) -> None:
        """Text beside a branch, near its middle and by preference on the outer side."""
        size = text_size(text, self._sketch.font_size)
        along = np.repeat([0.5, 0.4, 0.6, 0.3, 0.7], 2)
        normal = 1j * self._heading(branch, along) * np.tile([1, -1], 5)
        on_line = self._at(branch, along)
        centres = on_line + normal * (reach(size, normal) + 0.6 * self._sketch.font_size)
        inward = ((on_line - self._middle) * normal.conj()).real + normal.imag < 0
        best = self._sketch.clearest(centres, size, 4 * abs(along - 0.5) + 0.3 * inward)
        self._sketch.text(centres[best], text)

    def add_flows(self, flow: Array, widest: float | None, colour: str) -> None:
        """Thicken each branch by its flow, and point an arrowhead to its to end if positive."""
        largest = widest or np.nan_to_num(abs(flow)).max(initial=0)
        branches = np.flatnonzero(abs(flow) > 1e-9 * max(largest, 1))  # rounding has no direction
        if len(branches) == 0:
            return
        sign = np.sign(flow[branches])
        width = 1.2 + 0.3 * self._sketch.font_size * np.minimum(abs(flow[branches]) / largest, 1)
        self.draw(branches, colors=colour, linewidths=width)
        along = np.where(self._has_transformer[branches], 0.68, 0.5)
        size = (0.75 * self._sketch.font_size + 1.6 * width) * sign
        turns = size * self._heading(branches, along)
        for place, turn in zip(self._at(branches, along), turns, strict=True):
            self._sketch.stamp(place, [_ARROWHEAD * turn], "none", colour)

    def _at(self, branch: Any, along: Any) -> Any:
        bulge = 4 * along * (1 - along) * self._bow[branch]
        return self._start[branch] + along * self._chord[branch] + bulge

    def _heading(self, branch: Any, along: Any) -> Any:
        return np.sign(self._chord[branch] + 4 * (1 - 2 * along) * self._bow[branch])

    def _bows(self, places: Array, ends: Array) -> Array:
        """How far the middle of each branch stands from the straight line."""
        unit = self._sketch.font_size
        twins: dict[tuple[int, int], list[int]] = {}
        for branch, (m, n) in enumerate(ends.tolist()):
            twins.setdefault((min(m, n), max(m, n)), []).append(branch)
        bow = np.zeros(len(ends), complex)
        for (m, n), branches in twins.items():
            heading = np.sign(places[n] - places[m])
            seen = (places - places[m]) * heading.conjugate()
            between = (seen.real > unit) & (seen.real < seen[n].real - unit)
            in_the_way = seen.imag[between & (abs(seen.imag) < unit)]
            detour = -np.copysign(2.2 * unit, in_the_way[0]) if len(in_the_way) else 0
            spacing = min(1.8 * unit, 0.25 * seen[n].real)
            fan = spacing * (np.arange(len(branches)) - (len(branches) - 1) / 2)
            bow[branches] = 1j * heading * (detour + fan)
        return bow


def _slant(direction: Array) -> Array:
    """A small cost that keeps symbols upright or level where there is room."""
    return np.asarray(0.8 * abs(direction.real * direction.imag))
