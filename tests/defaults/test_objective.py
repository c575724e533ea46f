"""With a budget and no objective, a plan is for what the money can usefully buy."""

import re

import pytest

from tests import sheets
from xlspares._workbook.templates import template_path

PARTS = ["Part,Price,Demand,Parent", *(f"P{n},{10 + 7 * n},{1 + n % 4}," for n in range(12))]
UNITS = ["Unit,Fleet", "North,4", "South,6"]
COMMANDS = {
    "optimize": (),
    "simulate": ("--fleet", 5, "--cycles", 20),
    "compare": (),
    "locations": ("--units", "units.csv"),
    "indenture": (),
}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("budget", "objective"), [(300, "backorders"), (4000, "availability")])
def test_it_follows_the_money(cli, listed, command, budget, objective):
    listed(*UNITS, name="units.csv")
    run = (command, listed(*PARTS), "--budget", budget, *COMMANDS[command])
    assert cli.json(*run)["objective"] == objective
    assert cli.stock(*run) == cli.stock(*run, "--objective", objective)


def test_the_line_is_at_one_in_ten(cli, listed):
    file = listed(*PARTS)
    enough = cli.json("optimize", file, "--target", 0.1)["cost"]
    for method in ("exact", "marginal"):
        run = ("optimize", file, "--method", method, "--budget")
        chosen = [cli.json(*run, money)["objective"] for money in (enough - 1, enough)]
        assert chosen == ["backorders", "availability"]


def test_repairs_follow_it_too(cli, listed):
    file = listed("Part,Price,Channel price,Failure rate,Repair rate", "A,15,20,6,4")
    run = ("repair", file, "--fleet", 10, "--budget")
    assert [cli.json(*run, b)["objective"] for b in (100, 900)] == ["backorders", "availability"]


@pytest.mark.parametrize(
    ("failures", "repairs", "rates"),
    [("pro Monat", "per year", "0.5,4"), ("per shift", "per shift", "6,4")],
)
def test_a_repair_plan_keeps_a_small_availability(cli, listed, failures, repairs, rates):
    head = f"Part,Price,Channel price,Failure rate ({failures}),Repair rate ({repairs})"
    found = cli.json("repair", listed(head, f"A,15,20,{rates}"), "--fleet", 10, "--budget", 300)
    assert found["availability"] == pytest.approx(0.080, abs=5e-4)


def test_a_part_that_does_not_matter_does_not_count_against_it(cli, listed):
    file = listed("Part,Price,Demand,Importance", "A,5,1,1", "Heater,5,9,0")
    assert cli.json("optimize", file, "--budget", 15)["objective"] == "availability"


def test_the_first_line_says_which_and_nothing_headlines_nearly_nothing(cli, listed):
    said = cli.said("optimize", listed(*PARTS), "--budget", 100, "--out", "plan.xlsx")
    assert "best plan for backorders" in said.splitlines()[0]
    assert not re.search("(?i)availability.{0,45}under 0.01%", said.replace("gives", "\n"))
    assert "Chance of no shortage" not in sheets.cells("plan.xlsx").values()


def test_one_that_is_typed_or_saved_is_obeyed(cli, listed):
    run = ("optimize", listed(*PARTS), "--budget", 100, "--objective", "availability")
    assert cli.json(*run, "--out", "plan.xlsx")["objective"] == "availability"
    assert cli.json("optimize", "plan.xlsx")["objective"] == "availability"


@pytest.mark.parametrize(("kind", "command"), [("unit", "optimize"), ("force", "locations")])
def test_the_templates_leave_it_open(cli, kind, command):
    assert cli.json(command, template_path(kind), "--budget", 9000)["objective"] == "backorders"
