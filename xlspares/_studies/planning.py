"""The plan for a list or a force, with its objective chosen and any surplus left out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlspares._inputs.job import Job
from xlspares._model.plan import Plan
from xlspares._model.problem import Problem, demand_in
from xlspares._model.steps import Steps
from xlspares._model.tables import Columns, columns
from xlspares._solvers.solve import Request, solved
from xlspares._solvers.surplus import Solver, solved_without_surplus
from xlspares._studies.objective import for_best_objective, is_left_open
from xlspares._words import plural


class Planned(NamedTuple):
    """`request` has the objective that was planned for."""

    plan: Plan
    steps: Steps
    request: Request


def vital_availability(plan: Plan) -> float:
    """The chance of no shortage among the parts that matter at all."""
    logs = demand_in(plan.problem).log_cdf(plan.stock)
    return float(np.exp(logs[plan.problem.importance > 0].sum()))


def planned(job: Job, problem: Problem, request: Request, solve: Solver = solved) -> Planned:
    if request.target is None and is_left_open(job, request.objective):
        # The choice is about what the money can buy, and so is the same for every method.
        exact = replace(request, method="exact", increment=None)
        objective, found = for_best_objective(
            job,
            lambda each: solved_without_surplus(problem, replace(exact, objective=each), solve),
            lambda each: vital_availability(each.plan),
        )
        request = replace(request, objective=objective)
        if request.method == exact.method:
            return Planned(*found, request)
    return Planned(*solved_without_surplus(problem, request, solve), request)


def holdings(problem: Problem) -> Columns:
    """What the list says is held, of which a plan may count less."""
    pending = {key: getattr(problem, key) for key in ("on_order", "reserved")}
    return columns(on_hand=problem.on_hand, **{k: v for k, v in pending.items() if v.any()})


def surplus_notes(surplus: int) -> list[str]:
    if not surplus:
        return []
    return [
        f"The levels leave out a surplus of {plural(surplus, 'spare')}, to be used up and not "
        "replaced. The promise and the proof are for the levels, and count none of it."
    ]


def position_notes(problem: Problem, plan: Plan) -> list[str]:
    notes = surplus_notes(int(np.maximum(problem.position - plan.stock, 0).sum()))
    if problem.on_order.any() or problem.reserved.any():
        notes.append("What is on order counts towards the stock, and what is reserved does not.")
    return notes
