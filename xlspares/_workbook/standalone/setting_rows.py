"""Find the settings on their sheet by their labels, as `read_settings` does."""

import math
from collections.abc import Collection
from typing import NamedTuple

from xlspares._inputs.settings import declared as s
from xlspares._inputs.settings.kinds import Number, Whole
from xlspares._inputs.settings.setting import AnySetting
from xlspares._inputs.settings.sheet import FORMAT_LABEL, HEADINGS, SETTINGS_SHEET
from xlspares._limits import MAX_VARIANCE_RATIO
from xlspares._workbook.standalone.numbers import is_formatted_as, number_fault
from xlspares._workbook.standalone.working import (
    Table,
    Working,
    entry,
    first_that,
    text,
    whole_sheet,
    without_wildcards,
)

ROWS = 100
NUMBERS: tuple[AnySetting, ...] = (
    *(s.BUDGET, s.FLEET, s.USAGE, s.DAYS),
    *(s.VARIANCE_RATIO, s.WAR_FACTOR),
)
READ = (*NUMBERS, s.OBJECTIVE, s.UNIT)
ROW_PLACE = '"Settings, row "&{setting_row}&": "&{label}&'
ROW_NAME = 'LEFT({label},40)&IF({label}="","the value","")&" (Settings, row "&{setting_row}&")"'


class SettingRows(NamedTuple):
    """`known` has a row for each setting, then two for the sheet's own labels.

    Those that are `fixed` count as blank, whatever is typed.
    """

    working: Working
    known: Table
    rows: Table
    fixed: Collection[AnySetting]


def scan_settings(fixed: Collection[AnySetting] = ()) -> SettingRows:
    """Starts a workbook's working, with `given_budget` and the like. None of it reads Parts."""
    working = Working()
    known = working.table("_known settings", len(s.ALL) + 2)
    known["known_label"] = [*(each.label for each in s.ALL), FORMAT_LABEL, HEADINGS[0]]

    rows = working.table("_settings", ROWS)
    rows["setting_row"] = range(1, ROWS + 1)
    rows["label"] = f'IFERROR({entry(SETTINGS_SHEET, "{setting_row}", "1")}&"","")'
    heading_row = f"MATCH({text(HEADINGS[0])},{{label:all}},0)"
    headings = f"INDEX({whole_sheet(SETTINGS_SHEET)},{heading_row},0)"
    working["value_column"] = f"IFERROR(MATCH({text(HEADINGS[1])},{headings},0),2)"
    rows["value"] = entry(SETTINGS_SHEET, "{setting_row}", "{value_column}")
    rows["known_as"] = f"IFERROR(MATCH({without_wildcards('{label}')},{{known_label:all}},0),0)"
    rows["filled_as"] = 'IF(IFERROR({value}="",FALSE),0,{known_as})'
    working.first_fault(
        "repeated_setting",
        rows,
        first_that(
            ("{filled_as}=0", '""'),
            (
                "COUNTIF({filled_as:above},{filled_as})>0",
                ROW_PLACE + text(" is there twice. Keep one."),
            ),
        ),
    )
    for each in READ:
        row, number = f"{{row_of_{each.key}}}", s.ALL.index(each) + 1
        filled, blank = (f"MATCH({number},{{{name}:all}},0)" for name in ("filled_as", "known_as"))
        working[f"row_of_{each.key}"] = (
            "0" if each in fixed else f"IFERROR({filled},IFERROR({blank},0))"
        )
        working[f"given_{each.key}"] = f'IF({row}=0,"",INDEX({{value:all}},{row}))'
    return SettingRows(working, known, rows, fixed)


def number_cause(setting: AnySetting, needed: str) -> str:
    """Words to follow its label, or none. `needed` is a test."""
    kind = setting.kind
    if isinstance(kind, Whole):
        most, positive = float(kind.most), True
    else:
        most = MAX_VARIANCE_RATIO if setting is s.VARIANCE_RATIO else math.inf
        positive = isinstance(kind, Number) and kind.positive
    return number_fault(
        f"{{given_{setting.key}}}",
        needed=needed,
        whole=isinstance(kind, Whole),
        positive="TRUE" * positive,
        most=int(most) if math.isfinite(most) else most,
    )


def format_cause(setting: AnySetting) -> str:
    """As `number_cause`, for one that is shown as a percentage."""
    cell = f"INDEX({whole_sheet(SETTINGS_SHEET)},{{row_of_{setting.key}}},{{value_column}})"
    return first_that(
        (f"NOT(ISNUMBER({{given_{setting.key}}}))", '""'),
        (is_formatted_as(cell, "P"), text("is a percentage, not a plain number")),
    )


def add_fault(working: Working, name: str, setting: AnySetting, cause: str) -> str:
    """A figure that tells the cause with its place. Gives the figure's name."""
    row, name = f"{{row_of_{setting.key}}}", f"{name}_in_{setting.key}"
    working[f"cause_of_{name}"] = cause
    working[name] = first_that(
        (f'{{cause_of_{name}}}=""', '""'),
        (f"{row}=0", text(f'Settings needs a row with "{setting.label}" in column A.')),
        otherwise=f'"Settings, row "&{row}&": {setting.label} "&{{cause_of_{name}}}&"."',
    )
    return name
