"""What each row of Settings does to the Plan: it counts, stops the plan, or is named as unused."""

from collections.abc import Collection

from xlspares._inputs.settings import declared as s
from xlspares._inputs.settings.setting import AnySetting, Group
from xlspares._inputs.settings.sheet import SETTINGS_SHEET
from xlspares._model.objective import AVAILABILITY, BACKORDERS
from xlspares._workbook.standalone.setting_rows import (
    NUMBERS,
    READ,
    ROW_NAME,
    ROW_PLACE,
    ROWS,
    SettingRows,
    add_fault,
    format_cause,
    number_cause,
)
from xlspares._workbook.standalone.working import any_of, block, first_message, first_that, text

_ABOUT_HISTORY = (s.DATE_ORDER, s.NEWEST_FIRST, s.MOVEMENTS)
# The values that ask for nothing that the formulas do not do anyway.
NEUTRAL: dict[AnySetting, str | float] = {
    s.METHOD: "marginal",
    s.HOLDING_RATE: 0,
    s.MIN_AVAILABILITY: 0,
    s.MAX_AVAILABILITY: 1,
    s.WAR_FACTOR: 1,
}
# Whether each counts for the kind of demand that the list has.
_COUNTS: dict[AnySetting, str] = {
    s.FLEET: "OR({by_wear},{by_aq})",
    s.USAGE: "{by_wear}",
    s.DAYS: "OR({by_year},{by_aq})",
    s.WAR_FACTOR: "{by_aq}",
}


def _treatment(setting: AnySetting, fixed: Collection[AnySetting]) -> str:
    """Whatever could change Optimise's marginal plan, and is not read here, stops the plan."""
    if setting in fixed:
        return "idle"
    if setting in READ:
        return setting.key if setting in _COUNTS else "read"
    is_idle = "optimize" not in setting.studies or setting.group is Group.METHOD
    return "idle" if is_idle or setting in _ABOUT_HISTORY else "stop"


def _judge_rows(scanned: SettingRows) -> None:
    working, known, rows, fixed = scanned
    known["known_treatment"] = [*(_treatment(each, fixed) for each in s.ALL), "read", "read"]
    known["known_neutral"] = [*(NEUTRAL.get(each, "no") for each in s.ALL), "no", "no"]
    rows["treatment"] = 'IF({known_as}=0,"idle",INDEX({known_treatment:all},{known_as}))'
    rows["asks"] = first_that(
        ("ISERROR({value})", "TRUE"),
        ('{value}=""', "FALSE"),
        ("{known_as}=0", "TRUE"),
        otherwise="{value}<>INDEX({known_neutral:all},{known_as})",
    )
    stop = ROW_PLACE + text(" needs the add-in. Clear it to plan by formulas.")
    working.first_fault(
        "stopping_setting", rows, f'IF(AND({{asks}},{{treatment}}="stop"),{stop},"")'
    )
    idle = [f'AND({{treatment}}="{each.key}",NOT({test}))' for each, test in _COUNTS.items()]
    working.listed(
        "unused_settings",
        rows,
        f'IF(AND({{asks}},OR({{treatment}}="idle",{",".join(idle)})),{ROW_NAME},"")',
    )


def _cause(setting: AnySetting) -> str:
    if setting is s.OBJECTIVE:
        names = [name for o in (AVAILABILITY, BACKORDERS) for name in (o.name, *o.aliases)]
        wrong = text(f"must be {AVAILABILITY.name} or {BACKORDERS.name}")
        return f'IFERROR(IF({any_of("{given_objective}", ["", *names])},"",{wrong}),"is an error")'
    needed = {**_COUNTS, s.BUDGET: "TRUE", s.DAYS: "{by_aq}", s.WAR_FACTOR: "FALSE"}
    return number_cause(setting, needed.get(setting, "FALSE"))


def judge_settings(scanned: SettingRows) -> None:
    """Gives `for_backorders`, `unused_settings`, `settings_fault` and `late_settings_fault`.

    The last is recalculated after every edit, so the search must not depend on it.
    """
    _judge_rows(scanned)
    working = scanned.working
    faults = [add_fault(working, "fault", each, _cause(each)) for each in (*NUMBERS, s.OBJECTIVE)]
    working["settings_fault"] = first_message("repeated_setting", "stopping_setting", *faults)
    below = block(SETTINGS_SHEET, ROWS, "{value_column}-1", 10_000, 1)
    too_low = text(f"Settings has a value below row {ROWS}, where the formulas stop reading.")
    working["settings_overflow"] = f'IF(COUNTA({below})>0,{too_low},"")'
    formats = [add_fault(working, "format_fault", each, format_cause(each)) for each in NUMBERS]
    working["late_settings_fault"] = first_message("settings_overflow", *formats)
    names = (BACKORDERS.name, *BACKORDERS.aliases)
    working["for_backorders"] = f"IFERROR({any_of('{given_objective}', names)},FALSE)"
