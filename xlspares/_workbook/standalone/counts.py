"""The formulas that read a typed count as `typed_count` does."""

from collections.abc import Iterable
from string import digits

from xlspares._inputs.tables.typed_counts import MOST_DIGITS, NOTHING, PIECES, REWRITES
from xlspares._workbook.standalone.working import text


def _substituted(words: str, pairs: Iterable[tuple[str, str]]) -> str:
    for old, new in pairs:
        words = f"SUBSTITUTE({words},{text(old)},{text(new)})"
    return words


def _is_among(words: str, known: Iterable[str]) -> str:
    """Commas can part them, since the rewrites have left none in the words."""
    return f'ISNUMBER(FIND(","&{words}&",",{text("," + ",".join(known) + ",")}))'


def count_in_text(cell: str) -> str:
    """An error if it holds no count. VALUE gets digits alone, since it would read dates too."""
    tidied = "TRIM(" + _substituted(f'LOWER({cell})&" "', REWRITES) + ")"
    words = _substituted(tidied, ((digit, "") for digit in digits))
    length = f"MIN(LEN({tidied})-LEN({words}),{MOST_DIGITS})"
    is_in_pieces = _is_among(f"TRIM(MID({tidied},{length}+1,99))", ("", *PIECES))
    count = f'VALUE(IF({is_in_pieces},LEFT({tidied},{length}),"none"))'
    return f"IF({_is_among(tidied, NOTHING)},0,{count})"
