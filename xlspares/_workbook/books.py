"""Whole workbooks: results, with the settings and inputs that let them be run again."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from xlspares._errors import InputError
from xlspares._inputs.cells import Cell, cell_text, is_blank
from xlspares._inputs.job import Job
from xlspares._inputs.lists.stated_demand import WEAR_ROLES, demand_role
from xlspares._inputs.lists.units import SHARED_ROLES
from xlspares._inputs.settings.declared import (
    DAYS,
    FLEET,
    STATED_DAYS,
    STATED_FLEET,
    USAGE,
)
from xlspares._inputs.settings.given import read_entry
from xlspares._inputs.settings.setting import AnySetting, Group
from xlspares._inputs.tables.kinds import Spec, joined_sheets
from xlspares._inputs.tables.movement_roles import MOVEMENT_ROLES
from xlspares._inputs.tables.roles import ROLES
from xlspares._studies.run import Run
from xlspares._workbook import freshness, wording
from xlspares._workbook.freshness import Absent, AnyWatch, Checksum, Watch
from xlspares._workbook.patches import Area
from xlspares._workbook.result_sheets import write_result_sheet
from xlspares._workbook.settings_sheet import as_cell, rows_for, write_settings
from xlspares._workbook.sheets.catalogue import family_of, sheets_of
from xlspares._workbook.sheets.inputs import INPUT_HEADER_ROW, input_sheet
from xlspares._workbook.start_sheet import write_start
from xlspares._workbook.writer import Writer

Watches = Mapping[str, Sequence[AnyWatch]]


def write_results(
    writer: Writer, studies: Iterable[str], runs: Sequence[Run], made: datetime
) -> dict[str, list[str]]:
    """Gives each study's records. One that has not been run gets its sheets too, hidden."""
    done, records = {run.study: run for run in runs}, {}
    for study in studies:
        run = done.get(study)
        tables, facts = (wording.tables_of(run.report), run.report.facts) if run else ({}, {})
        stamp = wording.stamp(run.job, made) if run else ""
        records[study] = [
            write_result_sheet(writer, sheet, study, tables, facts, stamp)
            for sheet in sheets_of(study, run.report if run else None, lambda sheet: False)
        ]
    return records


def write_snapshots(writer: Writer, records: Mapping[str, list[str]], watches: Watches) -> None:
    for study, places in records.items():
        writer.hidden(f"_{study}", freshness.snapshot(watches.get(study, ()), places))
        writer.name(freshness.changed_name(study), f"_{study}", Area(0, 0))


def _as_stated(job: Job) -> dict[AnySetting, Cell]:
    """The fleet and period that the list's figures are for, where a flag has replaced them."""
    settings, main = job.settings, next(iter(job.reading.tables.items()), None)
    role = demand_role(main[1]) if main and main[0].needs_demand else None
    by_usage = role in WEAR_ROLES and USAGE in settings.entries and not settings.is_flag(USAGE)
    stated = [(STATED_FLEET, FLEET)] * (role in SHARED_ROLES)
    return {
        row: saved
        for row, flag in [*stated, *[(STATED_DAYS, DAYS)] * (role == "delta" or by_usage)]
        if (saved := settings.saved(flag)) and saved != read_entry(flag, settings.entries[flag])
    }


def _saved_settings(job: Job) -> dict[AnySetting, Cell]:
    """Every one that was given, whether or not this study used it."""
    values = _as_stated(job)
    for setting, entry in job.settings.entries.items():
        if not is_blank(entry.given):
            try:
                values[setting] = as_cell(read_entry(setting, entry))
            except InputError:
                values[setting] = cell_text(entry.given)
    # The columns get standard headings here, so how the old ones were read no longer applies.
    values |= {each: None for each in values if each.group is Group.READING}
    return values | {setting: as_cell(value) for setting, value in job.reading.implied.items()}


def _write_table(writer: Writer, job: Job, spec: Spec) -> list[Watch | Checksum]:
    table, idle = job.reading.tables[spec], job.reading.idle_columns
    outranked = {role for (of, role), why in idle.items() if of is table and why.is_outranked}
    sheet, lists = input_sheet(spec, table, {*outranked, *MOVEMENT_ROLES})
    writer.input_sheet(sheet, lists, {})
    keys = [column.key for column in sheet.blocks[0].columns]
    headings = [column.heading for column in sheet.blocks[0].columns]
    rows = [headings, *zip(*(lists[key] for key in keys), strict=True)]
    roles, periods = (
        [at for at, key in enumerate(keys) if (key in ROLES) is kind] for kind in (True, False)
    )
    return list(freshness.table_watches(spec.name, rows, INPUT_HEADER_ROW, roles, periods))


def _write_inputs(writer: Writer, runs: Sequence[Run], studies: Iterable[str]) -> Watches:
    """Gives the cells that each study read."""
    cells = write_settings(writer, dict.fromkeys(rows_for(studies)) | _saved_settings(runs[0].job))
    tables: dict[str, list[Watch | Checksum]] = {}
    for run in runs:
        for spec in run.job.reading.tables:
            if spec.name not in tables and not spec.is_joined:
                tables[spec.name] = _write_table(writer, run.job, spec)
    watches: dict[str, list[AnyWatch]] = {}
    for run in runs:
        watches[run.study] = [cell for each, cell in cells.items() if run.study in each.studies]
        for spec in run.job.reading.wanted:
            watches[run.study] += tables.get(spec.name) or [Absent(spec.name)] * (
                not spec.is_joined
            )
        watches[run.study] += [Absent(spec.name) for spec in joined_sheets(run.study)]
    return watches


def workbook(
    runs: Sequence[Run], made: datetime, start: tuple[str, Sequence[str]] | None = None
) -> bytes:
    """A result opens on its findings. A template, which has a `start` sheet, leads with inputs."""
    writer, first = Writer(made), [run.study for run in runs]
    studies = dict.fromkeys([*first, *(each for study in first for each in family_of(study))])
    if start:
        write_start(writer, *start)
        watches = _write_inputs(writer, runs, studies)
        records = write_results(writer, studies, runs, made)
    else:
        records = write_results(writer, studies, runs, made)
        watches = _write_inputs(writer, runs, studies)
    write_snapshots(writer, records, watches)
    return writer.content()
