"""Fit the forecast's constants to a list, and forecast with them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlspares._forecast.calibration import calibrated
from xlspares._forecast.constants import DEFAULTS, Constants, constants_at, spreads
from xlspares._forecast.evidence import Past
from xlspares._forecast.formula import Forecaster, Outlook
from xlspares._forecast.growth import growth_of
from xlspares._forecast.history import net_of_returns
from xlspares._forecast.likelihood import likeliest
from xlspares._forecast.peers import price_scores
from xlspares._forecast.replay import Replay
from xlspares._model.checks import Floats
from xlspares._model.demand import Demand
from xlspares._model.laws import demand_of

_FEWEST_CASES_WITH_DEMAND = 20
# The second horizon, where the first is a single period.
_LONGER = 4
_LEAST_TESTED = 0.01


@dataclass(frozen=True, eq=False)
class Fit:
    """`is_fitted` is False where the list was too short or too small, and got the defaults."""

    outlook: Outlook
    constants: Constants
    is_fitted: bool
    description: str

    def demand(self, periods: Floats | float) -> Demand:
        """The demand in the next `periods` periods, which may differ from part to part."""
        with np.errstate(over="ignore"):
            delta, excess = self.outlook.over(periods)
        return demand_of(delta, variance_ratio=1 + excess)


def fit(
    history: Floats,
    periods: float,
    costs: Floats | None,
    progress: Callable[[str], None] | None = None,
    for_any_time: bool = False,
    year: float = 12,
) -> Fit:
    """`history` is by [part, period], and may have blanks and returns. A cost may be NaN.

    A fit that is `for_any_time` is for levels with a lead time of about `periods`, that stand for
    the next `year` periods. One horizon cannot tell batches from doubt about the rate, so it must
    foretell a second one too.
    """
    if progress:
        progress("fitting the forecast")
    history = _from_first_figure(net_of_returns(history))
    parts, length = history.shape
    standing = max(round(year), 1) if for_any_time else 0
    replay = Replay(history, periods, costs)
    is_fitted = bool(np.count_nonzero(replay.seen) >= _FEWEST_CASES_WITH_DEMAND)
    constants, growth = DEFAULTS, 0.0
    if is_fitted:
        others = [1 if replay.window > 1 else _LONGER] * for_any_time
        constants = _best_for(periods, replay, *(Replay(history, each, costs) for each in others))
        growth = growth_of(replay, constants)
        constants = calibrated(replay, constants, growth, standing)
    scores = price_scores(costs, parts)
    forecaster = Forecaster(Past.of(history, np.array([length])), scores)
    # With resupply, what is on order at any moment was asked for in the lead time before it.
    reach = np.clip(standing - periods if standing else periods, 0, length)
    ahead = forecaster.outlook(constants, growth, reach / 2)
    description = _description(is_fitted, is_priced=bool(scores.any()))
    return Fit(Outlook(*(each[0] for each in ahead)), constants, is_fitted, description)


def _best_for(periods: float, replay: Replay, *others: Replay) -> Constants:
    growth = growth_of(replay, DEFAULTS)
    every = [replay, *(each for each in others if each.seen.size)]

    def predict(point: Floats) -> tuple[Floats, Floats]:
        delta, excess = np.hstack([each.predict(constants_at(point), growth) for each in every])
        return delta, excess

    seen, weights = np.hstack([(each.seen, each.weights) for each in every])
    share_tested = np.clip(replay.window / periods, _LEAST_TESTED, 1)
    return constants_at(likeliest(predict, seen, weights, spreads(share_tested)))


def _from_first_figure(history: Floats) -> Floats:
    """Periods before any part existed would count towards the history's length."""
    return history[:, np.isnan(history).all(axis=0).argmin() :]


def _description(is_fitted: bool, is_priced: bool) -> str:
    peers = "parts of like price" if is_priced else "the other parts"
    balance = (
        "in the balance that best foretold this list's own past"
        if is_fitted
        else "in a standard balance, since the history is too short or too small to find its own"
    )
    return f"Each part is forecast from its own history and from {peers}, {balance}."
