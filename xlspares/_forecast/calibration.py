"""Narrow or widen the forecast until stocks meet, in the list's own past, what they promise.

The likeliest constants fit the body of the law. A negative binomial expects many small orders, and
where there are few it makes up for them with too long a tail. A promise rests on that tail.
"""

import numpy as np
from scipy import special

from xlspares._forecast.constants import Constants, widened
from xlspares._forecast.formula import Outlook
from xlspares._forecast.replay import Replay, variance_of_sum
from xlspares._model.checks import Floats, Ints
from xlspares._model.laws import demand_of

# The shares of demand that the trial plans leave unmet, roughly: a thin plan's and a rich one's.
_SHORTFALLS = np.array([0.25, 0.08])[:, None, None]
_BISECTIONS, _DEEPEST_LOG_TAIL = 10, -10
# The standard deviation of ln(the factor on the variance) beforehand, and its limit.
_USUAL_LOG_FACTOR, _MOST_LOG_FACTOR = 0.4, 1.5
_NUDGE = -0.3
# A trial has less history behind it than the forecast, and so is surprised more often. It widens
# the forecast only by what is beyond this many standard errors.
_SURPRISE_WITHIN = 2
_TINY = 1e-100


def _trial_stocks(delta: Floats, ratio: Floats, prices: Floats, counted: Floats) -> Ints:
    """By [plan, origin, part]. As in a plan for backorders, P(demand > stock) goes with price."""
    overshoot, allowed = (ratio + np.sqrt(delta * ratio)) / 2, _SHORTFALLS * (counted * delta).sum()
    low = np.full(_SHORTFALLS.shape, _DEEPEST_LOG_TAIL - np.log(prices.max()))
    high = np.full(_SHORTFALLS.shape, -np.log(prices.min()))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        tail = np.exp(np.minimum(middle + np.log(prices), 0))
        short = np.where(tail < 1, np.minimum(tail * overshoot, delta), delta)
        is_over = (counted * short).sum(axis=(1, 2), keepdims=True) > allowed
        low, high = np.where(is_over, low, middle), np.where(is_over, middle, high)
    # The gamma law of the same mean and variance is near enough, and has a quick inverse.
    stock = ratio * special.gammainccinv(delta / ratio, np.maximum(tail, _TINY))
    return np.asarray(np.rint(stock), np.int64)


def _backorders(outlook: Outlook, periods: int, stock: Ints) -> Floats | float:
    if not periods:
        return 0.0
    delta, excess = outlook.over(periods)
    return np.asarray(demand_of(delta, variance_ratio=1 + excess).backorders(stock).mean(axis=0))


def _lived(replay: Replay, stock: Ints, lead: int, span: int, turns: Ints) -> tuple[Floats, Floats]:
    """The demand and the shortfall in a `span`, with that of the `lead` before it still on order.

    Each is the mean over an origin's `turns`, which start one period apart.
    """
    asked, short = np.zeros((2, *stock.shape[1:]))
    for turn in range(turns.max()):
        starts = np.clip(replay.origins + turn - lead, 0, replay.length - lead - span)
        share = ((turn < turns) / np.maximum(turns, 1))[:, None]
        before, after = replay.demand_in(starts, lead), replay.demand_in(starts, lead + span)
        asked += share * (after - before)
        short += share * (np.maximum(after, stock) - np.maximum(before, stock)).mean(axis=0)
    return asked, short


def _shares(values: Floats) -> Floats:
    return np.asarray(values / max(values.sum(), _TINY))


def calibrated(replay: Replay, constants: Constants, growth: float, standing: int) -> Constants:
    """With resupply, levels stand for `standing` periods. It is 0 for a plan for one period."""
    lead, span = (replay.window, 1) if standing else (0, replay.window)
    turns = np.minimum(replay.length - replay.origins - span + 1, max(standing, 1))
    turns *= replay.origins >= lead
    if not turns.any():
        return constants
    # The whole year brings more surprises than its start, so a longer trial counts for more.
    counted = replay.counted * turns[:, None]
    ahead = np.maximum(span + turns[:, None] - 1 - lead, 0) / 2
    outlook, nudged = (
        replay.forecaster.outlook(widened(constants, np.exp(each)), growth, ahead)
        for each in (0, _NUDGE)
    )
    delta, excess = outlook.over(replay.window)
    stock = _trial_stocks(delta, 1 + excess, replay.prices, counted)
    asked, short = (counted * each for each in _lived(replay, stock, lead, span, turns))
    expected = counted * outlook.rate * span
    promised, narrower = (
        counted * (_backorders(each, lead + span, stock) - _backorders(each, lead, stock))
        for each in (outlook, nudged)
    )
    if min(short.sum(), promised.sum(), narrower.sum()) <= _TINY:
        return constants
    miss = np.log(short.sum() / asked.sum() * expected.sum() / promised.sum())
    slope = np.log(narrower.sum() / promised.sum()) / _NUDGE
    errors = _shares(short) - _shares(promised) - _shares(asked) + _shares(expected)
    variance = variance_of_sum(errors)
    miss -= np.clip(miss, 0, _SURPRISE_WITHIN * np.sqrt(variance))
    step = miss * slope / (slope**2 + variance / _USUAL_LOG_FACTOR**2)
    return widened(constants, float(np.exp(np.clip(step, -_MOST_LOG_FACTOR, _MOST_LOG_FACTOR))))
