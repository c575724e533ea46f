"""The exact solver, held to one request's limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from xlspares._limits import MAX_STOCK
from xlspares._model.checks import Floats, Ints
from xlspares._model.objective import AVAILABILITY, Objective
from xlspares._model.plan import Plan
from xlspares._model.problem import (
    Problem,
    demand_in,
    least_stock,
    lots_in,
    most_stock,
    stock_range,
    total_cost,
)
from xlspares._model.steps import DEFAULT_TAIL
from xlspares._solvers.asking import Request, Solved
from xlspares._solvers.equipments.force import Force

SolveFor = Callable[[Problem, Objective, Request], Solved]

_MOST_PARTS_WAITED_ON = 30
_TRIAL_SECONDS = 2.0


class ExactPlans:
    """`limits` has the size of a piece and the most allowed, for each limit that was given."""

    def __init__(self, problem: Problem, force: Force, request: Request, solve_for: SolveFor):
        self.problem, self.force, self._solve_for = problem, force, solve_for
        self.request = replace(
            request, objective=AVAILABILITY.name, fleet=None, at_least=None, cannibalise=False
        )
        given = {"weight": request.max_weight, "volume": request.max_volume}
        self.limits: dict[str, tuple[Floats, float]] = {
            name: (getattr(self.problem, name), most)
            for name, most in given.items()
            if most is not None
        }
        lots, least = lots_in(self.problem), least_stock(self.problem)
        self.floor = lots.up(np.maximum(least, self.problem.position))
        self.least_cost = total_cost(self.problem, self.floor)
        self._is_slow = bool(self.limits) and len(problem) > _MOST_PARTS_WAITED_ON

    def without_limits(self, problem: Problem) -> "ExactPlans":
        request = replace(self.request, max_weight=None, max_volume=None)
        return ExactPlans(problem, self.force, request, self._solve_for)

    @property
    def limit_words(self) -> str:
        return " and ".join(self.limits) + (" limits" if len(self.limits) > 1 else " limit")

    @cached_property
    def unweighted(self) -> Problem:
        """Any part that stops an equipment stops it as surely as another."""
        return replace(self.problem, importance=(self.problem.importance > 0).astype(np.float64))

    @cached_property
    def range(self) -> tuple[Ints, Ints]:
        """Each part's lowest and highest stock. One that takes no money or room has no choice."""
        floor, ceiling = stock_range(self.problem, DEFAULT_TAIL, DEFAULT_TAIL)
        for sizes, _ in self.limits.values():
            floor = np.where(sizes > 0, self.floor, floor)
        return floor, ceiling

    def solved(
        self, problem: Problem, objective: Objective, request: Request | None = None
    ) -> Solved:
        found = self._solve_for(problem, objective, request or self.request)
        self.force.effort += (3 + len(problem) / 50 + len(found.steps) / 3000) * (
            1 + len(self.limits)
        )
        self._is_slow |= not found.plan.optimal
        return found

    def asking(self, budget: float | None, target: float | None = None) -> Request:
        return replace(self.request, budget=budget, target=target)

    def trying(self, budget: float | None) -> Request:
        """For one of many plans, which need no proof.

        Within limits, or on a list where one has failed, a proof can take seconds. With no work
        allowed, the solver stops at its first plan, which is close.
        """
        seconds = 0.0 if self._is_slow else min(self.request.time_limit, _TRIAL_SECONDS)
        return replace(self.asking(budget), time_limit=seconds)

    def shifted(self, down: Ints, request: Request) -> tuple[Plan, Ints]:
        """The best plan for ∏ F(S + down·q), and its true stock.

        That is availability, with down·q more of each part on hand. So the plan is for those
        larger stocks, and each limit is raised by what they take of it.
        """
        problem, force = self.unweighted, self.force
        # Beyond this no demand is ever seen, and the sums below would lose digits for nothing.
        far = demand_in(problem).sure_stock(1e-300)
        extra = np.minimum(down * force.fitted, far) * force.vital
        floor = self.range[0]
        most = np.maximum(most_stock(problem), floor) + extra
        bounded = np.isfinite(problem.max_stock) | (problem.max_availability < 1)
        larger = replace(
            problem,
            on_hand=problem.on_hand + extra,
            min_stock=floor + extra,
            max_stock=np.where(bounded, np.minimum(most, MAX_STOCK), np.inf),
            min_availability=0,
            max_availability=1,
        )
        raised = {name: top + float(sizes @ extra) for name, (sizes, top) in self.limits.items()}
        request = replace(request, max_weight=raised.get("weight"), max_volume=raised.get("volume"))
        if request.budget is not None:
            holding = problem.holding_rate * float(problem.cost @ extra)
            request = replace(request, budget=request.budget + holding)
        plan = self.solved(larger, AVAILABILITY, request).plan
        return plan, plan.stock - extra
