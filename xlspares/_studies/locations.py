"""One budget over many units, beside the proportional split and equal availability."""

from dataclasses import dataclass, replace

import numpy as np

from xlspares._errors import InputError
from xlspares._force.locations import as_grid, location_costs
from xlspares._inputs.job import Job
from xlspares._inputs.lists.force import load_force, warn_of_unknown_holdings
from xlspares._inputs.lists.lead_times import is_timed
from xlspares._inputs.lists.parts import force_problem
from xlspares._inputs.lists.stated_demand import is_bare
from xlspares._inputs.lists.units import Force
from xlspares._inputs.places import naming_cells
from xlspares._inputs.settings.declared import AT_LEAST
from xlspares._inputs.tables.table import Table
from xlspares._model.checks import Ints
from xlspares._model.plan import Plan, part_table
from xlspares._model.problem import Problem, rows_of
from xlspares._model.steps import Steps
from xlspares._model.tables import columns, taken
from xlspares._solvers.ceilings import steps_for_comparing
from xlspares._solvers.solve import Request, solved, solved_for_force, within_budget
from xlspares._solvers.surplus import Solver
from xlspares._studies import kit, outcomes, planning, resupply, sentences
from xlspares._studies.by_unit import Measured, by_unit, cell_names, measure, measure_by_rules
from xlspares._studies.if_steady import if_steady, steady_sentence
from xlspares._studies.objective import why_chosen
from xlspares._studies.outcomes import FleetRules
from xlspares._studies.report import Report, facts_of
from xlspares._studies.request import equal_request, fleet_rules, request_of


@dataclass(frozen=True, eq=False)
class ForcePlan:
    """`plan` has a row for each carried cell of the force's grids, part after part."""

    parts: Table
    force: Force
    problem: Problem
    plan: Plan
    steps: Steps
    request: Request
    rules: FleetRules

    def measure(self, stock: Ints) -> Measured:
        carried = self.force.carried
        costs = location_costs(self.plan.problem, stock, carried)
        if not outcomes.is_plain(self.plan.problem, self.rules):
            return measure_by_rules(self.force, self.plan.problem, stock, costs, self.rules)
        return measure(self.force, as_grid(stock, carried), carried, costs)


def _check_fleets(job: Job, force: Force, rules: FleetRules) -> None:
    for unit in np.flatnonzero(force.carried.any(axis=0)).tolist():
        name, fleet = force.units[unit], force.fleet[unit]
        if np.isnan(fleet):
            raise InputError(f"Equipments up need every unit's Fleet, and {name} has none.")
        if (rules.at_least or 0) > fleet:
            place = job.settings.entries[AT_LEAST].place
            raise InputError(f"{place}: it is for each unit, and {name} has only {fleet:,.0f}")


def _solver(force: Force) -> Solver:
    units, fleets = np.nonzero(force.carried)[1], np.nan_to_num(force.fleet, nan=1).astype(np.int64)
    return lambda problem, request: solved_for_force(problem, units, fleets, request)


def plan_force(job: Job) -> ForcePlan:
    parts, force = load_force(job)
    warn_of_unknown_holdings(job, force)
    job.progress(f"planning {len(force.row):,} parts at {len(force.units):,} units")
    problem = force_problem(job, parts, force)
    request, rules = request_of(job, parts), fleet_rules(job)
    if request.is_for_equipments or rules != FleetRules():
        _check_fleets(job, force, rules)
    with naming_cells(job, parts, force.row[force.carried]):
        found = planning.planned(job, problem, request, _solver(force))
    return ForcePlan(parts, force, problem, *found, rules)


def _share_of(planned: ForcePlan, money: float, unit: int, part: float) -> Request:
    whole = planned.request
    weight, volume = (most and most * part for most in (whole.max_weight, whole.max_volume))
    own = replace(whole, budget=money * part, target=None, method="exact", increment=None)
    return replace(own, max_weight=weight, max_volume=volume, fleet=int(planned.force.fleet[unit]))


def _proportional(job: Job, planned: ForcePlan, money: float) -> Ints | None:
    """The budget and any limits are split by fleet, and each unit then plans alone."""
    force, notes = planned.force, job.reading.notes
    if np.isnan(force.fleet).any():
        notes.append("There is no proportional split, since not every unit's fleet is given.")
        return None
    whole, owner = planned.plan.problem, np.nonzero(force.carried)[1]
    stock, served = np.zeros(len(whole), dtype=np.int64), np.unique(owner)
    for unit in served.tolist():
        rows = np.flatnonzero(owner == unit)
        part = float(force.fleet[unit] / force.fleet[served].sum())
        try:
            stock[rows] = solved(
                rows_of(whole, rows), _share_of(planned, money, unit, part)
            ).plan.stock
        except InputError as error:
            notes.append(f"There is no proportional split: at {force.units[unit]}, {error.cause}.")
            return None
    return stock


def locations(job: Job) -> Report:
    planned = plan_force(job)
    plan, carried = planned.plan, planned.force.carried
    money = plan.cost if plan.budget is None else plan.budget
    job.progress("comparing with the proportional split and equal availability")
    ours = planned.measure(plan.stock)
    if plan.limits or planned.request.is_for_equipments:
        equal = solved(plan.problem, equal_request(planned.request, money)).plan
    else:
        equal = within_budget(steps_for_comparing(plan, planned.steps), money, "equal")
    rivals = {
        "proportional": ("Budget split by fleet size", _proportional(job, planned, money)),
        "equal": ("Equal availability", equal.stock),
    }
    policies, units = {"This plan": ours.force}, outcomes.outcome_table(ours.units, "unit")
    solve, is_lumpy = _solver(planned.force), is_bare(planned.parts)[planned.force.row[carried]]
    steady = if_steady(planned.problem, is_lumpy, plan, planned.request, solve)
    findings = [sentences.purchase_sentence(plan) + why_chosen(job, plan.objective)]
    findings += sentences.measures_sentences(ours.force)
    findings += [steady_sentence(steady.cost, plan.target is not None)] if steady else []
    findings += sentences.fleet_sentences(ours.force, planned.rules, " at every unit")
    findings += kit.limit_sentences(
        job, plan, planned.request, lambda each: solve(plan.problem, each).plan
    ) + kit.importance_sentences(plan)
    facts = outcomes.plan_facts(plan, ours.force) | kit.kit_facts(plan)
    facts["cost_if_steady"] = steady.cost if steady else None
    gains, how_to_read = kit.why_this_many(plan)
    for key, (label, stock) in rivals.items():
        if stock is not None:
            rival = planned.measure(stock)
            policies[label], facts[key] = rival.force, facts_of(rival.force)
            units[f"{key}_cost"] = [unit.cost for unit in rival.units.values()]
            units[f"{key}_equipment_up"] = [unit.equipment_up for unit in rival.units.values()]
            findings.append(f"{label} gives {sentences.measures_phrase(rival.force)}.")
    cells = by_unit(carried)
    order = as_grid(np.arange(len(plan.problem)), carried)[cells].tolist()
    spares = as_grid(plan.stock, carried).sum(axis=0)[carried.any(axis=0)]
    timed = is_timed(job, planned.parts)
    extras = kit.number_fitted(plan) | resupply.lead_time_columns(plan.problem, timed)
    extras |= planning.holdings(planned.problem)
    tables = {
        "policies": outcomes.outcome_table(policies),
        "by_unit": units | columns(spares=spares),
        "parts": cell_names(planned.parts, planned.force, cells)
        | taken(part_table(plan) | gains | extras, order),
    }
    shown = kit.per_thousand(gains) | resupply.level_columns(plan.problem, plan.stock, timed)
    tables["allocation"] = tables["parts"] | taken(shown, order)
    if plan.problem.resupply:
        tables["reorder_points"] = resupply.reorder_table(tables["parts"])
    exported = {"units": "by_unit", "parts": "parts"}
    warnings = list(map(str, plan.warnings))
    notes = sentences.method_notes(plan) + planning.position_notes(planned.problem, plan)
    hints = [how_to_read, *sentences.how_to_order(plan)]
    return Report(findings, tables, facts, exported, warnings, notes, hints=hints)
