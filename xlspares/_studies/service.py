"""What a store's levels cost and give."""

from dataclasses import dataclass

import numpy as np

from xlspares._inputs.lists.todays_levels import Levels
from xlspares._model.checks import Floats, Ints
from xlspares._model.money import show_money, without_noise
from xlspares._model.problem import Problem, demand_in, part_fill_rates, rates_in
from xlspares._model.resupply import overall
from xlspares._studies.report import Facts
from xlspares._words import figure, percent

# A wider range is measured at this many evenly spaced levels.
_MOST_LEVELS = 100
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Service:
    """By part. `values` is the price of the mean level."""

    values: Floats
    backorders: Floats
    fill_rates: Floats
    fill_rate: float

    @property
    def cost(self) -> float:
        return without_noise(float(self.values.sum()))

    def matches(self, other: "Service") -> bool:
        is_as_often_met = self.fill_rate >= other.fill_rate - ROUNDING
        return is_as_often_met and bool(self.backorders.sum() <= other.backorders.sum())

    def facts(self) -> Facts:
        waiting = float(self.backorders.sum())
        return {"cost": self.cost, "backorders": waiting, "fill_rate": self.fill_rate}

    def phrase(self) -> str:
        return (
            f"tie up {show_money(self.cost)} and meet {percent(self.fill_rate)} of demands from "
            f"the shelf, with {figure(float(self.backorders.sum()))} backorders"
        )


def service_of(problem: Problem, levels: Levels) -> Service:
    """Between a reorder point and a higher level, each level is taken to be as likely."""
    widths = levels.highest - levels.lowest + 1
    counts = np.minimum(widths, _MOST_LEVELS)
    rows = np.repeat(np.arange(len(problem)), counts)
    place = np.arange(rows.size) - (counts.cumsum() - counts)[rows]
    stock = levels.lowest[rows] + (2 * place + 1) * widths[rows] // (2 * counts[rows])
    waiting, met = (
        np.bincount(rows, each) / counts
        for each in (
            demand_in(problem)[rows].backorders(stock),
            part_fill_rates(problem, stock, rows),
        )
    )
    values = problem.cost * (levels.lowest + levels.highest) / 2
    return Service(values, waiting, met, overall(met, rates_in(problem)))


def service_at(problem: Problem, stock: Ints) -> Service:
    return service_of(problem, Levels(stock, stock))
