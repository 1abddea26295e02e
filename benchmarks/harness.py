"""Timings taken side by side, and peak memory taken in a fresh process."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import psutil

T = TypeVar("T")


@dataclass(frozen=True)
class Measurement:
    """One line of the report. `met` is None where a figure has no target."""

    work: str
    result: str
    target: str = ""
    met: bool | None = None


def best_times(*jobs: Callable[[], object], rounds: int = 3, turn: float = 0.3) -> list[float]:
    """Return the shortest wall-clock time of each job, in seconds.

    The jobs take turns, so a busy spell on the machine falls on all of them. A quick job is
    repeated until its turn has lasted `turn` seconds.
    """
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for k, job in enumerate(jobs):
            now = time.perf_counter()
            end_of_turn = now + turn
            while now <= end_of_turn:
                start = now
                job()
                now = time.perf_counter()
                best[k] = min(best[k], now - start)
    return best


def side_by_side(
    work: str,
    ours: Callable[[], object],
    baseline: Callable[[], object],
    *,
    against: str,
    at_least: float | None = None,
    rounds: int = 3,
) -> Measurement:
    """Report how many times faster `ours` is than `baseline`, which is named by `against`."""
    our_time, baseline_time = best_times(ours, baseline, rounds=rounds)
    ratio = baseline_time / our_time
    result = f"{duration(our_time)}; {against} {duration(baseline_time)}; ratio {ratio:.1f}"
    if at_least is None:
        return Measurement(work, result)
    return Measurement(work, result, f"ratio {at_least:g} or more", ratio >= at_least)


def duration(seconds: float) -> str:
    """Write a time to three figures."""
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def peak_memory(job: Callable[..., T], *arguments: object) -> tuple[T, int]:
    """Run a module-level function in a new interpreter.

    Returns its result and the most bytes that the whole process held, imports included.
    """
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result(), pool.submit(_high_water_mark).result()


def _high_water_mark() -> int:
    if sys.platform == "win32":
        peak = psutil.Process().memory_info().peak_wset
    elif sys.platform == "linux":
        # getrusage would report the parent's peak if that was higher: Linux hands it down.
        status = Path("/proc/self/status").read_text()
        peak = 1024 * int(status.split("VmHWM:")[1].split()[0])
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # bytes on macOS
    return int(peak)
