"""A count as a person types it. A unit's sheet takes the same steps, by formula."""

import re

from xlspares._inputs.cells import Cell, Percentage
from xlspares._limits import MAX_STOCK

# Neither "n/a" nor "null" is here, since they may mean that nobody has counted.
NOTHING = (
    *("-", "--", "–", "—", "nil", "none", "zero", "nought", "nothing", "no stock", "out of stock"),
    *("néant", "neant", "aucun", "aucune", "rien", "zéro", "kein", "keine", "keins", "nichts"),
    *("ninguno", "ninguna", "nada", "cero", "nenhum", "nenhuma"),
)
PIECES = (
    *("ea", "each", "pc", "pcs", "pce", "pces", "piece", "pieces", "unit", "units", "no", "nos"),
    *("pièce", "pièces", "unité", "unités", "st", "stk", "stück", "un", "und", "ud", "uds"),
    *("unidad", "unidades", "unidade", "pieza", "piezas", "peça", "peças"),
)
# In this order. They leave "1,000" and "1.000" unread, since either may be one or a thousand.
REWRITES = (("\xa0", " "), (",", "."), (".00 ", " "), (".0 ", " "), (". ", " "))
MOST_DIGITS, WHOLE_WITHIN = 9, 1e-9
_COUNT = re.compile(rf"([0-9]{{1,{MOST_DIGITS}}}) ?(?:{'|'.join(PIECES)})?")


def tidied(text: str) -> str:
    text = f"{text.lower()} "
    for old, new in REWRITES:
        text = text.replace(old, new)
    return re.sub(" +", " ", text).strip(" ")


def typed_count(cell: Cell) -> int | None:
    """None for anything but a whole number of pieces, from 0 up.

    >>> [typed_count(each) for each in (3.0, "3", "3 EA", "Nil", "a few", 2.5, -1.0)]
    [3, 3, 3, 0, None, None, None]
    """
    if isinstance(cell, str):
        found = _COUNT.fullmatch(text := tidied(cell))
        return int(found[1]) if found else 0 if text in NOTHING else None
    if isinstance(cell, bool | Percentage) or not isinstance(cell, int | float):
        return None
    is_count = 0 <= cell <= MAX_STOCK and abs(cell - round(cell)) <= WHOLE_WITHIN
    return round(cell) if is_count else None
