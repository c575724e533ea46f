"""Plan for another period than the one that a list's figures are for."""

from xlspares._inputs.job import Job
from xlspares._inputs.lists.stated_demand import WEAR_ROLES, demand_heading, demand_role
from xlspares._inputs.settings.declared import DAYS, STATED_DAYS, USAGE
from xlspares._inputs.tables.table import Table
from xlspares._model.aq import YEAR_DAYS


def days_of_figures(job: Job, table: Table) -> float | None:
    """The period of an expected demand or of a usage, where a heading or a workbook says it."""
    settings, role = job.settings, demand_role(table)
    if role == "delta" and (span := table.meaning(role).span_days):
        return span
    is_for_a_period = role == "delta" or (role in WEAR_ROLES and not settings.is_flag(USAGE))
    return (settings.given(STATED_DAYS) or settings.saved(DAYS)) if is_for_a_period else None


def period_ratio(job: Job, table: Table) -> float:
    """The period to plan over the period of the list's figures, or 1 if either is not known."""
    days, stated = job.settings.given(DAYS), days_of_figures(job, table)
    return days / stated if days and stated else 1.0


def stretch_to_period(job: Job, table: Table) -> float:
    """`period_ratio`, with what there is to say of it and to save with the result."""
    reading, days, stated = job.reading, job.settings.given(DAYS), days_of_figures(job, table)
    if not (days and stated):
        reading.pass_over("the demand needs no scaling to the period", STATED_DAYS)
        if days and job.settings.given(STATED_DAYS) and job.settings.is_flag(USAGE):
            reading.implied[STATED_DAYS] = days
        if stated and stated > YEAR_DAYS:
            reading.warnings.append(
                f"{demand_heading(table)} is for {stated:g} days, and so is the plan. To plan for "
                f"a year, give {YEAR_DAYS} in Days or --days."
            )
        elif stated:
            reading.notes.append(f"The demand is for {stated:g} days, and so is the plan.")
        return 1.0
    reading.idle_settings.pop(DAYS, None)
    if days != stated:
        reading.implied[STATED_DAYS] = stated
        reading.notes.append(f"That demand is for {stated:g} days, and is scaled to {days:g}.")
    return period_ratio(job, table)
