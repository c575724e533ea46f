"""Searches stop by the work that they have done, so no plan depends on the computer's speed."""

import itertools
import time

import numpy as np
import pytest

import xlspares as xs

RANDOM = np.random.default_rng(0)
COST = RANDOM.uniform(100, 1000, 120).round(2)
# Each part's one spare gains its price and a constant, which makes a hard knapsack.
HARD = xs.Problem(COST, np.expm1((COST + 100) / 3000), max_stock=1, weight=COST[::-1])
BUDGET = round(COST.sum() / 2.1, 2)
SHORT = xs.Problem(COST[:25], RANDOM.uniform(0.2, 3, 25), weight=COST[25:50])
TREE = [900, 700, 40, 55, 130, 20], [4, 3, 1.2, 0.9, 1.4, 0.8], [None, None, 0, 0, 1, 1]

SEARCHES = {
    "proven": lambda: xs.solve(SHORT, 30_000),
    "cut short": lambda: xs.solve(HARD, BUDGET, time_limit=0.005),
    "target": lambda: xs.solve(HARD, target=20, objective="backorders", time_limit=0.005),
    "weight": lambda: xs.solve(SHORT, 30_000, max_weight=25_000),
    "weight, cut short": lambda: xs.solve(HARD, BUDGET, max_weight=20_000, time_limit=0.01),
    "equipments": lambda: xs.solve(SHORT, target=0.8, objective="equipments", fleet=8),
    "indenture": lambda: xs.plan_indenture(*TREE, 6000),
}


def under_clock(search, tick):
    """The result when every clock moves on by `tick` seconds each time that it is read."""
    readings = itertools.count(0.0, tick)
    with pytest.MonkeyPatch.context() as patch:
        for clock in ("monotonic", "perf_counter", "process_time", "time"):
            patch.setattr(time, clock, lambda: next(readings))
        plan = search()
    return plan.stock.tolist(), plan.optimal, plan.gap, plan.warnings


@pytest.mark.parametrize("name", SEARCHES)
def test_a_clock_that_races_or_stands_still_changes_nothing(name):
    assert under_clock(SEARCHES[name], 1000) == under_clock(SEARCHES[name], 0)


def test_a_higher_limit_allows_more_work():
    none, some, ample = (xs.solve(HARD, BUDGET, time_limit=each) for each in (0, 0.005, 30))
    assert [plan.optimal for plan in (none, some, ample)] == [False, False, True]
    assert none.gap > some.gap > 0
    assert none.availability <= some.availability <= ample.availability <= some.bound
    assert "limit of work" in some.warnings[-1].message
