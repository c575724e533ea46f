"""What is usual for a part, going by the other parts of the list."""

from typing import NamedTuple

import numpy as np

from xlspares._forecast.evidence import Sums
from xlspares._model.checks import Floats

# A slope on price is halved when it rests on this much weight.
_SLOPE_DOUBT = 5.0


class Peers(NamedTuple):
    """By [origin, part]: the share of periods with demand, ln(order size) and ln(lumpiness)."""

    frequency: Floats
    log_size: Floats
    log_lumpiness: Floats


def price_scores(costs: Floats | None, parts: int) -> Floats:
    """ln(price) in standard deviations from the mean, and 0 for a price that is 0 or missing."""
    scores = np.zeros(parts)
    if costs is not None and (is_priced := costs > 0).any():
        logs = np.log(costs[is_priced])
        scores[is_priced] = np.clip((logs - logs.mean()) / max(logs.std(), 0.1), -3, 3)
    return scores


def filled_prices(costs: Floats | None, parts: int) -> Floats:
    """The median stands in for a price that is 0 or missing."""
    if costs is None or not (is_priced := costs > 0).any():
        return np.ones(parts)
    return np.where(is_priced, costs, np.median(costs[is_priced]))


def _by_price(values: Floats, weights: Floats, scores: Floats) -> Floats:
    """The weighted least-squares line through each origin's values."""

    def total(terms: Floats) -> Floats:
        return np.asarray((weights * terms).sum(axis=1, keepdims=True))

    weight = np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    offset = scores - total(scores) / weight
    slope = total(offset * values) / (total(offset**2) + _SLOPE_DOUBT)
    return np.asarray(total(values) / weight + slope * offset)


def peers_of(sums: Sums, scores: Floats) -> Peers:
    orders, periods = (each.sum(axis=1, keepdims=True) for each in (sums.orders, sums.periods))
    overall = (orders + 0.5) / (periods + 1)
    life = sums.periods / np.maximum(sums.periods.max(axis=1, keepdims=True), 1)
    frequency = _by_price(sums.orders / np.maximum(sums.periods, 1), life, scores)
    # Slow movers are the ones that borrow, so they count most.
    weights = (sums.orders > 0) / np.sqrt(np.maximum(sums.orders, 1))
    return Peers(
        np.clip(frequency, overall / 4, 1),
        _by_price(sums.log_size, weights, scores),
        np.maximum(_by_price(sums.log_lumpiness, weights * (sums.periods > 1), scores), 0),
    )
