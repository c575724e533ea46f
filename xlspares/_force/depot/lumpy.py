"""Parts with lumpy demand: the best stock at the units, for a depot stock and a price on a spare.

A pipeline's tail can run to many thousands of spares, so no front is tabled. Each array has a row
per split that is tried.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlspares._force.depot.cases import unit_law
from xlspares._force.depot.mixture import Mixture
from xlspares._force.depot.pipelines import Pipelines
from xlspares._force.depot.strata import Strata
from xlspares._force.depot.two_moments import TwoMoments
from xlspares._model.checks import Floats, Ints
from xlspares._model.objective import BACKORDERS, Objective


class Splits(NamedTuple):
    """`stock` has a column per unit. `spares` counts all that is above the floors."""

    part: Ints
    depot: Ints
    stock: Ints
    spares: Ints
    loss: Floats

    @classmethod
    def joined(cls, many: "list[Splits]") -> "Splits":
        return cls._make(map(np.concatenate, zip(*many, strict=True)))

    def at(self, rows: Ints) -> "Splits":
        return Splits._make(each[rows] for each in self)

    def charged(self, price: Floats) -> Floats:
        """The loss, and each spare at its part's price."""
        return np.asarray(self.loss + price[self.part] * self.spares)


@dataclass(frozen=True, eq=False)
class LumpyParts:
    """Stock beyond `depot_top`, or where a unit's loss is below `tail`, gains next to nothing."""

    pipelines: Pipelines
    strata: Strata
    objective: Objective
    depot_floor: Ints
    depot_top: Ints
    floor: Ints
    most: Ints
    importance: Floats
    tail: float

    def law(self, part: Ints, low: Ints, high: Ints | None = None) -> Mixture | TwoMoments:
        """At the depot stock `low`. With `high`, a law that is no worse than any between them."""
        if self.objective is BACKORDERS:
            return unit_law(self.pipelines[part], self.strata[part], low, high)
        return TwoMoments.of(self.pipelines[part], low, high)

    def split(
        self,
        price: Floats,
        part: Ints,
        low: Ints,
        high: Ints | None = None,
        near: Ints | None = None,
    ) -> Splits:
        """With the least charged loss at the depot stock `low`; or a bound on it up to `high`.

        `near` is a guess at the units' stocks, which only saves work.
        """
        # Half the memory of the usual integers, for the pool's largest array.
        stock: NDArray[Any] = np.zeros((part.size, self.floor.shape[1]), np.int32)
        loss, near = np.empty(part.size), np.zeros_like(stock) if near is None else near
        for at in self.strata.blocks(part, low):
            rows = part[at]
            law = self.law(rows, low[at], None if high is None else high[at])
            weight = self.importance[rows]
            worth = np.minimum(price[at, None] / np.maximum(weight, 1e-100), 1e100)
            worth = np.where(weight > 0, np.maximum(worth, self.tail / law.shortage_size), 1e100)
            stock[at], losses = law.best(worth, self.floor[rows], self.most[rows], near[at])
            loss[at] = (weight * losses).sum(axis=1)
        spares = (stock - self.floor[part]).sum(axis=1) + low - self.depot_floor[part]
        return Splits(part, low, stock, spares, loss)
