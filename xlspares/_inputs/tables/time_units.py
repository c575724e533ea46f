"""Units of time in five languages: the one reading of them, for rates, demands and lead times.

Every length is in days, of which a month has 30 and a year 360.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from xlspares._errors import InputError
from xlspares._inputs.cells import folded
from xlspares._inputs.tables.vocabulary import by_word
from xlspares._words import quote

HOUR = 1 / 24
_YEAR, _WORKING_DAY = 360, 7 / 5
_NAMES = by_word(
    {
        HOUR / 60: "minutes minute minuten minutos minuto",
        1: "days day jours jour journees journee tage tagen tag dias dia",
        _WORKING_DAY: "workdays workday weekdays weekday arbeitstage arbeitstagen arbeitstag "
        "werktage werktagen werktag",
        7: "weeks week wks wk semaines semaine wochen woche semanas semana",
        14: "fortnights fortnight quinzaines quinzaine",
        15: "quincenas quincena quinzenas quinzena",
        30: "months month mths mth mnth mos mo mois monate monaten monat meses mes",
        60: "bimestres bimestre",
        90: "quarters quarter qtrs qtr trimesters trimester trimestres trimestre quartale "
        "quartalen quartal vierteljahre vierteljahr",
        120: "cuatrimestres cuatrimestre quadrimestres quadrimestre",
        180: "semesters semester semestres semestre halbjahre halbjahren halbjahr",
        _YEAR: "years year yrs yr annum annees annee ans an jahre jahren jahr anos ano",
    }
)
# In most headings an hour is a unit of usage, as a kilometre is.
_HOURS = by_word({HOUR: "hours hour hrs hr h heures heure stunden stunde horas hora"})
# These are units only after "per", or in a column of times. A bare "m" may be minutes or months.
_SHORT = by_word(
    {
        HOUR / 3600: "seconds secondes sekunden segundos",
        1: "d dd dy dys j tg",
        _WORKING_DAY: "wd",
        7: "w sem wo",
        30: "mon mons",
        _YEAR: "y",
    }
)
# These are other words even there, as in "Min lead time", so only "per" or a figure makes a unit.
_DOUBLE = by_word(
    {
        HOUR / 3600: "s sec secs second seconde sekunde segundo",
        HOUR / 60: "min mins",
        HOUR: "std",
        90: "q trim",
    }
)
_DAYS = _NAMES | _HOURS | _SHORT | _DOUBLE
# Each stands for its forms in every gender, number and case.
_ADJECTIVES = {
    "hour": "hourly|horaires?|stundlich(?:e[mnrs]?)?|horari[oa]s?",
    "day": "daily|per diem|journaliere?s?|quotidien(?:ne)?s?|taglich(?:e[mnrs]?)?|tgl|diari[oa]s?",
    "workday": "(?:arbeits|werk)taglich(?:e[mnrs]?)?",
    "week": "weekly|wkly|hebdo(?:madaires?)?|wochentl(?:ich(?:e[mnrs]?)?)?|semana(?:l|les|is)",
    "fortnight": "fortnightly|(?:zweiwochentlich|(?:vierzehn|14-?)tag(?:ig|lich))(?:e[mnrs]?)?",
    "quincena": "quin[cz]ena(?:l|les|is)",
    "month": "monthly|mthly|mensuel(?:le)?s?|monatl(?:ich(?:e[mnrs]?)?)?|mtl|mensu?a(?:l|les|is)",
    "bimestre": "bimestriel(?:le)?s?|bimestra(?:l|les|is)",
    "quarter": "quarterly|qtrly|trimestriel(?:le)?s?|trimestra(?:l|les|is)|quartalsweise"
    "|vierteljahrlich(?:e[mnrs]?)?",
    "cuatrimestre": "(?:cuatri|quadri)mestra(?:l|les|is)",
    "semester": "semestriel(?:le)?s?|semestra(?:l|les|is)|halbjahrlich(?:e[mnrs]?)?",
    "year": "annual(?:ly|i[sz]ed)?|yearly|annuel(?:le)?s?|jahrl(?:ich(?:e[mnrs]?)?)?"
    "|anua(?:l|les|is)",
}
_INITIALS = {"a": "year", "q": "quarter", "m": "month", "w": "week", "d": "day"}
_COMPOUNDS = {
    "tages": "day",
    "wochen": "week",
    "monats": "month",
    "quartals": "quarter",
    "jahres": "year",
}
_COUNTS = by_word(
    {
        1: "one",
        2: "two deux zwei dos dois duas other",
        3: "three trois drei tres",
        4: "four quatre vier cuatro quatro",
        6: "six sechs seis",
        12: "twelve douze zwolf doce doze",
    }
)


def _either(words: Iterable[str]) -> str:
    return f"(?:{'|'.join(sorted(words, key=len, reverse=True))})"


HOUR_WORDS = _either([*_HOURS, "std"])
# The slash of "n/a" and "w/o" divides nothing.
_PER = r"(?:\b(?:per|par|pro|por|je|aux)\b|(?<!\b[anw])/) ?"
_EVERY = rf"(?:{_PER}|\b(?:every|each|chaque|tou(?:te)?s les|alle|jede[ns]?|(?:a |por )?cada) )"
_IN_A = r"\b(?:an?|al|ao|a la|im) "
_WORKING = r"(?:working|work|business|ouvres?|ouvrables?|habil(?:es)?|laborables?|util|uteis)"
_CALENDAR = (
    r"(?:calendar|cal\.?|fiscal|financial|kalender|calendaires?|calendario|civile?s?"
    r"|natural(?:es)?|corridos?)"
)
_HALF = r"(?:half(?: an?)?|semi|demie?|halbe[mnrs]?)"
_COUNT = rf"\d{{1,3}}(?:[,. ']\d{{3}})+|\d{{1,3}}[.,]\d\d?|[1-9]\d{{0,9}}|{_either(_COUNTS)}\b"
_PAST = r"last|past|previous|prior|trailing|rolling|derni\w+|letzte\w*|ultim\w+"
_ADJECTIVE = re.compile(
    rf"\b(?:(?P<unclear>bi|tri|twice)[- ]?|(?P<half>{_HALF})[- ]?|(?P<count>[1-9]\d?|two|four|six)"
    rf"[- ](?=\w+ly\b))?(?:{'|'.join(f'(?P<{u}>{forms})' for u, forms in _ADJECTIVES.items())})"
    r"(?:ment|mente)?\b"
)


def _phrase(words: Iterable[str]) -> str:
    """A unit with the words that belong to it, as in "half year" and "jours ouvrés"."""
    kind = f"(?:{_WORKING}|{_CALENDAR})"
    # The d of "délai d'achat" is no day.
    return rf"(?:{_HALF}[- ]?)?(?:{kind}[- ]?)?(?![dj]'){_either(words)}\b(?:\(s\))?(?: {kind}\b)?"


_NAMED, _OF_A_TIME, _ANY = map(_phrase, (_NAMES, _NAMES | _HOURS | _SHORT, _DAYS))
_AFTER_PER = _phrase(word for word, days in _DAYS.items() if days != HOUR)
_PIECES = re.compile(
    rf"({_HALF})?[- ]?(?:({_WORKING})|{_CALENDAR})?[- ]?({_either(_DAYS)})(?:\(s\))?"
    rf"(?: (?:({_WORKING})|{_CALENDAR}))?"
)
TIME_WORDS = {*_NAMES, *_HOURS, *_SHORT, "working", "work", "business", "calendar", "cal"}


def _length(phrase: str) -> float | None:
    """None for a working hour or week, whose length depends on who works it."""
    if not (pieces := _PIECES.fullmatch(phrase)):
        return None
    half, before, word, after = pieces.groups()
    days = _DAYS[word]
    if before or after:
        if days not in (1, _WORKING_DAY):
            return None
        days = _WORKING_DAY
    return days / 2 if half else days


def _count(text: str | None) -> float:
    if re.fullmatch(r"\d+[.,]\d\d?", text or ""):
        return float(str(text).replace(",", ".")) or 1.0
    return _COUNTS.get(text or "one") or float(re.sub(r"\D", "", str(text))) or 1.0


def _as_per(adjective: re.Match[str]) -> str:
    if adjective["unclear"]:
        # "Biweekly" is twice a week to some, and every other week to others.
        return f" per {re.sub('[- ]', '', adjective[0])} "
    unit = next(unit for unit in _ADJECTIVES if adjective[unit])
    words = ("per", adjective["count"], adjective["half"], unit)
    return f" {' '.join(filter(None, words))} "


@dataclass
class Times:
    """What a heading says of time.

    every: it is a rate for this many periods of this many days each.
    span_days: it covers this long, which `is_past` or not.
    unit_days: it is counted in periods of this length.
    rest: the text that is left.
    """

    rest: str
    every: tuple[float, float] | None = None
    span_days: float | None = None
    is_past: bool = False
    unit_days: float | None = None

    def take(self, pattern: str) -> re.Match[str] | None:
        found = re.search(pattern, self.rest)
        if found:
            self.rest = f"{self.rest[: found.start()]} {self.rest[found.end() :]}"
        return found

    def take_times(self) -> None:
        """Hours are left, as "per hour", since they may be those of usage."""
        self._take_every()
        stated = self.every
        self._spell_out()
        self._take_every()
        self.every = stated or self.every
        self._take_span()
        if unit := self._take_unit(rf"\b(?:(?:in|en|em) )?(?P<unit>{_NAMED})"):
            self.unit_days = unit[1]

    def _take_unit(self, pattern: str) -> tuple[re.Match[str], float] | None:
        found = re.search(pattern, self.rest)
        if not (found and (days := _length(found["unit"]))):
            return None
        self.take(pattern)
        return found, days

    def _spell_out(self) -> None:
        """Write "monthly", "p.m." and "Monatsbedarf" with "per month"."""
        text = _ADJECTIVE.sub(_as_per, self.rest)
        text = re.sub(r"(?:(?<!\b[an])/|\bpro )a\b(?!/)|\(pa\)", " per year ", text)
        text = re.sub(r"\bp[./] ?([aqmwd])\b\.?", lambda at: f" per {_INITIALS[at[1]]} ", text)
        compound = rf"\b({_either(_COMPOUNDS)})(bedarf|verbrauch)\b"
        self.rest = re.sub(compound, lambda at: f"{at[2]} per {_COMPOUNDS[at[1]]}", text)

    def _take_every(self) -> None:
        if every := self._take_unit(rf"{_EVERY}(?P<count>{_COUNT})?[- ]?(?P<unit>{_AFTER_PER})"):
            self.every = (_count(every[0]["count"]), every[1])
        elif every := self._take_unit(rf"(?<!half ){_IN_A}(?P<unit>{_NAMED})"):
            self.every = (1, every[1])

    def _take_span(self) -> None:
        count = rf"(?P<count>[1-9]\d{{0,2}}(?:[.,]\d\d?)?|{_either(_COUNTS.keys() - {'other'})})"
        before, after = (rf"(?:(?P<{name}>{_PAST}) )?" for name in ("before", "after"))
        if span := self._take_unit(rf"\b{before}{count}[- ]?{after}(?P<unit>{_NAMED})"):
            self.span_days = _count(span[0]["count"]) * span[1]
            self.is_past = bool(span[0]["before"] or span[0]["after"])
        elif span := self._take_unit(rf"\b(?:{_PAST}) (?P<unit>{_NAMED})"):
            self.span_days, self.is_past = span[1], True
        elif dates := self.take(r"\b(?:19|20)(\d\d) ?(?:-|–|to) ?(?:19|20)?(\d\d)\b"):
            years = int(dates[2]) - int(dates[1]) + 1
            # 2024-25 is one financial year, and 2024-01 is a month.
            if years > 2:
                self.span_days, self.is_past = years * _YEAR, True


def divisors_in(text: str) -> list[str]:
    """The word after each "per".

    >>> divisors_in("rate (pro schicht, pcs/shift)")
    ['schicht', 'shift']
    """
    return re.findall(rf"{_EVERY}(?:[\d.,]+ ?)?([^\W\d]+)", text)


def _unaccented(text: str) -> str:
    return " ".join(folded(text).replace("’", "'").split())


def days_in(unit: str) -> float:
    """Of a unit that stands alone, or after a figure.

    >>> days_in("wks"), days_in("working days"), days_in("Quartale")
    (7, 1.4, 90)
    """
    if (days := _length(_unaccented(unit).strip("."))) is None:
        raise InputError(
            f"{quote(unit)} is not a unit of time that is known, as days and weeks are"
        )
    return days


def days_named_in(heading: str) -> float | None:
    """The one unit in the heading of a column of times. Words may be run together.

    >>> days_named_in("LeadTimeWeeks"), days_named_in("Mean lead time, last 12 months")
    (7, None)
    """
    text = _unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    text = re.sub(rf"(?<=time)(?:in)?(?={_OF_A_TIME}$)", " ", text)
    # The time over which a mean was taken is not its unit.
    text = re.sub(rf"(?:\b(?:{_PAST}|this|per)\b[ \d-]*|\d+[ -]?){_ANY}", " ", text)
    units = {_length(each) for each in re.findall(rf"\b{_OF_A_TIME}", text)}
    if re.search(rf"\b{_WORKING}\b", text) and units != {_WORKING_DAY}:
        return _WORKING_DAY if units == {1} else None
    return units.pop() if len(units) == 1 else None
