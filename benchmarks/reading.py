"""Reading MATPOWER case files: speed beside matpowercaseframes, and memory."""

from collections.abc import Iterator

from matpowercaseframes import CaseFrames

from benchmarks.harness import Measurement, peak_memory, side_by_side
from pdtools import load
from pdtools.readers.standard_cases import standard_cases


def run() -> Iterator[Measurement]:
    """Time a file from disk to a checked network; the baseline only splits it into tables."""
    path = standard_cases()["case9241pegase"]
    yield side_by_side(
        "Read case9241pegase",
        lambda: load(path),
        lambda: CaseFrames(str(path)),
        against="matpowercaseframes",
        at_least=1,
    )
    _, idle = peak_memory(_count_buses, "case9")
    buses, peak = peak_memory(_count_buses, "case_ACTIVSg70k")
    size = standard_cases()["case_ACTIVSg70k"].stat().st_size
    yield Measurement(
        f"Read case_ACTIVSg70k ({buses:,} buses, a file of {size / 1e6:.0f} MB)",
        f"peak memory {peak / 1e6:.0f} MB, against {idle / 1e6:.0f} MB for case9",
    )


def _count_buses(case: str) -> int:
    return len(load(case).buses)
