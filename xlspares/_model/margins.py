"""Why this many: what each part's last step gains for the money, and what its next would."""

import numpy as np

from xlspares._model.checks import Bools, Floats, Ints
from xlspares._model.objective import Objective
from xlspares._model.problem import Problem, lots_in, most_stock, part_losses


def gains_at_margin(
    problem: Problem, objective: Objective | None, stock: Ints
) -> dict[str, Floats]:
    """NaN where there is no such step, where it is free, or with no objective to judge it by."""
    lots = lots_in(problem)

    def per_money(low: Ints, high: Ints, exists: Bools) -> Floats:
        ratios = np.full(stock.size, np.nan)
        if objective is not None:
            gain = part_losses(problem, objective, low) - part_losses(problem, objective, high)
            money = problem.cost * (1 + problem.holding_rate) * (high - low)
            np.divide(np.maximum(gain, 0.0), money, out=ratios, where=exists & (money > 0))
        return ratios

    held = np.maximum(problem.position, 0)
    before, after = lots.down(np.maximum(stock - 1, held)), lots.up(stock + 1)
    return {
        "last_gain": per_money(before, stock, stock > held),
        "next_gain": per_money(stock, after, after <= most_stock(problem)),
    }
