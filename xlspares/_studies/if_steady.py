"""What steady demand would need, beside a plan that takes a bare yearly figure as lumpy."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlspares._errors import InputError
from xlspares._model.checks import Bools, Ints
from xlspares._model.money import show_money
from xlspares._model.plan import Plan
from xlspares._model.problem import Problem, total_cost
from xlspares._solvers.solve import Request
from xlspares._solvers.surplus import Solver, as_good_as, solved_without_surplus


class IfSteady(NamedTuple):
    stock: Ints
    cost: float


def steady_sentence(cost: float, has_target: bool) -> str:
    need = (
        f"{show_money(cost)} would meet this target"
        if has_target
        else f"about {show_money(cost)} would do as well"
    )
    return f"A bare yearly figure is planned as lumpy. If demand were steady, {need}."


def _steadied(problem: Problem, rows: Bools) -> Problem:
    return replace(
        problem,
        variance_ratio=np.where(rows, 1, problem.variance_ratio),
        batch_ratio=np.where(rows, 1, problem.batch_ratio),
    )


def if_steady(
    problem: Problem, is_bare: Bools, plan: Plan, request: Request, solve: Solver
) -> IfSteady | None:
    """The cheapest stock that would do as well. None if no demand was taken as lumpy."""
    if not (is_bare & (problem.delta > 0)).any():
        return None
    try:
        if request.target is not None:
            found = solved_without_surplus(_steadied(problem, is_bare), request, solve).plan
            return IfSteady(found.stock, found.cost)
        steady = _steadied(plan.problem, is_bare)
        stock = as_good_as(plan, request, steady, solve)
    except InputError:
        # Lumps make a time with no demand likelier too, so the list's maximums may rule it out.
        return None
    return IfSteady(stock, total_cost(steady, stock))
