"""Give a parts list its history: from its own columns or rows, or from a table beside it."""

from dataclasses import replace

import numpy as np

from xlspares._errors import InputError
from xlspares._inputs.history.record import History
from xlspares._inputs.history.remarks import notes_on, warnings_on
from xlspares._inputs.history.timeline import timeline_of
from xlspares._inputs.job import Job
from xlspares._inputs.lists.issues import Issues, date_options, issues_in, parts_in
from xlspares._inputs.lists.joining import Join, lookalikes
from xlspares._inputs.reading import Idle
from xlspares._inputs.settings.declared import VARIANCE_RATIO
from xlspares._inputs.tables.table import Table
from xlspares._limits import MAX_CELLS
from xlspares._model.checks import Ints
from xlspares._words import plural


def _by_column(job: Job, table: Table) -> History:
    assert table.periods is not None
    headings, figures = table.periods.headings, table.periods.figures
    timeline, order = timeline_of(headings, *date_options(job, headings))
    filled = np.flatnonzero(~np.isnan(figures[:, order]).all(axis=0))
    if not filled.size:
        raise InputError(
            f"There are no figures under {headings[order[0]]} to {headings[order[-1]]}."
        )
    # A form may have its months to come already headed.
    end = int(filled[-1]) + 1
    if empty := len(order) - end:
        note = (
            f"The last {plural(empty, timeline.span.noun)} of the history, being blank, are "
            "left out."
        )
        timeline = replace(timeline, labels=timeline.labels[:end], partial=timeline.partial[:end])
        timeline.notes.append(note)
    return History(timeline, figures[:, order[:end]], job.progress)


def _by_row(job: Job, issues: Issues, owners: Ints, size: int) -> History:
    """`owners` gives each row's part, or −1."""
    timeline, periods = issues.timeline, issues.periods
    if size * len(timeline.labels) > MAX_CELLS:
        raise InputError(f"The history has more than the limit of {MAX_CELLS:,} parts × periods.")
    figures, known = np.zeros((size, len(timeline.labels))), (owners >= 0) & (periods >= 0)
    np.add.at(figures, (owners[known], periods[known]), issues.ledger.demand[known])
    timeline.notes.append(
        "A period with no row had no demand, and no part is taken as new. Identical rows all count."
    )
    return History(timeline, figures.round(9) + 0.0, job.progress, is_netted=True)


def _attached(job: Job, table: Table, history: History) -> Table:
    names = table.texts("part")
    job.reading.notes += notes_on(history, names)
    job.reading.warnings += warnings_on(history, names)
    is_steady = job.settings.given(VARIANCE_RATIO) == 1
    history = replace(history, is_for_lead_times=job.is_resupplied, is_steady=is_steady)
    return replace(table, history=history)


def with_own_history(job: Job, table: Table) -> Table:
    return _attached(job, table, _by_column(job, table))


def from_issues(job: Job, rows: Table) -> Table:
    """The parts that a list of dated issues names, each once."""
    issues = issues_in(job, rows)
    every, owners = parts_in(job, issues)
    job.reading.warnings += lookalikes(every)
    return _attached(job, every, _by_row(job, issues, owners, len(every)))


def with_history_from(job: Job, table: Table, past: Table | Issues) -> Table:
    if isinstance(past, Table) and past.periods is None:
        job.reading.pass_over_columns(past, Idle("the list has the prices"), "amount")
        past = issues_in(job, past)
    join = Join(table, past if isinstance(past, Table) else past.table, "the history")
    job.reading.warnings += join.strangers()
    job.reading.warnings += join.repeats()
    job.reading.notes += join.absentees("so are taken as having had no demand")
    if isinstance(past, Issues):
        return _attached(job, table, _by_row(job, past, join.owners, len(table)))
    history, known = _by_column(job, past), join.owners >= 0
    figures = np.zeros((len(table), history.figures.shape[1]))
    np.add.at(figures, join.owners[known], np.nan_to_num(history.figures[known]))
    blank = np.ones(figures.shape, dtype=bool)
    np.logical_and.at(blank, join.owners[known], np.isnan(history.figures[known]))
    figures[blank & (join.is_found[:, None] | history.is_sparse)] = np.nan
    return _attached(job, table, replace(history, figures=figures))
