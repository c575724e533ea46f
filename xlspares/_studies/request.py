"""From a run's settings to what the solver is asked."""

from dataclasses import replace

from xlspares._errors import InputError
from xlspares._inputs.job import Job
from xlspares._inputs.lists.kit import limits_of
from xlspares._inputs.numbers import is_percentage, percentage_cause
from xlspares._inputs.settings.declared import (
    AT_LEAST,
    BUDGET,
    CANNIBALISE,
    FLEET,
    INCREMENT,
    METHOD,
    OBJECTIVE,
    TARGET,
)
from xlspares._inputs.settings.setting import Setting
from xlspares._inputs.tables.table import Table
from xlspares._model.objective import BACKORDERS, EQUIPMENTS
from xlspares._solvers.solve import Request
from xlspares._studies.objective import usual_objective
from xlspares._studies.outcomes import FleetRules

_LEAST_SERVICE_LEVEL = 0.8


def fleet_rules(job: Job) -> FleetRules:
    return FleetRules(job.settings.given(AT_LEAST), bool(job.settings.given(CANNIBALISE)))


def _objective(job: Job) -> str:
    """A number to be up implies its objective, unless another is chosen as firmly."""
    settings = job.settings
    chosen = settings.given(OBJECTIVE)
    if settings.given(AT_LEAST) is None or chosen == EQUIPMENTS:
        return usual_objective(job)
    if chosen is None or (settings.is_flag(AT_LEAST) and not settings.is_flag(OBJECTIVE)):
        job.reading.implied[OBJECTIVE] = EQUIPMENTS
        return EQUIPMENTS
    job.reading.warnings.append(
        f"The plan is for {chosen}, so the chance of having enough up is only reported. To plan "
        f"for it, make the objective {EQUIPMENTS}."
    )
    return chosen


def _looks_like_a_share(job: Job, target: float) -> bool:
    """A store that is resupplied tends to think in service levels, such as 0.95."""
    entry = job.settings.entries[TARGET]
    if is_percentage(entry.given):
        raise InputError(
            f"{entry.place}: {percentage_cause(entry.given, 'a number of backorders')}. For a "
            "chance of no shortage, make the objective availability."
        )
    return job.is_resupplied and _LEAST_SERVICE_LEVEL <= target < 1


def budget_or_target(job: Job, is_limited: bool = False) -> tuple[float | None, float | None]:
    settings = job.settings
    budget, target = settings.given(BUDGET), settings.given(TARGET)
    if budget is None and target is None and not is_limited:
        raise settings.missing(BUDGET, "A target may be given instead.")
    if budget is not None and target is not None:
        places = " and ".join(settings.entries[each].place for each in (BUDGET, TARGET))
        raise InputError(f"{places} are both given. Keep one.")
    if target and usual_objective(job) == BACKORDERS.name and _looks_like_a_share(job, target):
        job.reading.warnings.append(
            f"{settings.entries[TARGET].place} is taken as {target:g} backorders, and not as a "
            "share. For a chance of no shortage, make the objective availability."
        )
    return budget, target


def request_of(job: Job, table: Table) -> Request:
    settings, limits = job.settings, limits_of(job, table)
    budget, target = budget_or_target(job, bool(limits))
    method = settings[METHOD]
    if method != "grid":
        job.reading.pass_over("only the grid method takes one", INCREMENT)
    wanted = method == "grid" or settings.is_flag(INCREMENT)
    increment = settings.given(INCREMENT) if wanted else None
    request = Request(budget, target, _objective(job), method, increment)
    if request.objective == EQUIPMENTS:
        rules = fleet_rules(job)
        request = replace(request, at_least=rules.at_least, cannibalise=rules.cannibalise)
    most = {role: limit.most for role, limit in limits.items()}
    return replace(request, max_weight=most.get("weight"), max_volume=most.get("volume"))


def budget_setting(job: Job, own: Setting[float]) -> Setting[float]:
    """A force workbook has a budget for each kind of study; other files have just the one."""
    settings, reading = job.settings, job.reading
    if own not in settings.entries:
        return BUDGET
    if settings.is_flag(BUDGET):
        reading.implied[own] = settings[BUDGET]
        return BUDGET
    reading.pass_over(f"the {own.label} is", BUDGET)
    return own


def unit_request(job: Job, table: Table) -> Request:
    """For one fleet, which some settings cannot do without."""
    request, rules, settings = request_of(job, table), fleet_rules(job), job.settings
    if request.is_for_equipments or rules != FleetRules():
        fleet = settings[FLEET]
        if (rules.at_least or 0) > fleet:
            place = settings.entries[AT_LEAST].place
            raise InputError(f"{place}: {rules.at_least:,} is more than the fleet of {fleet:,}")
        return replace(request, fleet=fleet)
    return request


def equal_request(request: Request, money: float) -> Request:
    """Today's practice, with the same money and within the same limits."""
    return Request(
        money, method="equal", max_weight=request.max_weight, max_volume=request.max_volume
    )
