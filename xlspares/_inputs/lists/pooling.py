"""Add together the rows of one part, which share one stock."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from xlspares._errors import InputError
from xlspares._inputs.cells import name_key
from xlspares._inputs.job import Job
from xlspares._inputs.reading import Need
from xlspares._inputs.settings.declared import FLEET, ONCE, POOL, USAGE
from xlspares._inputs.tables.body import row_list
from xlspares._inputs.tables.matching import heading_key
from xlspares._inputs.tables.resupply_roles import LEVEL_ROLES
from xlspares._inputs.tables.roles import POSITION_ROLES, RELIABILITY_ROLES
from xlspares._inputs.tables.table import Table
from xlspares._inputs.tables.values import BLANK
from xlspares._model.checks import Bools, Floats, Ints
from xlspares._words import joined, plural, quote, quoted

_AMOUNTS = {
    "demand": ("delta", "annual_demand", "aq", "failures_observed"),
    "stock": (*POSITION_ROLES, "stock"),
}
_ADDED = (
    *_AMOUNTS["demand"],
    *_AMOUNTS["stock"],
    "quantity",
    "min_stock",
    "max_stock",
    *LEVEL_ROLES,
)
# With such a column, rows that are alike are the same part fitted in several places.
_POSITION = re.compile("position|designator|refdes|assembly|side|fitted|installed|emplacement")
# A heading made of these words names a place that has a stock of its own. A bin is none.
_PLACE = re.compile(
    "(?:stor(?:age|e|eroom)|stock|unite?|base|depot|plant|plnt|werks?|site|siteid|warehouse|whse?"
    "|loc(?:ation)?|sloc|lgort|branch|station|ship|garage|magasin|lieu|emplacement|lager(?:ort)?"
    "|standort|almacen|armazem|deposito|centro|ubicacion|facility|room|yard|workshop|hub|dc|city"
    "|region|org(?:ani[sz]ation)?|subinventory|entrepot|atelier|filiale|filial|sucursal|planta)+"
    "(?:name|code|id|number)?"
)
# Aisle, rack and shelf, as in A-01-02.
_BIN = re.compile(r"(?:\w{1,3}(?:[-./ ]\d\w{0,2}){2,})?")
# Past this share of the list, a question is put in place of the plan.
_MOST_HELD_BACK = 0.1


class _Pools:
    """The rows that have the same part and unit, and agree in each of the columns `apart`."""

    def __init__(self, table: Table, apart: Iterable[int] = ()) -> None:
        where = (table.texts("unit"), *map(table.other_texts, apart))
        keys = list(zip(table.texts("part"), *(map(name_key, each) for each in where), strict=True))
        places = {key: place for place, key in enumerate(dict.fromkeys(keys))}
        self.table, self.size = table, len(places)
        self.owners: Ints = np.array([places[key] for key in keys])
        self.firsts: Ints = np.unique(self.owners, return_index=True)[1]
        self.is_repeated: Bools = np.bincount(self.owners) > 1

    def _reduced(self, how: np.ufunc, figures: Floats, start: float) -> Floats:
        result = np.full((self.size, *figures.shape[1:]), start)
        how.at(result, self.owners, figures)
        return result

    def most(self, figures: Floats) -> Floats:
        return self._reduced(np.fmax, figures, np.nan)

    def total(self, figures: Floats) -> Floats:
        """Blank where every row is."""
        sums = self._reduced(np.add, np.nan_to_num(figures), 0.0)
        return np.where(np.isnan(self.most(figures)), np.nan, sums)

    def mean(self, figures: Floats, weights: Floats) -> Floats:
        with np.errstate(invalid="ignore", divide="ignore"):
            means = self.total(figures * weights) / self.total(weights)
        return np.where(self.differ(figures) & np.isfinite(means), means, self.most(figures))

    def differ(self, figures: Floats) -> Bools:
        return np.asarray(self.most(figures) > self._reduced(np.fmin, figures, np.nan))

    def echo(self, figures: Floats) -> Bools:
        """The repeated parts that have the very same figures, not all 0, on each row."""
        figures = np.nan_to_num(figures).reshape(len(self.owners), -1)
        alike = ~self.differ(figures).any(axis=1) & self.most(np.abs(figures)).any(axis=1)
        return np.asarray(self.is_repeated & alike)

    def named(self, which: Bools) -> str:
        parts, units, rows = self.table.texts("part"), self.table.texts("unit"), self.table.rows
        places = np.flatnonzero(which).tolist()
        texts = [
            quote(parts[first := self.firsts[at]])
            + f" at {quote(units[first])}" * bool(units[first])
            + f" ({row_list([rows[row] for row in np.flatnonzero(self.owners == at)])})"
            for at in places[:5]
        ]
        return joined(texts + [""] * (len(places) - len(texts)), 5)


def _fleets(job: Job, table: Table) -> Floats:
    return np.asarray(
        np.nan_to_num(table.numbers("fleet"), nan=job.settings.given(FLEET) or np.nan)
    )


def _fleet_shares(job: Job, pools: _Pools) -> Floats:
    """Each row's fleet, over the largest among its part's rows."""
    fleets = _fleets(job, pools.table)
    largest = pools.most(fleets)[pools.owners]
    if blanks := np.flatnonzero(np.isnan(fleets) & ~np.isnan(largest)).tolist():
        raise InputError(pools.table.fault_report({(row, "fleet"): BLANK for row in blanks}))
    return np.asarray(np.nan_to_num(fleets / largest, nan=1.0))


def _wear(job: Job, pools: _Pools, numbers: dict[str, Floats]) -> Floats:
    """Give each part the one rate and usage that wear as its rows do together."""
    table = pools.table
    fitted = table.fitted()
    fleet, usage = (
        np.nan_to_num(table.numbers(each.key), nan=job.settings.given(each) or 1.0)
        for each in (FLEET, USAGE)
    )
    wear, role = fitted * fleet * usage, next(filter(table.__contains__, RELIABILITY_ROLES), "")
    numbers["quantity"] = pools.total(fitted)
    if "fleet" in table:
        numbers["fleet"] = np.where(pools.differ(fleet), pools.most(fleet), numbers["fleet"])
        numbers["quantity"] = pools.total(fitted * fleet) / pools.most(fleet)
    if "usage" in table:
        mean = pools.mean(usage, fitted * fleet)
        numbers["usage"] = np.where(pools.differ(usage), mean, numbers["usage"])
    if "usage_observed" in table:
        numbers["usage_observed"] = pools.mean(table.numbers("usage_observed"), fitted)
    if not role:
        return wear
    rates = table.numbers(role) ** (-1 if role == "mtbf" else 1)
    pooled = pools.mean(rates, wear) ** (-1 if role == "mtbf" else 1)
    numbers[role] = np.where(pools.differ(rates), pooled, numbers[role])
    return wear * rates


def _echoes(job: Job, pools: _Pools) -> Iterable[tuple[str, str, Bools]]:
    """Each kind of amount that some parts repeat on every row, with its heading and those parts."""
    table = pools.table
    by_position = any(_POSITION.search(heading_key(text)) for text in table.ignored)
    for kind, roles in _AMOUNTS.items():
        columns = {quote(table.headings[r]): table.numbers(r) for r in roles if r in table}
        if kind == "demand" and table.periods:
            columns["The history"] = table.periods.figures
        # Rows for fleets of different sizes cannot be repeating one total.
        is_own = pools.differ(_fleets(job, table)) | by_position if kind == "demand" else False
        for heading, figures in columns.items():
            if (echo := pools.echo(figures) & np.logical_not(is_own)).any():
                yield kind, heading, echo


def _ask_about_echoes(job: Job, pools: _Pools) -> None:
    """A few such parts are held back. Pooling that was asked for is done all the same."""
    if not (echoes := list(_echoes(job, pools))):
        return
    kinds = {kind for kind, _, _ in echoes}
    cure = (
        f"If it is the total, give --once {'both' if len(kinds) > 1 else min(kinds)}; if it is "
        "each row's own, give --once none."
    )
    questions = [
        f"{heading} is the same on each row of {pools.named(echo)}. Is it each row's own, or the "
        "part's total, repeated?"
        for _, heading, echo in echoes
    ]
    in_doubt = np.logical_or.reduce([echo for _, _, echo in echoes])
    if job.settings.given(POOL):
        job.reading.warnings += [f"{each} It counts on every row. {cure}" for each in questions]
    elif in_doubt.mean() >= _MOST_HELD_BACK:
        raise InputError("\n".join([*questions, cure]))
    else:
        headings = " and ".join(heading for _, heading, _ in echoes)
        need = Need(f"repeats {headings} on its rows, which may be their own or the total", cure)
        names = pools.table.texts("part")
        job.reading.in_doubt[need] = {names[row] for row in pools.firsts[in_doubt]}


def _added(job: Job, pools: _Pools, once: set[str]) -> Table:
    table = pools.table
    taken_once = {role for kind in once for role in _AMOUNTS[kind]}
    if "stock" in once or not job.settings.given(POOL):
        # One stock has one set of levels and bounds, however many rows repeat them.
        taken_once |= {*LEVEL_ROLES, "min_stock", "max_stock"}

    def together(figures: Floats, is_once: bool) -> Floats:
        echo = (pools.echo(figures) & is_once).reshape(-1, *[1] * (figures.ndim - 1))
        return np.where(echo, pools.most(figures), pools.total(figures))

    numbers = {
        role: together(table.given(role), role in taken_once)
        if role in _ADDED
        else pools.most(table.given(role))
        for role in table.number_roles
    }
    if "max_stock" in table:
        numbers["max_stock"][pools.total(np.isnan(table.given("max_stock")) + 0.0) > 0] = np.nan
    stated = next(filter(table.__contains__, _AMOUNTS["demand"][:3]), None)
    has_wear = not table.positions.keys().isdisjoint((*RELIABILITY_ROLES, "failures_observed"))
    weights = _wear(job, pools, numbers) if has_wear else table.numbers(stated or "delta")
    if has_wear and "demand" in once:
        fitted = pools.most(table.fitted())
        numbers["quantity"] = np.where(pools.echo(weights), fitted, numbers["quantity"])
    # An AQ is for 100 equipments, so each row's counts in proportion to its own fleet.
    share = _fleet_shares(job, pools) if stated == "aq" else np.ones(len(table))
    if (is_mixed := pools.differ(share)).any():
        weights = weights * share
        numbers["aq"] = np.where(is_mixed, pools.total(weights), numbers["aq"])
        numbers["fleet"] = np.where(is_mixed, pools.most(_fleets(job, table)), numbers["fleet"])
    if "variance_ratio" in table:
        ratios = table.given("variance_ratio")
        mean = pools.mean(1 + (np.fmax(ratios, 1) - 1) * share, weights)
        numbers["variance_ratio"] = np.where(np.isnan(pools.most(ratios)), np.nan, mean)
    for role in numbers.keys() - {*_ADDED, *RELIABILITY_ROLES, "variance_ratio", "usage", "fleet"}:
        if role != "usage_observed" and (differ := pools.differ(table.given(role))).any():
            job.reading.warnings.append(
                f"{quote(table.headings[role])} differs between the rows of "
                f"{pools.named(differ)}. The highest is used."
            )
    pooled = table.taken(pools.firsts, numbers)
    if "quantity" in numbers and "quantity" not in table:
        pooled = replace(pooled, headings=table.headings | {"quantity": "Rows added together"})
    if table.periods:
        figures = together(table.periods.figures, "demand" in once)
        pooled = replace(pooled, periods=replace(table.periods, figures=figures))
    return pooled


def _told_apart(job: Job, pools: _Pools) -> _Pools:
    """Rows at different places are different stocks."""
    table = pools.table
    places = [at for at, text in table.others.items() if _PLACE.fullmatch(heading_key(text))]
    places = [at for at in places if not all(map(_BIN.fullmatch, table.other_texts(at)))]
    apart = _Pools(table, places) if places else pools
    if apart.size > pools.size:
        is_split = np.bincount(pools.owners[apart.firsts]) > 1
        job.reading.notes.append(
            f"A part's rows are stocked apart where {quoted(table.others[at] for at in places)} "
            f"differs: {pools.named(is_split)}. To make one stock of them, give --pool."
        )
        # A result does not save that column.
        job.reading.implied[POOL] = False
    return apart


def pooled(job: Job, table: Table) -> Table:
    """The list with one row for each stock."""
    reading, settings, parts = job.reading, job.settings, table.texts("part")
    pools = None if len(set(parts)) == len(parts) else _Pools(table)
    if pools is None or not pools.is_repeated.any():
        reading.pass_over("no part is on more than one row", POOL, ONCE)
        return table
    choice, is_asked = settings.given(ONCE), settings.given(POOL)
    if settings.study not in POOL.studies or (is_asked is False and not choice):
        if settings.study != "redistribute":
            named = pools.named(pools.is_repeated)
            reading.warnings.append(
                f"Each row is stocked apart, for these repeated parts: {named}."
            )
        reading.implied |= {POOL: False} if is_asked is False else {}
        return table
    pools = pools if is_asked else _told_apart(job, pools)
    if not pools.is_repeated.any():
        reading.pass_over("no place has a part on more than one row", ONCE)
        return table
    if not choice:
        _ask_about_echoes(job, pools)
    count = plural(int(pools.is_repeated.sum()), "part")
    reading.notes.append(f"Rows are added together for {count}: {pools.named(pools.is_repeated)}.")
    return _added(job, pools, {kind for kind in _AMOUNTS if choice in (kind, "both")})
