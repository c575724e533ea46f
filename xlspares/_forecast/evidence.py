"""What a part's own past says of it, as seen from given moments."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlspares._forecast.changes import present_weights
from xlspares._model.checks import Floats, Ints

# Below this a weighted sum counts as nothing, so that no ratio of two of them overflows.
_NOTHING = 1e-100
# Lumpiness within this many standard errors of a Poisson's is taken for chance.
_CHANCE_WITHIN = 1.5
# As if the list had these too, since one change in a handful of parts says little of the rest.
_UNCHANGED_PARTS = 20


class Sums(NamedTuple):
    """Weighted sums over a part's life, by [origin, part]. An order is a period with demand."""

    periods: Floats
    orders: Floats
    units: Floats
    squares: Floats
    # The mean time from those periods to the origin.
    age: Floats

    @property
    def log_size(self) -> Floats:
        """ln(units / orders), or 0 with no orders."""
        size = np.ones_like(self.units)
        np.divide(self.units, self.orders, size, where=self.units > _NOTHING)
        return np.log(size)

    @property
    def size_scatter(self) -> Floats:
        """Variance / mean² of an order's size. It is 1 until a second order says otherwise."""
        own = self.squares * self.orders / np.maximum(self.units, _NOTHING) ** 2 - 1
        return np.asarray((np.maximum(own, 0) * self.orders + 1) / np.maximum(self.orders, 1))

    @property
    def log_lumpiness(self) -> Floats:
        """ln(variance / mean) of one period's demand, moved to 0 as far as chance explains it."""
        mean, freedom = self.units / np.maximum(self.periods, 1), np.maximum(self.periods - 1, 1)
        ratio = (self.squares / np.maximum(self.units, _NOTHING) - mean) * self.periods / freedom
        # The ratio of a Poisson has a variance of 2 / freedom.
        excess, chance = np.maximum(ratio - 1, _NOTHING), _CHANCE_WITHIN**2 * 2 / freedom
        return np.log1p(np.maximum(excess - chance / excess, 0))

    @property
    def lumpiness_orders(self) -> Floats:
        """The orders that tell of lumpiness, which one period alone cannot show."""
        return np.clip(self.periods - 1, 0, self.orders)


@dataclass(frozen=True, eq=False)
class Past:
    """A history net of returns. An origin sees only the periods before it.

    `terms` has, for each origin, what `Sums` adds up, since each part's last change of level.
    `share_changed` is the share of parts that have surely had one, by [origin, 1].
    """

    terms: list[Floats]
    share_changed: Floats
    parts: int
    length: int

    @classmethod
    def of(cls, history: Floats, origins: Ints) -> "Past":
        terms, changed = [], []
        for known in (history[:, :origin] for origin in origins):
            weights, units = present_weights(known), np.nan_to_num(known)
            each = np.empty((4, *known.shape))
            for term, values in zip(each, (~np.isnan(known), units > 0, units, units), strict=True):
                np.multiply(values, weights, term)
            each[-1] *= units
            terms.append(each)
            changed.append((weights[:, 0] == 0).sum() / (len(history) + _UNCHANGED_PARTS))
        return cls(terms, np.array(changed)[:, None], *history.shape)

    def _summed(self, weights: Floats, kinds: slice) -> Floats:
        """`weights` runs from the oldest period to the latest."""
        sums = np.empty((4, len(self.terms), self.parts))[kinds]
        for origin, each in enumerate(self.terms):
            sums[:, origin] = each[kinds] @ weights[self.length - each.shape[2] :]
        return sums

    def sums(self, forgetting: float = 0) -> Sums:
        """A period weighs exp(−forgetting × age / the history's length), so the latest weighs 1."""
        ages = np.arange(self.length)[::-1]
        weights = np.exp(-forgetting * ages / self.length)
        periods, orders, units, squares = self._summed(weights, np.s_[:])
        age = self._summed(weights * (ages + 0.5), np.s_[:1])[0]
        return Sums(periods, orders, units, squares, age / np.maximum(periods, _NOTHING))
