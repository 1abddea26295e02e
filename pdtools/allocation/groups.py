"""Totals by owner, area or any other grouping of the buses."""

from collections.abc import Mapping
from typing import Any, TypeVar

import pandas as pd

from pdtools.allocation.metering import NEGLIGIBLE
from pdtools.errors import PdtoolsError, listed

Groups = pd.Series | Mapping[Any, Any]
Table = TypeVar("Table", pd.Series, pd.DataFrame)

# Idle buses collect rounding error over a year of snapshots, but less than this part of the total.
_NOISE = 1e-7


def total_by(shares: Table, groups: Groups) -> Table:
    """Add up the buses' shares within each group.

    Parameters
    ----------
    shares
        Any result with a row for each bus.
    groups
        The group of each bus, as in ``{1: "north", 2: "south"}``, or the buses of each group, as
        in ``{"north": [1, 3], "south": [2]}``. Only a bus that has no share may be left out.

    Returns
    -------
    Series or DataFrame
        Like ``shares``, with a row for each group in the order in which they are first named.
    """
    if not isinstance(shares, pd.Series | pd.DataFrame):
        raise PdtoolsError("shares must be a Series or DataFrame with a row for each bus.")
    if (missing := pd.DataFrame(shares).isna().any(axis=1)).any():
        raise PdtoolsError(
            f"The share of bus {listed(shares.index[missing])} is NaN; give 0 if it has none."
        )
    group_of = _group_of_each_bus(groups)
    size = pd.DataFrame(abs(shares)).sum(axis=1)
    ungrouped, noise = size[~size.index.isin(group_of.index)], _NOISE * size.sum() + NEGLIGIBLE
    if ungrouped.sum() > noise:
        left_out = ungrouped.index[ungrouped > noise / len(ungrouped)]
        raise PdtoolsError(
            f"Bus {listed(map(repr, left_out))} has a share but no group; give it one, so that "
            "the totals add up."
        )
    totals = shares.reindex(group_of.index, fill_value=0).groupby(group_of, sort=False).sum()
    totals.index.name = group_of.name or "group"
    return totals


def _group_of_each_bus(groups: Groups) -> pd.Series:
    if not isinstance(groups, pd.Series | Mapping):
        raise PdtoolsError(
            f"groups must be a dict or Series that gives each bus's group, not {groups!r}."
        )
    pairs = list(groups.items())
    if all(pd.api.types.is_list_like(buses) for _, buses in pairs):
        pairs = [(bus, group) for group, buses in pairs for bus in buses]
    elif any(pd.api.types.is_list_like(buses) for _, buses in pairs):
        raise PdtoolsError("Give every group a list of buses, or every bus one group; not a mix.")
    name = groups.name if isinstance(groups, pd.Series) else None
    group_of = pd.Series([group for _, group in pairs], [bus for bus, _ in pairs], name=name)
    if group_of.index.has_duplicates:
        repeated = group_of.index[group_of.index.duplicated()]
        raise PdtoolsError(f"Bus {listed(repeated)} is in two groups; put it in one.")
    return group_of.dropna()
