"""How a user names a branch: by its buses, by its buses and circuit, or by its number."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pdtools.errors import PdtoolsError, listed
from pdtools.network.tables import Branches, BusLabel

BranchKey = int | tuple[BusLabel, BusLabel] | tuple[BusLabel, BusLabel, int]


def branch_keys(branches: Any) -> Iterable[BranchKey]:
    """Read an argument that lists branches, or names just one. A flat tuple is one bus pair."""
    is_pair = isinstance(branches, tuple) and len(branches) > 0 and all(map(np.isscalar, branches))
    return branches if isinstance(branches, Iterable) and not is_pair else [branches]


def find_branch(branches: Branches, key: BranchKey) -> tuple[int, bool]:
    """The row of the branch that a key names, and whether the key starts at its from end."""
    if isinstance(key, int | np.integer):
        if not 1 <= key <= len(branches):
            raise PdtoolsError(f"There is no branch {key}; they run from 1 to {len(branches)}.")
        return int(key) - 1, True
    if isinstance(key, np.ndarray | pd.Series):
        key = key.tolist()
    if (
        not isinstance(key, tuple | list)
        or len(key) not in (2, 3)
        or not all(map(np.isscalar, key))
    ):
        raise PdtoolsError(
            f"{key!r} does not name a branch; give its two buses, as in (6, 12), or its number."
        )

    m, n, *choice = key
    starts, ends = branches.from_bus == m, branches.to_bus == m
    rows = np.flatnonzero(starts & (branches.to_bus == n) | ends & (branches.from_bus == n))
    if len(rows) == 0:
        neighbours = dict.fromkeys([*branches.to_bus[starts], *branches.from_bus[ends]])
        hint = f"is joined to {listed(neighbours)}" if neighbours else "is on no branch"
        raise PdtoolsError(f"No branch joins bus {m!r} to bus {n!r}; bus {m!r} {hint}.")

    keys = listed((f"({m!r}, {n!r}, {k + 1})" for k in range(len(rows))), most=12)
    if choice:
        if choice[0] not in range(1, len(rows) + 1):
            raise PdtoolsError(f"There is no branch {tuple(key)}; choose from {keys}.")
        rows = rows[[int(choice[0]) - 1]]
    elif branches.in_service[rows].any():
        rows = rows[branches.in_service[rows]]
    if len(rows) > 1:
        raise PdtoolsError(
            f"{len(rows)} parallel branches join buses {m} and {n}; pick one as {keys}, "
            f"or by its branch number ({listed(rows + 1, most=12)})."
        )
    return int(rows[0]), bool(starts[rows[0]])
