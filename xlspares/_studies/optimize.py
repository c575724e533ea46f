"""The plan for one list, beside what equal availability gets."""

from typing import NamedTuple

import numpy as np

from xlspares._inputs.history.record import History
from xlspares._inputs.job import Job
from xlspares._inputs.lists.lead_times import is_timed
from xlspares._inputs.lists.parts import problem_for
from xlspares._inputs.lists.parts_list import parts_list
from xlspares._inputs.lists.stated_demand import is_bare
from xlspares._inputs.lists.todays_levels import todays_levels
from xlspares._inputs.places import naming_cells
from xlspares._inputs.settings.declared import DAYS, FLEET, FRONTIER, STAGES
from xlspares._inputs.tables.kinds import PARTS
from xlspares._model.checks import Floats
from xlspares._model.money import left_over, show_money
from xlspares._model.plan import Plan, Trial, part_table
from xlspares._model.steps import Steps
from xlspares._model.tables import Columns, columns, columns_of
from xlspares._solvers.ceilings import steps_for_comparing
from xlspares._solvers.frontier import frontier_of, stage_table
from xlspares._solvers.solve import Request, solved, within_budget
from xlspares._studies import headlines, kit, outcomes, resupply, sentences
from xlspares._studies.backtest import last_verdict
from xlspares._studies.binding import what_binds
from xlspares._studies.curves import marginal_curve
from xlspares._studies.if_steady import if_steady, steady_sentence
from xlspares._studies.objective import why_chosen
from xlspares._studies.outcomes import Outcome, Stocked
from xlspares._studies.planning import holdings, planned, position_notes
from xlspares._studies.replay import replay_notes
from xlspares._studies.report import Report, facts_of
from xlspares._studies.request import equal_request, fleet_rules, unit_request
from xlspares._studies.todays_service import beside_today
from xlspares._words import plural

_CURVE_NOTE = "The cost curve is that of plans for {}, with a limit on nothing but money."


def trace_rows(plan: Plan) -> Columns:
    return columns(trial=range(1, len(plan.trace) + 1)) | columns_of(Trial, plan.trace)


def _frontier_rows(steps: Steps, budget: float) -> Columns:
    found = frontier_of(steps, budget)
    return columns(
        cost=found.cost,
        availability=found.availability,
        backorders=found.backorders,
        stock=[", ".join(map(str, stock)) for stock in found.stock.tolist()],
    )


def _stage_rows(steps: Steps, budget: float, names: list[str]) -> Columns:
    stages = stage_table(steps, budget)
    stage = np.repeat(np.arange(len(stages)), [rows.cost.size for rows in stages])
    losses = np.concatenate([rows.loss for rows in stages]).tolist()
    return columns(
        stage=stage + 1,
        part=[names[at] for at in stage],
        cost=np.concatenate([rows.cost for rows in stages]),
        stock=np.concatenate([rows.stock for rows in stages]),
        chosen=["◄ best plan" if on else None for rows in stages for on in rows.chosen],
        **{steps.objective.name: map(steps.objective.measure, losses)},
    )


def _past_rows(history: History, days: Floats) -> Columns:
    demand, horizon = history.demand, history.horizon(days)
    periods, recent = (~np.isnan(demand)).sum(axis=1), np.clip(horizon.round(), 1, demand.shape[1])
    is_recent = np.arange(demand.shape[1], 0, -1) <= recent[..., None]
    return columns(
        periods=periods,
        periods_with_demand=(demand > 0).sum(axis=1),
        largest=np.nan_to_num(demand).max(axis=1),
        mean=np.nansum(demand, axis=1) / np.maximum(periods, 1) * horizon,
        recent=np.nansum(demand * is_recent, axis=1) / recent * horizon,
    )


class _Rival(NamedTuple):
    """Equal availability for the same money. `matched` is for the same result, where it can be."""

    equal: Plan
    matched: Stocked | None


def _rival(plan: Plan, steps: Steps, request: Request, money: float) -> _Rival:
    if plan.limits or request.is_for_equipments:
        return _Rival(solved(plan.problem, equal_request(request, money)).plan, None)
    return _Rival(within_budget(steps, money, "equal"), outcomes.matching(plan, "equal"))


def _against_equal(plan: Plan, same_money: Outcome, matched: Stocked | None) -> str:
    extra = round(left_over(matched.cost, plan.cost), 2) if matched else 0
    weighted = ", weighted by importance" * (plan.weighted_backorders is not None)
    return (
        f"Stocking every part to equal availability gives {sentences.measures_phrase(same_money)} "
        f"for the same money{' and limits' * bool(plan.limits)}."
        + (f" It needs {show_money(extra)} more to match this plan{weighted}." if extra else "")
    )


def optimize(job: Job) -> Report:
    table, problem = problem_for(job, parts_list(job, PARTS))
    settings, rules = job.settings, fleet_rules(job)
    levels = todays_levels(job, table) if problem.delta.any() else None
    request, fleet = unit_request(job, table), settings.given(FLEET)
    job.progress(f"planning {plural(len(problem), 'part')}")
    with naming_cells(job, table):
        plan, steps, request = planned(job, problem, request)
    money = plan.cost if plan.budget is None else plan.budget
    steps = steps if request.is_for_equipments else steps_for_comparing(plan, steps)
    equal, matched = _rival(plan, steps, request, money)
    ours, same_money = (outcomes.plan_outcome(each, fleet, rules) for each in (plan, equal))
    compared = {"This plan": ours, "Equal availability, same money": same_money}
    if matched:
        compared["Equal availability, same result"] = outcomes.plan_outcome(matched, fleet, rules)
    special = sentences.fleet_sentences(ours, rules) + kit.limit_sentences(
        job, plan, request, lambda each: solved(plan.problem, each).plan
    )
    special += kit.importance_sentences(plan)
    steady = if_steady(problem, is_bare(table), plan, request, solved)
    aside = [steady_sentence(steady.cost, plan.target is not None)] if steady else []
    purchase = sentences.purchase_sentence(plan) + why_chosen(job, plan.objective)
    findings = [purchase, *sentences.measures_sentences(ours), *special, *aside]
    findings += [_against_equal(plan, same_money, matched)] * (plan.method != "equal")
    gains, how_to_read = kit.why_this_many(plan)
    parts = outcomes.part_names(table) | part_table(plan) | columns(equal_stock=equal.stock) | gains
    parts |= holdings(problem) | (columns(steady_stock=steady.stock) if steady else {})
    timed = is_timed(job, table)
    parts |= kit.number_fitted(plan) | resupply.lead_time_columns(problem, timed)
    tables = {
        "outcomes": outcomes.outcome_table(compared),
        "parts": parts,
        "plan": parts
        | kit.per_thousand(gains)
        | resupply.level_columns(problem, plan.stock, timed),
        "curve": marginal_curve(steps, money, headlines.moving_measure(ours)),
    }
    brief = findings[:1] + special + aside
    if matched:
        headline = headlines.saving(plan, matched.cost)
    else:
        headline = brief.pop(1) if special else sentences.measures_sentences(ours)[-1]
    today = beside_today(problem, plan.stock, levels) if levels else None
    if today:
        brief.append(today.findings[0])
        headline = today.findings[1]
    tables |= headlines.summary_tables(plan, parts, tables["curve"], ours, same_money, headline)
    if plan.trace:
        tables["trace"] = trace_rows(plan)
    if not matched:
        job.reading.pass_over("it is only for one budget and a sum over parts", FRONTIER, STAGES)
    if matched and settings.given(FRONTIER):
        tables["frontier"] = _frontier_rows(steps, money)
    if matched and settings.given(STAGES):
        tables["stages"] = _stage_rows(steps, money, table.texts("part"))
    facts = (
        outcomes.plan_facts(plan, ours)
        | kit.kit_facts(plan)
        | {
            "holding_rate": problem.holding_rate,
            "network": facts_of(plan.network) if plan.network else None,
            "equal": facts_of(same_money),
            "equal_cost_to_match": matched.cost if matched else None,
            "cost_if_steady": steady.cost if steady else None,
        }
    )
    extras: dict[str, str] = {key: key for key in ("trace", "frontier", "stages") if key in tables}
    notes = sentences.method_notes(plan) + position_notes(problem, plan)
    notes += [] if fleet or problem.resupply else ["Give the fleet to see how many stay up."]
    hints = [how_to_read] if matched else [_CURVE_NOTE.format(steps.objective.name), how_to_read]
    hints += sentences.how_to_order(plan)
    warnings = [*what_binds(problem, plan, table), *map(str, plan.warnings)]
    if problem.resupply:
        tables["reorder_points"] = resupply.reorder_table(parts)
        facts["has_lead_times"] = timed
    if today:
        findings[2:2], facts["today"] = today.findings, today.facts
        tables["today"], extras["today_parts"] = tables["plan"] | today.table, "today_parts"
        tables["today_parts"] = {"part": parts["part"]} | today.table
        notes += today.notes
    if table.history:
        days = problem.lead_time if problem.resupply else np.array(settings.given(DAYS) or np.nan)
        tables["forecast"] = parts | _past_rows(table.history, days)
        tested, facts["backtest"] = last_verdict(job, table.history, problem, request)
        findings.insert(2, tested)
        brief.append(tested)
        hints += replay_notes(problem, table.history) if facts["backtest"] else []
    exported = {"parts": "parts", **extras}
    return Report(findings, tables, facts, exported, warnings, notes, brief, hints)
