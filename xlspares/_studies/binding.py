"""Say what holds a plan back, when that is not its budget."""

from collections.abc import Iterator

import numpy as np

from xlspares._inputs.tables.table import Table
from xlspares._model.money import left_over, show_money
from xlspares._model.plan import Plan
from xlspares._model.problem import Problem, demand_in
from xlspares._words import joined, plural, quote

# A maximum that leaves less risk than this is not worth a question.
_RISK = 0.01


def what_binds(problem: Problem, plan: Plan, table: Table) -> Iterator[str]:
    if plan.budget is None:
        return
    unspent = left_over(plan.budget, plan.cost)
    wanted = (demand_in(problem).sf(plan.stock) > _RISK) & (problem.cost <= unspent)
    capped = np.flatnonzero(wanted & (plan.stock >= problem.max_stock)).tolist()
    if capped and "max_stock" in table:
        heading, names = table.headings["max_stock"], table.texts("part")
        yield (
            f"{quote(heading)} is what binds, not the budget: it holds back "
            f"{plural(len(capped), 'part')} ({joined((names[row] for row in capped), 5)}) with "
            f"{show_money(unspent)} unspent. If it is today's reorder level and no limit, give "
            f'--column "ignore={heading}".'
        )
    forced = float(problem.cost @ np.maximum(problem.min_stock - problem.position, 0))
    if "min_stock" in table and forced > plan.budget / 2:
        heading = table.headings["min_stock"]
        yield (
            f"{quote(heading)} takes {show_money(forced)} of the budget before anything is chosen. "
            f'If it is today\'s reorder level and no rule, give --column "ignore={heading}".'
        )
