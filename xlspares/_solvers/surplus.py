"""Keep a surplus out of a store's levels, since a level is replaced for ever as it is used."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlspares._model.checks import Ints
from xlspares._model.objective import OBJECTIVES
from xlspares._model.problem import Problem, demand_in, least_stock, most_stock, starting_from
from xlspares._solvers.asking import Request, Solved
from xlspares._solvers.entitlement import entitlements

Solver = Callable[[Problem, Request], Solved]
# A thin budget says nothing against stock that is already held, up to this part availability.
ENOUGH = 0.95


def _needed(problem: Problem, request: Request, solve: Solver) -> Ints:
    """The most of each part that is no surplus."""
    if request.target is not None:
        # The levels that meet a target are the same whatever happens to be held today.
        return solve(starting_from(problem, np.zeros_like(problem.on_hand)), request).plan.stock
    enough = demand_in(problem).stock_for_level(ENOUGH) * (problem.importance > 0)
    needed = np.clip(enough, least_stock(problem), most_stock(problem))
    if (problem.position <= needed).all():
        return needed
    plan = solve(problem, request).plan
    if plan.objective not in OBJECTIVES:
        return np.where(plan.to_buy > 0, plan.stock, needed)
    return np.maximum(needed, np.minimum(entitlements(plan), most_stock(problem)))


def solved_without_surplus(problem: Problem, request: Request, solve: Solver) -> Solved:
    """With resupply, the plan and its promise count only the stock that is worth replacing.

    The plan's own problem is then the one given, less that surplus.
    """
    if not (problem.resupply and (problem.position > 0).any()):
        return solve(problem, request)
    needed = _needed(problem, request, solve)
    counted = starting_from(problem, np.minimum(problem.position, needed))
    if request.target is None:
        # Otherwise the money might go on a spare that is already in the surplus.
        most = np.where(problem.position > needed, needed, problem.max_stock)
        counted = replace(counted, max_stock=most)
    return solve(counted, request)
