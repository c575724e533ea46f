"""The studies by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from xlspares._inputs.cells import cell_text
from xlspares._inputs.job import Job
from xlspares._inputs.lists.answers import lost_answers
from xlspares._inputs.lists.holding_back import coverage, held_back_warnings
from xlspares._inputs.lists.stores import is_a_store
from xlspares._inputs.reading import Reading
from xlspares._inputs.settings.declared import OBJECTIVE
from xlspares._inputs.study_names import KITS
from xlspares._inputs.unused import account_for
from xlspares._model.objective import EQUIPMENTS
from xlspares._studies import (
    aq,
    backtest,
    compare,
    depot,
    indenture,
    locations,
    optimize,
    redistribute,
    repair,
    simulate,
)
from xlspares._studies.report import Report

STUDIES: dict[str, Callable[[Job], Report]] = {
    "optimize": optimize.optimize,
    "simulate": simulate.simulate,
    "compare": compare.compare,
    "backtest": backtest.backtest,
    "aq": aq.aq,
    "look_up": aq.look_up_tables,
    "locations": locations.locations,
    "redistribute": redistribute.redistribute,
    "depot": depot.depot,
    "indenture": indenture.indenture,
    "repair": repair.repair,
}


@dataclass(frozen=True)
class Run:
    study: str
    job: Job
    report: Report


def begun(study: str, job: Job) -> Job:
    """The job as this study sees it, with nothing read yet."""
    settings, reading = replace(job.settings, study=study), Reading()
    entry = settings.entries.get(OBJECTIVE)
    is_foreign = study in OBJECTIVE.studies - KITS
    if is_foreign and entry and cell_text(entry.given).casefold() == EQUIPMENTS:
        reading.warnings.append(
            f"{entry.place}: {EQUIPMENTS} is not used, since this study cannot plan for them. It "
            "plans for backorders, which is nearest."
        )
        entries = {**settings.entries, OBJECTIVE: replace(entry, given="backorders")}
        settings, reading.implied[OBJECTIVE] = replace(settings, entries=entries), EQUIPMENTS
    job = replace(job, settings=settings, reading=reading, is_store=False)
    return replace(job, is_store=is_a_store(job))


def add_remarks(report: Report, job: Job) -> None:
    """What there is to say about the inputs, and which of them did not count."""
    remarks = account_for(job)
    if job.reading.held_back:
        report.held_back = job.reading.held_back
        for lines in filter(None, (report.findings, report.brief)):
            lines[0] = f"{lines[0]} {coverage(job)}"
    report.warnings[:0] = lost_answers(job)
    report.warnings[:0] = job.reading.warnings + [each.text for each in remarks if each.is_warning]
    report.warnings[:0] = held_back_warnings(job)
    report.notes += job.reading.notes + [each.text for each in remarks if not each.is_warning]


def run_study(study: str, job: Job) -> Run:
    job = begun(study, job)
    report = STUDIES[study](job)
    add_remarks(report, job)
    return Run(study, job, report)
