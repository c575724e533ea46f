"""From a stock within the limits to a plan: its gap, and what each limit is worth."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from xlspares._model.checks import Ints
from xlspares._model.money import without_noise
from xlspares._model.plan import Limit, Plan, PlanWarning
from xlspares._model.problem import free_stock
from xlspares._model.steps import DEFAULT_TAIL, Steps
from xlspares._solvers.goal import Answer
from xlspares._solvers.limits.kit import Kit, Limits, Resource, used
from xlspares._solvers.limits.search import Found
from xlspares._solvers.verdict import named, plan_with_gap


def _limit(plan: Plan, name: Resource, most: float, binds: bool, worth: float) -> Limit:
    return Limit(name, most, min(used(plan.problem, name, plan.stock), most), binds, worth)


def with_slack_limits(plan: Plan, limits: Limits) -> Plan:
    """For a plan that was made without the limits on weight and volume, and fits them."""
    worth = {name: plan.multiplier if name == "budget" else 0.0 for name in limits}
    found = (_limit(plan, name, limits[name], each > 0, each) for name, each in worth.items())
    idle = tuple(
        PlanWarning("idle_limit", f"No part has a {name}, so the limit on it is not used.")
        for name in limits
        if name != "budget" and not getattr(plan.problem, name).any()
    )
    return replace(plan, limits=tuple(found), warnings=plan.warnings + idle)


def _warnings(plan: Plan) -> Iterator[PlanWarning]:
    problem = plan.problem
    free = problem.cost == 0
    held_back = free.any() and bool((plan.stock[free] < free_stock(problem, DEFAULT_TAIL)).any())
    if held_back:
        wanted = named(problem, free & (problem.delta * problem.importance > 0))
        yield PlanWarning("zero_price", f"Priced at 0, so no money limits the stock: {wanted}.")
    for warning in plan.warnings:
        if warning.code == "not_proven":
            message = "The search stopped at its limit of work; this is the best it found."
            yield PlanWarning(warning.code, message)
        elif not (held_back and warning.code == "zero_price"):
            yield warning


def _obstacles(kit: Kit, stock: Ints) -> list[bool]:
    """For each limit, whether some part's next step would fit but for it, or it stops them all."""
    steps, wanted = kit.steps, stock < kit.steps.ceiling
    packs = (steps.lots.up(stock + 1) - stock) // steps.pack
    over = (kit.per_pack * packs > (kit.caps - kit.use_of(stock))[:, None])[:, wanted]
    alone = over.sum(axis=0) == 1
    return [bool(row.any() and (row.all() or row[alone].any())) for row in over]


def plan_within(
    plain: Steps,
    kit: Kit,
    found: Found,
    method: str,
    limits: Limits,
    target: float | None,
    exceeded: Collection[Resource],
) -> Plan:
    """`exceeded` has the limits that the plan made without them is over."""
    stock = found.stock
    assert stock is not None
    units = np.array([each.value for each in kit.ticks])
    rates = found.prices[1:] / units
    bound = max(found.bound, 0.0)
    if kit.goal:
        gap = without_noise(max(kit.value(stock) - math.ceil(bound - 1e-6), 0) * units[0])
        multiplier = float(rates[0] / found.prices[0]) if found.prices[0] else 0.0
        rates, binds = rates * units[0], list(rates > 0)
    else:
        gap = max(kit.value(stock) - bound, 0.0)
        multiplier = float(rates[0]) if "budget" in limits else 0.0
        binds = list((rates > 0) | _obstacles(kit, stock))
    binding = {name for name, flag in zip(kit.names, binds, strict=True) if flag}
    if not binding - {"budget"}:
        binding |= set(exceeded)
    gap = 0.0 if found.proven else float(gap)
    plan = plan_with_gap(plain, method, Answer(stock), 0, gap, limits.get("budget"), target)
    worth = dict(zip(kit.names, rates.tolist(), strict=True))
    return replace(
        plan,
        multiplier=multiplier,
        warnings=tuple(_warnings(plan)),
        limits=tuple(_limit(plan, n, most, n in binding, worth[n]) for n, most in limits.items()),
    )
