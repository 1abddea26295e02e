"""The one-line diagram of a network or of an operating point."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from pdtools.errors import PdtoolsError, listed
from pdtools.network import BranchKey, BusKind, Circuit, Network, OperatingPoint
from pdtools.network.point import require
from pdtools.network.tables import Array
from pdtools.plots import style, symbols
from pdtools.plots.layout import automatic_layout, neighbourhood
from pdtools.plots.sketch import Sketch, frame_size, shortened, text_size
from pdtools.plots.tables import format_value

Labelled = Mapping[Any, Any] | pd.Series
_MOST_FLOW_LABELS = 24


def one_line(
    subject: Network | OperatingPoint,
    ax: Axes | None = None,
    *,
    positions: Mapping[Any, tuple[float, float]] | None = None,
    flows: Literal["p", "q"] | Labelled | None = "p",
    flow_colour: str | None = None,
    flow_scale: float | None = None,
    branch_labels: Labelled | None = None,
    bus_labels: Labelled | None = None,
    bus_values: Labelled | None = None,
    value_label: str = "",
    value_range: tuple[float, float] | None = None,
    highlight: BranchKey | None = None,
    digits: int = 3,
    most: int = 40,
) -> Axes:
    """Draw the energised part of a network, with its flows if it is solved.

    A circle with a wave is a generator, filled at a slack bus. An arrow from a bus is a load,
    a ground sign is a bus shunt, and two linked circles are an off-nominal transformer.

    Parameters
    ----------
    subject
        A network or an operating point.
    ax
        The axes to draw on; by default those of a new figure.
    positions
        ``(x, y)`` for each bus, in the axes' data units. By default the topology decides.
    flows
        What the arrows show: ``"p"`` or ``"q"`` for the power that enters each branch of an
        operating point at its from end; a real number for each of some branches, where a
        positive one under the key ``(m, n)`` runs from m to n; or None.
    flow_colour, flow_scale
        The arrows' colour, and the flow that gets the widest line (by default the largest).
    branch_labels
        Text by branch. By default each arrow has its size, if there are few enough to read.
    bus_labels
        Text by bus, written beside it.
    bus_values, value_label, value_range
        Real numbers that colour the buses; the title of a colour bar, which is drawn only if
        there is one; and the values at the ends of the colour scale.
    highlight
        A branch to pick out.
    digits
        Decimal places of the flows.
    most
        The most buses to draw. A larger network is cut down to the surroundings of the
        highlighted branch (or else of the largest value, or of the slack bus), together with
        the buses that have the largest values. Dotted lines stand for what is left out.

    Returns
    -------
    matplotlib.axes.Axes
        Its ``.figure`` shows itself at the end of a notebook cell.
    """
    network = subject.network if isinstance(subject, OperatingPoint) else subject
    require(network, Network)
    if most < 2:
        raise PdtoolsError(f"most={most} leaves no room for a branch; give 2 or more.")
    circuit = network.circuit
    values = None if bus_values is None else _by_bus(circuit, bus_values)
    flow = _by_branch(subject, network, flows)
    picked = [] if highlight is None else [network.branch_end(highlight).position]

    all_ends = np.column_stack([circuit.from_position, circuit.to_position])
    shown, gaps = _choose_buses(network, all_ends, picked, values, most)
    local = np.full(len(circuit.buses), -1)
    local[shown] = np.arange(len(shown))
    inside = np.flatnonzero((local[all_ends] >= 0).all(axis=1))
    ends = local[all_ends[inside]]

    names = [shortened(str(bus)) for bus in circuit.buses[shown]]
    ax = _new_axes(names) if ax is None else ax
    ax.set_axis_off()
    colours = _bus_colours(ax, values, shown, value_label, value_range)
    notes = {local[circuit.position(b)]: str(text) for b, text in _items(bus_labels)}
    frame = frame_size(ax)
    if positions is None:
        places = automatic_layout(
            len(shown), np.vstack([ends, local[gaps]]), frame.real / frame.imag
        )
    else:
        places = _given_places(circuit.buses[shown], positions)
    sketch = _sketch(ax, places, frame, names, bool(notes))
    buses = symbols.Buses(sketch, places * sketch.scale, names, colours)
    branches = symbols.Branches(sketch, buses.places, ends)

    for branch in np.flatnonzero(circuit.tap[inside] != 1).tolist():
        branches.add_transformer(branch)
    buses.add_routes(local[gaps])
    _add_equipment(buses, network, shown)
    if len(shown) < len(circuit.buses):
        cut = local[all_ends[(local[all_ends] >= 0).sum(axis=1) == 1]].max(axis=1)
        buses.add_stubs(np.setdiff1d(cut, local[gaps]))
        note = f"{len(shown)} of {len(circuit.buses):,} buses"
        ax.text(1, 0, note, transform=ax.transAxes, ha="right", size=8, color=style.MUTED)

    branches.draw(np.flatnonzero(np.isin(inside, picked)), colors=style.REACTIVE, lw=10, alpha=0.45)
    branches.draw(np.arange(len(inside)), colors=style.MUTED, lw=1.2)
    flow, colour = (
        flow[inside],
        flow_colour or (style.REACTIVE if _is(flows, "q") else style.ACTIVE),
    )
    branches.add_flows(flow, flow_scale, colour)

    if branch_labels is not None:
        texts = {network.branch_end(key).position: str(t) for key, t in _items(branch_labels)}
    else:
        few = np.count_nonzero(~np.isnan(flow)) <= _MOST_FLOW_LABELS
        texts = {
            position: format_value(abs(size), digits)
            for position, size in zip(inside.tolist(), flow, strict=True)
            if (few or position in picked) and not np.isnan(size)
        }
    for branch, position in enumerate(inside.tolist()):
        if position in texts:
            branches.add_label(branch, texts[position])
    for bus, text in notes.items():
        if bus >= 0 and text:
            buses.add_label(bus, text)
    sketch.finish()
    return ax


def _is(flows: object, part: str) -> bool:
    return isinstance(flows, str) and flows == part


def _items(labelled: Labelled | None) -> Any:
    return () if labelled is None else labelled.items()


def _real(values: Labelled, argument: str) -> pd.Series:
    numbers = values if isinstance(values, pd.Series | Mapping) else {0: None}
    series = pd.Series(numbers)
    if len(series) and (series.dtype.kind not in "iuf" or not np.isfinite(series).all()):
        raise PdtoolsError(
            f"{argument} must be a Series or dict of finite real numbers; "
            "take one column, or the real part or magnitude of complex ones."
        )
    return series


def _by_bus(circuit: Circuit, bus_values: Labelled) -> Array:
    """The values in the circuit's order, with NaN where none is given."""
    series = _real(bus_values, "bus_values")
    circuit.positions(series.index.difference(circuit.buses, sort=False))  # refuses strangers
    return series.reindex(circuit.buses).to_numpy(float)


def _by_branch(subject: object, network: Network, flows: str | Labelled | None) -> Array:
    """Each branch's flow from its from end, with NaN where there is none to show."""
    flow = np.full(len(network.circuit.branches), np.nan)
    if isinstance(flows, str):
        if flows not in ("p", "q"):
            raise PdtoolsError(f"flows={flows!r} is not known; give 'p', 'q', None or a dict.")
        if isinstance(subject, OperatingPoint):
            return subject.S_from.real if flows == "p" else subject.S_from.imag
    elif flows is not None:
        _real(flows, "flows")
        for key, value in _items(flows):
            end = network.branch_end(key)
            flow[end.position] = value if end.is_from else -value
    return flow


def _choose_buses(
    network: Network, ends: Array, picked: list[int], values: Array | None, most: int
) -> tuple[Array, Array]:
    circuit = network.circuit
    largest = [] if values is None else np.argsort(-np.abs(values))[: most // 4].tolist()
    slack = np.argmax(network.buses.kind[circuit.bus_rows] == BusKind.SLACK)
    focus = ends[picked].ravel().tolist() or largest[:1] or [int(slack)]
    return neighbourhood(len(circuit.buses), ends, focus, largest, most)


def _given_places(buses: pd.Index, positions: Mapping[Any, tuple[float, float]]) -> Array:
    if missing := [bus for bus in buses if bus not in positions]:
        raise PdtoolsError(f"positions has no (x, y) for bus {listed(missing)}; give one each.")
    with suppress(TypeError, ValueError):
        places = np.array([complex(x, y) for x, y in (positions[bus] for bus in buses)])
        if np.isfinite(places).all():
            return places
    raise PdtoolsError("positions must give each bus a pair (x, y) of finite numbers.")


def _new_axes(names: list[str]) -> Axes:
    """Axes of the book's width, unless the buses are too many or too wide to be read in that."""
    height = float(np.interp(len(names), [2, 4, 14, 40], [1.5, 2.8, 4, 5.2]))
    square_inches = 0.22 * sum(max(len(name), 4) for name in names)
    growth = float(np.clip(np.sqrt(square_inches / (height * style.WIDTH)), 1, 4))
    ax: Axes = style.BookFigure(growth * height, growth * style.WIDTH).add_subplot()
    return ax


def _sketch(ax: Axes, places: Array, frame: complex, names: list[str], has_notes: bool) -> Sketch:
    room_for_a_bus = np.sqrt(frame.real * frame.imag / len(places))
    font_size = float(np.interp(room_for_a_bus, [65, 130], [8, 10]).round())
    widest = text_size(max(names, key=len), font_size).real
    margin = 3.4 * font_size * (1 + 1j) + max(widest / 2 - font_size, 0) + 3 * font_size * has_notes
    return Sketch(ax, places, frame, margin, font_size)


def _bus_colours(
    ax: Axes, values: Array | None, shown: Array, label: str, ends: tuple[float, float] | None
) -> Any:
    if values is None or np.isnan(values).all():
        return ["white"] * len(shown)
    low, high = ends or (np.nanmin(values), np.nanmax(values))
    if low < 0 < high or high <= 0:  # signed values need zero in the middle
        scale = ScalarMappable(Normalize(-max(-low, high), max(-low, high)), style.DIVERGING)
    else:
        scale = ScalarMappable(Normalize(low, high), style.SEQUENTIAL)
    if label:
        bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1, 0.15, 0.022, 0.7)))
        bar.set_label(label, parse_math=False)
        bar.outline.set(visible=False)
    return np.where(np.isnan(values[shown, None]), 1.0, scale.to_rgba(values[shown]))


def _add_equipment(buses: symbols.Buses, network: Network, shown: Array) -> None:
    circuit = network.circuit
    rows = circuit.bus_rows[shown]
    load, is_slack = network.buses.load[rows], network.buses.kind[rows] == BusKind.SLACK
    for bus in np.flatnonzero(circuit.has_generator[shown] | (load.real < 0)).tolist():
        buses.add_generator(bus, is_slack[bus])
    for bus in np.flatnonzero((load != 0) & (load.real >= 0)).tolist():
        buses.add_load(bus)
    for bus in np.flatnonzero(circuit.bus_shunt[shown]).tolist():
        buses.add_shunt(bus)
