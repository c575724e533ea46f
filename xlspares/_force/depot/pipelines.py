"""What is on its way to the depot and to each unit: the means, and the first two moments."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlspares._model.checks import Bools, Floats, Ints
from xlspares._model.laws import NegativeBinomial
from xlspares._model.supply import Supply


def matched(mean: Floats, variance: Floats) -> NegativeBinomial:
    ratio = np.divide(variance, mean, out=np.ones(mean.shape), where=mean > 1e-200)
    return NegativeBinomial(mean, np.maximum(ratio, 1))


def shortage_size(law: NegativeBinomial) -> Floats:
    """Given a shortage far out in the tail, its mean size is below this."""
    return np.asarray(2 * law.variance_ratio + np.sqrt(law.variance))


def top_of(law: NegativeBinomial, tail: float) -> Ints:
    """A stock that leaves backorders below `tail`."""
    size = shortage_size(law)
    return law.first_stock(tail / size, lambda stock: law.sf(stock) * size <= tail)


class Moments(NamedTuple):
    """Of a unit's pipeline."""

    mean: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class Pipelines:
    """Each array has a row per part and a column per unit.

    own: the mean in local repair or being shipped, which no depot stock shortens.
    ordered: the unit's mean orders on the depot in one lead time.
    batch: the variance ratio that batches give, over any time.
    doubt: the standard deviation of the unit's rate, over its mean.
    """

    own: Floats
    ordered: Floats
    batch: Floats
    doubt: Floats

    @classmethod
    def of(cls, supply: Supply) -> "Pipelines":
        rate, local = supply.rate, supply.local_repair_share
        excess = np.maximum(supply.variance_ratio - supply.batch_ratio, 0)
        is_used = rate > 1e-100
        return cls(
            own=rate * (local * supply.local_repair_time + (1 - local) * supply.shipping_time),
            ordered=rate * (1 - local) * supply.lead_time[:, None],
            batch=np.where(is_used, supply.batch_ratio, 1),
            doubt=np.sqrt(np.divide(excess, rate, out=np.zeros(rate.shape), where=is_used)),
        )

    def __getitem__(self, parts: slice | Bools | Ints) -> "Pipelines":
        return Pipelines(*(getattr(self, field.name)[parts] for field in fields(self)))

    @property
    def is_lumpy(self) -> Bools:
        return np.asarray(((self.batch > 1) | (self.doubt > 0)).any(axis=1))

    @cached_property
    def share(self) -> Floats:
        """The chance that a backorder at the depot is this unit's."""
        total = self.ordered.sum(axis=-1, keepdims=True)
        return np.asarray(self.ordered / np.where(total > 0, total, 1))

    @cached_property
    def depot(self) -> NegativeBinomial:
        """The depot's own pipeline. The units' batches are independent, and their rates are not."""
        doubted = (self.ordered * self.doubt).sum(axis=-1) ** 2
        batched = (self.ordered * self.batch).sum(axis=-1)
        return matched(self.ordered.sum(axis=-1), batched + doubted)

    def moments(self, depot_stock: Ints) -> Moments:
        """With a depot stock per part.

        The pipeline is Y + Z: its own, and its share f of the depot's backorders B = (X − s)⁺.
        With b the batch ratio, σ the doubt and d the orders in a lead time:

            Var Y = own·b + (own·σ)²
            Var Z = f(1 − f)·b·E[B] + (f·d·b + (d·σ)²)·Var B / Var X
            Cov(Y, Z) = own·d·σ²·Cov(X, B) / Var X

        These are exact for steady demand (Graves, 1985), and for any demand when s is 0.
        """
        _, short, spread = (each[:, None] for each in self.depot.shortfall_moments(depot_stock))
        whole = np.maximum(self.depot.variance, 1e-300)[:, None]
        spread = np.maximum(spread, 0)
        on_shelf = np.maximum(short + (depot_stock - self.depot.delta)[:, None], 0)
        linked = self.ordered * (spread + short * on_shelf) / whole
        share, batch, doubt = self.share, self.batch, self.doubt**2
        variance = (
            batch * (self.own + share * (1 - share) * short)
            + self.ordered * (share * batch + self.ordered * doubt) * spread / whole
            + self.own * doubt * (self.own + 2 * linked)
        )
        return Moments(self.own + share * short, variance)
