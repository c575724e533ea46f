"""The best plan found so far."""

from contextlib import suppress

import numpy as np

from xlspares._errors import LimitError
from xlspares._force.indenture.choices import TIE, Choices
from xlspares._model.checks import Bools, Ints
from xlspares._model.problem import Problem
from xlspares._model.steps import Steps
from xlspares._solvers.allowance import Allowance
from xlspares._solvers.goal import Options
from xlspares._solvers.solve import within_budget

_RESTOCK_SECONDS = 2
_RESTOCK_WORK, _RESTOCK_WORK_PER_STEP = 50_000, 5


class Incumbent:
    """Of plans that tie it keeps the cheapest, and then the one with the fewest components.

    multiplier: the gain from a tick at the margin, when last seen.
    """

    def __init__(self, choices: Choices, stock: Ints):
        self._choices, self.stock, self._outcome = choices, stock, choices.outcome(stock)
        self.loss, self.multiplier = self._outcome.loss, 0.0
        self._restocked: set[bytes] = set()

    def offer(self, stock: Ints) -> None:
        found, held = self._choices.outcome(stock), self._outcome
        if found.cost > self._choices.capacity:
            return
        self.loss = min(self.loss, found.loss)
        plainer = (found.cost, found.splits, found.loss) < (held.cost, held.splits, held.loss)
        if held.loss > self.loss + TIE or (found.loss <= self.loss + TIE and plainer):
            self.stock, self._outcome = stock, found

    def restock(self, stock: Ints) -> None:
        """Offer the best plan with the same components stocked, which is a flat list."""
        # A component that gets nothing falls back on its assembly, whose best stock may then move.
        while True:
            separate = self._choices.tree.is_top | (stock > 0)
            if (key := np.packbits(separate).tobytes()) in self._restocked:
                return
            self._restocked.add(key)
            with suppress(LimitError):
                stock = self._best_with(separate)
                self.offer(stock)

    def _best_with(self, separate: Bools) -> Ints:
        choices, tree = self._choices, self._choices.tree
        delta, cost = tree.demand(separate)[separate], tree.parts.cost[separate]
        most = np.minimum(choices.ceilings(delta), choices.limits.high[separate])
        steps = Steps(Problem(cost, delta, max_stock=most), choices.objective, choices.tail)
        choices.effort.add(_RESTOCK_WORK + _RESTOCK_WORK_PER_STEP * len(steps))
        granted = min(_RESTOCK_SECONDS, choices.effort.allowance.seconds)
        share = Allowance(granted)
        plan = within_budget(steps, choices.budget, "exact", Options(share))
        choices.effort.allowance.spend(granted - share.seconds)
        self.multiplier = plan.multiplier * choices.tick
        stock = np.zeros_like(choices.price)
        stock[separate] = plan.stock
        return stock
