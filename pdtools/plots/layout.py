"""Which buses a diagram shows, and where it puts them when nobody says."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from pdtools.network.tables import Array

_LONGEST_PATH = 6  # a longer tail would squeeze everything else into a corner


def neighbourhood(
    count: int, ends: Array, focus: Sequence[int], wanted: Iterable[int], most: int
) -> Array:
    """Choose at most `most` of `count` buses, joined by branches with the given `ends`.

    They are the `focus`, then the `wanted` buses in turn with their paths to it (if these are
    short, and up to two thirds of the places), then the buses nearest to the focus.
    """
    if count <= most:
        return np.arange(count)
    hops, towards_focus, _ = csgraph.dijkstra(
        _adjacency(count, ends),
        directed=False,
        indices=list(focus),
        unweighted=True,
        min_only=True,
        return_predecessors=True,
    )
    chosen = set(focus)
    for bus in wanted:
        path = []
        while bus >= 0 and bus not in chosen:
            path.append(bus)
            bus = int(towards_focus[bus])
        if len(path) <= _LONGEST_PATH and len(chosen) + len(path) <= 2 * most / 3:
            chosen.update(path)
    nearest = (bus for bus in np.argsort(hops, kind="stable").tolist() if bus not in chosen)
    chosen.update([next(nearest) for _ in range(most - len(chosen))])
    return np.array(sorted(chosen))


def automatic_layout(count: int, ends: Array, aspect: float) -> Array:
    """Place buses, as x + jy, so that distance follows the number of branches between them.

    The result depends on the topology alone, and is stretched towards a frame that is
    `aspect` times as wide as it is high.
    """
    places = _untangled(count, tuple(sorted({(min(e), max(e)) for e in ends.tolist()})))
    width, height = np.ptp(places.real), np.ptp(places.imag)
    if height <= 0.02 * width:
        return places.real + 0j
    return np.asarray(places.real * np.clip(aspect * height / width, 0.7, 1.7) + 1j * places.imag)


@lru_cache(maxsize=32)  # an explorer redraws one topology many times
def _untangled(count: int, pairs: tuple[tuple[int, int], ...]) -> Array:
    """The spring layout with the fewest crossings, out of a few fixed starts."""
    if count <= 2 or not pairs:
        return np.arange(count, dtype=complex)
    ends = np.array(pairs)
    hops = csgraph.shortest_path(_adjacency(count, ends), directed=False, unweighted=True)
    apart = np.isinf(hops)
    hops[apart] = 0.6 * hops[~apart].max() + 1.5  # islands sit side by side

    # Classical scaling finds the overall shape, which noise then shakes out of its tangles.
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-0.5 * centring @ hops**2 @ centring)
    shape = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    noise = np.random.default_rng(0).standard_normal((max(1, min(12, 300 // count)), count, 2))
    # Shortening the long distances curls a long feeder up, so that it uses the whole frame.
    lengths = hops ** (0.85 if hops.max() > 7 else 1)
    best, fewest = np.empty(0), np.inf
    for attempt, shake in enumerate(noise):
        places = _springs(lengths, shape + (1.5 if attempt else 1e-3) * shake)
        if (crossings := _crossings(places, ends)) < fewest:
            best, fewest = places, crossings
        if fewest == 0:
            break
    return _levelled(best, ends)


def _springs(lengths: Array, start: Array) -> Array:
    """Kamada and Kawai's layout: a spring of the given length between each pair of buses."""
    placed = nx.kamada_kawai_layout(
        nx.empty_graph(len(start)),
        dist={bus: dict(enumerate(row)) for bus, row in enumerate(lengths)},
        pos=dict(enumerate(start)),
    )
    return np.array([complex(*placed[bus]) for bus in range(len(start))])


def _crossings(places: Array, ends: Array) -> int:
    start, stop = places[ends].T
    side = [((end - start[:, None]) * np.conj(stop - start)[:, None]).imag for end in (start, stop)]
    straddles = side[0] * side[1] < -1e-12
    return int(np.count_nonzero(straddles & straddles.T)) // 2


def _levelled(places: Array, ends: Array) -> Array:
    """Turn the layout so that one branch is level and the whole is as low as it can be."""
    turned = np.sign(places[ends[:, 1]] - places[ends[:, 0]]).conj()[:, None] * places
    lowest = turned[np.argmin(np.ptp(turned.imag, axis=1).round(2))]
    x, y = lowest.real, lowest.imag
    return np.asarray((-x if x[0] > 0 else x) + 1j * (-y if y[0] < 0 else y))  # first at top left


def _adjacency(count: int, ends: Array) -> Any:
    return sparse.csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(count, count))
