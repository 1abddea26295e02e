"""How long each live explorer takes from a move of a control to a new picture.

This is the kernel's share of the wait: solving, drawing and filling the image widget.
"""

import statistics
import time
from collections.abc import Iterator

from benchmarks.harness import Measurement, duration
from pdtools.explorers import Explorer, catalogue
from pdtools.explorers.mechanism.live import LiveExplorer

TARGET = 0.15  # seconds


def redraw_times(explorer: Explorer) -> list[float]:
    """Move each control through all its stops, and time every move."""
    live = LiveExplorer(explorer)
    times = []
    for name, control in explorer.controls.items():
        for stop in [*control.stops, control.value]:
            if stop != live.inputs[name].value:
                start = time.perf_counter()
                live.inputs[name].value = stop
                times.append(time.perf_counter() - start)
    return times


def run() -> Iterator[Measurement]:
    """Report the median and the slowest redraw of every explorer."""
    for name, explorer in catalogue().items():
        times = redraw_times(explorer)
        median = statistics.median(times)
        result = f"median {duration(median)}; slowest of {len(times)}, {duration(max(times))}"
        target = f"median {duration(TARGET)} or less"
        yield Measurement(f"Redraw of `{name}`", result, target, median <= TARGET)
