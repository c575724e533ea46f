"""From a request to a plan: the search, its proof, and the comparison with holding forward."""

import math
from collections.abc import Iterator

import numpy as np

from xlspares._errors import InputError
from xlspares._force.depot.catalogue import Catalogue, catalogues_of
from xlspares._force.depot.choosing import Choice
from xlspares._force.depot.goals import Budget, Target
from xlspares._force.depot.measures import Outcome, outcome_of
from xlspares._force.depot.pricing import best_for
from xlspares._force.depot.request import DepotRequest
from xlspares._force.depot.result import DepotPlan
from xlspares._model.checks import Floats, Ints
from xlspares._model.money import left_over, short_of, show_money, to_ticks, without_noise
from xlspares._model.plan import PlanWarning

# A plan's own result, given back as a target, must count as met.
_ROUNDING = 1 + 1e-12
_ENDLESS_TICKS = 2**62


def _for_budget(request: DepotRequest, catalogue: Catalogue, prices: Ints, ticks: int) -> Choice:
    tolerance = request.tolerance - request.tail
    choice = best_for(Budget(ticks, tolerance), catalogue, prices)
    is_proven = choice.gap <= max(tolerance, choice.loss * (_ROUNDING - 1))
    gap = 0.0 if is_proven else min(choice.gap + request.tolerance, choice.loss)
    return choice._replace(gap=gap)


def _for_target(request: DepotRequest, catalogue: Catalogue, prices: Ints) -> Choice:
    allowed = request.allowed_loss * _ROUNDING
    has_demand = (request.importance * (request.pipelines.own + request.pipelines.ordered)).any()
    least = catalogue.offers(prices).least_loss
    if allowed < least:
        # An outline may lack a lumpy part's very best split.
        least = _for_budget(request, catalogue, prices, _ENDLESS_TICKS).loss
    if allowed < least or (not allowed and has_demand):
        if least <= request.tolerance:
            raise InputError("no stock rules out every shortage", "target")
        best = request.objective.measure(least)
        cause = f"it cannot be met within the maximum stocks; the best is {best:.6g}"
        raise InputError(cause, "target")
    return best_for(Target(allowed, request.tail), catalogue, prices)


def _warnings(
    request: DepotRequest, found: Outcome, unspent: float, proven: bool
) -> Iterator[PlanWarning]:
    stocked = (found.stock > request.floor).any(axis=1) | (
        found.depot_stock > request.depot_on_hand
    )
    if (free := stocked & (request.cost == 0)).any():
        message = (
            f"Priced at 0, so stocked until more gains next to nothing: {request.named(free)}."
        )
        yield PlanWarning("zero_price", message)
    if (over := np.asarray((request.on_hand > request.max_stock).any(axis=1))).any():
        message = (
            f"More on hand than a unit's maximum, so none bought there: {request.named(over)}."
        )
        yield PlanWarning("over_maximum", message)
    if unspent:
        message = f"More spares would gain next to nothing, so {show_money(unspent)} is unspent."
        yield PlanWarning("at_ceilings", message)
    if (lumpy := request.pipelines.is_lumpy).any():
        message = f"Demand is lumpy, so the figures are estimates: {request.named(lumpy)}."
        yield PlanWarning("approximate_law", message)
    if not proven:
        message = "The search reached its limit; this is the best plan it found."
        yield PlanWarning("not_proven", message)


def _share_met(fill_rate: Floats, rate: Floats, axis: int | None = None) -> Floats:
    total = rate.sum(axis=axis)
    return np.asarray(1 - ((1 - fill_rate) * rate).sum(axis=axis) / np.where(total > 0, total, 1))


def solved(request: DepotRequest) -> DepotPlan:
    aim, budget, pipelines = request.objective, request.budget, request.pipelines
    committed = request.cost_of(request.floor, request.depot_on_hand)
    if budget is not None and without_noise(budget) < committed:
        raise InputError(f"{short_of(budget, committed)}, the cost of the minimum stocks", "budget")
    best, forward = catalogues_of(request)
    ends = [[front.spares[-1] for front in each.fronts()] for each in (best, forward)]
    ticks = to_ticks(request.cost, np.max(ends, axis=0))
    prices = ticks.prices
    if budget is None:
        choice = _for_target(request, best, prices)
        money, gap = choice.ticks, without_noise(choice.gap * ticks.value)
    else:
        money = max(ticks.within(budget, committed), 0)
        choice = _for_budget(request, best, prices, money)
        gap = choice.gap
    found, offers = outcome_of(best, pipelines, choice.places), best.offers(prices)
    cost = min(
        request.cost_of(found.stock, found.depot_stock), math.inf if budget is None else budget
    )
    unspent = left_over(budget or 0, cost) if choice.ticks == offers.most_ticks else 0.0

    same_money = _for_budget(request, forward, prices, money)
    rival = outcome_of(forward, pipelines, same_money.places)
    to_match, match = choice.loss * _ROUNDING + request.tail, None
    if forward.offers(prices).least_loss <= to_match:
        match = best_for(Target(to_match, 0), forward, prices)
    # Matching only to within the tail could make a forward plan seem the cheaper.
    forward_cost = match and max(without_noise(committed + match.ticks * ticks.value), cost)

    rate, weight = request.supply.rate, request.importance
    is_weighted = bool((weight != 1).any())
    orders = (rate * (1 - request.supply.local_repair_share)).sum(axis=1)
    curve_ticks, curve_loss = offers.curve(choice.ticks)
    return DepotPlan(
        objective=aim.name,
        budget=budget,
        target=request.target,
        names=request.names,
        stock=found.stock,
        depot_stock=found.depot_stock,
        to_buy=found.stock - request.on_hand,
        depot_to_buy=found.depot_stock - request.depot_on_hand,
        cost=cost,
        backorders=float(found.backorders.sum()),
        log_availability=float(found.log_availability.sum()),
        fill_rate=float(_share_met(found.fill_rate, rate)),
        unit_fill_rate=_share_met(found.fill_rate, rate, axis=0),
        cell_backorders=found.backorders,
        cell_availability=np.exp(found.log_availability),
        cell_fill_rate=np.where(rate > 0, found.fill_rate, 1.0),
        pipeline=found.pipeline,
        depot_pipeline=pipelines.depot.delta,
        depot_backorders=found.depot_backorders,
        depot_delay=found.depot_backorders / np.where(orders > 0, orders, 1),
        exact_law=not pipelines.is_lumpy.any(),
        optimal=gap == 0,
        bound=without_noise(cost - gap) if budget is None else aim.measure(choice.loss - gap),
        gap=gap,
        weighted_backorders=float((weight * found.backorders).sum()) if is_weighted else None,
        weighted_availability=(
            math.exp((weight * found.log_availability).sum()) if is_weighted else None
        ),
        curve_cost=np.array([without_noise(each) for each in committed + ticks.money(curve_ticks)]),
        curve_measure=np.array([aim.measure(loss) for loss in curve_loss.tolist()]),
        forward_backorders=float(rival.backorders.sum()),
        forward_availability=math.exp(rival.log_availability.sum()),
        forward_cost=forward_cost,
        forward_optimal=not same_money.gap and not (match and match.gap),
        warnings=tuple(_warnings(request, found, unspent, gap == 0)),
    )
