"""The currency and the words that a number format shows beside a number."""

import re
from functools import lru_cache

from xlspares._inputs.currencies import CURRENCY

_TOKENS = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<sign>[^\]-]*)[^\]]*\]|(?P<end>;)'
    r"|(?P<digits>General|[0#?][0#?,.]*(?:E[-+][0#]+|/[0-9#?]+)?)"
    r"|\[[^\]]*\]|[_*].|[%@]|(?P<bare>.)",
    re.IGNORECASE,
)
# Letters must stand apart, so that "hrs" holds no rupees; but k€ and kEUR are money.
_MONEY = re.compile(
    rf"(?:(?<![^\W\d])|(?=[^\w\s])|(?<=\b[KMT])(?=EUR|USD|CAD|CHF|GBP|SEK|NOK|DKK))"
    rf"(?:{CURRENCY}|EUROS?|DOLLARS?)(?:(?<!\w)|(?![^\W\d]))",
    re.IGNORECASE,
)
_SCALE = re.compile(
    r"\b(?:[kmbt]|mm|mn|bn|mio|mrd|tsd|mil|000s?|thousands?|[mb]illions?)\b\.?", re.IGNORECASE
)


@lru_cache(maxsize=1024)
def currency_and_label(text: str, scaled: bool = False) -> tuple[str, str]:
    """If the format has `scaled` 12000 down to "12k", the k says nothing of the stored number.

    >>> currency_and_label("$ per 100"), currency_and_label("k€"), currency_and_label("k€", True)
    (('$', 'per 100'), ('€', 'k'), ('€', ''))
    """
    signs = [sign.upper() for sign in _MONEY.findall(text)]
    currency = max(signs, key=len, default="")
    currency = {"EURO": "€", "DOLLAR": "$"}.get(currency.removesuffix("S"), currency)
    label = _MONEY.sub(" ", text)
    label = " ".join(re.sub(r"[()]", " ", _SCALE.sub(" ", label) if scaled else label).split())
    return currency, label.strip("-+− ") if re.search(r"[^\W_]|[%¢]", label) else ""


def shows_percent(pattern: str) -> bool:
    """A sign in quotes is only a label, which does not scale the number.

    >>> shows_percent("0.0%"), shows_percent('0"%"')
    (True, False)
    """
    return any(token[0] == "%" for token in _TOKENS.finditer(pattern))


@lru_cache(maxsize=1024)
def format_words(pattern: str) -> tuple[str, str]:
    """The currency and label in the first section of an Excel format that shows digits.

    >>> format_words('#,##0.00 [$€-407] "per 100"'), format_words("_-* #,##0.00 _€_-")
    (('€', 'per 100'), ('', ''))
    """
    text = sign = digits = ""
    for token in _TOKENS.finditer(pattern):
        if token["end"] and digits:
            break
        if token["end"]:
            text = sign = ""
        elif token["digits"]:
            text, digits = f"{text} ", digits + token["digits"]
        else:
            sign = token["sign"] or sign
            text += token["quoted"] or token["escaped"] or token["bare"] or ""
    if not digits:
        return "", ""
    currency, label = currency_and_label(text, digits.endswith(",") or ",." in digits)
    return sign.strip().upper() or currency, label
