"""Lay out the tables of a web page as a spreadsheet would. Nothing that it links to is opened."""

import math
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from xlspares._inputs.cells import Cell, CellError, LabelledNumber, Percentage
from xlspares._inputs.files.sheets import SHEET_COLUMNS, SHEET_ROWS, CellQuota, Rows
from xlspares._inputs.files.shown import as_shown, shows_number

_UNSEEN = ("script", "style", "title", "xml")
_SECTIONS = ("thead", "tbody", "tfoot")
# A struck-out price must not run into the one beside it.
_BREAKS = {"br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "s", "del", "strike"}
_BREAK = "\x00"
_TITLE_LINES = 3
# Not a blank, which in a column of stock would be read as none.
INNER_TABLE = "(a table)"

_Attributes = dict[str, str | None]


@dataclass
class HtmlTable:
    """`titles` are the lines just above it. A merged cell's value is in its first place only."""

    titles: list[str]
    rows: Rows = field(default_factory=list)
    is_closed: bool = False


def read_tables(text: str, quota: CellQuota) -> list[HtmlTable]:
    parser = _Parser(quota)
    parser.feed(text.replace(_BREAK, ""))
    parser.close()
    while parser.open_tables:
        parser.end_table()
    return parser.tables


def _lines(chunks: list[str]) -> list[str]:
    return [line for each in "".join(chunks).split(_BREAK) if (line := " ".join(each.split()))]


def _cell(text: str, attributes: _Attributes) -> Cell:
    """Excel and Calc store a number's full value beside its rounded text."""
    if "x:err" in attributes:
        return CellError(attributes["x:err"] or text)
    if "x:num" not in attributes and "sdval" not in attributes:
        return text or attributes.get("x:str") or None
    stored = attributes.get("x:num") or attributes.get("sdval")
    # With no stored value, 1.250 may be in either notation, and is left for its column to settle.
    if not stored:
        return text or None
    try:
        value = float(stored)
    except ValueError:
        return text or stored
    if not math.isfinite(value) or not shows_number(value, text):
        return text
    if text.endswith("%"):
        return Percentage(value)
    number = as_shown(value, text)
    if isinstance(number, LabelledNumber) and number.label:
        # A page does not tell whether its format has scaled 12345 down to 12.345k.
        scaled = as_shown(value, text, may_be_scaled=True)
        return number if getattr(scaled, "label", "") == number.label else text
    return number


def _span(attributes: _Attributes, name: str, most: int) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", attributes.get(name) or "")
    if not digits:
        return 1
    # A rowspan of 0 runs to the end of its section.
    return min(int(digits[1]), most) or (most if name == "rowspan" else 1)


class _OpenTable:
    """End tags may be left out, so each start closes what came before it."""

    def __init__(self, table: HtmlTable, quota: CellQuota) -> None:
        self.table = table
        self.chunks: list[str] = []
        self._quota = quota
        self._attributes: _Attributes | None = None
        self._in_row = False
        self._covered_until: dict[int, int] = {}

    def start_row(self) -> None:
        self.end_row()
        self._quota.spend(4)
        self.table.rows.append([])
        self._in_row = True

    def start_cell(self, attributes: _Attributes) -> None:
        self.end_cell()
        if not self._in_row:
            self.start_row()
        self._attributes = attributes

    def end_cell(self) -> None:
        attributes, self._attributes = self._attributes, None
        lines = _lines(self.chunks) if self.chunks else []
        self.chunks.clear()
        if attributes is None:
            if not self.table.rows:  # a caption
                self.table.titles += lines
            return
        row, cells = len(self.table.rows), self.table.rows[-1]
        column = len(cells)
        while self._covered_until.get(column, 0) >= row:
            column += 1
        across = _span(attributes, "colspan", SHEET_COLUMNS) if "colspan" in attributes else 1
        self._quota.spend(column - len(cells) + across)
        cells += [None] * (column - len(cells) + across)
        cells[column] = _cell("\n".join(lines), attributes)
        if "rowspan" in attributes:
            last = row + _span(attributes, "rowspan", SHEET_ROWS) - 1
            self._covered_until |= dict.fromkeys(range(column, column + across), last)

    def end_row(self) -> None:
        self.end_cell()
        self._in_row = False

    def end_section(self) -> None:
        self.end_row()
        self._covered_until.clear()


class _Parser(HTMLParser):
    def __init__(self, quota: CellQuota) -> None:
        super().__init__()
        self.tables: list[HtmlTable] = []
        self.open_tables: list[_OpenTable] = []
        self._quota = quota
        self._outside: list[str] = []
        self._unseen = ""

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            (self.open_tables[-1].chunks if self.open_tables else self._outside).append(data)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._quota.spend(16)
            self._unseen = ""
            self.tables.append(HtmlTable(_lines(self._outside)[-_TITLE_LINES:]))
            self.open_tables.append(_OpenTable(self.tables[-1], self._quota))
            self._outside.clear()
        elif tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag in _BREAKS or tag == "sup":
            self.handle_data("^" if tag == "sup" else _BREAK)
        elif not self.open_tables:
            return
        elif tag in ("td", "th"):
            self.open_tables[-1].start_cell(dict(attrs))
        elif tag == "tr":
            self.open_tables[-1].start_row()
        elif tag in _SECTIONS:
            self.open_tables[-1].end_section()

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif tag in _BREAKS:
            self.handle_data(_BREAK)
        elif not self.open_tables:
            return
        elif tag in ("td", "th"):
            self.open_tables[-1].end_cell()
        elif tag == "tr":
            self.open_tables[-1].end_row()
        elif tag in _SECTIONS:
            self.open_tables[-1].end_section()
        elif tag in ("table", "body", "html"):
            self.open_tables[-1].table.is_closed = True
            self.end_table()

    def end_table(self) -> None:
        ended = self.open_tables.pop()
        ended.end_row()
        filled = [cell for row in ended.table.rows for cell in row if cell is not None]
        if self.open_tables and filled:
            # A table of one value only positions it.
            self.handle_data(f"{_BREAK}{filled[0] if len(filled) == 1 else INNER_TABLE}{_BREAK}")
