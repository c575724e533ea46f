"""The door for a request that has a limit on weight or volume."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from xlspares._errors import InputError, LimitError
from xlspares._model import checks
from xlspares._model.objective import Objective
from xlspares._model.problem import Problem, total_cost
from xlspares._model.steps import DEFAULT_TAIL, Steps
from xlspares._solvers import ceilings
from xlspares._solvers.asking import Request, Solved
from xlspares._solvers.limits import refusals
from xlspares._solvers.limits.kit import Kit, Limits, Resource, per_piece
from xlspares._solvers.limits.level import at_one_level
from xlspares._solvers.limits.relaxation import relax
from xlspares._solvers.limits.search import Found, search, work_for
from xlspares._solvers.limits.verdict import plan_within, with_slack_limits

_METHODS = ("exact", "equal")
_TRIAL_SECONDS = 0.5


@dataclass(frozen=True)
class _Effort:
    method: str
    work: float


def _size_limits(request: Request) -> dict[Resource, float]:
    given: dict[Resource, float | None] = {
        "weight": request.max_weight,
        "volume": request.max_volume,
    }
    return {
        name: checks.amount(f"max_{name}", most) for name, most in given.items() if most is not None
    }


def _unlimited(
    problem: Problem, request: Request, sizes: Limits, solve: Callable[[Request], Solved]
) -> Solved:
    """A long search for it is worth making only if it looks like fitting."""
    request = replace(request, max_weight=None, max_volume=None)
    trial = solve(replace(request, time_limit=min(request.time_limit, _TRIAL_SECONDS)))
    stopped = any(warning.code == "not_proven" for warning in trial.plan.warnings)
    if stopped and not refusals.broken(problem, sizes, trial.plan.stock):
        return solve(request) if request.time_limit > _TRIAL_SECONDS else trial
    return trial


def _judged_by_relaxation(kit: Kit, stock: checks.Ints) -> Found:
    if (relaxed := relax(kit)) is None:
        return Found(stock, False, 0.0, np.eye(len(kit.change))[kit.goal])
    proven = not kit.goal and relaxed.bound >= kit.value(stock) * (1 - 1e-11)
    return Found(stock, proven, relaxed.bound, relaxed.prices)


def _least_loss(plain: Steps, limits: Limits, effort: _Effort) -> tuple[Kit, Found]:
    kit = Kit(plain, limits)
    if effort.method == "equal":
        return kit, _judged_by_relaxation(kit, at_one_level(kit))
    return kit, search(kit, effort.work)


def _best_within(plain: Steps, limits: Limits, effort: _Effort) -> tuple[Steps, Kit, Found]:
    """As for a budget alone, the ceilings are raised if they could hide a better plan."""
    kit, found = _least_loss(plain, limits, effort)
    assert found.stock is not None
    loss = plain.loss(found.stock)
    if (found.stock < plain.ceiling).any() and ceilings.may_hide_gain(plain, loss):
        try:
            tail = ceilings.tail_for(plain.problem, loss)
            higher = Steps(plain.problem, plain.objective, tail, DEFAULT_TAIL)
            # A part that no limit holds back would rise to any ceiling.
            held = np.any([per_piece(plain.problem, name) > 0 for name in limits], axis=0)
            span = higher.floor, np.where(held, higher.ceiling, plain.ceiling)
            raised = Steps(plain.problem, plain.objective, packs_between=span)
            taller, better = _least_loss(raised, limits, effort)
        except LimitError:
            return plain, kit, found._replace(proven=False, bound=0.0)
        if better.stock is not None and plain.loss(better.stock) < loss * (1 - ceilings.MATERIAL):
            return higher, taller, better
    return plain, kit, found


def _cheapest(plain: Steps, sizes: Limits, allowed: float, effort: _Effort) -> tuple[Kit, Found]:
    problem, work = plain.problem, effort.work
    kit = Kit(plain, sizes, "budget", allowed)
    if effort.method == "equal":
        stock = at_one_level(Kit(plain, dict.fromkeys(sizes, np.inf), "budget", allowed))
        for name in refusals.broken(problem, sizes, stock):
            what = f"the {name} that equal availability needs to meet the target"
            raise refusals.too_low(problem, sizes, name, stock, what)
        return kit, _judged_by_relaxation(kit, stock)
    if (found := search(kit, work)).stock is None:
        fitting = refusals.any_that_fits(plain, sizes, allowed, work / 2)
        # That search held at their ceilings the parts that its own limits do not touch.
        found = search(kit, work / 2, np.minimum(fitting, kit.steps.ceiling))
    assert found.stock is not None
    # Of the plans at that cost, give the best.
    at_cost = Kit(plain, {"budget": total_cost(problem, found.stock), **sizes})
    best = search(at_cost, work / 8, found.stock).stock
    assert best is not None
    return kit, found._replace(stock=ceilings.with_free_parts_lowered(plain, best, allowed))


def within_limits(
    problem: Problem,
    objective: Objective,
    request: Request,
    solve: Callable[[Request], Solved],
) -> Solved:
    """`solve` plans without the limits. Its plan stands if it fits; its table is the one returned.

    The request's method and time limit are taken as checked.
    """
    sizes, method = _size_limits(request), request.method
    effort = _Effort(method, work_for(request.time_limit))
    limits: dict[Resource, float] = dict(sizes)
    if request.budget is not None:
        limits = {"budget": checks.amount("budget", request.budget), **sizes}
    unlimited, exceeded = None, []
    if request.budget is not None or request.target is not None:
        # Money alone may reach more stock levels than can be weighed, where the limits do not.
        with suppress(*[LimitError] * (method in _METHODS)):
            unlimited = _unlimited(problem, request, sizes, solve)
    elif not any(per_piece(problem, name).any() for name in sizes):
        name = next(iter(sizes))
        raise InputError(f"no part has a {name}, so give a budget or a target too", f"max_{name}")
    if unlimited and not (exceeded := refusals.broken(problem, sizes, unlimited.plan.stock)):
        return Solved(with_slack_limits(unlimited.plan, limits), unlimited.steps)
    if method not in _METHODS:
        name = (exceeded or list(sizes))[0]
        raise InputError(f"{method} cannot plan for a {name} limit; use exact", "method")
    if request.target is None:
        target, plain = None, Steps(problem, objective)
        refusals.check_floors(plain, sizes)
        plain, kit, found = _best_within(plain, limits, effort)
    else:
        target = checks.amount("target", request.target)
        allowed = ceilings.with_rounding(objective.allowed_loss(target))
        plain = ceilings.steps_to_reach(problem, objective, allowed)
        refusals.check_floors(plain, sizes)
        kit, found = _cheapest(plain, sizes, allowed, effort)
    plan = plan_within(plain, kit, found, method, limits, target, exceeded)
    return Solved(plan, unlimited.steps if unlimited else plain)
