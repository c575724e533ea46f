"""The tail of a long table, which goes straight into the finished file.

XlsxWriter keeps an object for each cell, and searches each formula for new functions, which would
be most of a large job's time and memory. So it gets only a table's first rows, and all the rest of
the workbook. This is the one module that uses its undocumented parts: a sheet's `table`, `dim_*`
and `str_table`, and the indexes of formats.
"""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self
from zipfile import ZIP_DEFLATED, ZipFile

from xlspares._inputs.cells import column_name
from xlspares._workbook import row_xml
from xlspares._workbook.by_column import ByColumn, FilledDown
from xlspares._workbook.layout import LAST_ROW
from xlspares._workbook.patches import Content, Patch

# For fewer, packing the file a second time costs more than it saves.
FEWEST_CELLS = 3000
# XlsxWriter's rows say which columns each block of so many rows spans, so a tail starts a block.
_BLOCK_ROWS = 16
# Half the time of the usual level, for a file about 6% larger.
_COMPRESSION = 4
_LAST_ROW_USED = re.compile(rb'(<dimension ref="[A-Z]+\d+:[A-Z]+)\d+')
_END_OF_ROWS = b"</sheetData>"


def head_size(page: Any, patch: Patch) -> int | None:
    """How many rows leave the rest below all that XlsxWriter has. None if the rest are few."""
    if not isinstance(patch.rows, ByColumn) or patch.row + len(patch.rows) > LAST_ROW:
        return None
    lowest = max(page.dim_rowmax or 0, patch.row) + _BLOCK_ROWS
    head = lowest - lowest % _BLOCK_ROWS + _BLOCK_ROWS - patch.row
    is_long = sum(max(len(each) - head, 0) for each in patch.rows.columns) >= FEWEST_CELLS
    return head if is_long else None


@dataclass(frozen=True)
class Tail:
    """Rows that end a sheet, below a head that XlsxWriter has. `looks` are its formats, if any."""

    page: Any
    row: int
    column: int
    rows: ByColumn
    looks: Sequence[Any]

    @property
    def is_like_its_head(self) -> bool:
        """Whether XlsxWriter would make nothing of it but more rows of plain cells."""
        page, last = self.page, self.column + len(self.rows.columns) - 1
        return (
            page.dim_rowmax == self.row - 1
            and page.dim_rowmin < page.dim_rowmax
            and page.dim_colmin <= self.column <= last <= page.dim_colmax
            and (bool(self.looks) or any(cell not in (None, "") for cell in self.rows[-1]))
            and all(
                row_xml.is_plain(cells) and self._is_stored_as_given(at, cells)
                for at, cells in enumerate(self.rows.columns, self.column)
            )
        )

    def _is_stored_as_given(self, column: int, cells: Sequence[Content]) -> bool:
        """A newer function gets a prefix, or makes its formula an array."""
        if not (isinstance(cells, FilledDown) and cells):
            return True
        above = self.page.table[self.row - 1][column]
        given = cells.template.format(cells.numbers[0] - 1)
        return type(above).__name__ == "Formula" and given == f"={above.formula}"

    @property
    def is_last(self) -> bool:
        """Whether nothing has since been written beside or below it."""
        return bool(self.page.dim_rowmax < self.row)

    def is_overwritten(self, row: int, column: int) -> bool:
        return column in self.page.table[row]

    def indexed(self) -> Self:
        """With its text among the shared strings. The workbook must still be open."""
        index_of = self.page.str_table._get_shared_string_index
        columns = [row_xml.with_text_indexed(each, index_of) for each in self.rows.columns]
        return replace(self, rows=ByColumn(columns))

    def after(self, sheet: bytes) -> Iterator[bytes]:
        """The whole sheet's XML. Formats have their indexes once the workbook is closed."""
        rows = range(self.row, self.row + len(self.rows))
        head, foot = sheet.split(_END_OF_ROWS)
        yield _LAST_ROW_USED.sub(rb"\g<1>%d" % rows.stop, head, count=1)
        styles = [look._get_xf_index() for look in self.looks] or [None] * len(self.rows.columns)
        columns = [
            row_xml.XmlColumn(column_name(self.column + at), styles[at], cells)
            for at, cells in enumerate(self.rows.columns)
        ]
        yield from row_xml.rows_xml(columns, rows)
        yield _END_OF_ROWS + foot


def with_tails(workbook: bytes, tails: Sequence[Tail]) -> bytes:
    """`tails` are `indexed`."""
    by_part = {f"xl/worksheets/sheet{tail.page.index + 1}.xml": tail for tail in tails}
    stream = io.BytesIO()
    with (
        ZipFile(io.BytesIO(workbook)) as source,
        ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as whole,
    ):
        for name in source.namelist():
            content = source.read(name)
            with whole.open(name, "w") as part:
                part.writelines(by_part[name].after(content) if name in by_part else [content])
    return stream.getvalue()
