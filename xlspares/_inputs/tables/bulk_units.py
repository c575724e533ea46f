"""Weights and volumes, which come in many units."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from xlspares._inputs.cells import Cell, LabelledNumber, folded
from xlspares._model.checks import Floats
from xlspares._words import quote

# The first spelling is the one that we write, and the first unit is that of a mixed column.
_SIZES = {
    "weight": {
        1: "kg kgs kilo kilos kilogram kilograms kgm",
        0.001: "g gr gram grams gramme grammes grm",
        1000: "t to tonne tonnes tne",
        0.45359237: "lb lbs pound pounds",
        0.028349523125: "oz ounce ounces",
    },
    "volume": {
        1: "m3 cbm cum cubicmetres cubicmeters mtq",
        0.001: "l litre litres liter liters ltr dm3 cdm cd3",
        1e-6: "cm3 cc ccm ml",
        0.028316846592: "ft3 cuft cft cubicfeet",
        1.6387064e-5: "in3 cuin cubicinches",
    },
}
UNITS = {
    role: {
        word: (words.split()[0], size) for size, words in units.items() for word in words.split()
    }
    for role, units in _SIZES.items()
}
_WITH_UNIT = re.compile(r"([-+]?[\d.,][\d.,' ]*?) ?([^\W\d_][\w .^-]*)")


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


def unit_called(role: str, text: str) -> str | None:
    return UNITS[role].get(_key(text), (None,))[0]


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """A figure, and the words after it.

    >>> split_unit("2,5 kg"), split_unit(3.0)
    (('2,5', 'kg'), (3.0, ''))
    """
    if isinstance(cell, LabelledNumber) and not cell.currency:
        return float(cell), cell.label
    found = _WITH_UNIT.fullmatch(cell.strip()) if isinstance(cell, str) else None
    return (found[1], found[2]) if found and not re.fullmatch(r"[eE]\d+", found[2]) else (cell, "")


def unit_in(role: str, heading: str) -> str | None:
    words = re.findall(r"[^\W_]+", folded(heading).replace("^", ""))
    pairs = map("".join, pairwise(words))
    return next(filter(None, (unit_called(role, each) for each in (*pairs, *words))), None)


def converted(role: str, figures: Floats | float, unit: str, to: str) -> Floats:
    scaled = np.asarray(figures * UNITS[role][unit][1] / UNITS[role][to][1])
    return np.asarray(figures) if unit == to else scaled.round(9)


def in_one_unit(
    role: str, figures: Floats, texts: Sequence[str], stated: str | None
) -> tuple[str | None, dict[int, str], bool]:
    """Convert in place. Gives the unit, the rows at fault, and whether any was converted.

    `texts` has each row's own unit, and `stated` is the heading's.
    """
    names = {text: unit_called(role, text) for text in set(texts) - {""}}
    found = set(names.values()) - {None}
    unit = stated or (next(iter(found)) if len(found) == 1 else None)
    unit = unit or (next(iter(UNITS[role])) if found else None)
    faults = {}
    for row, text in enumerate(texts if names else ()):
        if not figures[row] > 0:
            continue
        if text and (own := names[text]) and unit:
            figures[row] = converted(role, figures[row], own, unit)
        elif text:
            faults[row] = f"{quote(text)} is not a unit of {role} that is known"
        elif not stated and len(found) > 1:
            faults[row] = "it has no unit, and the other rows have several"
    return unit, faults, bool(found - {unit})
