"""Interval arithmetic on figures that are never negative.

A formula that is written with these gives its value, or its least and most over a range of inputs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlspares._model.checks import Floats


@dataclass(frozen=True, slots=True)
class Span:
    """Where both ends are one array, each operation is done only once."""

    least: Floats
    most: Floats

    @classmethod
    def of(cls, one: Floats, other: Floats | None = None) -> "Span":
        """From its ends, in either order."""
        if other is None:
            return cls(one, one)
        return cls(np.minimum(one, other), np.maximum(one, other))

    def through(self, rising: Callable[[Floats], Floats]) -> "Span":
        least = rising(self.least)
        return Span(least, least if self.most is self.least else rising(self.most))

    def through_either(self, rising_or_falling: Callable[[Floats], Floats]) -> "Span":
        ends = self.through(rising_or_falling)
        return ends if ends.most is ends.least else Span.of(ends.least, ends.most)

    def _with(
        self, other: "Span | Floats", operation: Callable[[Floats, Floats], Floats], falls: bool
    ) -> "Span":
        low, high = (other.least, other.most) if isinstance(other, Span) else (other, other)
        least = operation(self.least, high if falls else low)
        if self.most is self.least and low is high:
            return Span(least, least)
        return Span(least, operation(self.most, low if falls else high))

    def __add__(self, other: "Span | Floats") -> "Span":
        return self._with(other, np.add, falls=False)

    def __mul__(self, other: "Span | Floats") -> "Span":
        return self._with(other, np.multiply, falls=False)

    def __sub__(self, other: "Span | Floats") -> "Span":
        """It stops at 0."""
        return self._with(other, lambda a, b: np.maximum(a - b, 0), falls=True)

    def __truediv__(self, other: "Span | Floats") -> "Span":
        """Nothing over nothing is 0."""
        return self._with(other, lambda a, b: a / (b + 1e-150), falls=True)
