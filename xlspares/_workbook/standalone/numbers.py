"""Why a cell is not the number that it should be."""

import math

from xlspares._workbook.standalone.working import first_that, text


def number_fault(
    cell: str, *, needed: str = "FALSE", whole: bool = False, positive: str = "", most: float
) -> str:
    """Words to follow the cell's name, or none. `needed` and `positive` are tests."""
    cases = [
        (f"ISERROR({cell})", text("is an error")),
        (f'{cell}=""', f'IF({needed},"is blank","")'),
        (f"NOT(ISNUMBER({cell}))", text("is text, not a number")),
        (f"{cell}<0", text("is negative")),
    ]
    if positive:
        cases.append((f"AND({positive},{cell}=0)", text("is not above zero")))
    if math.isfinite(most):
        cases.append((f"{cell}>{most}", text(f"is above the limit of {most:,}")))
    if whole:
        cases.append((f"ABS({cell}-ROUND({cell},0))>1E-9", text("is not a whole number")))
    return first_that(*cases)


def is_formatted_as(cell: str, letter: str) -> str:
    """P is for a percentage, and D for a date. A program that cannot tell says no."""
    return f'IFERROR(LEFT(CELL("format",{cell}),1)="{letter}",FALSE)'


def number_or(cell: str, default: object) -> str:
    return f"IF(ISNUMBER({cell}),{cell},{default})"
