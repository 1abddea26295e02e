"""Circuit tracing against the paper's formulas written out with dense matrices."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.linalg import inv

import pdtools
from benchmarks.harness import Measurement, best_times, duration, peak_memory, side_by_side
from pdtools.network.tables import Array
from pdtools.tracing import Trace, trace, trace_loss
from pdtools.tracing.sharing import Method


def as_printed(Y: Array, V: Array, kept: Array, reduced: Array) -> tuple[Array, Array]:
    """Gamma and Y_L of (11) and (12) if the loads are `kept`; else Lambda and Y_G of (22), (23).

    Each inverse is formed once, and nothing is multiplied by a diagonal matrix.
    """
    Y_kk, Y_kr, Y_rk, Y_rr = (Y[np.ix_(a, b)] for a in (kept, reduced) for b in (kept, reduced))
    upsilon = (Y @ V / V)[reduced]
    eliminated = inv(Y_rr - np.diag(upsilon)) @ Y_rk
    Y_reduced = Y_kk - Y_kr @ eliminated
    return (Y_rk - Y_rr @ eliminated) @ inv(Y_reduced), Y_reduced


def dense_shares(Y: Array, V: Array, traced: Array, others: Array) -> tuple[Array, Array]:
    """The shares and losses of (27) and (28), or of (34) and (35)."""
    S = (V * np.conj(Y @ V))[traced]
    fraction = -V[others] / V[traced, None] * as_printed(Y, V, traced, others)[0].conj().T
    return fraction * S[:, None], (1 - fraction.sum(axis=1)) * S


def _dense_both_ways(Y: Array, V: Array, is_generator: Array) -> list[tuple[Array, Array]]:
    G, L = np.flatnonzero(is_generator), np.flatnonzero(~is_generator)
    return [dense_shares(Y, V, G, L), dense_shares(Y, V, L, G)]


def _both_ways(point: pdtools.OperatingPoint, method: Method = "circuit") -> list[Trace]:
    return [trace(point, "downstream", method), trace(point, "upstream", method)]


def _result_bytes(case: str) -> int:
    traces = _both_ways(pdtools.solve(pdtools.load(case)))
    return sum(result.shares.to_numpy().nbytes + result.loss.to_numpy().nbytes for result in traces)


def run() -> Iterator[Measurement]:
    for case, target in (("case39", None), ("case118", None), ("case2383wp", 50)):
        point = pdtools.solve(pdtools.load(case))
        circuit = point.network.circuit
        yield side_by_side(
            f"{case}, both directions, solved point to labelled results",
            partial(_both_ways, point),
            partial(_dense_both_ways, circuit.Y.toarray(), point.V, circuit.has_generator),
            against="dense formulas, unlabelled",
            at_least=target,
        )

    others: dict[str, Callable[[], object]] = {
        "the losses alone, upstream": partial(trace_loss, point, "upstream"),
        "one load, upstream": partial(
            trace, point, "upstream", buses=circuit.buses[~circuit.has_generator][-1:]
        ),
        "proportional sharing, both directions": partial(_both_ways, point, "bialek"),
    }
    for work, seconds in zip(others, best_times(*others.values()), strict=True):
        yield Measurement(f"{case}, {work}", duration(seconds))

    size, peak = peak_memory(_result_bytes, "case9241pegase")
    yield Measurement(
        "case9241pegase, peak memory to read, solve and trace in both directions",
        f"{peak / 1e6:.0f} MB; results {size / 1e6:.0f} MB; ratio {peak / size:.2f}",
        "ratio under 3",
        peak < 3 * size,
    )
