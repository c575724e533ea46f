"""What the forecast leaves out of a history stays out of the plan, and is named."""

import csv
from pathlib import Path

import pytest

from tests.history.test_reading import write

FIXTURES = Path(__file__).parents[1] / "fixtures"
HEADINGS, *ROWS = csv.reader((FIXTURES / "opening_balance.csv").read_text().splitlines())


def planned(cli, *arguments):
    found = cli.json("optimize", *arguments)
    parts = {part["part"]: part for part in found["parts"]}
    return parts, " ".join(found["notes"]), " ".join(found["warnings"])


def as_dated(rows):
    return [["Part number", "Unit price", "Date", "Quantity issued"]] + [
        [name, price, f"{month}-15", figure]
        for name, price, *figures in rows
        for month, figure in zip(HEADINGS[2:], figures, strict=True)
        if int(figure)
    ]


def starting_later(filler):
    pump, *others = ROWS
    return [[*pump[:2], *[filler] * 6, *pump[2:-6]], *others]


@pytest.mark.parametrize(
    ("rows", "month"),
    [
        ([HEADINGS, *ROWS], "2024-01"),
        ([row[:2] + row[:1:-1] for row in (HEADINGS, *ROWS)], "2024-01"),
        (as_dated(ROWS), "2024-01"),
        ([HEADINGS, *starting_later("")], "2024-07"),
        (as_dated(starting_later(0)), "2024-07"),
        ([HEADINGS, *([*row[:2], 200, *row[3:]] for row in ROWS)], "2024-01"),
    ],
    ids=["columns", "newest first", "dated", "new part", "dated, later", "every part"],
)
def test_an_opening_balance_is_not_demand(cli, rows, month):
    parts, notes, warnings = planned(cli, write("list.csv", rows), "--budget", 5000, "--days", 360)
    deltas = [parts[name]["delta"] for name in ("Pump", "Filter", "Seal")]
    assert deltas == pytest.approx([4, 24, 48], abs=1.5)
    assert parts["Pump"]["past_demand"] > 200
    assert "is taken as an opening balance" in notes
    assert f"200 of part Pump in {month}" in notes
    assert "200" not in warnings


@pytest.mark.parametrize("plan", [("--resupply", "--lead-time", 60), ("--days", 360)])
def test_a_part_that_has_gone_quiet_is_not_stocked_on_its_old_peaks(cli, plan):
    money = ("--budget", 400_000, "--objective", "backorders")
    parts, notes, _ = planned(cli, FIXTURES / "ended_use.csv", *plan, *money)
    assert parts["OLD-GEL"]["stock"] < 1000
    assert "leaves out the earlier periods: OLD-GEL (before 2023-" in notes
