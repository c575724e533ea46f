"""What a stock at the depot and the units achieves, cell by cell."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlspares._force.depot.cases import unit_law
from xlspares._force.depot.catalogue import Catalogue
from xlspares._force.depot.laws import Table
from xlspares._force.depot.pipelines import Pipelines
from xlspares._force.depot.strata import Strata
from xlspares._force.depot.two_moments import TwoMoments
from xlspares._model.checks import Floats, Ints
from xlspares._model.objective import AVAILABILITY, BACKORDERS


class Outcome(NamedTuple):
    """The depot's have a value per part, and the rest a row per part and a column per unit."""

    depot_stock: Ints
    depot_backorders: Floats
    stock: Ints
    backorders: Floats
    log_availability: Floats
    fill_rate: Floats
    pipeline: Floats


def exact_measures(table: Table, stock: Ints) -> tuple[Floats, Floats, Floats]:
    """Backorders, ln F(S) and the fill rate F(S − 1), from a table for one depot stock."""
    units, top = np.arange(stock.size), table.pmf.shape[-1] - 1
    at, below, log_cdf = np.minimum(stock, top), stock - 1, -table.losses(AVAILABILITY)[0]
    met = np.exp(log_cdf[units, below.clip(0, top)]) * (stock > 0)
    return table.losses(BACKORDERS)[0, units, at], log_cdf[units, at], met


def lumpy_measures(pipelines: Pipelines, strata: Strata, depot: Ints, stock: Ints) -> Floats:
    """Backorders, ln F(S), the fill rate and the mean pipeline, on a first axis.

    The share of demands that wait is the rise in backorders as the pipeline takes in more.
    """
    measures = np.empty((4, *stock.shape))
    for at in strata.blocks(np.arange(depot.size), depot):
        lines, cut, held = pipelines[at], strata[at], stock[at]
        law = unit_law(lines, cut, depot[at])
        step = 1e-4 * np.clip(np.minimum(law.expected, np.sqrt(law.expected)), 1e-4, None)
        longer = (replace(lines, own=lines.own + more) for more in (step, 2 * step))
        near, far = (unit_law(each, cut, depot[at]).losses(held) for each in longer)
        now, log_cdf = law.losses(held), -TwoMoments.of(lines, depot[at]).losses(held)
        waiting = (4 * near - 3 * now - far) / (2 * step)
        measures[:, at] = now, log_cdf, (1 - waiting).clip(0, 1) * (held > 0), law.expected
    return measures


def outcome_of(catalogue: Catalogue, pipelines: Pipelines, places: Ints) -> Outcome:
    """For a place on each part's front."""
    fronts, lumpy = catalogue.fronts(), pipelines.is_lumpy
    depot = np.array([front.depot[at] for front, at in zip(fronts, places, strict=True)])
    stock, measures = np.zeros(pipelines.own.shape, np.int64), np.zeros((4, *pipelines.own.shape))
    waiting = pipelines.depot.backorders(depot)
    measures[3] = pipelines.own + pipelines.share * waiting[:, None]
    for row, part in catalogue.steady.items():
        table, spares = part.table(depot[row]), fronts[row].spares[places[row]]
        stock[row] = part.placed(table, spares - (depot[row] - part.depot_floor))
        measures[:3, row] = exact_measures(table, stock[row])
    if pool := catalogue.pool:
        lines, strata = pool.parts.pipelines, pool.parts.strata
        stock[lumpy] = pool.splits.stock[pool.starts + places[lumpy]]
        measures[:, lumpy] = lumpy_measures(lines, strata, depot[lumpy], stock[lumpy])
        waiting[lumpy] = strata.depot_backorders(lines, depot[lumpy])
    return Outcome(depot, waiting, stock, *measures)
