"""The units' returns as one force: who answered, what they lack, and what to move."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlspares._circulation.arrivals import MOST_NAMED, Unreadable, choices, unreadable_counts
from xlspares._circulation.issue import TRAVELLING_ROLES
from xlspares._circulation.returns import Return
from xlspares._errors import InputError
from xlspares._inputs.cells import Cell, Grid, MemorySource
from xlspares._inputs.job import Job
from xlspares._inputs.settings.declared import BUDGET
from xlspares._inputs.settings.given import Entry, Settings
from xlspares._inputs.settings.setting import AnySetting
from xlspares._inputs.tables.roles import ROLES
from xlspares._model.money import show_money, without_noise
from xlspares._model.tables import Columns, columns, columns_of, taken
from xlspares._studies.report import Report
from xlspares._studies.run import STUDIES, Run, add_remarks, begun
from xlspares._words import joined, plural


@dataclass(frozen=True)
class _Status:
    unit: str
    status: str
    file: str | None
    fleet: int | None = None
    days: float | None = None
    shortfall: int | None = None
    shortfall_cost: float | None = None
    war_factor: float | None = None


def _part_problems(name: str, found: Return) -> list[str]:
    blanks = np.flatnonzero(np.isnan(found.on_hand)).tolist()
    uncounted = [found.issue.part[row] for row in blanks if row not in found.unreadable]
    kinds = {"Unknown parts": found.unknown_parts, "Parts not counted": uncounted}
    return [
        *([unreadable_counts(name, found)] if found.unreadable else []),
        *(
            f"{kind} in {name}, left out: {joined(parts, MOST_NAMED)}."
            for kind, parts in kinds.items()
            if parts
        ),
        *(f"In {name}, {warning}." for warning in found.warnings),
    ]


def _holdings(found: Return) -> Columns:
    issue, size = found.issue, len(found.issue.part)
    required = issue.required(found.exposure)
    held = [None if np.isnan(count) else int(count) for count in found.on_hand]
    short = [None if n is None else max(int(r) - n, 0) for r, n in zip(required, held, strict=True)]
    return columns(
        unit=[issue.unit] * size,
        part=issue.part,
        description=issue.description,
        cost=issue.unit_price,
        **{**issue.columns, **issue.demand(found.exposure).parameters},
        entitlement=issue.entitlement,
        required=required,
        on_hand=held,
        shortfall=short,
        shortfall_cost=[
            None if lack is None else without_noise(lack * price)
            for lack, price in zip(short, issue.unit_price.tolist(), strict=True)
        ],
    )


def _end_to_end(tables: list[Columns]) -> Columns:
    keys = dict.fromkeys(key for table in tables for key in table)
    return {
        key: [value for each in tables for value in each.get(key, [None] * len(each["part"]))]
        for key in keys
    }


def _sum(table: Columns, key: str) -> float:
    return without_noise(sum(float(value or 0) for value in table[key]))


def _force_job(name: str, used: list[Return], holdings: Columns) -> Job:
    def grid(sheet: str, table: Columns, *roles: str) -> Grid:
        headings: list[Cell] = [ROLES[role].heading for role in roles]
        return Grid(sheet, [headings, *map(list, zip(*(table[r] for r in roles), strict=True))])

    units = columns(
        unit=[each.issue.unit for each in used],
        fleet=[each.exposure.fleet for each in used],
        days=[each.exposure.days for each in used],
    )
    extras = (role for role in TRAVELLING_ROLES if role in holdings)
    parts = grid(
        "Parts", holdings, "unit", "part", "description", "cost", "delta", "on_hand", *extras
    )
    first, budget = used[0].issue, without_noise(sum(each.issue.budget for each in used))
    values: dict[AnySetting, Cell] = {**first.values, BUDGET: budget}
    entries = {setting: Entry(value, setting.label, 0) for setting, value in values.items()}
    return Job(MemorySource(name, [parts, grid("Units", units, *units)]), Settings(entries))


def _price_doubt(used: list[Return]) -> list[str]:
    """In format 1, two circulations that differ only in money have the same mark."""
    prices = defaultdict(set)
    for issue in (each.issue for each in used if each.is_format_1):
        for part, price in dict(zip(issue.part, issue.unit_price.tolist(), strict=True)).items():
            prices[part].add(price)
    parts = joined((part for part, found in prices.items() if len(found) > 1), 5)
    doubt = (
        f"These returns may be of two circulations: they were issued different prices for {parts}."
    )
    return [doubt] if parts else []


def collect(
    name: str, returns: Mapping[str, Return], unreadable: Mapping[str, Unreadable]
) -> list[Run]:
    """The collection, and the redistribution of the force that it makes.

    `returns` and `unreadable` are by file name, the newest file first.
    """
    problems = [f"Unreadable: {file}: {each.cause}" for file, each in unreadable.items()]
    if not returns and all(each.opened and not each.unit for each in unreadable.values()):
        raise InputError("\n".join([f"There is no unit's return in {name}.", *problems]))
    statuses, used, lists, notes = [], [], [], []
    by_unit = choices(returns, unreadable, problems) if returns else {}
    for unit, (status, files, chosen) in by_unit.items():
        row = _Status(unit, status, joined(files, 5) or None)
        if chosen:
            found, held = returns[chosen], _holdings(returns[chosen])
            problems += _part_problems(chosen, found)
            fleet, days, factor = found.exposure
            lack = int(_sum(held, "shortfall")), _sum(held, "shortfall_cost")
            row = _Status(unit, status, chosen, fleet, days, *lack, factor)
            if factor != found.issue.war_factor:
                notes.append(f"The demand of {unit} is for its own wartime factor, {factor:g}.")
            used.append(found)
            lists.append(held)
        statuses.append(row)
    if not used:
        raise InputError("\n".join([f"No return in {name} can be used.", *problems]))
    holdings = _end_to_end(lists)
    job = begun("redistribute", _force_job(name, used, holdings))
    transfers = STUDIES["redistribute"](job)
    problems += _price_doubt(used) + transfers.warnings
    add_remarks(transfers, job)
    short = taken(holdings, (row for row, lack in enumerate(holdings["shortfall"]) if lack))
    spares, cost = int(_sum(short, "shortfall")), _sum(short, "shortfall_cost")
    findings = [
        f"{len(used):,} of {plural(len(statuses), 'unit')} sent a usable return.",
        f"They lack {plural(spares, 'spare')}, which would cost {show_money(cost)}.",
        *transfers.findings,
    ]
    tables = {
        "returns": columns_of(_Status, statuses),
        "shortfalls": short,
        "transfers": transfers.tables["transfers"],
    }
    facts = transfers.facts | {"shortfall": spares, "shortfall_cost": cost}
    report = Report(findings, tables, facts, {key: key for key in tables}, problems, notes)
    return [Run("collect", job, report), Run("redistribute", job, transfers)]
