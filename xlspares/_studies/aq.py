"""AQ look-up tables and entitlements, and what the same money would buy if optimised."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from xlspares._inputs.job import Job
from xlspares._inputs.lists.holding_back import plannable, within_demand_limit
from xlspares._inputs.lists.parts import (
    not_for_this_demand,
    pass_over_unneeded,
    remark_on_law,
)
from xlspares._inputs.lists.parts_list import parts_list
from xlspares._inputs.lists.stated_demand import (
    HISTORY,
    WEAR_ROLES,
    Period,
    about_wear,
    demand_role,
    explain_demand,
    stated_demand,
)
from xlspares._inputs.places import naming_cells
from xlspares._inputs.reading import Idle
from xlspares._inputs.settings import declared
from xlspares._inputs.settings.declared import (
    DAYS,
    FLEET,
    STATED_DAYS,
    STATED_FLEET,
    USAGE,
    YEARLY_USAGE,
)
from xlspares._inputs.settings.given import MissingSettingError
from xlspares._inputs.settings.setting import Setting
from xlspares._inputs.tables.kinds import AQ_PARTS
from xlspares._inputs.tables.table import Table
from xlspares._model.aq import AQ_FLEET, DEFAULT_DAYS, YEAR_DAYS, aq_delta, aq_scale
from xlspares._model.checks import Floats, Ints
from xlspares._model.entitlements import FIRST_LINE_DAYS, SUPPORT_DAYS, aq_entitlements
from xlspares._model.money import left_over, show_money
from xlspares._model.objective import AVAILABILITY
from xlspares._model.problem import Problem, demand_in, total_cost
from xlspares._model.steps import DEFAULT_TAIL, Steps
from xlspares._model.tables import columns
from xlspares._solvers.ceilings import tail_below
from xlspares._solvers.solve import for_budget, to_loss
from xlspares._studies import outcomes
from xlspares._studies.report import Report, facts_of
from xlspares._studies.sentences import measures_phrase
from xlspares._words import joined, plural

LOOK_UP_AQ = (1, *range(5, 101, 5))
LOOK_UP_FLEETS = tuple(range(5, 121, 5))


@dataclass(frozen=True)
class _Rule:
    confidence: float
    model: str
    war_factor: float


def _rule(job: Job) -> _Rule:
    settings = job.settings
    return _Rule(
        settings[declared.CONFIDENCE], settings[declared.MODEL], settings[declared.WAR_FACTOR]
    )


def look_up_tables(job: Job) -> Report:
    rule, tables = _rule(job), {}
    for days in (FIRST_LINE_DAYS, SUPPORT_DAYS):
        scales = aq_scale(LOOK_UP_AQ, np.array(LOOK_UP_FLEETS)[:, None], days, **vars(rule))
        by_fleet = dict(zip(map(str, LOOK_UP_FLEETS), scales, strict=True))
        tables[f"days_{days}"] = columns(aq=LOOK_UP_AQ, **by_fleet)
    finding = (
        f"Scales use the {rule.model} model, to an assurance of {rule.confidence:.15g}, "
        f"with a wartime factor of {rule.war_factor:g}."
    )
    exported = {key: key for key in tables}
    return Report([finding], tables | {"rule": {"line": [finding]}}, facts_of(rule), exported)


def _as_stated(job: Job, stated: Setting[float], planned: Setting[float]) -> float:
    """A flag changes what is planned, not the fleet or period that saved figures are for."""
    settings = job.settings
    return settings.given(stated) or settings.saved(planned) or settings[planned]


def _yearly_usage(job: Job) -> float:
    settings, reading = job.settings, job.reading
    if (yearly := settings.given(YEARLY_USAGE)) is not None:
        reading.pass_over("the Yearly usage is", USAGE, STATED_DAYS)
        return yearly
    if (usage := settings.given(USAGE)) is None or not settings.given(DAYS):
        raise MissingSettingError(
            "An AQ needs each equipment's usage in a year. Give it with --usage, or in the "
            '"Yearly usage" row of the Settings sheet.',
            YEARLY_USAGE,
        )
    return usage * YEAR_DAYS / _as_stated(job, STATED_DAYS, DAYS)


def _mean(job: Job, table: Table, period: Period) -> Floats:
    demand = stated_demand(table, period)
    job.reading.warnings += about_wear(table, period)
    remark_on_law(job, table, demand)
    return demand.delta


def _aq_of(job: Job, table: Table) -> Floats:
    role, reading = demand_role(table), job.reading
    pass_over_unneeded(job, table)
    reading.pass_over_columns(table, Idle("an AQ is for the whole list's", True), *Period._fields)
    needed: dict[str, list[Setting[float]]] = {
        "aq": [],
        "annual_demand": [STATED_FLEET],
        HISTORY: [STATED_FLEET],
        "delta": [STATED_FLEET, STATED_DAYS],
    }
    used = needed.get(role, [USAGE, YEARLY_USAGE, STATED_DAYS])
    idle = (each for each in (USAGE, YEARLY_USAGE, STATED_FLEET, STATED_DAYS) if each not in used)
    reading.pass_over(not_for_this_demand(table), *idle)
    if role == "aq":
        return table.filled("aq")
    if role in WEAR_ROLES:
        year = Period(AQ_FLEET, _yearly_usage(job))
        reading.notes.append(f"AQ is {explain_demand(table, year)}.")
        return _mean(job, table, year)
    fleet = _as_stated(job, STATED_FLEET, FLEET)
    days = _as_stated(job, STATED_DAYS, DAYS) if role == "delta" else YEAR_DAYS
    reading.notes.append(
        f"AQ is the demand of {fleet:,} equipments in {days:g} days, scaled to 100 in a year."
    )
    return _mean(job, table, Period()) * AQ_FLEET * YEAR_DAYS / (fleet * days)


def _add_costing(
    report: Report, table: Table, delta: Floats, scale: Ints, fleet: int, days: float
) -> None:
    """An entitlement needs no price, so a part that has none is only left out of the costing."""
    prices, names = table.numbers("cost"), table.texts("part")
    is_priced = prices > 0
    problem = Problem(prices[is_priced], delta[is_priced], names=list(compress(names, is_priced)))
    if unpriced := list(compress(names, ~is_priced)):
        report.warnings.append(
            f"The costs are for {len(problem):,} of {len(names):,} parts. These need a price: "
            f"{joined(unpriced, 5)}."
        )
    scale = scale[is_priced]
    cost = total_cost(problem, scale)
    as_listed = outcomes.outcome_of(demand_in(problem), scale, cost, fleet)
    loss = max(-as_listed.log_availability, 1e-50)
    steps = Steps(problem, AVAILABILITY)
    if (scale > steps.ceiling).any():
        steps = Steps(problem, AVAILABILITY, min(DEFAULT_TAIL, tail_below(loss)))
    better, cheaper = for_budget(steps, cost, "exact").plan, to_loss(problem, AVAILABILITY, loss)
    same_money = outcomes.plan_outcome(better, fleet)
    saving = left_over(cost, cheaper.cost)
    report.findings[:0] = [
        f"The AQ list for {plural(fleet, 'equipment')} and {days:g} days costs "
        f"{show_money(cost)}, and gives {measures_phrase(as_listed)}.",
        f"The same money, optimised, gives {measures_phrase(same_money)}.",
        f"The same availability can be had for {show_money(cheaper.cost)}: "
        f"{show_money(saving)} less ({saving / (cost or 1):.0%}).",
    ]
    report.tables["aq_outcomes"] = outcomes.outcome_table(
        {
            "The AQ list": as_listed,
            "Optimised, same money": same_money,
            "Optimised, same availability": outcomes.plan_outcome(cheaper, fleet),
        }
    )
    costed = columns(
        unit_price=problem.cost, same_money=better.stock, same_availability=cheaper.stock
    )
    for key, figures in costed.items():
        each = iter(figures)
        report.tables["entitlements"][key] = [next(each) if has else None for has in is_priced]
    report.facts |= facts_of(as_listed) | {"saving": saving}
    report.exported["plans"] = "aq_outcomes"
    report.warnings += dict.fromkeys(map(str, (*better.warnings, *cheaper.warnings)))


def aq(job: Job) -> Report:
    table, settings, rule = parts_list(job, AQ_PARTS), job.settings, _rule(job)
    fleet, days = settings[FLEET], settings.given(DAYS) or DEFAULT_DAYS
    table, rates = within_demand_limit(
        job,
        plannable(job, table, is_buying=False),
        lambda parts: (each := _aq_of(job, parts), each),
    )
    with naming_cells(job, table):
        report = look_up_tables(job)
        delta = aq_delta(rates, fleet, days) * rule.war_factor
        scale = aq_scale(rates, fleet, days, **vars(rule))
        lines = aq_entitlements(rates, fleet, settings[declared.SUPPORTED], **vars(rule))
        report.tables["entitlements"] = (
            outcomes.part_names(table)
            | columns(aq=rates, **vars(lines))
            | columns(delta=delta, stock=scale)
        )
        report.exported["parts"] = "entitlements"
        if not (table.numbers("cost") > 0).any():
            report.findings.append("Give the list prices to see what it costs and could save.")
        else:
            _add_costing(report, table, delta, scale, fleet, days)
    return report
