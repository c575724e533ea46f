"""What a heading's qualifiers do to a column in a given role."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from xlspares._inputs.tables import vocabulary
from xlspares._inputs.tables.bulk_units import UNITS as BULK_UNITS
from xlspares._inputs.tables.qualifiers import Qualifiers
from xlspares._inputs.tables.resupply_roles import LEVEL_ROLES
from xlspares._inputs.tables.roles import ROLES
from xlspares._inputs.tables.time_units import HOUR, TIME_WORDS, divisors_in
from xlspares._model.aq import YEAR_DAYS
from xlspares._words import quote

_OWN_SCALE = {"failure_rate": 1, "repair_rate": 1, "fpmh": 1e6, "fit": 1e9}
_UNIT_PARTS = ("cu", "cubic", "ft", "feet", "m", "cm", "dm", "metres", "meters", "gross", "packed")
_PACK = re.compile(vocabulary.PACKS)
_PERIOD = {"period", "periode", "periodo"}
_BY_THE_CLOCK = (
    "is taken as the whole fleet's demand, in hours that run day and night. If it is one part's "
    'rate in hours of use, give --column "failure_rate=HEADING"'
)
_MEANS = {"average", "avg", "mean", "moyenne", "moy", "promedio", "media"}


@dataclass(frozen=True)
class Meaning:
    """Each figure is to be multiplied by `times` and divided by `per`.

    objection: why the column cannot have the role, unless the user says that it has.
    doubt: what to ask if it is used. Both follow the heading, as "is in money" does.
    span_days: the period that a demand is stated for.
    unit_days: the calendar unit of an MTBF or a rate.
    has_factor: the user has converted it, so its own unit no longer counts.
    """

    role: str
    times: float = 1
    per: float = 1
    per_pack: bool = False
    names_currency: bool = False
    span_days: float | None = None
    unit_days: float | None = None
    wear_unit: str = ""
    objection: str = ""
    doubt: str = ""
    has_factor: bool = False


def _price(base: Meaning, found: Qualifiers, words: list[str]) -> Meaning:
    if found.every or found.per_usage:
        return replace(base, objection="is a cost over time or usage")
    per_pack = found.per_pack or (found.per == 1 and any(map(_PACK.fullmatch, words)))
    per, doubt = found.per * found.pieces, ""
    after = [b for a, b in pairwise(words) if a in ("per", "par", "pro", "por")]
    if other := _strange(base.role, after) or [found.wear_unit] * bool(found.wear_unit):
        doubt = (
            f"says {quote(other[0])}, and is taken as the price of one piece. If it is for more, "
            f'give their number, as in --column "{base.role}=HEADING / 2"; if not, / 1'
        )
    return replace(base, per=per, per_pack=per_pack, names_currency=found.is_money, doubt=doubt)


def _demand(base: Meaning, found: Qualifiers, words: list[str], is_chosen: bool) -> Meaning:
    # Beside a period, a slash is likelier to be that of "issues/returns".
    has_period = found.every or base.role == "annual_demand"
    others = {*divisors_in(found.rest.replace("/", " ") if has_period else found.rest)}
    others &= {*_strange(base.role, words)}
    is_per_other = (others or {"per", "par"} & set(words)) and _PERIOD.isdisjoint(words)
    is_hourly = found.per_usage == "hours" and not (found.every or found.unit_days)
    if is_hourly and not (is_per_other or _strange(base.role, words)):
        found = replace(found, every=(found.per, HOUR), per=1, per_usage="")
        base = base if is_chosen else replace(base, doubt=_BY_THE_CLOCK)
    if found.per != 1 or found.per_usage or found.per_pack or is_per_other:
        return replace(base, objection="is not for a period of time that is known")
    every = found.every[0] * found.every[1] if found.every else found.unit_days
    span, is_mean = found.span_days, not _MEANS.isdisjoint(words)
    if base.role == "delta" and is_chosen:
        return replace(base, span_days=every or span)
    if base.role == "delta" and not every:
        if not (span and found.is_past and span >= YEAR_DAYS):
            return replace(base, span_days=span)
        if is_mean and span != YEAR_DAYS:
            return replace(
                base, doubt="is a mean, but does not say for how long. It is taken as given"
            )
        return replace(base, role="annual_demand", per=span / YEAR_DAYS)
    if base.role == "annual_demand" and is_chosen and span and not every:
        return replace(base, per=span / YEAR_DAYS)
    every = every or YEAR_DAYS
    yearly = replace(base, role="annual_demand", times=base.times * YEAR_DAYS / every)
    if span and span != every and not is_mean:
        doubt = (
            "may be a total over that time, or a mean. It is taken as a mean; for a total, give "
            f'--column "annual_demand=HEADING / {span / every:g}"'
        )
        return replace(yearly, doubt=doubt)
    return yearly


def _rate(base: Meaning, found: Qualifiers) -> Meaning:
    count, unit = found.every or (1, found.unit_days)
    per, own = found.per * count, _OWN_SCALE[base.role]
    if found.per_usage and per == 1 and own != 1 and base.times == 1:
        return base
    if per == 1 and base.times == 1:
        return replace(base, unit_days=unit)
    return replace(base, per=per / own, unit_days=unit)


def _count(base: Meaning, found: Qualifiers) -> Meaning:
    is_timed = found.every or found.unit_days or found.span_days
    if base.role == "mtbf":
        return replace(base, unit_days=found.unit_days)
    if base.role == "days" and found.unit_days:
        return replace(base, times=found.unit_days)
    if base.role == "usage" and found.every:
        return replace(base, objection="is a usage for a period of its own")
    if (
        (is_timed and (ROLES[base.role].whole or base.role in LEVEL_ROLES))
        or found.per != 1
        or (found.per_pack and base.role in BULK_UNITS)
    ):
        return replace(base, objection="is not a plain figure for one part")
    return base


def _strange(role: str, words: list[str]) -> list[str]:
    harmless = vocabulary.HARMLESS | vocabulary.HARMLESS_BY_ROLE.get(role, set())
    # A year or a date says when the figures were taken.
    return [word for word in words if word not in harmless and not word.isdecimal()]


def meaning_of(role: str, found: Qualifiers, words: list[str], is_chosen: bool = False) -> Meaning:
    """`words` are those left over, beside the qualifiers and the role's own name."""
    if ROLES[role].is_text:
        return Meaning(role)
    if ROLES[role].is_share:
        # Whether its figures are percentages is settled by the figures.
        found = replace(found, times=1)
        words = [word for word in words if word != "%"]
    times = found.times * (1 if ROLES[role].is_money else found.pieces)
    base = Meaning(role, times, wear_unit=found.wear_unit)
    if role in BULK_UNITS:
        words = [word for word in words if word not in {*BULK_UNITS[role], *_UNIT_PARTS}]
    if ROLES[role].is_time:
        words = [word for word in words if word not in TIME_WORDS]
    if found.is_money and not ROLES[role].is_money:
        return Meaning(role, objection="is in money")
    if found.times == 0.01 and not found.is_money and role not in _OWN_SCALE:
        return replace(base, objection="is a percentage")
    if ROLES[role].is_money:
        meaning = _price(base, found, words)
    elif role in ("delta", "annual_demand"):
        meaning = _demand(base, found, words, is_chosen)
    else:
        meaning = _rate(base, found) if role in _OWN_SCALE else _count(base, found)
    if role == "quantity" and not {"total", "population", "fleet", "base"}.isdisjoint(words):
        doubt = (
            "is taken as the number fitted to one equipment. If it is the whole fleet's, divide it "
            'by the fleet, as in --column "quantity=HEADING / 10"; if not, / 1'
        )
        return replace(meaning, doubt=doubt)
    if is_chosen:
        return meaning
    if foreign := [word for word in words if word in vocabulary.FOREIGN_BY_ROLE.get(role, ())]:
        return replace(meaning, objection=f"says {quote(foreign[0])}")
    if not meaning.doubt and (strange := _strange(role, words)):
        taken = f"The column is used as the {ROLES[meaning.role].heading} all the same"
        return replace(
            meaning, doubt=f"says {quote(' '.join(strange))}, which is not understood. {taken}"
        )
    return meaning
