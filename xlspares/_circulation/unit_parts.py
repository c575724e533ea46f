"""The Parts sheet of a unit's workbook, which works out by formulas what Collect will."""

from dataclasses import replace

import numpy as np

from xlspares._circulation.issue import TRAVELLING_ROLES, Exposure, Issue
from xlspares._circulation.unit_settings import EQUIPMENT_DAYS, IS_AS_ISSUED, NOTICE
from xlspares._inputs.cells import cell_name, column_name
from xlspares._inputs.settings.declared import HOLDING_RATE
from xlspares._inputs.settings.issued import ISSUED_SHEET
from xlspares._inputs.tables.typed_counts import WHOLE_WITHIN
from xlspares._limits import MAX_STOCK
from xlspares._model.aq import AQ_FLEET, YEAR_DAYS
from xlspares._model.laws import PARAMETERS
from xlspares._model.laws.combining import parameter
from xlspares._model.tables import Columns, columns, part_measures
from xlspares._workbook import styles
from xlspares._workbook.layout import LAST_ROW, NOTICE_ROW, Block, Column, Context, Sheet, placed
from xlspares._workbook.patches import Formula, Patch
from xlspares._workbook.sheets import common as c
from xlspares._workbook.sheets.inputs import input_column
from xlspares._workbook.standalone.counts import count_in_text
from xlspares._workbook.standalone.numbers import is_formatted_as
from xlspares._workbook.standalone.working import first_that, text
from xlspares._workbook.writer import Writer

UNREADABLE, _NOT_COUNTED = "Not a count", "Not counted"
_SCALE = f"{EQUIPMENT_DAYS}/{AQ_FLEET * YEAR_DAYS}"
# The column's own format would show 2.5 as 3.
_RED = {"font_color": "#FFFFFF", "bg_color": styles.WARNING_RED, "num_format": "0.0##"}
_IS_STEADY = "{delta}>1E6*({variance_ratio}-1)"
_STRIDES = 1000


def _lumpy_stock(anywhere: str) -> str:
    """The tail may be longer than a sheet, so levels are counted in strides, then within one."""
    ratio = "{variance_ratio}"
    stride = f"(INT(({{delta}}+6*SQRT({{delta}}*{ratio})+14*{ratio})/{_STRIDES})+1)"

    def counts(last: object) -> str:
        return f"ROW(INDEX({anywhere},1):INDEX({anywhere},{last}))"

    def too_low(levels_plus_one: str) -> str:
        cdf = f"BETADIST(1/{ratio},{{delta}}/({ratio}-1),{levels_plus_one})"
        return f"SUMPRODUCT(--({cdf}<{{cover}}))"

    start = f"{stride}*{too_low(f'{counts(_STRIDES)}*{stride}')}"
    return f"{start}+{too_low(f'{start}+{counts(stride)}')}"


def _required(context: Context) -> str:
    """As `Issue.required`. Spreadsheets have no Poisson inverse, so count the levels too low."""
    anywhere = f"{ISSUED_SHEET}!$A:$A"
    levels = f"ROW(INDEX({anywhere},1):INDEX({anywhere},INT({{delta}}+8*SQRT({{delta}}))+20))-1"
    rescaled = f"SUMPRODUCT(--(POISSON({levels},{{delta}},TRUE)<{{cover}}))"
    if "variance_ratio" in context.keys:
        rescaled = f"IF({_IS_STEADY},{rescaled},{_lumpy_stock(anywhere)})"
    rescaled = f"IF({{delta}}=0,0,{rescaled})"
    more, less = (f"{within}({{entitlement}},{rescaled})" for within in ("MAX", "MIN"))
    stock = f"IF({EQUIPMENT_DAYS}>={context.facts['size']:.15G},{more},{less})"
    if context.facts["holding_rate"]:
        stock = f"MAX({stock},ROUNDUP({{delta}}*(1-1E-12),0))"
    # MAX and MIN pass over a blank bound.
    for within, bound in (("MAX", "min_stock"), ("MIN", "max_stock")):
        stock = f"{within}({stock},{{{bound}}})" if bound in context.keys else stock
    return f"=IF({IS_AS_ISSUED},{{entitlement}},{stock})"


def _counted() -> str:
    """As `typed_count`. A date or a percentage is a number to a sheet, but for its format."""
    cell, unreadable = "{on_hand}", text(UNREADABLE)
    is_no_count = (
        f"OR(ISLOGICAL({cell}),{cell}<0,{cell}>{MAX_STOCK},"
        f"ABS({cell}-ROUND({cell},0))>{WHOLE_WITHIN:G},"
        f"{is_formatted_as(cell, 'D')},{is_formatted_as(cell, 'P')})"
    )
    count = first_that(
        (f"ISNUMBER({cell})", f"IF({is_no_count},{unreadable},ROUND({cell},0))"),
        (f'TRIM(SUBSTITUTE({cell},"\xa0"," "))=""', text(_NOT_COUNTED)),
        otherwise=count_in_text(cell),
    )
    return f"=IFERROR({count},{unreadable})"


def _if_readable(column: Column) -> Column:
    def formula(context: Context) -> str:
        assert column.formula is not None
        figure = column.formula(context).removeprefix("=")
        return f"=IF({{counted}}={text(UNREADABLE)},{{counted}},{figure})"

    return replace(column, formula=formula, style=f"{column.style}_or_word")


_PARTS = Block(
    "Parts",
    (
        *(replace(input_column(role), editable=False) for role in ("part", "description", "cost")),
        Column("aq", "AQ", "decimal", 10),
        Column("entitlement", "Entitlement", "whole", total="SUM"),
        replace(input_column("on_hand"), style="whole_or_word", total="SUM"),
        c.live(
            Column("delta", "Failures this period", "decimal", 11),
            f"={{aq}}*{_SCALE}",
            "SUM",
        ),
        *map(_if_readable, c.live_measures("N({counted})")),
        Column("required", "Required", "whole", 10, _required, "SUM"),
        c.live(
            Column("shortfall", "Shortfall", "whole_or_word"),
            "=IF(ISNUMBER({counted}),MAX(0,{required}-{counted}),{counted})",
            "SUM",
        ),
        Column("cover", "Cover level", "chance", 12),
        *(
            replace(input_column(role), editable=False, if_absent="drop")
            for role in TRAVELLING_ROLES
            if role not in PARAMETERS
        ),
        Column("stated_ratio", "Variance ratio of AQ", "decimal", if_absent="drop", usual=1),
        c.live(
            Column("variance_ratio", "Lumpiness this period", "decimal", if_absent="drop", usual=1),
            f"=1+({{stated_ratio}}-1)*{_SCALE}",
        ),
        c.live(Column("counted", "Count as read", "whole_or_word"), _counted(), "SUM"),
    ),
    row=4,
)


HEADINGS = [each.heading for each in _PARTS.columns]


def _table(issue: Issue) -> Columns:
    size = len(issue.part)
    a_year = issue.demand(Exposure(AQ_FLEET, YEAR_DAYS, 1))
    return part_measures(issue.demand(issue.exposure), np.zeros_like(issue.entitlement)) | columns(
        **issue.columns,
        part=issue.part,
        description=issue.description,
        cost=issue.unit_price,
        aq=issue.peacetime_aq,
        entitlement=issue.entitlement,
        on_hand=[None] * size,
        required=issue.entitlement,
        shortfall=[_NOT_COUNTED] * size,
        cover=issue.cover,
        stated_ratio=parameter(a_year, "variance_ratio"),
        counted=[_NOT_COUNTED] * size,
    )


def _show_faults(writer: Writer, table: Columns) -> None:
    """Mark each count that cannot be read, and say so above the table."""
    page, top = writer.workbook.get_worksheet_by_name(_PARTS.key), _PARTS.row
    at = {column.key: position for column, position in placed(_PARTS, table).positions.items()}
    held, counted = at["on_hand"], at["counted"]
    rule = {
        "type": "formula",
        "criteria": f"=${cell_name(top + 1, counted)}={text(UNREADABLE)}",
        "format": writer.format(_RED),
    }
    page.conditional_format(top + 1, held, LAST_ROW, held, rule)
    faults = f"COUNTIF({column_name(counted)}:{column_name(counted)},{text(UNREADABLE)})"
    words = text("Red counts are left out of the totals. Type a whole number from 0 up. ")
    notice = Formula(f'=IF({faults}>0,{words},"")&{NOTICE}', "")
    writer.patch(page, Patch(NOTICE_ROW, 0, [[notice]], [styles.ALARM]))
    # A sum of the column itself would pass over "3 EA".
    total = Formula(f"={cell_name(top - 1, counted)}", 0)
    writer.patch(page, Patch(top - 1, held, [[total]], [styles.CELLS["whole"] | styles.TOTAL]))


def write_unit_parts(writer: Writer, issue: Issue) -> None:
    hint = "Type what you hold under On hand. The totals are for the whole fleet."
    sheet, table = (
        Sheet(_PARTS.key, f"Holdings of {issue.unit}", (_PARTS,), hint=hint),
        _table(issue),
    )
    facts = {"size": issue.exposure.size, "holding_rate": issue.settings.get(HOLDING_RATE)}
    writer.input_sheet(sheet, table, facts)
    _show_faults(writer, table)
