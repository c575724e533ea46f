"""The cheapest levels that can be found to give a store the service that it has today."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from xlspares._inputs.lists.todays_levels import Levels
from xlspares._model.aq import YEAR_DAYS
from xlspares._model.checks import Bools, Ints
from xlspares._model.objective import BACKORDERS
from xlspares._model.problem import (
    Problem,
    least_stock,
    most_stock,
    part_fill_rates,
    rates_in,
    rows_of,
    starting_from,
)
from xlspares._model.resupply import overall
from xlspares._solvers.solve import Request, solved, to_loss
from xlspares._studies.service import ROUNDING, Service, service_at, service_of

_STRIDES = 2 ** np.arange(8)
_MOST_ROUNDS = 200
# A part is used in bulk at this many pieces a year, and this many times the usual part's.
_BULK_A_YEAR, _TIMES_USUAL = 1000, 100


def _along_the_curve(problem: Problem, today: Service) -> Ints | None:
    steps = solved(problem, Request(today.cost, objective=BACKORDERS.name, method="marginal")).steps

    def is_enough(count: int) -> bool:
        return service_at(problem, steps.stock_after(count)).matches(today)

    most = steps.affordable(steps.capacity(today.cost))
    count = bisect_left(range(most + 1), True, key=is_enough)
    return None if count > most else steps.stock_after(count)


def _topped_up(problem: Problem, stock: Ints, today: Service) -> Ints | None:
    """Add the spares that meet most demands for the money, until as many are met as today."""
    rates, stock = rates_in(problem), stock.copy()
    for _ in range(_MOST_ROUNDS):
        met = part_fill_rates(problem, stock)
        short = (today.fill_rate - ROUNDING - overall(met, rates)) * rates.sum()
        if short <= 0:
            return stock
        # A part far below its demand gains little from one spare, so strides are tried too.
        higher = np.minimum(stock + _STRIDES[:, None], problem.max_stock).astype(np.int64)
        gains = np.array([rates * (part_fill_rates(problem, each) - met) for each in higher])
        worth = np.minimum(gains, short) / np.maximum(problem.cost * (higher - stock), ROUNDING)
        best = worth.argmax(axis=0), np.arange(len(problem))
        order = np.argsort(-worth[best], kind="stable")[: np.count_nonzero(worth[best] > 0)]
        if not order.size:
            break
        is_near_best = worth[best][order] >= worth[best][order[0]] / 2
        count = np.count_nonzero(is_near_best & (gains[best][order].cumsum() <= short))
        chosen = order[: max(count, 1)]
        stock[chosen] = higher[best][chosen]
    return None


def _in_total(problem: Problem, today: Service) -> tuple[Ints, bool]:
    """Levels with as few backorders and, for today's money, as many demands met. With the proof."""
    least = to_loss(problem, BACKORDERS, max(float(today.backorders.sum()), 1e-270))
    if least.fill_rate >= today.fill_rate - ROUNDING or least.cost >= today.cost:
        return least.stock, least.optimal
    tried = _along_the_curve(problem, today), _topped_up(problem, least.stock, today)
    found = {service_at(problem, each).cost: each for each in tried if each is not None}
    if min(found, default=today.cost) < today.cost:
        return found[min(found)], False
    return least.stock, least.optimal


def stands_apart(problem: Problem) -> Bools:
    """The parts whose pieces are so many, or so cheap, that they would hide all other shortages."""
    rates = rates_in(problem)
    usual = np.percentile(rates[rates > 0], 50, method="lower")
    is_bulk = rates > max(_BULK_A_YEAR / YEAR_DAYS, _TIMES_USUAL * usual)
    return np.asarray(is_bulk | ((rates > 0) & (problem.cost == 0)))


def _each_alone(problem: Problem, levels: Levels) -> Ints:
    """The lowest level at which each part does as well as it does today."""
    today, (low, high) = service_of(problem, levels), levels
    while (low < high).any():
        middle = service_at(problem, stock := (low + high) // 2)
        is_enough = (middle.fill_rates >= today.fill_rates) & (
            middle.backorders <= today.backorders
        )
        low, high = (
            np.where(is_enough, low, np.minimum(stock + 1, high)),
            np.where(is_enough, stock, high),
        )
    return np.clip(high, least_stock(problem), most_stock(problem))


def matching(problem: Problem, levels: Levels) -> tuple[Ints, bool]:
    """Cheap levels with today's service, whatever is held; and whether none could cost less."""
    stock, is_apart = np.zeros_like(levels.highest), stands_apart(problem)
    problem = replace(starting_from(problem, stock), importance=np.array(1))
    apart, rest, is_proven = np.flatnonzero(is_apart), np.flatnonzero(~is_apart), False
    if apart.size:
        stock[apart] = _each_alone(rows_of(problem, apart), levels.of(apart))
    if rest.size:
        others = rows_of(problem, rest) if apart.size else problem
        stock[rest], is_proven = _in_total(others, service_of(others, levels.of(rest)))
    return stock, is_proven and not apart.size
