"""Read the stock on a plan's own sheet, as its owner may have changed it."""

from dataclasses import replace

import numpy as np

from xlspares._inputs.cells import Grid, sheet_called
from xlspares._inputs.job import Job
from xlspares._inputs.lists.joining import with_columns
from xlspares._inputs.lists.parts_list import parts_list
from xlspares._inputs.lists.pieces import is_result
from xlspares._inputs.lists.units import occurrences
from xlspares._inputs.reading import HELD_BACK, Need
from xlspares._inputs.tables.finding import read_table
from xlspares._inputs.tables.kinds import PARTS, STOCKED_PARTS, Spec
from xlspares._inputs.tables.table import Table
from xlspares._words import joined, quote

_PLAN = Spec("plan", ("part", "stock"), ("unit",), key=())


def stock_on(grid: Grid) -> Table:
    """Each part's stock, without the parts that are held back."""
    rows = [
        [] if any(isinstance(cell, str) and cell.startswith(HELD_BACK) for cell in row) else row
        for row in grid.rows
    ]
    return read_table(replace(grid, rows=rows), _PLAN)


def _keys(table: Table) -> list[tuple[str, int]]:
    names = table.texts("part")
    return list(zip(names, occurrences(names), strict=True))


def stocked_list(job: Job) -> Table:
    """The list to simulate. A plan's sheet gives only the stock, and Parts gives the demand.

    The plan's own demand is for the settings that it was made with, which may since have changed.
    """
    listed = sheet_called(job.source, *PARTS.sheets)
    if not (listed and job.sheet and is_result(grid := job.source.grid(job.sheet))):
        return parts_list(job, STOCKED_PARTS)
    plan, table = stock_on(grid), parts_list(replace(job, sheet=listed), STOCKED_PARTS)
    stocks, keys = dict(zip(_keys(plan), plan.numbers("stock"), strict=True)), _keys(table)
    if strangers := [part for part, _ in sorted(stocks.keys() - set(keys))]:
        job.reading.warnings.append(
            f"On {grid.name} but not on {listed}, so not simulated: {joined(strangers, 10)}."
        )
    need = Need(f"has no stock on {quote(grid.name)}", "Plan again to bring it in.")
    job.reading.in_doubt[need] = {key[0] for key in keys if key not in stocks}
    stock = np.array([stocks.get(key, np.nan) for key in keys])
    headings = table.headings | {"stock": f"{plan.headings['stock']} on {grid.name}"}
    stocked = replace(with_columns(table, {"stock": stock}, {}), headings=headings)
    job.reading.replace_table(table, stocked)
    return stocked
