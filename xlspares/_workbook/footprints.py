"""Where our cells were last written, by which a button tells them from a user's.

A workbook records this itself, so a later release may lay a sheet out afresh without a new format.
Format 1 has no record, and format1.json stands in for it.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from importlib.resources import files

from xlspares._inputs.cells import Cell
from xlspares._model.tables import Columns
from xlspares._workbook.layout import Placed, Sheet
from xlspares._workbook.render import Tables, size_of, values_of


@dataclass(frozen=True)
class Footprint:
    """One block. With no `headings`, it is lines of text, `width` cells across.

    With no `height`, it ends at its first blank row, or after `capacity` rows.
    `fewest_filled` counts the cells of its emptiest row, if that is less than half full.
    """

    row: int
    column: int
    headings: dict[str, int]
    caption: str = ""
    totals: bool = False
    width: int = 1
    height: int | None = None
    capacity: int | None = None
    fewest_filled: int | None = None


def footprint_of(place: Placed, height: int | None, page_columns: int) -> Footprint:
    block = place.block
    headings = {c.heading: at for c, at in place.positions.items()} if block.headed else {}
    width, height = (page_columns, 1) if block.look == "prose" else (1, height)
    return Footprint(
        place.row,
        block.column,
        headings,
        block.caption,
        block.has_totals,
        width,
        height,
        block.capacity,
    )


def _fewest_filled(place: Placed, table: Columns) -> int | None:
    plain = (values_of(column, table) for column in place.positions)
    gappy, width = [each for each in plain if None in each or "" in each], len(place.positions)
    if width == 1 or 2 * len(gappy) <= width:
        return None
    blanks = max(row.count(None) + row.count("") for row in zip(*gappy, strict=True))
    return width - blanks if 2 * blanks > width else None


def _as_written(place: Placed, table: Columns, page_columns: int) -> dict[str, object]:
    fields = asdict(footprint_of(place, size_of(table), page_columns))
    # Left out where it can be, since the first releases of format 2 know no such field.
    del fields["fewest_filled"]
    fewest = _fewest_filled(place, table)
    return fields if fewest is None else fields | {"fewest_filled": fewest}


def record(sheet: Sheet, places: Iterable[Placed], tables: Tables, page_columns: int) -> str:
    blocks = [_as_written(each, tables.get(each.block.key, {}), page_columns) for each in places]
    return json.dumps({sheet.name: blocks})


def recorded(cells: Sequence[Cell]) -> dict[str, list[Footprint]]:
    """By the sheet's usual name. A record that cannot be read is as good as none."""
    found: dict[str, list[Footprint]] = {}
    for cell in cells:
        with suppress(ValueError, TypeError, AttributeError):
            blocks = json.loads(str(cell))
            found |= {name: [Footprint(**one) for one in each] for name, each in blocks.items()}
    return found


@cache
def format_1() -> Mapping[str, list[Footprint]]:
    sheets = json.loads(files(__package__).joinpath("format1.json").read_text("utf-8"))
    for block in (block for blocks in sheets.values() for block in blocks):
        block["headings"] = {text: at for at, text in enumerate(block["headings"], block["column"])}
    return {name: [Footprint(**block) for block in blocks] for name, blocks in sheets.items()}
