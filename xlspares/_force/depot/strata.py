"""A part's doubtful rate, cut into strata. In each, little doubt is left.

All of a part's units are at one quantile of their gamma laws, so they are in the same stratum.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from xlspares._force.depot.pipelines import Pipelines, top_of
from xlspares._model.checks import Bools, Floats, Ints

# From this share of a pipeline's variance on, doubt is cut where these chances are left above.
# Shortages come mostly from high rates, so the cuts go far into the tail.
_CUTS = {
    0.1: np.exp(-np.array([1.5, 4])),
    0.4: np.exp(-np.array([1, 2.5, 4.5, 6.5, 9, 12])),
}
# Less doubt than this is not cut, since the gamma functions would lose their digits.
_LEAST_DOUBT = 1e-3
# Strata × cells, so that a block's arrays stay in the cache.
_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Strata:
    """Arrays are by [stratum, part, unit]. A stratum that a part lacks has a `chance` of 0.

    rate: the mean rate in the stratum, over the unit's own mean.
    doubt: the standard deviation that is left, over the mean in the stratum.
    """

    chance: Floats
    rate: Floats
    doubt: Floats

    @classmethod
    def of(cls, pipelines: Pipelines) -> "Strata":
        doubt, depot = pipelines.doubt, pipelines.depot
        at_units = (pipelines.own + pipelines.ordered) * doubt**2
        share = np.maximum(
            (at_units / (at_units + pipelines.batch)).max(axis=1),
            (pipelines.ordered * doubt).sum(axis=1) ** 2 / np.maximum(depot.variance, 1e-300),
        )
        size = 1 + max(cuts.size for cuts in _CUTS.values())
        chance, rate = np.zeros((size, len(doubt), 1)), np.ones((size, *doubt.shape))
        chance[0], left = 1, doubt * rate
        tier = np.searchsorted(list(_CUTS), share, side="right")
        for number, cuts in enumerate(_CUTS.values(), 1):
            at = slice(cuts.size + 1), tier == number
            chance[at], rate[at], left[at] = _cut(doubt[tier == number], cuts)
        return cls(chance, rate, left)

    def __getitem__(self, parts: Bools | Ints) -> "Strata":
        used = slice(int(self.counts(parts).max(initial=1)))
        return Strata(*(each[used, parts] for each in (self.chance, self.rate, self.doubt)))

    def counts(self, parts: Bools | Ints) -> Ints:
        return np.asarray(np.count_nonzero(self.chance[:, parts, 0], axis=0))

    def blocks(self, parts: Ints, depot_stock: Ints) -> Iterator[Ints]:
        """Places in `parts`, a few at a time, and together where they have as many cases."""
        counts = self.counts(parts)
        kinds = np.where(depot_stock > 0, counts, -counts)
        for kind in np.unique(kinds).tolist():
            at, step = (
                np.flatnonzero(kinds == kind),
                _AT_ONCE // (abs(kind) * self.rate.shape[2]) + 1,
            )
            yield from np.split(at, range(step, at.size, step))

    def within(self, pipelines: Pipelines) -> Pipelines:
        """With the strata on a first axis."""
        own, ordered = pipelines.own * self.rate, pipelines.ordered * self.rate
        return Pipelines(own, ordered, pipelines.batch, self.doubt)

    def depot_backorders(self, pipelines: Pipelines, stock: Ints) -> Floats:
        each = self.within(pipelines).depot.backorders(stock)
        return np.asarray((self.chance[..., 0] * each).sum(axis=0))

    def depot_top(self, pipelines: Pipelines, tail: float) -> Ints:
        """A stock that leaves the depot's backorders below `tail` in every stratum."""
        return np.asarray(top_of(self.within(pipelines).depot, tail).max(axis=0))


def _cut(doubt: Floats, cuts: Floats) -> tuple[Floats, Floats, Floats]:
    """Each stratum's chance, mean and doubt, for gamma laws of mean 1."""
    shape = np.maximum(doubt, _LEAST_DOUBT) ** -2.0
    above = np.concatenate(([1], cuts, [0]))[:, None, None]
    edges, chance = special.gammainccinv(shape, above), -np.diff(above, axis=0)
    mean, square = (np.diff(special.gammainc(shape + n, edges), axis=0) / chance for n in (1, 2))
    mean = np.maximum(mean, 1e-50)
    left = np.sqrt(np.maximum(square * (1 + 1 / shape) / mean**2 - 1, 0))
    is_sure = doubt < _LEAST_DOUBT
    return chance, np.where(is_sure, 1, mean), np.where(is_sure, doubt, left)
