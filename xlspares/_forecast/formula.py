"""From a part's past and its peers to its δ and variance ratio, given the list's constants."""

from typing import NamedTuple

import numpy as np

from xlspares._forecast.constants import Constants
from xlspares._forecast.evidence import Past, Sums
from xlspares._forecast.peers import peers_of
from xlspares._model.checks import Floats

# A part more standard errors than this from its peers is not one of them, and borrows less.
_ALIKE_WITHIN = 3.0
# The variance of ln(lumpiness) as one order shows it, roughly.
_LUMPINESS_SCATTER = 4.0
# A part above this many times the 99th percentile may hold a slip, and counts as no more.
_GIANT = 5
_MOST_CORRECTION = 4
_MOST_LOG_LEVEL = np.log(3)


class Outlook(NamedTuple):
    """For H periods, δ = rate·H and v = 1 + excess + widening·H."""

    rate: Floats
    excess: Floats
    widening: Floats

    def over(self, periods: Floats | float) -> tuple[Floats, Floats]:
        """δ and v − 1."""
        return self.rate * periods, self.excess + self.widening * periods


def _strangeness(squared_errors: Floats, count: Floats) -> Floats:
    """What is added to 1 / (a prior's strength), for a part this far from its peers."""
    return np.maximum(squared_errors - _ALIKE_WITHIN**2, 0) / np.maximum(count, 1)


class Forecaster:
    """Keeps what does not depend on the constants, since a fit tries hundreds of them."""

    def __init__(self, past: Past, price_scores: Floats):
        self.life = life = past.sums()
        self._past = past
        self._peers = peers = peers_of(life, price_scores)
        self._scatter = life.size_scatter
        self._log_lumpiness = life.log_lumpiness
        # The root of a count has a standard error of ½.
        orders_apart = 2 * (np.sqrt(life.orders) - np.sqrt(peers.frequency * life.periods))
        self._odd_frequency = _strangeness(orders_apart**2, life.periods)
        sizes_apart = (life.log_size - peers.log_size) ** 2 * life.orders / self._scatter
        self._odd_size = _strangeness(sizes_apart, life.orders / self._scatter)
        self._lumps = lumps = life.lumpiness_orders
        lumps_apart = (self._log_lumpiness - peers.log_lumpiness) ** 2 * lumps / _LUMPINESS_SCATTER
        self._odd_lumpiness = _strangeness(lumps_apart, lumps)
        self.share_counted = _share_counted(life.units)
        self._latest = (0.0, life, life.log_size)

    def _recent(self, forgetting: float) -> tuple[Sums, Floats]:
        if forgetting != self._latest[0]:
            sums = self._past.sums(forgetting)
            self._latest = (forgetting, sums, sums.log_size)
        return self._latest[1:]

    def outlook(self, constants: Constants, growth: float, ahead: Floats | float) -> Outlook:
        """By [origin, part], for a time that is centred `ahead` periods after the origin.

        A part has N orders in all, and n in W periods once the past is weighted by age. Its order
        size z and its lumpiness l are its own, moved in logarithms towards those of its peers,
        whose share of periods with demand is p. A share s of the list has changed its level.
        With u = (l − 1)/(l − 1 + z):

            a = frequency_prior · l/(l + z)
            level = exp(growth · (the mean age of those periods + ahead)/the history's length)
            rate = level · z · (n + a·usual_frequency·p)/(W + a), corrected to keep the total
            excess = lumpiness · (l − 1) · (1 + lump_doubt/(N + 1))
            widening = (1 + rate_doubt·(l − 1))/(W + 1)
                + rate·u·(size_doubt/(N + 1)^learning + drift) + rate·wander·s

        For Poisson demand l = 1, which leaves about v = 1 + H/(W + 1): the doubt about its rate.
        """
        c, peers, count = constants, self._peers, self.life.orders
        recent, log_size = self._recent(c.forgetting)

        own_size = count / (count + self._scatter / (1 / c.size_prior + self._odd_size))
        size = _blended(log_size, peers.log_size + np.log(c.usual_size), own_size)
        own_lumpiness = self._lumps / (
            self._lumps + 1 / (1 / c.lumpiness_prior + self._odd_lumpiness)
        )
        lumpiness = _blended(self._log_lumpiness, peers.log_lumpiness, own_lumpiness)
        prior = lumpiness / (lumpiness + size) / (1 / c.frequency_prior + self._odd_frequency)
        orders = recent.orders + prior * c.usual_frequency * peers.frequency
        periods = recent.periods + prior
        borrowed = 1 - own_size * recent.periods / periods
        log_level = growth * (recent.age + ahead) / self._past.length
        level = np.exp(np.clip(log_level, -_MOST_LOG_LEVEL, _MOST_LOG_LEVEL))
        rate = level * self._keeping_total(size * orders / periods, borrowed, recent)

        excess = lumpiness - 1
        unsteady_rate = rate * excess / (excess + size)
        widening = (1 + c.rate_doubt * excess) / (recent.periods + 1)
        widening += unsteady_rate * (c.size_doubt / (count + 1) ** c.learning + c.drift)
        batches = c.lumpiness * excess * (1 + c.lump_doubt / (count + 1))
        return Outlook(rate, batches, widening + rate * c.wander * self._past.share_changed)

    def _keeping_total(self, rate: Floats, borrowed: Floats, recent: Sums) -> Floats:
        """Borrowing moves demand between parts, and must not change the list's sum of it."""

        def total(units: Floats) -> Floats:
            return np.asarray((self.share_counted * units).sum(axis=1, keepdims=True))

        units = rate * recent.periods
        # The extra unit keeps a list with next to no demand from being scaled to nothing.
        lacking = total(recent.units - units) / (total(borrowed * units) + 1)
        return rate * np.clip(1 + borrowed * lacking, 1 / _MOST_CORRECTION, _MOST_CORRECTION)


def _blended(own_log: Floats, usual_log: Floats, own_share: Floats) -> Floats:
    return np.exp(usual_log + (own_log - usual_log) * own_share)


def giant_of(units: Floats) -> Floats:
    """For each origin, the most that one part's units count for."""
    high = np.percentile(units, 99, axis=1, method="lower", keepdims=True)
    return np.asarray(_GIANT * np.maximum(high, 1))


def _share_counted(units: Floats) -> Floats:
    most = giant_of(units)
    return np.asarray(most / np.maximum(units, most))
