"""A lumpy part's availability at a unit, from the negative binomial with its mean and variance.

The search needs each spare to gain less than the last. For ln F, a mixture does not ensure that.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from xlspares._force.depot.pipelines import Pipelines, matched, shortage_size
from xlspares._force.depot.stocking import first_gaining_under
from xlspares._model.checks import Floats, Ints
from xlspares._model.laws import NegativeBinomial
from xlspares._model.objective import AVAILABILITY


@dataclass(frozen=True, eq=False)
class TwoMoments:
    law: NegativeBinomial

    @classmethod
    def of(cls, pipelines: Pipelines, low: Ints, high: Ints | None = None) -> "TwoMoments":
        """At the depot stock `low`. With `high`, a law that is no worse than any between them.

        The mean and the variance both fall as the depot holds more, so the ends bound the ratio.
        The chance of a shortage grows with the ratio and with the rate of batches, which is the
        mean over (v − 1)/ln v.
        """
        mean, variance = pipelines.moments(low)
        if high is None:
            return cls(matched(np.maximum(mean, 1e-150), variance))
        least, narrowest = pipelines.moments(high)
        ratio = matched(mean, narrowest).variance_ratio
        widest = np.maximum(variance / np.maximum(least, 1e-150), 1)
        least = least * special.exprel(np.log(ratio)) / special.exprel(np.log(widest))
        return cls(NegativeBinomial(np.maximum(least, 1e-150), ratio))

    def __getitem__(self, cells: tuple[Ints, ...]) -> "TwoMoments":
        return TwoMoments(self.law[cells])

    @property
    def shortage_size(self) -> Floats:
        return shortage_size(self.law)

    def losses(self, stock: Ints) -> Floats:
        return AVAILABILITY.losses(self.law, stock)

    def best(self, worth: Floats, floor: Ints, most: Ints, near: Ints) -> tuple[Ints, Floats]:
        """The first stock at which a spare gains at most `worth`, and its −ln F.

        `near` is a guess at it, or 0 for none.
        """
        high = self.law.sure_stock(np.minimum(worth, 1) / 2).clip(floor, most)
        law = self.law.arranged(np.ravel)

        def two_gains(at: Ints, stock: Ints) -> tuple[Floats, Floats]:
            held, (first, second) = law[at].log_cdf(stock), law[at].log_pmf_from(stock + 1, 2).T
            gain = np.logaddexp(0, first - held)
            return gain, np.logaddexp(0, second - held - gain)

        guess = np.where(law.delta > law.variance_ratio, law.delta, 0)
        guess = np.where(near.ravel() > 0, near.ravel() - 1, guess)
        stock = first_gaining_under(two_gains, worth.ravel(), floor.ravel(), high.ravel(), guess)
        return stock.reshape(floor.shape), self.losses(stock.reshape(floor.shape))
