"""The plan for a list with a parent column."""

from collections import defaultdict

import numpy as np

from xlspares._errors import InputError
from xlspares._force.indenture import METHODS, IndenturePlan, plan_indenture
from xlspares._force.indenture.result import level_table
from xlspares._inputs.job import Job
from xlspares._inputs.lists.holding_back import SIZE, SPARE_PRICE, held_back
from xlspares._inputs.lists.parts import demand_for
from xlspares._inputs.lists.parts_list import parts_list
from xlspares._inputs.places import naming_cells
from xlspares._inputs.reading import Idle, Need
from xlspares._inputs.settings.declared import FLEET, INDENTURE_BUDGET, METHOD
from xlspares._inputs.tables.kinds import ASSEMBLIES
from xlspares._inputs.tables.table import Table
from xlspares._limits import MAX_DELTA
from xlspares._model.checks import Bools
from xlspares._model.demand import Demand
from xlspares._model.money import left_over, show_money
from xlspares._model.tables import columns, part_measures
from xlspares._studies import outcomes, sentences
from xlspares._studies.objective import for_best_objective, why_chosen
from xlspares._studies.outcomes import Outcome
from xlspares._studies.report import Report, facts_of
from xlspares._studies.request import budget_setting
from xlspares._words import plural, quote

_INSIDE = Need("is inside an assembly that is held back")


def _parents(table: Table) -> list[int | None]:
    rows = defaultdict(list)
    for row, part in enumerate(table.texts("part")):
        rows[part].append(row)
    named = table.texts("parent")
    faults = {
        (row, "parent"): f"{quote(name)} is "
        + ("in the list more than once" if rows[name] else "not a part number in the list")
        for row, name in enumerate(named)
        if name and len(rows[name]) != 1
    }
    if faults:
        raise InputError(table.fault_report(faults))
    return [rows[name][0] if name else None for name in named]


def _with_contents(table: Table, is_out: Bools) -> Bools:
    """These parts, and all that are inside them."""
    parents = np.array([row if up is None else up for row, up in enumerate(_parents(table))])
    while (is_out[parents] & ~is_out).any():
        is_out = is_out | is_out[parents]
    return is_out


def _plannable(job: Job, table: Table) -> tuple[Table, Demand]:
    """With each part's demand. A component that is held back is still covered by its assembly."""
    with np.errstate(over="ignore", invalid="ignore"):
        demand = demand_for(job, table)
    lacking = {SPARE_PRICE: ~(table.numbers("cost") > 0), SIZE: ~(demand.delta <= MAX_DELTA)}
    is_lacking = lacking[SPARE_PRICE] | lacking[SIZE]
    is_out = _with_contents(table, is_lacking)
    return held_back(job, table, lacking | {_INSIDE: is_out & ~is_lacking}), demand[~is_out]


def _method(job: Job) -> str:
    """A force workbook's Method may be one that only its other studies have."""
    if (method := job.settings[METHOD]) in METHODS or job.settings.is_flag(METHOD):
        return method
    why = f"assemblies are planned by {' or '.join(METHODS)} alone"
    job.reading.idle_settings[METHOD] = Idle(why, surprise=True)
    return METHODS[0]


def _purchase(found: IndenturePlan, budget: float, objective: str, is_steady: bool) -> str:
    bought = (
        f"Buy {plural(int(found.stock.sum()), 'spare')} for {show_money(found.cost)}, "
        f"from a budget of {show_money(budget)}"
    )
    if not is_steady:
        return f"{bought}. It is chosen for {objective} from mean demands, and is not proven best."
    if found.method == "marginal" and not found.optimal:
        return f"{bought} (method: marginal). It is not proven best."
    at_ceilings = any(warning.code == "at_ceilings" for warning in found.warnings)
    return (
        f"{bought}. {sentences.proof_phrase(objective, found.optimal, found.bound, at_ceilings)}."
    )


def _components(found: IndenturePlan, whole: Outcome, is_steady: bool) -> str:
    count = int(((found.level > 0) & (found.stock > 0)).sum())
    if not count:
        return (
            "Stocking components would do no better for this budget."
            if found.optimal and is_steady
            else "This plan stocks no component."
        )
    freed = left_over(found.assemblies.cost, found.cost) if found.method == "marginal" else 0
    return (
        f"The plan stocks {plural(count, 'component')}"
        + (f", which frees {show_money(freed)}" if freed else "")
        + f". Whole assemblies alone give {sentences.measures_phrase(whole)}."
    )


def indenture(job: Job) -> Report:
    (table, demand), settings = _plannable(job, parts_list(job, ASSEMBLIES)), job.settings
    cost, parents, names = table.numbers("cost"), _parents(table), table.texts("part")
    money, fleet = budget_setting(job, INDENTURE_BUDGET), settings.given(FLEET)
    budget, method = settings[money], _method(job)
    job.progress("choosing what to split and what to stock")
    with naming_cells(job, table, budget=money):
        objective, found = for_best_objective(
            job,
            lambda aim: plan_indenture(
                cost, demand.delta, parents, budget, objective=aim, names=names, method=method
            ),
            lambda each: each.availability,
        )
    # The search knows only means. The promise is for the demand as it really varies.
    met = demand.scaled(found.demand / np.where(demand.delta > 0, demand.delta, 1))
    met, tops = met.with_mean(found.demand), np.flatnonzero(found.level == 0)
    ours = outcomes.outcome_of(met, found.stock, found.cost, fleet)
    whole = outcomes.outcome_of(demand[tops], found.assemblies.stock, found.assemblies.cost, fleet)
    parts = outcomes.part_names(table) | level_table(found) | part_measures(met, found.stock)
    is_steady = bool(demand.is_steady.all())
    parts |= columns(
        parent=table.texts("parent"), unit_price=cost, cost=np.round(cost * found.stock, 9)
    )
    findings = [
        _purchase(found, budget, objective, is_steady) + why_chosen(job, objective),
        *sentences.measures_sentences(ours),
        _components(found, whole, is_steady),
    ]
    facts = facts_of(ours) | {
        key: getattr(found, key) for key in ("method", "optimal", "bound", "gap")
    }
    facts |= {} if is_steady else {"optimal": False, "bound": None, "gap": None}
    facts |= {"objective": objective, "budget": budget, "assemblies_only": facts_of(whole)}
    splits = outcomes.outcome_table({"With components": ours, "Whole assemblies only": whole})
    tables = {"splits": splits, "levels": parts}
    return Report(findings, tables, facts, {"parts": "levels"}, list(map(str, found.warnings)))
