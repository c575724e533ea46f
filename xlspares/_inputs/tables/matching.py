"""Tell which role a heading names, and what the rest of the heading does to it."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from xlspares._errors import InputError
from xlspares._inputs.cells import folded
from xlspares._inputs.tables import trade_words, vocabulary
from xlspares._inputs.tables.kinds import Spec
from xlspares._inputs.tables.meaning import Meaning, meaning_of
from xlspares._inputs.tables.qualifiers import plain, qualifiers_of
from xlspares._inputs.tables.roles import ROLES
from xlspares._words import quote

_LONGEST = 120
_VAGUE, _OF_THE_TRADE = 1, 2
_FULL_FORMS = {
    short: full for full, shorts in vocabulary.SHORT_FORMS.items() for short in shorts.split()
}
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_PRICE_PER_UNIT = re.compile(r"price ?(?:per|/) ?unit")
# Elsewhere a "d" only links two French words.
_PER_DAY = re.compile(r"(?:\bp[ae]r |/ ?)d\b(?!['’])")
_LEAD_TIME = re.compile(r"lead[ -]?times?")
_OF_A_LEAD_TIME = re.compile(r"\b(?:in|for|during|over|of|per|within) (?:a |the )?lead")
_DATED = re.compile(r"\d\d")
_FILLERS = re.compile(r"\b(?:in|over|for|the|sur|les)\b")
_MEANS = re.compile(r"\b(?:avg|average|mean|moyenne?|moy|medi[oa]|promedio|durchschnitt\w*)\b")


class Match(NamedTuple):
    """The higher `loose` is, the more headings it gives way to."""

    meaning: Meaning
    loose: int = 0

    @property
    def role(self) -> str:
        return self.meaning.role


def words_of(text: str) -> list[str]:
    words = re.findall(r"[^\W_]+|[$€£¥₹%]", re.sub(r"#|\bn ?°", " number ", folded(text)))
    return [_FULL_FORMS.get(word, word) for word in words]


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """What is left of a heading without its case, accents, spacing and punctuation.

    >>> heading_key("Part No.") == heading_key("PART_NUMBER") == heading_key("part #")
    True
    """
    # A "Price unit" is something else.
    words = words_of(_PER_DAY.sub(" per day", _PRICE_PER_UNIT.sub("unit price", folded(text))))
    kept = [word for word in words if word not in vocabulary.LINKING_WORDS]
    return "per" if words == ["per"] else "".join(kept)


@cache
def spellings(headings: str) -> set[str]:
    # The second form is for headings typed as one word, such as PARTNO.
    return {
        heading_key(form)
        for heading in headings.split(",")
        for form in (heading, "".join(heading.split()).replace("perunit", "each"))
    } - {""}


@cache
def _names(role: str) -> set[str]:
    extra = ", partno, partnum, itemno, stockno" if role == "part" else ""
    own = f"{role}, {ROLES[role].heading}, {ROLES[role].also}{extra}"
    return spellings(f"{own}, {trade_words.HEADINGS.get(role, '')}")


@cache
def loose_names(role: str) -> set[str]:
    trade = trade_words.LOOSE_HEADINGS.get(role, "")
    if role == "mtbf":
        lists = (trade_words.HEADINGS, trade_words.LOOSE_HEADINGS)
        trade += "".join(f",{each.get('mtbur', '')}" for each in lists)
    return spellings(f"{ROLES[role].loose}, {trade}")


@cache
def _known(spec: Spec) -> dict[str, Match]:
    known: dict[str, Match] = {}
    for role in spec.roles:
        known |= dict.fromkeys(loose_names(role), Match(Meaning(role), _OF_THE_TRADE))
    for role in spec.roles:
        known |= dict.fromkeys(spellings(ROLES[role].loose), Match(Meaning(role), _VAGUE))
    for role in spec.loose_headings.keys() & spec.roles:
        known |= dict.fromkeys(spellings(spec.loose_headings[role]), Match(Meaning(role), _VAGUE))
    for role in spec.roles:
        known |= dict.fromkeys(_names(role) - {"quantity", "part"}, Match(Meaning(role)))
    return known


@cache
def _demand_words() -> set[str]:
    return spellings(vocabulary.DEMAND_WORDS)


def _with_notes(core: Match, qualifying: str, notes: str, spec: Spec) -> Match:
    """`qualifying` has every qualifier of the heading, and `notes` only its brackets."""
    left = qualifiers_of(notes).rest
    # The note may say the same again, or make a vague heading sure: "Qty (unrestricted)".
    if (noted := _known(spec).get(heading_key(left))) and noted.role == core.role:
        left = ""
    elif noted and core.loose and not ROLES[core.role].is_text and not ROLES[noted.role].is_text:
        core, left = noted, ""
    words = [word for word in words_of(left) if word not in "$€£¥₹"]
    if core.role == "min_stock" and not vocabulary.ORDER_WORDS.isdisjoint(words):
        core = _known(spec).get("minimumorder", core)
        words = words if core.role == "min_stock" else []
    if core.role == "quantity" and not vocabulary.STOCK_WORDS.isdisjoint(words):
        core = _known(spec).get("onhand", core)
    meaning = meaning_of(core.role, qualifiers_of(qualifying), words)
    # Beside "Annual demand", a "Monthly demand" is only the same again.
    is_plain = (meaning.times, meaning.per, meaning.per_pack, meaning.doubt) == (1, 1, False, "")
    return Match(meaning, core.loose or (0 if is_plain else _VAGUE))


def _readings(heading: str, spec: Spec) -> Iterator[Match]:
    """The surest first."""
    known = _known(spec)
    if "%" not in heading and (match := known.get(heading_key(heading))):
        yield match
    # Bilingual headings, such as "Unit price / Prix unitaire".
    if len(halves := re.split(r"[/|\n]| - ", heading)) == 2:
        first, second = (match_heading(half, spec) for half in halves)
        if first and second and first.meaning == second.meaning:
            yield Match(first.meaning, min(first.loose, second.loose))
    text = plain(heading)
    notes, bare = " ".join(_BRACKETS.findall(text)), _BRACKETS.sub(" ", text).strip()
    core, found = known.get(heading_key(bare)), qualifiers_of(bare)
    whole = found if text == bare else qualifiers_of(text)
    rest = _FILLERS.sub(" ", found.rest)
    # Failures in an hour are those of one part in use.
    is_hourly = whole.per_usage == "hours" and not re.search("failures|removals|usage", rest)
    is_wear = whole.wear_unit and "usage" in rest
    is_timed = (whole.every or whole.span_days or is_hourly) and not is_wear
    is_demand = "delta" in spec.roles and heading_key(_MEANS.sub(" ", rest)) in _demand_words()
    if is_timed and is_demand and not (core and core.role in ("delta", "annual_demand")):
        yield _with_notes(Match(Meaning("delta"), _OF_THE_TRADE), text, notes, spec)
    if core:
        yield _with_notes(core, notes, notes, spec)
    # "Price 2025" is a price, though "Demand 2025" is a period of a history.
    undated = known.get(heading_key(re.sub(r"\b(?:19|20)\d\d\b", " ", rest)))
    if undated and undated.role == "cost" and heading_key(rest) not in known:
        yield _with_notes(undated._replace(loose=_OF_THE_TRADE), text, notes, spec)
    # "Pack price" is a price per pack.
    if packed := re.fullmatch(rf"(?:{vocabulary.PACKS}) (price|cost)", bare):
        yield from _readings(f"{packed[1]} per box {notes}", spec)
    if (core := known.get(heading_key(rest))) and not ROLES[core.role].is_text:
        match = _with_notes(core, text, notes, spec)
        is_dated = found.span_days or found.every or _DATED.search(bare)
        yield match._replace(loose=match.loose or _VAGUE * bool(is_dated))
    # Lead times come with all sorts of words.
    if "lead_time" in spec.roles and _LEAD_TIME.search(text) and not _OF_A_LEAD_TIME.search(text):
        others = qualifiers_of(_LEAD_TIME.sub(" ", text))
        yield Match(meaning_of("lead_time", others, words_of(others.rest)), _OF_THE_TRADE)


@lru_cache(maxsize=4096)
def reading_of(heading: str, spec: Spec) -> Match | None:
    """Its meaning may carry an objection."""
    if len(heading) > _LONGEST or not any(map(str.isalpha, heading)):
        return None
    return next(_readings(heading, spec), None)


def match_heading(heading: str, spec: Spec) -> Match | None:
    match = reading_of(heading, spec)
    return None if match is None or match.meaning.objection else match


def chosen_meaning(heading: str, role: str) -> Meaning:
    """Of a column whose role the user has given. Its scale still counts."""
    found = qualifiers_of(plain(heading[:_LONGEST]))
    return meaning_of(role, found, words_of(found.rest), is_chosen=True)


def label_meaning(label: str, role: str) -> Meaning:
    """Of words that stand apart from a heading: under it, or in a number's format."""
    found = qualifiers_of(plain(label[:_LONGEST]))
    return meaning_of(role, found, words_of(found.rest))


def role_named(name: str) -> str:
    """The role that the left side of `--column ROLE=HEADING` means.

    >>> role_named("price"), role_named("QPA"), role_named("min"), role_named("MTBUR")
    ('cost', 'quantity', 'min_stock', 'mtbf')
    """
    if name in ROLES:
        return name
    for names in (_names, loose_names):
        for role in ROLES:
            if heading_key(name) in names(role):
                return role
    raise InputError(
        f"--column: {quote(name)} is not a role. The roles are {', '.join(ROLES)} and ignore."
    )
