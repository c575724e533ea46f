"""How fast the whole list's demand rises or falls, beyond what its parts' own levels show."""

import numpy as np
from scipy import special

from xlspares._forecast.constants import Constants
from xlspares._forecast.replay import Replay, variance_of_sum

# Beforehand, a list is as likely as not to be level. Otherwise this is the standard deviation of
# ln(its growth over the whole history).
_USUAL_GROWTH = 0.7
# Any list's total moves by about this share without a trend.
_RIPPLE = 0.02
_NUDGE = 0.1


def growth_of(replay: Replay, constants: Constants) -> float:
    """That at which the stretches' forecasts add up to their demand, as far as it is not chance.

    Sums are matched, since the likeliest growth is biased where the law fits badly.
    """
    seen = replay.counted * replay.demand_in(replay.origins, replay.window)
    flat, nudged = (replay.outlook(constants, each).rate * replay.window for each in (0, _NUDGE))
    total = (replay.counted * flat).sum()
    slope = np.log((replay.counted * nudged).sum() / total) / _NUDGE
    growth = np.log(seen.sum() / total) / slope
    grown = replay.counted * flat * (nudged / flat) ** (growth / _NUDGE)
    variance = (variance_of_sum(seen / seen.sum() - grown / grown.sum()) + _RIPPLE**2) / slope**2
    believed = _USUAL_GROWTH**2 / (_USUAL_GROWTH**2 + variance)
    is_real = special.expit((believed * growth**2 / variance + np.log1p(-believed)) / 2)
    return float(growth * believed * is_real)
