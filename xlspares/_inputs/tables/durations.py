"""Lead times and their like, which come in many units and are all kept in days."""

import re
from collections.abc import Sequence

from xlspares._errors import InputError
from xlspares._inputs.cells import folded
from xlspares._inputs.tables.time_units import days_in, days_named_in
from xlspares._model.checks import Floats
from xlspares._words import quote

# SAP's planned delivery time is in calendar days, and does not say so.
_IN_DAYS = re.compile(r"plifz|pl(?:anned|\.)? ?deliv|planlieferzeit")
_NO_UNIT = (
    "no known unit of time is given for it. Put one in the heading, as in {example}, or say "
    "which it is, as with --time-unit weeks"
)


def heading_days(heading: str) -> float | None:
    return days_named_in(heading) or (1.0 if _IN_DAYS.search(folded(heading)) else None)


def in_days(
    figures: Floats, texts: Sequence[str], stated: float | None, name: str
) -> dict[int, str]:
    """Convert in place, and give the rows at fault. `texts` has each row's own unit."""
    faults, lacking = {}, []
    for row, text in enumerate(texts):
        if figures[row] < 0:
            faults[row] = f"{figures[row]:.15g} is negative. Type the time that it takes"
        elif figures[row] > 0 and (text or stated):
            try:
                figures[row] = round(figures[row] * (days_in(text) if text else stated or 1), 9)
            except InputError as error:
                faults[row] = error.cause
        elif figures[row] > 0:
            lacking.append(row)
    if lacking:
        faults[lacking[0]] = _NO_UNIT.format(example=quote(f"{name} (days)"))
    return faults
