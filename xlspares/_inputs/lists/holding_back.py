"""Hold back the parts that cannot be planned as they stand, so that the rest can be."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from xlspares._errors import InputError, LimitError
from xlspares._inputs.job import Job
from xlspares._inputs.lists.depot_rows import agreed
from xlspares._inputs.lists.joining import rows_of
from xlspares._inputs.lists.lead_times import known_lead_times
from xlspares._inputs.lists.stated_demand import demand_role
from xlspares._inputs.reading import HeldBack, Need
from xlspares._inputs.settings.declared import LEAD_TIME
from xlspares._inputs.tables.table import Table
from xlspares._limits import MAX_DELTA
from xlspares._model.checks import Bools, Floats
from xlspares._words import joined, plural

T = TypeVar("T")

PRICE = Need(
    "needs a price",
    "Type it, or add a Prices sheet or file. If it really is free, give it a Maximum.",
)
# For a study that takes no Maximum, and so cannot tell a free part from one with no price.
SPARE_PRICE = PRICE._replace(cure="Type one above 0.")
LEAD = Need(
    "needs a lead time",
    f"Type it, or give a usual one in days, as with {LEAD_TIME.flag} 30.",
)
SIZE = Need(
    f"has a demand above the limit of {MAX_DELTA:,}",
    "Count and price it in a larger unit, such as boxes or tonnes.",
)


def _refusal(table: Table, lacking: Mapping[Need, Bools]) -> InputError:
    roles = {PRICE: "cost", SPARE_PRICE: "cost", LEAD: "lead_time", SIZE: demand_role(table)}
    names, faults = table.texts("part"), dict[tuple[int, str], str]()
    for need, rows in lacking.items():
        role = role if (role := roles.get(need)) in table.positions else "part"
        faults |= {
            (row, role): f"{names[row]} {need.reason}" for row in np.flatnonzero(rows).tolist()
        }
    cures = (need.cure for need in lacking if need.cure)
    message = "\n".join(["No part can be planned.", table.fault_report(faults), *cures])
    return (LimitError if lacking.keys() == {SIZE} else InputError)(message)


def held_back(job: Job, table: Table, lacking: Mapping[Need, Bools]) -> Table:
    """The list without these rows. In a list by unit, a part is held back at every unit."""
    lacking = {need: rows for need, rows in lacking.items() if rows.any()}
    if not lacking:
        return table
    names, descriptions = table.texts("part"), table.texts("description")
    owners = np.arange(len(table))
    if "unit" in table:
        _, firsts, which = np.unique(names, return_index=True, return_inverse=True)
        owners = firsts[which]
    by_part = {need: np.isin(owners, owners[rows]) for need, rows in lacking.items()}
    is_out = np.logical_or.reduce(list(by_part.values()))
    if is_out.all():
        raise _refusal(table, lacking)
    job.reading.held_back += [
        HeldBack(names[row], descriptions[row], tuple(n for n in by_part if by_part[n][row]))
        for row in np.unique(owners[is_out]).tolist()
    ]
    kept = np.flatnonzero(~is_out)
    history = table.history and replace(table.history, figures=table.history.figures[kept])
    return replace(rows_of(table, kept), history=history, whole_list=table.as_listed)


def prices_of(job: Job, table: Table) -> Floats:
    """A depot buys for every unit, so one of a part's rows may price them all."""
    return agreed(table, "cost") if job.is_for_a_depot else table.numbers("cost")


def is_unpriced(job: Job, table: Table) -> Bools:
    """Stock systems write 0 for a price that is not set. A Maximum shows that it is meant."""
    if "cost" not in table:
        raise InputError(
            'No column gives the price. Head one "Unit price", name it with --column cost=HEADING, '
            "or add a list of prices as one more file or as a sheet called Prices."
        )
    prices, has_maximum = prices_of(job, table), np.isfinite(table.numbers("max_stock"))
    return np.asarray(np.isnan(prices) | ((prices == 0) & ~has_maximum))


def lacking_in(job: Job, table: Table, is_buying: bool = True) -> dict[Need, Bools]:
    """The rows that lack a price or a lead time that this run needs, or have an open question."""
    lacking = {
        need: np.isin(table.texts("part"), list(parts))
        for need, parts in job.reading.in_doubt.items()
    }
    if is_buying:
        lacking[PRICE] = is_unpriced(job, table)
    if job.is_resupplied:
        lacking[LEAD] = np.isnan(known_lead_times(job, table))
    return lacking


def plannable(job: Job, table: Table, is_buying: bool = True) -> Table:
    return held_back(job, table, lacking_in(job, table, is_buying))


def within_demand_limit(
    job: Job, table: Table, read: Callable[[Table], tuple[T, Floats]]
) -> tuple[Table, T]:
    """`read` gives its result and each row's δ. It is tried again without any that is too large."""
    reading = job.reading
    while True:
        notes, warnings = len(reading.notes), len(reading.warnings)
        with np.errstate(over="ignore", invalid="ignore"):
            found, delta = read(table)
        if (delta <= MAX_DELTA).all():
            return table, found
        try:
            table = held_back(job, table, {SIZE: ~(delta <= MAX_DELTA)})
        except LimitError as error:
            # A whole list past the limit is in the wrong unit, which the warnings speak of.
            raise LimitError("\n".join([str(error), *reading.warnings[warnings:]])) from None
        del reading.notes[notes:], reading.warnings[warnings:]


def coverage(job: Job) -> str:
    """The words that go in a result's first line, if any part is held back."""
    table, out = next(iter(job.reading.tables.values())), len(job.reading.held_back)
    listed = len(set(table.texts("part"))) if "unit" in table else len(table)
    return f"The plan is for {listed - out:,} of {plural(listed, 'part')}, with {out:,} held back."


def held_back_warnings(job: Job) -> list[str]:
    """One for each thing that is needed."""
    parts: dict[Need, list[str]] = {}
    for each in job.reading.held_back:
        for need in each.needs:
            parts.setdefault(need, []).append(each.part)
    return [
        f"{plural(len(names), 'part')} held back ({joined(names, 5)}): "
        f"{'it' if len(names) == 1 else 'each'} {need.reason}. {need.cure}".strip()
        for need, names in parts.items()
    ]
