"""Match the rows of two tables by part number, and name those that do not match."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlspares._errors import InputError
from xlspares._inputs.cells import name_key
from xlspares._inputs.tables.table import Table
from xlspares._model.checks import Bools, Floats, Ints
from xlspares._words import joined, plural, quote

Key = tuple[str, str]
# Odoo names a product as "[code] description".
_BRACKETED = re.compile(r"\[(.+?)\] ")


def loose_part(part: str) -> str:
    """One report pads its numbers with zeros, and the next has been through a spreadsheet."""
    code = _BRACKETED.match(part)
    key = name_key(code[1] if code else part)
    return (key[:-2] if key.endswith(".0") and key[:-2].isdigit() else key).lstrip("0") or "0"


def _loose(key: Key) -> Key:
    return key[0], loose_part(key[1])


def _keys(table: Table, by_unit: bool) -> list[Key]:
    units = map(name_key, table.texts("unit")) if by_unit else [""] * len(table)
    return list(zip(units, table.texts("part"), strict=True))


class Join:
    """`owners` gives, for each row of `other`, the first row of `main` with its part, or −1.

    What `is_shared`, such as a price, holds for every unit. `firsts` gives each row's first.
    """

    def __init__(self, main: Table, other: Table, noun: str, is_shared: bool = False):
        if "part" not in main:
            raise InputError(f'The list needs a "Part number" column, to be matched with {noun}.')
        if not is_shared and "unit" not in other and len(set(main.texts("unit"))) > 1:
            raise InputError(
                f'The list has a row for each unit, so {noun} needs a "Unit" column too.'
            )
        by_unit = "unit" in main and "unit" in other
        self._noun, self._ours, self._theirs = noun, _keys(main, by_unit), _keys(other, by_unit)
        exact = {key: row for row, key in reversed(list(enumerate(self._ours)))}
        loose: dict[Key, int] = {}
        for key, row in exact.items():
            # Where 7 and 007 are both parts, only the very same spelling will do.
            loose[_loose(key)] = -1 if _loose(key) in loose else row
        rows = {key: exact.get(key, loose.get(_loose(key), -1)) for key in set(self._theirs)}
        self.owners: Ints = np.array([rows[key] for key in self._theirs])
        self.is_found: Bools = np.isin(np.arange(len(main)), self.owners)
        self.firsts: Ints = np.array([exact[key] for key in self._ours])
        self._is_first: Bools = self.firsts == np.arange(len(main))
        if not self.is_found.any():
            raise InputError(
                f"No part of {noun} is in the list: it has {quote(self._theirs[0][1])}, where the "
                f"list has {quote(self._ours[0][1])}. Name the right column with --column "
                "part=HEADING."
            )

    def strangers(self) -> list[str]:
        lost = (self._theirs[row][1] for row in np.flatnonzero(self.owners < 0))
        parts = list(dict.fromkeys(lost))
        said = f"{plural(len(parts), 'part')} in {self._noun} but not in the list, so left out"
        return [f"{said}: {joined(parts, 10)}."] if parts else []

    def absentees(self, outcome: str) -> list[str]:
        parts = [self._ours[row][1] for row in np.flatnonzero(~self.is_found & self._is_first)]
        said = f"{len(parts):,} of the list's parts are not in {self._noun}, {outcome}"
        return [f"{said}: {joined(parts, 10)}."] if parts else []

    def repeats(self) -> list[str]:
        parts = dict.fromkeys(self._ours[row][1] for row in np.flatnonzero(~self._is_first))
        said = f"Only the first row of a repeated part is matched with {self._noun}"
        return [f"{said}: {joined(parts, 10)}."] if parts else []


def lookalikes(table: Table) -> list[str]:
    """For parts that were gathered from rows, and not listed by the planner."""
    spellings: dict[str, list[str]] = {}
    for part in dict.fromkeys(table.texts("part")):
        spellings.setdefault(loose_part(part), []).append(part)
    twins = [" and ".join(each) for each in spellings.values() if len(each) > 1]
    said = "These part numbers are spelt almost alike, and are taken as different parts"
    return [f"{said}: {joined(twins, 10)}. If they are one, spell them the same."] if twins else []


def rows_of(table: Table, indices: Ints) -> Table:
    numbers = {role: table.given(role)[indices] for role in table.number_roles if role in table}
    periods = table.periods and replace(table.periods, figures=table.periods.figures[indices])
    return replace(table.taken(indices, numbers), periods=periods)


def with_columns(
    table: Table, numbers: Mapping[str, Floats], texts: Mapping[str, list[str]]
) -> Table:
    old = table._values
    values = replace(old, numbers={**old.numbers, **numbers}, texts={**old.texts, **texts})
    return replace(table, _values=values)


def distinct_parts(rows: Table) -> tuple[Table, Ints]:
    """The first row of each part, and each old row's part."""
    keys = _keys(rows, "unit" in rows)
    places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
    owners = np.array([places[key] for key in keys])
    return rows_of(rows, np.unique(owners, return_index=True)[1]), owners
