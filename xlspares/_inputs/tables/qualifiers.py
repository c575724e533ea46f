"""Pick out the words of a heading that scale its figures or give their period."""

import re
from dataclasses import dataclass

from xlspares._inputs.cells import folded
from xlspares._inputs.currencies import CURRENCY_CODES
from xlspares._inputs.tables.time_units import HOUR_WORDS, Times
from xlspares._inputs.tables.vocabulary import MAGNITUDES, PACKS

_CODES = CURRENCY_CODES.lower()
_DOLLAR = r"(?:\b(?:us|ca?|au?|nz|r))?\$(?: ?(?:can?|us)\b)?"
_MONEY = (
    rf"(?:{_DOLLAR}|[€£¥₹]|(?<![a-z])(?:{_CODES}|dollars?|euros?|pesos|dolares|reais|rupees|rs)\b)"
)
_PER = r"(?:\b(?:per|par|pro|por|je|aux)\b|/) ?"
_NUMBER = r"10 ?\^ ?\d{1,2}|1e\+?\d{1,2}|\d{1,3}(?:[,. ']\d{3})+|\d{1,10}"
_MAGNITUDE = "|".join(MAGNITUDES)
_WEAR = rf"{HOUR_WORDS}|fh|kms?|miles?|cycles?|landings?|rounds?"
_PIECES = "pcs|pc|pieces|ea|each|units|items|stk|st|stuck|un"
# These say only when the figures were taken, and their slashes do not divide.
_DATES = re.compile(
    r"\b\d{1,2}[/.]\d{1,2}[/.]\d{2,4}\b|\b(?:19|20)\d\d(?:/\d{1,4}|-\d\d-\d\d)+\b"
    r"|\b\d\d?/(?:19|20)\d\d\b|\b(?:[fc]y ?\d{2,4}(?:[/-]\d\d)?|q[1-4])\b"
    r"|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?[ -](?:\d\d){1,2}\b"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_IDIOMS = {
    r"\bmiles de\b": "thousand",
    r"(?<![\w$€£.,/])l?([3-9]|[1-6]\d)m\b": r"last \1 months",
}
_PREFIXES = {"k": 1e3, "t": 1e3, "m": 1e6, "mm": 1e6}


@dataclass
class Qualifiers(Times):
    """Each figure is `times` as much as it reads, and is for `per` pieces or units of usage.

    per_usage: the usage that it is a rate for, such as km, hours or flight hours.
    pieces: it names this many, which a price is for and a count is in.
    """

    times: float = 1
    per: float = 1
    per_pack: bool = False
    per_usage: str = ""
    is_money: bool = False
    pieces: float = 1
    wear_unit: str = ""


def plain(heading: str) -> str:
    """Folded, with 10⁶ as 10^6."""
    powers = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda found: f"^{found[0]}", heading)
    return " ".join(folded(powers.translate(_SUPERSCRIPTS).replace("’", "'")).split())


def _number(text: str | None) -> float:
    if power := re.fullmatch(r"(?:10 ?\^ ?|1e\+?)(\d+)", text or ""):
        return float(10 ** int(power[1]))
    return float(re.sub(r"\D", "", text or "1")) or 1.0


def _usage_called(words: str) -> str:
    """Hours are one unit in every language, but those of flight are not the clock's."""
    return "hours" if re.fullmatch(rf"(?:d' ?)?{HOUR_WORDS}", words) else words.removesuffix("s")


def _take_divisors(found: Qualifiers) -> None:
    wear = rf"(?:(?:operating|flight|flying|running|d') ?)?(?:{_WEAR})"
    if per := found.take(rf"{_PER}({_NUMBER})? ?(k|m|mm) ?({wear})\b"):
        found.per, found.per_usage = _number(per[1]) * _PREFIXES[per[2]], _usage_called(per[3])
    elif per := found.take(rf"{_PER}(?:{PACKS})(?: (?:of|de) ({_NUMBER}))?\b"):
        found.per, found.per_pack = _number(per[1]), not per[1]
    elif per := found.take(
        rf"{_PER}(?:({_NUMBER}) ?(k|m|{_MAGNITUDE})?|({_MAGNITUDE})) ?(?:({wear})|{_PIECES})?\b"
    ):
        word = per[2] or per[3]
        found.per = _number(per[1]) * (MAGNITUDES | _PREFIXES).get(word, 1)
        found.per_usage = _usage_called(per[4]) if per[4] else ""
    elif per := found.take(rf"{_PER}({wear})\b"):
        found.per_usage = _usage_called(per[1])
    elif found.take(rf"{_PER}c\b"):
        found.per = 100
    elif many := found.take(rf"(?<![\d,.'])(?=[1-9])({_NUMBER}) ?(?:{_PIECES})\b"):
        found.pieces = _number(many[1])
    if name := found.take(r"\b(?:(fpmh|ppm)|fits?)\b"):
        found.per = 1e6 if name[1] else 1e9
        found.per_usage = "parts" if name[1] == "ppm" else "hours"


def _take_multipliers(found: Qualifiers) -> None:
    if power := found.take(
        r"(?:[x×] ?)?(?:(?<![\d.,])10 ?\^ ?|\b1?e(?=[-+]?\d)|(?<![\d.,])10(?=-\d\b))([-+]?\d\d?)\b"
    ):
        found.times *= 10.0 ** int(power[1])
    elif money := found.take(rf"\b([ktm]) ?(?:[$€£₹]|(?:{_CODES})\b)|{_MONEY} ?(k|mm?)\b"):
        found.times, found.is_money = found.times * _PREFIXES[money[1] or money[2]], True
    elif zeros := found.take(r"(?:[x×] ?)?(?<![\d,.])(?:1[,. ]?|')?(000(?:[,' ]?000)*)(?:'?s)?\b"):
        found.times *= 10.0 ** zeros[1].count("0")
    elif word := found.take(rf"\b(?:(?:in|en|em) )?({_MAGNITUDE})\b|\b(k)(?: ?(?:{_WEAR}))?\b"):
        found.times *= MAGNITUDES[word[1]] if word[1] else _PREFIXES["k"]
    elif found.take(r"\b(?:in )?(?:cents?|pence|centimes|centavos|paise)\b|¢"):
        found.times, found.is_money = found.times / 100, True


def qualifiers_of(text: str) -> Qualifiers:
    """Of a text that is already `plain`.

    >>> found = qualifiers_of("price $000 per 50")
    >>> found.times, found.per, found.is_money, found.rest.strip()
    (1000.0, 50.0, True, 'price')
    """
    found = Qualifiers(_DATES.sub(" ", text))
    for pattern, plainer in _IDIOMS.items():
        found.rest = re.sub(pattern, plainer, found.rest)
    if found.take(r"%|\bper ?cent\b"):
        found.times = 0.01
    found.take_times()
    _take_divisors(found)
    _take_multipliers(found)
    while found.take(rf"(?:\b(?:in|en|em) )?{_MONEY}"):
        found.is_money = True
    if unit := found.take(rf"(?:\b(?:in|en|em) )?\b({_WEAR})\b"):
        found.wear_unit = "hours" if re.match("f?h|st", unit[1]) else unit[1].removesuffix("s")
    return found
