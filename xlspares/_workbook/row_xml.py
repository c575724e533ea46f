"""The XML of a sheet's rows, made by the column, and letter for letter as XlsxWriter makes it.

Only a row's `spans` is left out. The file format makes that hint optional.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from html import escape
from itertools import chain, repeat
from typing import Any, NamedTuple

from xlspares._workbook.by_column import FilledDown
from xlspares._workbook.patches import Content

_CELLS_AT_ONCE = 20_000
# A formula's result that needs no escaping, and is no error code.
_WORDS = re.compile("[a-z]+(?: [a-z]+)*")
# Longer text may pass Excel's limit, since some characters count as two.
_LONGEST_TEXT = 32_767 // 2


class XmlColumn(NamedTuple):
    """`style` is its index among the workbook's formats. `cells` has each text as a `str` index."""

    letters: str
    style: int | None
    cells: Sequence[Any]


def is_like_markup(text: str) -> bool:
    """Whether XlsxWriter may take it for its own rich text."""
    return text.startswith("<r>") and text.endswith("</r>")


def is_unwritable(cell: Content) -> bool:
    """Whether it is NaN or infinite. Excel has no such numbers."""
    return isinstance(cell, float) and not math.isfinite(cell)


def _texts(column: Sequence[Content]) -> list[str]:
    return [cell for cell in column if isinstance(cell, str)]


def is_plain(column: Sequence[Content]) -> bool:
    """Whether it has only finite numbers, ordinary text and blanks, or formulas for such."""
    if isinstance(column, FilledDown):
        are_words = all(map(_WORDS.fullmatch, set(_texts(column.values))))
        kinds = set(map(type, column.values))
        return kinds <= {int, float, str} and are_words and is_plain(column.values)
    if not all(issubclass(kind, str | float | int | None) for kind in set(map(type, column))):
        return False
    texts = _texts(column)
    return (
        not any(map(is_unwritable, column))
        and max(map(len, texts), default=0) <= _LONGEST_TEXT
        and not ("<r>" in "".join(texts) and any(map(is_like_markup, texts)))
    )


def with_text_indexed(column: Sequence[Content], index_of: Callable[[str], int]) -> Sequence[Any]:
    """Empty text is a blank."""
    if isinstance(column, FilledDown) or not _texts(column):
        return column
    return [
        (str(index_of(cell)) if cell else None) if isinstance(cell, str) else cell
        for cell in column
    ]


def _cells(column: XmlColumn, numbers: Sequence[str]) -> list[str]:
    start = f'<c r="{column.letters}'
    style = '"' if column.style is None else f'" s="{column.style}"'
    if isinstance(column.cells, FilledDown):
        # NUL is in no formula, so it can mark where the row's number goes.
        formula = escape(column.cells.template.format("\0").removeprefix("="), quote=False)
        of_number, of_text = (
            f"{start}\0{style}{kind}><f>{formula}</f><v>".split("\0") for kind in ("", ' t="str"')
        )
        filled = [
            f"{number.join(of_text if type(value) is str else of_number)}{value}</v></c>"
            for number, value in zip(numbers, column.cells.values, strict=False)
        ]
        return filled + _cells(column._replace(cells=()), numbers[len(filled) :])
    return [
        ("" if column.style is None else f"{start}{number}{style}/>")
        if cell is None
        else f'{start}{number}{style} t="s"><v>{cell}</v></c>'
        if type(cell) is str
        else f"{start}{number}{style}><v>{cell:.16G}</v></c>"
        for number, cell in zip(numbers, chain(column.cells, repeat(None)), strict=False)
    ]


def rows_xml(columns: Sequence[XmlColumn], rows: range) -> Iterator[bytes]:
    """In pieces, so that the whole is never in memory. Columns start at the first of `rows`."""
    columns = [each for each in columns if each.cells or each.style is not None]
    height = max(_CELLS_AT_ONCE // len(columns), 1)
    for top in range(0, len(rows), height):
        numbers = [str(row + 1) for row in rows[top : top + height]]
        cells = (
            _cells(each._replace(cells=each.cells[top : top + height]), numbers) for each in columns
        )
        lines = zip(numbers, map("".join, zip(*cells, strict=True)), strict=True)
        yield "".join([f'<row r="{n}">{line}</row>' for n, line in lines if line]).encode()
