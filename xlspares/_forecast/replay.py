"""The list's own past as a set of trials: forecast a stretch of it from what came before."""

import numpy as np

from xlspares._forecast.constants import DEFAULTS, Constants
from xlspares._forecast.evidence import Past
from xlspares._forecast.formula import Forecaster, Outlook, giant_of
from xlspares._forecast.peers import filled_prices, price_scores
from xlspares._model.checks import Floats, Ints

_MOST_PARTS = 5_000
_FEWEST_ORIGINS, _MOST_ORIGINS = 4, 8
_CASES_WANTED = 10_000
_SHORTEST_PAST = 2
# Demand beyond this many times δ and v together may be a slip.
_MOST_DELTAS, _MOST_RATIOS = 5, 30
_HEAVIEST_PERCENTILE = 98
# In a sum over the list, a trial counts exp(−this × its age / the history's length).
_FADING = 3
_LEAST_VARIANCE = 1e-12


def _sample(history: Floats) -> Ints:
    """Rows spread evenly from the least demand to the most."""
    ranks = np.linspace(0, len(history) - 1, min(len(history), _MOST_PARTS)).astype(np.int64)
    return np.argsort(np.nansum(history, axis=1), kind="stable")[ranks]


def _origins(parts: int, length: int, window: int) -> Ints:
    """Where the stretches start, latest first. They are spread out, lest one season decide."""
    origins = length - window - max(window // 2, length // 12, 1) * np.arange(_MOST_ORIGINS)
    origins = origins[origins >= max(window // 2, _SHORTEST_PAST)]
    count = min(max(_CASES_WANTED // parts, _FEWEST_ORIGINS), origins.size)
    return np.asarray(origins[np.linspace(0, origins.size - 1, count).round().astype(np.int64)])


def variance_of_sum(errors: Floats) -> float:
    """By [origin, part]. It is judged between origins too, since a season moves all parts."""
    by_part, by_origin = ((errors.sum(axis=axis) ** 2).sum() for axis in (0, 1))
    by_origin *= len(errors) / max(len(errors) - 1, 1)
    return float(max(by_part, by_origin, _LEAST_VARIANCE))


class Replay:
    """A case is a part that existed at an origin, with the demand `seen` in the next `window`.

    `counted` is what each [origin, part] counts for in a sum over the list.
    """

    def __init__(self, history: Floats, periods: float, costs: Floats | None):
        rows, (parts, self.length) = _sample(history), history.shape
        history, self.prices = history[rows], filled_prices(costs, parts)[rows]
        self.window = max(round(min(periods, self.length // 2)), 1)
        self.origins = _origins(rows.size, self.length, self.window)
        past = Past.of(history, self.origins)
        self.forecaster = Forecaster(past, price_scores(costs, parts)[rows])
        self._is_case = self.forecaster.life.periods > 0
        recency = np.exp(_FADING * (self.origins[:, None] / self.length - 1))
        self.counted: Floats = self.forecaster.share_counted * self._is_case * recency
        self._so_far = np.vstack([np.zeros(rows.size), np.nan_to_num(history).T.cumsum(axis=0)])
        self._usual = self.outlook(DEFAULTS, 0)
        # The likelihood would bend to one case that is far out, however small the part.
        seen = self.demand_in(self.origins, self.window)
        self.seen: Floats = np.minimum(seen, self._most_in(self.window))[self._is_case]

    def _most_in(self, periods: int) -> Floats:
        delta, excess = self._usual.over(periods)
        return _MOST_DELTAS * delta + _MOST_RATIOS * (1 + excess)

    def demand_in(self, starts: Ints, periods: int) -> Floats:
        """By [origin, part]. What is a giant both for its part and for the list is cut down."""
        seen = self._so_far[starts + periods] - self._so_far[starts]
        return np.asarray(np.minimum(seen, np.maximum(self._most_in(periods), giant_of(seen))))

    def outlook(self, constants: Constants, growth: float) -> Outlook:
        return self.forecaster.outlook(constants, growth, self.window / 2)

    def predict(self, constants: Constants, growth: float) -> tuple[Floats, Floats]:
        """Each case's δ and v − 1."""
        delta, excess = self.outlook(constants, growth).over(self.window)
        return delta[self._is_case], excess[self._is_case]

    @property
    def weights(self) -> Floats:
        """Big movers make most of a fill rate, so weigh more. The sum is the cases' real worth."""
        scales = np.sqrt(1 + np.add(*self.predict(DEFAULTS, 0)))
        weights = np.minimum(scales, np.percentile(scales, _HEAVIEST_PERCENTILE))
        span = self.origins[0] + self.window - self.origins[-1]
        not_overlapping = min(span / (self.window * self.origins.size), 1)
        return np.asarray(weights * not_overlapping * weights.sum() / (weights @ weights))
