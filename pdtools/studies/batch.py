"""A run of consecutive snapshots: the unit of work, in this process or on an executor."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pdtools.errors import NoSolutionError, PdtoolsError
from pdtools.network import Network, OperatingPoint, solve
from pdtools.network.tables import Array
from pdtools.studies.profiles import Dispatcher

Result = pd.Series | pd.DataFrame
Allocate = Callable[[OperatingPoint], Result]

# From a neighbour that is far away, Newton's method can fail or land on a collapsed solution. So a
# snapshot is solved again from the network's own start if a magnitude moves this far, in p.u.
_TRUSTED_CHANGE = 0.05


class RunningSum:
    """A weighted sum of labelled results. A label that a result lacks counts as zero in it."""

    def __init__(self) -> None:
        self._axes: list[pd.Index] = []
        self._values: Array = np.zeros(())

    def add(self, result: Result, weight: float = 1.0) -> None:
        """Add a result times its weight, or raise and add nothing."""
        values = weight * _numbers(result)
        if not self._axes:
            self._axes, self._values = result.axes, values
        elif len(self._axes) != result.ndim:
            raise PdtoolsError("The allocation gives a Series at times and a DataFrame at others.")
        elif all(old.equals(new) for old, new in zip(self._axes, result.axes, strict=True)):
            self._values = self._values + values  # pandas takes fifty times as long
        else:
            merged = self.total().add(weight * result, fill_value=0).fillna(0)  # type: ignore[arg-type]
            self._axes, self._values = merged.axes, merged.to_numpy()

    def total(self) -> Result:
        """The sum so far."""
        kind: Any = pd.Series if len(self._axes) == 1 else pd.DataFrame
        total: Result = kind(self._values, *self._axes)
        return total


def _numbers(result: object) -> Array:
    if not isinstance(result, pd.Series | pd.DataFrame):
        raise PdtoolsError(
            f"The allocation returned a {type(result).__name__}; it must return a Series or a "
            "DataFrame, such as trace(point, 'upstream').loss."
        )
    values = result.to_numpy()
    if values.dtype.kind not in "biufc" or not np.isfinite(values).all():
        raise PdtoolsError("The allocation returned NaN, infinity or text, which cannot be added.")
    return values


@dataclass
class Tally:
    """What a number of snapshots came to. Only ``failures`` and ``kept`` grow with that number."""

    sum: RunningSum = field(default_factory=RunningSum)
    hours: float = 0.0
    loss: float = 0.0
    iterations: int = 0
    failures: dict[Hashable, tuple[float, str]] = field(default_factory=dict)
    kept: dict[Hashable, Result] = field(default_factory=dict)

    def include(self, later: "Tally") -> None:
        """Add the snapshots of another tally."""
        if later.hours:
            self.sum.add(later.sum.total())
        self.hours += later.hours
        self.loss += later.loss
        self.iterations += later.iterations
        self.failures |= later.failures
        self.kept |= later.kept


@dataclass(frozen=True, eq=False)
class Batch:
    """Consecutive snapshots, with all that a worker needs for them."""

    dispatcher: Dispatcher
    allocate: Allocate
    enforce_q_limits: bool
    keep: bool
    labels: pd.Index
    rows: Array
    hours: Array

    def run(self) -> Tally:
        """Solve and allocate each snapshot, starting from the voltages of the one before."""
        tally, point = Tally(), None
        for label, row, hours in zip(self.labels, self.rows, self.hours.tolist(), strict=True):
            try:
                point = self._solve(self.dispatcher.network_at(row), point)
                result = self.allocate(point)
                tally.sum.add(result, hours)
            except Exception as error:  # the allocation may be the user's own function
                tally.failures[label] = (hours, _reason(error))
                continue
            tally.hours += hours
            tally.loss += hours * point.loss
            tally.iterations += point.iterations
            if self.keep:
                tally.kept[label] = result
        return tally

    def lost(self, error: BaseException) -> Tally:
        """The tally if the executor could not run the batch at all."""
        reason = f"The executor lost this snapshot. {_reason(error)}"
        snapshots = zip(self.labels, self.hours.tolist(), strict=True)
        return Tally(failures={label: (hours, reason) for label, hours in snapshots})

    def _solve(self, network: Network, before: OperatingPoint | None) -> OperatingPoint:
        if before is not None:
            with suppress(NoSolutionError):
                point = solve(network, enforce_q_limits=self.enforce_q_limits, start=before)
                if np.abs(np.abs(point.V) - np.abs(before.V)).max() < _TRUSTED_CHANGE:
                    return point
        return solve(network, enforce_q_limits=self.enforce_q_limits)


def _reason(error: BaseException) -> str:
    return str(error) if isinstance(error, PdtoolsError) else f"{type(error).__name__}: {error}"
