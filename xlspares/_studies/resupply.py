"""The columns that a plan with resupply adds to its sheets."""

import numpy as np

from xlspares._model.aq import YEAR_DAYS
from xlspares._model.checks import Ints
from xlspares._model.problem import Problem, part_fill_rates, rates_in
from xlspares._model.resupply import NOT_STOCKED
from xlspares._model.tables import Columns, Entry, columns


def shown_points(points: Ints) -> list[Entry]:
    return [NOT_STOCKED if point < 0 else point for point in points.tolist()]


def lead_time_columns(problem: Problem, is_timed: bool) -> Columns:
    return columns(lead_time=problem.lead_time) if problem.resupply and is_timed else {}


def level_columns(problem: Problem, stock: Ints, is_timed: bool) -> Columns:
    """With no lead times, demands can be counted only by the lead time, and not by the year."""
    if not problem.resupply:
        return {}
    missed, rates = 1 - part_fill_rates(problem, stock), rates_in(problem) * YEAR_DAYS
    return columns(reorder_point=shown_points(stock - 1)) | (
        columns(yearly_rate=rates, yearly_missed=rates * missed)
        if is_timed
        else columns(missed=problem.delta * missed)
    )


def reorder_table(parts: Columns) -> Columns:
    """For a stock system, whose columns of numbers take no words."""
    levels = np.array(parts["stock"], dtype=np.int64)
    return {key: parts[key] for key in ("unit", "part") if key in parts} | columns(
        reorder_point=[level - 1 if level else None for level in levels.tolist()],
        stock=levels,
        remark=np.where(levels == 0, NOT_STOCKED, ""),
    )
