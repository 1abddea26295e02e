"""Refusal of a dense result that would not fit in memory."""

from pathlib import Path

import numpy as np
import psutil
from numpy.typing import DTypeLike

from pdtools.errors import PdtoolsError

# Asking the system takes longer than computing a result this small.
_ALWAYS_FITS = 10**7
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> int:
    """The memory that is free now, within the container's limit if there is one."""
    available = int(psutil.virtual_memory().available)
    for path in _CONTAINER_LIMITS:
        try:
            limit = int(Path(path).read_text())
        except (OSError, ValueError):
            continue
        available = min(available, limit - psutil.Process().memory_info().rss)
    return max(available, 0)


def require_memory(rows: int, columns: int, dtype: DTypeLike, remedy: str, copies: int = 1) -> None:
    """Raise unless `copies` dense tables of this shape fit. `remedy` says how to ask for less."""
    needed = rows * columns * np.dtype(dtype).itemsize * copies
    if needed > _ALWAYS_FITS and needed > (available := available_bytes()):
        raise PdtoolsError(
            f"A result of {rows:,} rows by {columns:,} columns needs {needed / 1e9:.3g} GB of "
            f"memory, and {available / 1e9:.3g} GB is free; {remedy}."
        )
