"""The plan for a depot and its units, with any surplus kept out of its levels."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlspares._errors import InputError
from xlspares._force.depot import DepotPlan, plan_depot
from xlspares._inputs.lists.depot import DepotForce
from xlspares._model.checks import Floats, Ints
from xlspares._model.money import left_over, show_money, without_noise
from xlspares._model.objective import BACKORDERS, OBJECTIVES
from xlspares._model.resupply import Flow
from xlspares._solvers.surplus import ENOUGH, LEAST_LOSS, with_money_left


def levels_of(plan: DepotPlan) -> Ints:
    """A row for each part: the depot's level, and then each unit's."""
    return np.column_stack((plan.depot_stock, plan.stock))


def positions_of(force: DepotForce) -> Floats:
    """In the shape of `levels_of`."""
    return np.column_stack((force.stocking["depot_on_hand"], force.stocking["on_hand"]))


def result_of(plan: DepotPlan) -> float:
    """What the plan achieves, as a target would state it."""
    weighted: float | None = getattr(plan, f"weighted_{plan.objective}")
    own = plan.backorders if plan.objective == BACKORDERS.name else plan.availability
    return own if weighted is None else weighted


def _solved(force: DepotForce, held: Floats, **asked: Any) -> DepotPlan:
    stocking: dict[str, Any] = force.stocking | {
        "depot_on_hand": held[:, 0],
        "on_hand": held[:, 1:],
    }
    return plan_depot(**(force.supply | stocking | asked))


def _enough(force: DepotForce, depot_wait: Floats | float = 0) -> Ints:
    """At each place, the stock that would do well if the depot kept units waiting this long."""
    supply = force.supply
    batches = supply["batch_ratio"]
    units = Flow(supply["rate"], batches, supply["variance_ratio"] - batches)
    depot = Flow(units.rate.sum(axis=1), batches.max(axis=1), units.widening.sum(axis=1))
    waits = np.maximum(depot_wait + supply["shipping_time"], supply["local_repair_time"])
    at_units = np.maximum(units.over(waits).stock_for_level(ENOUGH), force.stocking["min_stock"])
    at_depot = depot.over(supply["lead_time"]).stock_for_level(ENOUGH)
    return np.column_stack((at_depot, at_units)).astype(np.int64)


def _needed(force: DepotForce, held: Floats, asked: dict[str, Any]) -> Floats | Ints:
    """The most at each place that is no surplus."""
    none = np.zeros_like(held)
    if asked["target"] is not None:
        return levels_of(_solved(force, none, **asked))
    if (held <= (enough := _enough(force))).all():
        return enough
    # The levels that would be chosen afresh, to do as well as the money and the holdings can.
    aim, plan = OBJECTIVES[asked["objective"]], _solved(force, held, **asked)
    loss = aim.allowed_loss(result_of(plan))
    as_good = asked | {"budget": None, "target": aim.measure(max(loss, LEAST_LOSS))}
    try:
        needed = np.maximum(enough, levels_of(_solved(force, none, **as_good)))
    except InputError:
        # More is held than a maximum or a ceiling allows.
        needed = enough
    return np.where(levels_of(plan) > held, levels_of(plan), needed)


def _counted(force: DepotForce, held: Floats, asked: dict[str, Any]) -> Floats:
    """What is held, less any surplus. A spare that would only do better elsewhere is none."""
    needed = _needed(force, held, asked)
    is_lacking = held.sum(axis=1, keepdims=True) <= needed.sum(axis=1, keepdims=True)
    alone = _enough(force, force.supply["lead_time"][:, None])
    return np.asarray(np.minimum(held, np.maximum(needed, alone * is_lacking)))


def depot_plan(
    force: DepotForce, objective: str, budget: float | None, target: float | None
) -> DepotPlan:
    """Its purchases make up for whatever is reserved and not held."""
    position, prices = positions_of(force), force.stocking["cost"]
    held, owed = np.maximum(position, 0), float(prices @ np.maximum(-position, 0).sum(axis=1))
    if budget is not None and budget < owed:
        cause = f"it is below {show_money(owed)}, the cost of the reservations that no stock covers"
        raise InputError(cause, "budget")
    asked: dict[str, Any] = {
        "objective": objective,
        "budget": budget and budget - owed,
        "target": target,
    }
    counted = _counted(force, held, asked) if held.any() else held
    plan, is_surplus = _solved(force, counted, **asked), held > counted
    if target is None and (is_surplus & (levels_of(plan) > counted))[:, 1:].any():
        # The money went on spares that are already in a surplus. The cap that stops this is no
        # rule of the planner's, so it must not hold back the plan that stocks only the units.
        most = np.fmin(
            force.stocking.get("max_stock", np.inf), np.where(is_surplus, counted, np.inf)[:, 1:]
        )
        forward = {key: each for key, each in vars(plan).items() if key.startswith("forward_")}
        plan = replace(_solved(force, counted, **asked, max_stock=most), **forward)
    if (counted == position).all():
        return plan
    to_buy = np.maximum(levels_of(plan) - position, 0).astype(np.int64)
    cost = without_noise(float(prices @ to_buy.sum(axis=1)))
    return replace(
        plan,
        warnings=with_money_left(plan.warnings, left_over(budget or cost, cost)),
        budget=budget,
        depot_to_buy=to_buy[:, 0],
        to_buy=to_buy[:, 1:],
        cost=cost,
        bound=plan.bound + (0 if target is None else owed),
        curve_cost=plan.curve_cost + owed,
        forward_cost=None if plan.forward_cost is None else plan.forward_cost + owed,
    )
