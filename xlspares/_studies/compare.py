"""One budget through every method, for both objectives."""

import numpy as np

from xlspares._inputs.job import Job
from xlspares._inputs.lists.parts import problem_for
from xlspares._inputs.lists.parts_list import parts_list
from xlspares._inputs.places import naming_cells
from xlspares._inputs.settings.declared import BUDGET, FLEET
from xlspares._inputs.tables.kinds import PARTS
from xlspares._model.objective import AVAILABILITY, BACKORDERS
from xlspares._model.plan import Plan
from xlspares._model.tables import Columns, columns, columns_of, taken
from xlspares._solvers.names import METHOD_TITLES
from xlspares._solvers.solve import Request, solved, within_budget
from xlspares._solvers.surplus import solved_without_surplus
from xlspares._studies import outcomes, sentences
from xlspares._studies.curves import equal_curve, marginal_curve
from xlspares._studies.objective import for_best_objective, why_chosen
from xlspares._studies.optimize import trace_rows
from xlspares._studies.outcomes import Outcome
from xlspares._studies.planning import vital_availability
from xlspares._studies.report import Report

METHODS = ("exact", "topup", "marginal", "lagrange", "equal")
COMPARED = (AVAILABILITY.name, BACKORDERS.name)
MOST_DIFFERENCES = 10


def _differences(names: Columns, best: Plan, equal: Plan) -> Columns:
    change, price = best.stock - equal.stock, best.problem.cost
    ranked = np.lexsort((-price, -np.abs(change)))
    more, fewer = ranked[change[ranked] > 0], ranked[change[ranked] < 0]
    # The cuts to dear parts are small in number, but they are what pays for the rest.
    fewer = fewer[: max(MOST_DIFFERENCES // 2, MOST_DIFFERENCES - more.size)]
    rows = np.concatenate((more[: MOST_DIFFERENCES - fewer.size], fewer))
    return taken(names, rows) | columns(
        unit_price=price[rows],
        stock=best.stock[rows],
        equal_stock=equal.stock[rows],
        change=change[rows],
        cost_change=(change * price)[rows],
    )


def _methods(plans: list[Plan], measured: list[Outcome]) -> Columns:
    return (
        {key: [getattr(plan, key) for plan in plans] for key in outcomes.PLAN_FACTS}
        | columns_of(Outcome, measured)
        | columns(
            label=[METHOD_TITLES[plan.method] for plan in plans],
            proven=["yes" if plan.optimal else None for plan in plans],
        )
    )


def compare(job: Job) -> Report:
    table, problem = problem_for(job, parts_list(job, PARTS))
    budget, fleet = job.settings[BUDGET], job.settings.given(FLEET)
    plans: dict[tuple[str, str], Plan] = {}
    tables: dict[str, Columns] = {}
    with naming_cells(job, table):
        for objective in COMPARED:
            job.progress(f"comparing the methods for {objective}")
            plans[objective, "exact"], steps = solved_without_surplus(
                problem, Request(budget, None, objective), solved
            )
            plans |= {(objective, each): within_budget(steps, budget, each) for each in METHODS[1:]}
            tables[f"{objective}_curve"] = marginal_curve(steps, budget)
    chosen, best = for_best_objective(job, lambda each: plans[each, "exact"], vital_availability)
    tables["equal_curve"] = equal_curve(steps, budget, tables["availability_curve"])
    # Several methods give the same stock, and its AAs is slow for a large fleet.
    distinct = {plan.stock.tobytes(): plan for plan in plans.values()}
    by_stock = {stock: outcomes.plan_outcome(plan, fleet) for stock, plan in distinct.items()}
    measured = {key: by_stock[plan.stock.tobytes()] for key, plan in plans.items()}
    names = outcomes.part_names(table)
    stocks = {f"{method}_{objective}": plan.stock for (objective, method), plan in plans.items()}
    tables |= {
        "methods": _methods(list(plans.values()), list(measured.values())),
        "differences": _differences(names, best, plans[chosen, "equal"]),
        "compare_trace": trace_rows(plans[chosen, "lagrange"]),
        "stocks": names | columns(stock=best.stock, **stocks),
    }
    findings = [
        sentences.purchase_sentence(best) + why_chosen(job, chosen),
        *sentences.measures_sentences(measured[chosen, "exact"]),
        f"Equal availability gives {sentences.measures_phrase(measured[chosen, 'equal'])}.",
    ]
    exported = {
        "plans": "methods",
        "differences": "differences",
        "trace": "compare_trace",
        "parts": "stocks",
    }
    warnings = dict.fromkeys(str(warning) for plan in plans.values() for warning in plan.warnings)
    facts = outcomes.plan_facts(best, measured[chosen, "exact"])
    return Report(findings, tables, facts, exported, list(warnings))
