"""The workbook that a unit is sent. Its own sheet works by native formulas alone."""

from datetime import datetime

from xlspares._circulation.issue import Issue, issued_rows
from xlspares._circulation.unit_parts import HEADINGS, write_unit_parts
from xlspares._circulation.unit_settings import write_unit_settings
from xlspares._inputs.job import Job
from xlspares._inputs.settings.issued import ISSUED_SHEET
from xlspares._model.money import show_money
from xlspares._workbook import wording
from xlspares._workbook.books import write_results, write_snapshots
from xlspares._workbook.patches import Patch
from xlspares._workbook.sheets.catalogue import UNIT_FAMILY
from xlspares._workbook.standalone.book import with_plan
from xlspares._workbook.standalone.packing import packed
from xlspares._workbook.standalone.preview import Preview
from xlspares._workbook.standalone.reach import MOST_PARTS
from xlspares._workbook.start_sheet import write_start
from xlspares._workbook.writer import Writer

# A standalone Plan reads this many rows beyond those issued, for any that the unit inserts.
_SPARE_ROWS = 20
_ABOUT_THE_PLAN = (
    "What Plan shows:",
    "What to buy with the budget, given what you hold. It follows what you type, with no add-in.",
    "It buys the spares that gain most for the money until one does not fit, "
    "so it is not proven best.",
    "",
)


def _instructions(issue: Issue, stamp: str, is_standalone: bool) -> list[str]:
    in_lots = issue.columns.keys() & {"pack_size", "min_order"}
    unrounded = (
        " It counts pieces, and is not rounded to a pack or a minimum order." if in_lots else ""
    )
    factor = f", with a wartime factor of {issue.war_factor:g}" * (issue.war_factor != 1)
    return [
        f"Headquarters has planned for {issue.fleet:,} equipments over {issue.days:g} days"
        f"{factor}. Your share of the budget is {show_money(issue.budget)}.",
        "",
        "What to do:",
        "1. On Parts, type what you hold in the yellow On hand column. "
        "Type 0 for none: a blank means not counted.",
        "2. On Settings, correct the Fleet and Days if they differ. "
        "For more or less use, change the Wartime factor, which multiplies the demand.",
        "3. Save this workbook and send it back. It has no macros and needs no add-in.",
        "",
        "What Parts shows:",
        "Availability is the chance of not running out in the period, with what you hold.",
        "Backorders is the expected number of demands that find no spare.",
        "Required is your entitlement. If you change the fleet, period or factor, "
        "it is the stock that keeps the same cover level, within any bounds.",
        f"Shortfall is what is required beyond what you hold.{unrounded}",
        "",
        *_ABOUT_THE_PLAN * is_standalone,
        "With the xlspares add-in:",
        "Press Optimise on the Spares tab for the best use of the budget, given what you hold.",
        "",
        stamp,
    ]


def unit_workbook(issue: Issue, job: Job, made: datetime, plan: Preview | None = None) -> bytes:
    """With a `plan`, it is standalone, and a button makes its own result sheets if need be."""
    writer = Writer(made)
    lines = _instructions(issue, wording.stamp(job, made), plan is not None)
    write_start(writer, f"Spares for {issue.unit}", lines)
    write_unit_parts(writer, issue)
    scanned = write_unit_settings(writer, issue)
    records = {} if plan else write_results(writer, UNIT_FAMILY, [], made)
    writer.hidden(ISSUED_SHEET, [Patch(0, 0, issued_rows(issue))])
    if plan:
        size = min(len(issue.part) + _SPARE_ROWS, MOST_PARTS)
        return with_plan(writer, plan, issue.unit, size, HEADINGS, scanned)
    write_snapshots(writer, records, {})
    scanned.working.write(writer)
    return packed(writer.content())
