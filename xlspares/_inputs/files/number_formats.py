"""The kinds of Excel number format that change what a cell means: dates, codes and labels."""

import datetime
import re
from collections.abc import Callable
from functools import partial

from xlspares._inputs.cells import Cell, CellError, LabelledNumber, PaddedNumber, Percentage
from xlspares._inputs.format_words import format_words, shows_percent

Conversion = Callable[[float], Cell]

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
# These show the computer's own currency, which the file does not name.
_BUILT_IN_MONEY = {5, 6, 7, 8, 42, 44}
_BUILT_IN_PERCENTAGES = {9, 10}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_CODE_PIECES = re.compile(r'(0)|"([^"]*)"|\\(.)|([- ])|(.)')


def conversion_for(format_id: int, pattern: str | None, from_1904: bool) -> Conversion | None:
    """What turns a number in this format into its cell, or None if the number is the cell."""
    section = (pattern or "").split(";")[0]
    is_date = bool(re.search(r"[dmyhs]", _LITERALS.sub("", section), re.IGNORECASE))
    if is_date or (not pattern and format_id in _BUILT_IN_DATES):
        return partial(_as_date, from_1904)
    if shows_percent(pattern) if pattern else format_id in _BUILT_IN_PERCENTAGES:
        return Percentage
    pieces = _CODE_PIECES.findall(section)
    if sum(bool(piece[0]) for piece in pieces) > 1 and not any(piece[4] for piece in pieces):
        return partial(_as_code, [None if piece[0] else "".join(piece) for piece in pieces])
    currency, label = format_words(pattern or ("$0" if format_id in _BUILT_IN_MONEY else ""))
    return _labelling(currency, label) if currency or label else None


def _labelling(currency: str, label: str) -> Conversion:
    def labelled(value: float) -> Cell:
        # As `showing` does, but one call less for each price of a long list.
        number = LabelledNumber(value)
        number.currency = currency
        number.label = label
        return number

    return labelled


def _as_date(from_1904: bool, serial: float) -> Cell:
    epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    # Excel counts a 29 February 1900.
    days = serial + (not from_1904 and 1 <= serial < 60)
    try:
        moment = epoch + datetime.timedelta(seconds=round(days * 86_400))
    except (OverflowError, ValueError):
        return CellError("########")
    if 0 <= serial < 1:
        return moment.time()
    return moment.date() if serial.is_integer() else moment


def _as_code(pieces: list[str | None], value: float) -> Cell:
    """Fill the places marked None with digits, from the right."""
    if not (value.is_integer() and 0 <= value < 1e15):
        return value
    places = pieces.count(None)
    digits = f"{value:0{places}.0f}"
    first = len(digits) - places + 1
    fill = iter([digits[:first], *digits[first:]])
    shown = "".join(next(fill) if piece is None else piece for piece in pieces)
    return PaddedNumber.showing(value, shown.strip())
