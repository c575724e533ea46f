"""The Settings sheet of a unit's workbook, and the formulas by which its Parts sheet follows it."""

from xlspares._circulation.issue import CORRECTABLE, Issue
from xlspares._inputs.cells import Cell
from xlspares._inputs.settings import declared as s
from xlspares._inputs.settings.issued import FIXED
from xlspares._inputs.settings.setting import AnySetting
from xlspares._workbook.settings_sheet import write_settings
from xlspares._workbook.standalone.numbers import number_or
from xlspares._workbook.standalone.setting_rows import (
    ROW_NAME,
    SettingRows,
    add_fault,
    format_cause,
    number_cause,
    scan_settings,
)
from xlspares._workbook.standalone.working import first_message, first_that, text
from xlspares._workbook.writer import Writer

# Defined names, for the formulas on Parts.
EQUIPMENT_DAYS, IS_AS_ISSUED, NOTICE = "equipment_days", "is_as_issued", "settings_notice"
_HINT = "Correct the Fleet, Days and Wartime factor if they differ. Parts follows all three."
_COUNTS = "(counts)"


def _follow_corrections(scanned: SettingRows, issue: Issue) -> None:
    """While one of them is at fault, Parts shows errors and no figures."""
    working, faults = scanned.working, ["repeated_setting"]
    for each in CORRECTABLE:
        needed = "FALSE" if each is s.WAR_FACTOR else "TRUE"
        faults.append(add_fault(working, "value_fault", each, number_cause(each, needed)))
        faults.append(add_fault(working, "shown_fault", each, format_cause(each)))
    working["correction_fault"] = first_message(*faults)
    typed = ("{given_fleet}", "{given_days}", number_or("{given_war_factor}", 1))
    same = (f"{cell}={value:.16G}" for cell, value in zip(typed, issue.exposure, strict=True))
    for name, formula in (
        (EQUIPMENT_DAYS, "*".join(typed)),
        (IS_AS_ISSUED, f"AND({','.join(same)})"),
    ):
        working[name] = f'IF({{correction_fault}}="",{formula},NA())'


def _name_the_rest(scanned: SettingRows, issue: Issue) -> None:
    """As Collect does."""
    working, counting = scanned.working, (*CORRECTABLE, s.UNIT)
    issued = (_COUNTS if each in counting else issue.values.get(each, "no") for each in s.ALL)
    scanned.known["known_issued"] = [*issued, _COUNTS, _COUNTS]
    scanned.rows["as_issued"] = 'IF({known_as}=0,"",INDEX({known_issued:all},{known_as}))'
    is_idle = f'OR({{as_issued}}={text(_COUNTS)},{{value}}="",{{value}}={{as_issued}})'
    working.listed("typed_over", scanned.rows, f'IF(IFERROR({is_idle},FALSE),"",{ROW_NAME})')
    working[NOTICE] = first_that(
        ('{correction_fault}<>""', "{correction_fault}"),
        ('{typed_over}<>""', '"Not used here, or by headquarters: "&MID({typed_over},3,2000)&"."'),
    )


def write_unit_settings(writer: Writer, issue: Issue) -> SettingRows:
    """The working that it gives is still to be written."""
    factor = None if issue.war_factor == 1 else issue.war_factor
    own: dict[AnySetting, Cell] = {s.UNIT: issue.unit, s.FLEET: issue.fleet, s.DAYS: issue.days}
    write_settings(writer, {**issue.values, **own, s.WAR_FACTOR: factor}, _HINT)
    scanned = scan_settings(FIXED)
    _follow_corrections(scanned, issue)
    _name_the_rest(scanned, issue)
    for name in (EQUIPMENT_DAYS, IS_AS_ISSUED, NOTICE):
        writer.workbook.define_name(name, next(scanned.working.formulas(f"{{{name}}}", "Parts")))
    return scanned
