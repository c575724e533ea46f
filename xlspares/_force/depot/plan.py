"""The best stock at a depot and its units, for a budget or a target."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlspares._force.depot.request import DepotRequest
from xlspares._force.depot.result import DepotPlan
from xlspares._force.depot.solving import solved
from xlspares._model import checks
from xlspares._model.objective import objective_named
from xlspares._model.problem import maximums
from xlspares._model.supply import checked_supply, per_cell, per_part, unit_stocks


def plan_depot(
    cost: ArrayLike,
    rate: ArrayLike,
    lead_time: ArrayLike,
    budget: float | None = None,
    *,
    shipping_time: ArrayLike,
    target: float | None = None,
    objective: str = "backorders",
    local_repair_share: ArrayLike = 0,
    local_repair_time: ArrayLike = 0,
    on_hand: ArrayLike = 0,
    depot_on_hand: ArrayLike = 0,
    min_stock: ArrayLike = 0,
    max_stock: ArrayLike | None = None,
    variance_ratio: ArrayLike = 1,
    batch_ratio: ArrayLike = 1,
    importance: ArrayLike = 1,
    names: Sequence[str] | None = None,
) -> DepotPlan:
    """Split each part between a depot and its units: the best for `budget`, or to meet `target`.

    A unit repairs `local_repair_share` of its demands itself, in `local_repair_time`. For each of
    the rest it orders a spare from the depot, which arrives `shipping_time` after the depot has
    one. The depot gets each back after `lead_time`. All times are in the unit of `rate`.

    cost: a price per part.
    rate: demands per unit of time, with a row per part and a column per unit.
    lead_time, depot_on_hand: one value, or one per part.
    on_hand: one value, or a grid like `rate`. Stock on hand is paid for, and stays where it is.
    objective: `backorders` at the units (target is the most), or `availability` (target is the
        least). That is the product of F(S) over parts and units, as if units were independent.
    min_stock, max_stock: bounds on a unit's stock, counting what is on hand.
    variance_ratio: v, the variance over the mean of a unit's demand in one unit of time.
    batch_ratio: b, from 1 to v, the part of v that comes from batches. The rest is doubt about the
        rate, which moves all the units together. Over a time t the ratio is b + (v − b)·t.

    Each argument for the units is one value, one per part, or a grid. With steady demand the law
    of a unit's pipeline is exact. With lumpy demand it is approximate, and the
    plan's `exact_law` is false.

    >>> plan = plan_depot(
    ...     [1], [[23.2] * 5], 0.02531, budget=7, shipping_time=0.01,
    ...     local_repair_share=0.2, local_repair_time=0.01,
    ... )
    >>> plan.depot_stock.tolist(), plan.stock.tolist(), round(plan.backorders, 4)
    ([2], [[1, 1, 1, 1, 1]], 0.3615)
    """
    repair = local_repair_share, local_repair_time
    supply = checked_supply(rate, lead_time, shipping_time, *repair, variance_ratio, batch_ratio)
    aim, grid = objective_named(objective), supply.rate
    read_target = checks.share if aim.is_share else checks.amount
    at_depot = checks.counts("depot_on_hand", depot_on_hand)
    request = DepotRequest(
        supply=supply,
        objective=aim,
        budget=None if budget is None else checks.amount("budget", budget),
        target=None if target is None else read_target("target", target),
        cost=np.atleast_1d(checks.prices("cost", cost)),
        depot_on_hand=per_part("depot_on_hand", at_depot, grid),
        on_hand=unit_stocks("on_hand", on_hand, grid),
        min_stock=per_cell("min_stock", checks.counts("min_stock", min_stock), grid),
        max_stock=per_cell("max_stock", maximums(max_stock), grid),
        importance=per_cell("importance", checks.sizes("importance", importance), grid),
        names=None if names is None else tuple(map(str, names)),
    )
    return solved(request)
