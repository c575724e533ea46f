"""Give a workbook that has Settings and Parts a Plan that works itself out."""

from collections.abc import Collection

from xlspares._workbook.standalone.bounds import set_bounds
from xlspares._workbook.standalone.headings import read_headings
from xlspares._workbook.standalone.outcome import conclude
from xlspares._workbook.standalone.packing import packed
from xlspares._workbook.standalone.parts import read_parts
from xlspares._workbook.standalone.plan_sheet import write_plan
from xlspares._workbook.standalone.preview import Preview
from xlspares._workbook.standalone.reach import MOST_PARTS
from xlspares._workbook.standalone.search import search
from xlspares._workbook.standalone.setting_rows import SettingRows, scan_settings
from xlspares._workbook.standalone.settings import judge_settings
from xlspares._workbook.writer import Writer


def with_plan(
    writer: Writer,
    shown: Preview,
    unit: str,
    size: int = MOST_PARTS,
    own_headings: Collection[str] = (),
    scanned: SettingRows | None = None,
) -> bytes:
    """`size` is the rows of Parts to read. `own_headings` are ours, so never named as unused.

    `scanned` is for a workbook whose Parts sheet reads the settings too.
    """
    scanned = scanned or scan_settings()
    working = scanned.working
    judge_settings(scanned)
    read_headings(working, size, own_headings)
    rows = read_parts(working, size)
    set_bounds(working, rows)
    search(working, rows)
    conclude(working, rows)
    working["title"] = '"Plan"&IFERROR(IF({given_unit}="",""," for "&{given_unit}),"")'
    write_plan(writer, working, size, shown.figures | {"title": f"Plan for {unit}"}, shown.table)
    working.write(writer)
    return packed(writer.content())
