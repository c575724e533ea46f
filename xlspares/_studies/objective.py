"""What to plan for, where the planner has not said."""

from collections.abc import Callable
from typing import TypeVar

from xlspares._inputs.job import Job
from xlspares._inputs.settings.declared import OBJECTIVE
from xlspares._model.objective import AVAILABILITY, BACKORDERS

T = TypeVar("T")
# Below this, some part is all but sure to run out, and the number of shortages is what matters.
_WORTH_HAVING = 0.1
# A repair plan's is a share of the time and no all-or-nothing chance, so less is worth having.
_WORTH_HAVING_IN = {"repair": 0.01}
_FOR_BACKORDERS = ("depot", "backtest")


def usual_objective(job: Job) -> str:
    """The one that is given, or else the one that this study tries first."""
    usual = BACKORDERS if job.settings.study in _FOR_BACKORDERS else AVAILABILITY
    return job.settings.given(OBJECTIVE) or usual.name


def _worth_having(job: Job) -> float:
    return _WORTH_HAVING_IN.get(job.settings.study or "", _WORTH_HAVING)


def is_left_open(job: Job, objective: str) -> bool:
    return objective == AVAILABILITY.name and job.settings.given(OBJECTIVE) is None


def for_best_objective(
    job: Job, plan_for: Callable[[str], T], availability: Callable[[T], float]
) -> tuple[str, T]:
    """A plan for a budget: for availability if the money buys one worth having, else backorders."""
    found = plan_for(objective := usual_objective(job))
    if is_left_open(job, objective) and availability(found) < _worth_having(job):
        return BACKORDERS.name, plan_for(BACKORDERS.name)
    return objective, found


def why_chosen(job: Job, objective: str) -> str:
    """The words that follow a first sentence, if the objective fell back to backorders."""
    why = f" A plan for no shortage at all would have under a {_worth_having(job):.0%} chance."
    has_fallen_back = objective == BACKORDERS.name and is_left_open(job, usual_objective(job))
    return why if has_fallen_back else ""
