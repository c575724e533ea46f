"""Whose each file is, and which one, if any, to use for each unit."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xlspares._circulation.issue import issued_rows
from xlspares._circulation.returns import Return
from xlspares._inputs.cells import name_key
from xlspares._words import joined, quote

MOST_NAMED = 100


class Unreadable(NamedTuple):
    """`unit` is the one that it names within. What is not `opened` could be anyone's return."""

    cause: str
    unit: str | None = None
    opened: bool = False


@dataclass
class Arrivals:
    """One unit's files: the returns that were read, and the names of those that cannot be used."""

    returns: dict[str, Return] = field(default_factory=dict)
    spoilt: list[str] = field(default_factory=list)


class Choice(NamedTuple):
    status: str
    files: list[str]
    used: str | None = None


def _spaced(name: str) -> str:
    return " ".join(("", *re.findall(r"[^\W_]+", name_key(name)), ""))


def _unit_in(name: str, roster: Collection[str]) -> str | None:
    """A name that has "HQ Company" in it is not that of "HQ"."""
    within = (unit for unit in roster if _spaced(unit).strip() and _spaced(unit) in _spaced(name))
    return name if name in roster else max(within, key=len, default=None)


def _sorted(returns: Mapping[str, Return], problems: list[str]) -> dict[str, Arrivals]:
    """By unit, for the circulation that most files belong to."""
    current = Counter(found.issue.round for found in returns.values()).most_common(1)[0][0]
    roster = next(each.issue.roster for each in returns.values() if each.issue.round == current)
    by_unit = {unit: Arrivals() for unit in roster}
    for file, found in sorted(returns.items()):
        unit = found.issue.unit
        if found.issue.round != current:
            problems.append(f"Another circulation: {file} ({unit}) is left out.")
        elif found.renamed:
            problems.append(
                f"Unit changed: {file} was issued to {unit}, but its Unit cell says "
                f"{quote(found.renamed)}, so it is left out. If the counts are {unit}'s, put that "
                "name back; otherwise copy them into the right unit's workbook."
            )
        else:
            by_unit.setdefault(unit, Arrivals()).returns[file] = found
            continue
        for sender in by_unit.keys() & {unit, _unit_in(found.renamed or "", roster)}:
            by_unit[sender].spoilt.append(file)
    return by_unit


def _alike(first: Return, second: Return) -> bool:
    return (
        first.exposure == second.exposure
        and issued_rows(first.issue) == issued_rows(second.issue)
        and np.array_equal(first.on_hand, second.on_hand, equal_nan=True)
    )


def _without_counts(
    unit: str, arrived: Arrivals, unknown: list[str], problems: list[str]
) -> Choice:
    left_out, spoilt = "It is left out, not counted as empty.", list(arrived.spoilt)
    for file, found in arrived.returns.items():
        if found.unreadable:
            problems.append(unreadable_counts(file, found))
            spoilt.append(file)
    if spoilt:
        files = joined(spoilt, 5)
        problems.append(f"Not usable: {files} came for {unit}, but cannot be used. {left_out}")
        return Choice("not usable", spoilt)
    if blank := list(arrived.returns):
        problems.append(
            f"Not filled in: {unit} ({joined(blank, 5)}) gives no holdings, so is left out."
        )
        return Choice("not filled in", blank)
    if unknown:
        problems.append(
            f"Unknown: a return from {unit} may be in what cannot be read "
            f"({joined(unknown, 5)}). {left_out}"
        )
        return Choice("unknown", [])
    problems.append(f"Missing: no usable return from {unit}. {left_out}")
    return Choice("missing", [])


def _choose(unit: str, arrived: Arrivals, unknown: list[str], problems: list[str]) -> Choice:
    """Between returns that differ, none is guessed at."""
    files = arrived.returns
    filled = [name for name, found in files.items() if not np.isnan(found.on_hand).all()]
    if not filled:
        return _without_counts(unit, arrived, unknown, problems)
    agreed = all(_alike(files[filled[0]], files[name]) for name in filled)
    if len(files) > 1:
        outcome = f"{filled[0]} is used" if agreed else "they differ, so none is used"
        problems.append(f"Duplicate: {unit} is in {joined(files, MOST_NAMED)}; {outcome}.")
    return Choice("received", filled[:1], filled[0]) if agreed else Choice("duplicate", list(files))


def unreadable_counts(file: str, found: Return) -> str:
    parts = (f"{found.issue.part[row]} ({cell})" for row, cell in found.unreadable.items())
    return (
        f"Unreadable counts in {file}, left out: {joined(parts, MOST_NAMED)}. "
        "A count is a whole number from 0 up."
    )


def choices(
    returns: Mapping[str, Return], unreadable: Mapping[str, Unreadable], problems: list[str]
) -> dict[str, Choice]:
    """By unit. A file that cannot be read is the unit's that it names, within or in its name."""
    by_unit, unknown = _sorted(returns, problems), []
    for file, each in unreadable.items():
        if unit := _unit_in(each.unit or file, by_unit):
            by_unit[unit].spoilt.append(file)
        elif not each.opened:
            unknown.append(file)
    return {unit: _choose(unit, each, unknown, problems) for unit, each in by_unit.items()}
