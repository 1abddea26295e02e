"""The controls of an explorer. Each has a label, an opening value and a grid of stops."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pdtools.errors import PdtoolsError


@dataclass(frozen=True)
class Slider:
    """A real number: continuous under a kernel, and in steps in the built book.

    Attributes
    ----------
    label
        Plain text, with the unit.
    low, high
        The ends of the range.
    step
        The distance between the stops in the built book.
    value
        The opening value. It is a stop too, wherever it lies in the range.
    """

    label: str
    low: float
    high: float
    step: float
    value: float

    def __post_init__(self) -> None:
        """Refuse a range that cannot be stepped through, or that misses the opening value."""
        if not 0 < self.step <= self.high - self.low:
            raise PdtoolsError(f"Slider {self.label!r} needs 0 < step <= high - low.")
        if not self.low <= self.value <= self.high:
            raise PdtoolsError(
                f"Slider {self.label!r} opens at {self.value}, outside its range; "
                f"give a value from {self.low} to {self.high}."
            )

    @property
    def stops(self) -> Sequence[float]:
        """The values at which the built book has a frame, in rising order."""
        grid = np.arange(self.low, self.high - self.step / 4, self.step).round(12) + 0.0
        inner = grid[1:][abs(grid[1:] - self.value) > self.step / 4]
        return sorted(map(float, {self.value, self.low, self.high, *inner}))


@dataclass(frozen=True)
class _Listed:
    label: str
    stops: Sequence[Any]
    value: Any

    def __post_init__(self) -> None:
        if len(self.stops) < 2 or self.value not in self.stops:
            raise PdtoolsError(
                f"Control {self.label!r} needs two or more stops, "
                f"one of which is its opening value {self.value!r}."
            )


class Steps(_Listed):
    """A slider that stops only at the values listed: whole numbers, or a logarithmic scale.

    Attributes
    ----------
    label
        Plain text, with the unit.
    stops
        The values, in order.
    value
        The opening value, one of ``stops``.
    """


class Choice(_Listed):
    """A drop-down list.

    Attributes
    ----------
    label
        Plain text.
    stops
        The options: names, bus numbers, bus pairs or anything else that prints well.
    value
        The opening option, one of ``stops``.
    """


Control = Slider | Steps | Choice


def shown(value: object) -> str:
    """Write a control's value as the reader sees it."""
    return f"{value:.6g}" if isinstance(value, float) else str(value)
