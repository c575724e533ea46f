"""Counts as reports print them: "3 EA", "per 100", or a dash for none."""

import re

from xlspares._inputs.cells import Cell
from xlspares._inputs.tables.typed_counts import NOTHING, PIECES, tidied
from xlspares._inputs.tables.vocabulary import UNITS_OF_ISSUE
from xlspares._model.resupply import NOT_STOCKED

# What a report prints for nothing.
DASHES = frozenset(("-", "–", "—"))
_PIECE = rf"(?:{'|'.join(PIECES)})\.?"
_WITH_PIECES = re.compile(rf"(\d[\d.,' ]*?-?) ?{_PIECE}", re.IGNORECASE)
_SO_MANY = re.compile(
    rf"(?:per|par|pro|por|[a-z]*/|[a-z]+ of) ?(\d[\d.,' ]*?) ?(?:{_PIECE})?", re.IGNORECASE
)
_SIZES = ("price_unit", "pack_size", "min_order")
_STOCKS = ("on_hand", "batch_stock")
_TOTALS = ("delta", "annual_demand", *_STOCKS)
_LEVELS = ("reorder_point", "order_up_to")


def bare_count(cell: Cell, role: str) -> Cell:
    """The cell itself, unless it is one of these."""
    if not isinstance(cell, str) or role not in (*_SIZES, *_TOTALS, *_LEVELS):
        return cell
    text = cell.strip()
    if role in _LEVELS and (text in DASHES or text.casefold() == NOT_STOCKED):
        return None
    # "None" for a demand may be a program's word for a blank.
    if (role in _TOTALS and text in DASHES) or (role in _STOCKS and tidied(text) in NOTHING):
        return 0.0
    if role == "price_unit" and text.casefold() in UNITS_OF_ISSUE - {"m"}:
        return 1.0
    found = _WITH_PIECES.fullmatch(" ".join(text.split())) or (
        role in _SIZES and _SO_MANY.fullmatch(text)
    )
    return found[1] if found else cell
