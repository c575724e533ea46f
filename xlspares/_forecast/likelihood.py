"""The search for the constants under which the past was likeliest."""

from collections.abc import Callable

import numpy as np
from scipy import special

from xlspares._model.checks import Floats

# From a point to each case's δ and v − 1.
Predict = Callable[[Floats], tuple[Floats, Floats]]

_MOST_ROUNDS = 20
_NUDGE = 1e-6
_LONGEST_STEP = 1.5
_SMALL_GAIN = 0.3
_HALVINGS = 10


def _log_chance(seen: Floats, delta: Floats, excess: Floats) -> Floats:
    """The negative binomial's ln p, which the gamma function extends to fractions."""
    shape = delta / excess
    logs = -shape * np.log1p(excess)
    at = np.flatnonzero(seen)
    units = seen[at]
    logs[at] -= special.betaln(units, shape[at]) + np.log(units) + units * np.log1p(1 / excess[at])
    return logs


def _slopes(seen: Floats, delta: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """The derivatives of ln p by δ and by v − 1."""
    shape = delta / excess
    by_shape = -np.log1p(excess)
    at = np.flatnonzero(seen)
    by_shape[at] += special.digamma(seen[at] + shape[at]) - special.digamma(shape[at])
    return by_shape / excess, ((seen - delta) / (1 + excess) - shape * by_shape) / excess


def likeliest(predict: Predict, seen: Floats, weights: Floats, spreads: Floats) -> Floats:
    """The point with the most Σ weight·ln p(seen) − ½·Σ (point / spread)², by BFGS from 0.

    The first curvature is the sum of the cases' squared slopes, which saves most of the rounds
    that `scipy.optimize` would take, and the time to import it.
    """

    def merit(point: Floats) -> float:
        logs = _log_chance(seen, *predict(point))
        return float(weights @ logs - ((point / spreads) ** 2).sum() / 2)

    def case_slopes(point: Floats) -> Floats:
        delta, excess = predict(point)
        by_delta, by_excess = _slopes(seen, delta, excess)
        nudged = (predict(point + nudge) for nudge in _NUDGE * np.eye(point.size))
        rises = [by_delta * (d - delta) + by_excess * (e - excess) for d, e in nudged]
        return np.array(rises) / _NUDGE

    point = np.zeros(spreads.size)
    best, cases = merit(point), case_slopes(point)
    slope, curvature = cases @ weights, (cases * weights) @ cases.T + np.diag(spreads**-2)
    for _ in range(_MOST_ROUNDS):
        step = np.asarray(np.linalg.solve(curvature, slope), np.float64)
        step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
        for _ in range(_HALVINGS):
            if (reached := merit(point + step)) > best:
                break
            step /= 2
        else:
            break
        point, gain, best = point + step, reached - best, reached
        if gain < _SMALL_GAIN:
            break
        before, slope = slope, case_slopes(point) @ weights - point / spreads**2
        curvature = _updated(curvature, step, before - slope)
    return point


def _updated(curvature: Floats, step: Floats, fall: Floats) -> Floats:
    """BFGS's update for a `fall` in the slope, skipped where the merit is not concave."""
    if fall @ step <= 0:
        return curvature
    expected = curvature @ step
    learnt = np.outer(fall, fall) / (fall @ step) - np.outer(expected, expected) / (expected @ step)
    return np.asarray(curvature + learnt)
