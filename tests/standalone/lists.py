"""Seeded lists, each with what its Plan must show."""

from typing import Any, NamedTuple

import numpy as np

import xlspares
from tests.standalone.engines import Edit, pasted

KINDS = ("small", "hundreds", "thousands", "lumpy", "wild", "twins", "flat", "odd prices")


class Trial(NamedTuple):
    problem: xlspares.Problem
    budget: float
    objective: str

    @property
    def plan(self) -> xlspares.Plan:
        return xlspares.solve(
            self.problem, self.budget, objective=self.objective, method="marginal"
        )

    @property
    def edits(self) -> list[Edit]:
        problem = self.problem
        lists: dict[str, list[Any]] = {
            "Part number": [f"P{row}" for row in range(len(problem))],
            "Unit price": problem.cost.tolist(),
            "Expected demand": problem.delta.tolist(),
            "Variance ratio": problem.variance_ratio.tolist(),
            "On hand": problem.on_hand.tolist(),
            "Minimum": problem.min_stock.tolist(),
            "Maximum": [None if np.isinf(most) else most for most in problem.max_stock.tolist()],
        }
        rows = [list(lists), *zip(*lists.values(), strict=True)]
        return pasted(rows, Budget=self.budget, Objective=self.objective)


def seeded(kind: str, parts: int, seed: int) -> Trial:
    """Odd seeds plan for backorders. Some parts are free, idle, held or bounded."""
    random = np.random.default_rng([KINDS.index(kind), parts, seed])

    def spread(least: float, most: float) -> Any:
        return np.exp(random.uniform(np.log(least), np.log(most), parts))

    def some(share: float) -> Any:
        return random.random(parts) < share

    cost, ratio = spread(0.2, 9000).round(2), np.ones(parts)
    delta = spread(0.01, {"hundreds": 600, "thousands": 10_000, "lumpy": 300}.get(kind, 12))
    share = random.uniform(1 if kind == "thousands" else 0.1, 1.5)
    if kind == "lumpy":
        ratio = np.where(some(0.7), spread(1, 60), 1 + spread(1e-9, 0.1))
    elif kind == "wild":
        delta, ratio = spread(0.01, 2000), spread(1, 1500)
    elif kind == "twins":
        cost, delta = random.choice([4.2, 30], parts), random.choice([0.5, 3, 45], parts)
    elif kind == "flat":
        cost, delta = random.choice([0.7, 3, 12.35], parts), spread(40, 500)
        share = random.uniform(0.05, 0.7)
    elif kind == "odd prices":
        cost = spread(0.001, 900)
    held, least = (some(0.2) * random.poisson(delta * times) for times in (1, 0.3))
    most = np.where(some(0.1), least + random.poisson(delta * 1.1), np.inf)
    cost, delta = cost * ~some(0.04), delta * ~some(0.04)
    # A free part is planned only if it has a maximum.
    most = np.where(cost == 0, np.minimum(most, 10**6), most)
    problem = xlspares.Problem(
        cost, delta, on_hand=held, min_stock=least, max_stock=most, variance_ratio=ratio
    )
    budget = cost @ np.maximum(least - held, 0) + cost @ delta * share
    objective = "backorders" if seed % 2 else "availability"
    return Trial(problem, round(float(budget) + 0.01, 2), objective)
