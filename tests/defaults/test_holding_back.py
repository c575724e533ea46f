"""A part that cannot be planned as it stands is held back, and the rest are planned."""

from pathlib import Path

import pytest

import xlspares
from tests import sheets

HEAD = "Part,Price,Annual demand,Lead time (days)"
GOOD = ["Pump,900,3,84", "Seal,4,40,14"]
FAULTS = {
    "Odd,0,6,30": "needs a price",
    "Odd,,6,30": "needs a price",
    "Odd,20,120,0": "needs a lead time",
    "Odd,20,120,": "needs a lead time",
    "Odd,0,120,0": "needs a price, and needs a lead time",
    "Odd,0.02,90000000,30": "has a demand above the limit of 1,000,000",
}
FORCE = ("--units", "units.csv", "--holdings", "held.csv")


@pytest.fixture
def force(listed):
    listed("Unit,Fleet,Shipping time (days)", "N,4,3", "S,6,3", name="units.csv")
    return lambda *rows: listed("Unit,Part,On hand", "N,Pump,1", "S,Seal,2", *rows, name="held.csv")


@pytest.mark.parametrize(("row", "reason"), FAULTS.items())
@pytest.mark.parametrize(
    "command",
    [
        ("optimize",),
        ("compare",),
        ("simulate", "--cycles", 2),
        ("locations", *FORCE),
        ("depot", *FORCE),
    ],
)
def test_the_rest_get_the_plan_that_they_would_alone(cli, listed, force, command, row, reason):
    force()
    alone = cli.json(*command, listed(HEAD, *GOOD), "--budget", 2000)
    force("N,Odd,7")
    run = (*command, listed(HEAD, GOOD[0], row, GOOD[1]), "--budget", 2000)
    found = cli.json(*run)
    assert (found["held_back"], alone["held_back"]) == ([{"part": "Odd", "reason": reason}], [])
    assert found["parts"] == alone["parts"]


@pytest.mark.parametrize("row", FAULTS)
def test_it_is_on_the_plan_and_in_the_saved_list_but_in_no_export(cli, listed, row):
    run = ("optimize", listed(HEAD, row, *GOOD), "--budget", 2000, "--out")
    assert "for 2 of 3 parts" in cli.said(*run, "plan.xlsx").splitlines()[0]
    last = sheets.table("plan.xlsx", "Plan", "Part number")[-1]
    assert (last["Part number"], last["Stock"]) == ("Odd", f"Held back: it {FAULTS[row]}")
    assert [last[key] for key in ("To buy", "Spend", "Reorder point")] == [None] * 3
    assert cli.json("optimize", "plan.xlsx")["held_back"][0]["reason"] == FAULTS[row]
    cli.said(*run, "levels.csv")
    assert "Odd" not in Path("levels.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("cell", ["0", ""])
def test_a_usual_lead_time_fills_it_and_a_period_needs_none(cli, listed, cell):
    run = ("optimize", listed(HEAD, f"Odd,20,120,{cell}", *GOOD), "--budget", 2000)
    assert cli.json(*run, "--lead-time", 30)["parts"][0]["delta"] == pytest.approx(10)
    assert cli.json(*run, "--days", 360)["parts"][0]["delta"] == 120


def test_a_free_part_is_planned_once_it_has_a_maximum(cli, listed):
    file = listed("Part,Price,Demand,Maximum", "A,5,1,", "Free,0,6,8")
    assert cli.stock("optimize", file, "--budget", 10) == [2, 8]


def test_another_file_may_give_the_price(cli, listed):
    file, prices = listed(HEAD, "Odd,0,6,30", *GOOD), listed("Part,Price", "Odd,7", name="p.csv")
    assert cli.json("optimize", file, prices, "--budget", 99)["parts"][0]["unit_price"] == 7


def test_a_demand_is_judged_over_the_time_that_is_planned(cli, listed):
    run = ("optimize", listed(HEAD, "Salt,0.02,1200000,3", *GOOD), "--budget", 2000)
    assert [len(cli.json(*run, *days)["held_back"]) for days in ((), ("--days", 360))] == [0, 1]


@pytest.mark.parametrize("command", ["optimize", "backtest"])
@pytest.mark.parametrize("pieces", [(), ("stock.csv",)])
def test_a_bulk_item_in_a_ledger(cli, listed, command, pieces):
    rows = [
        f"{part},261,{year}-{month:02}-{day},{-count},{-amount}"
        for year in (2024, 2025)
        for month in range(1, 13)
        for day in ("01", "28")
        for part, count, amount in (("SEAL", 1, 40), ("SALT", 60_000, 1200))
    ]
    ledger = listed("Material,Movement type,Posting date,Quantity,Amount in LC", *rows)
    listed("Material,Unrestricted", "SEAL,3", "SALT,5000", name="stock.csv")
    found = cli.json(command, ledger, *pieces, "--budget", 900, "--days", 360)
    assert [each["part"] for each in found["held_back"]] == ["SALT"]
    assert [(part["part"], round(part["delta"] / 6)) for part in found["parts"]] == [("SEAL", 4)]


def test_a_list_with_nothing_to_plan_is_refused_by_cell(cli, listed):
    refusal = cli.refusal("optimize", listed(HEAD, "A,0,6,30", "B,5,6,0"), "--budget", 99)
    assert ("B2" in refusal, "D3" in refusal, "--lead-time" in refusal) == (True, True, True)


def test_a_blank_price_is_named_beside_other_bad_cells(cli, listed):
    refusal = cli.refusal("optimize", listed(HEAD, "A,,6,30", "B,TBD,6,30"), "--budget", 99)
    assert ("B2" in refusal, "B3" in refusal) == (True, True)


def test_an_assembly_takes_its_components_with_it(cli, listed):
    rows = ["Engine,900,3,", "Pump,0,2,Engine", "Seal,5,1,Pump", "Radio,50,1,"]
    found = cli.json("indenture", listed("Part,Price,Demand,Parent", *rows), "--budget", 2000)
    assert [each["part"] for each in found["held_back"]] == ["Pump", "Seal"]
    assert [part["part"] for part in found["parts"]] == ["Engine", "Radio"]


def test_a_repairable_needs_a_price_too(cli, listed):
    file = listed("Part,Price,Channel price,Failure rate,Repair rate", "A,15,20,1,4", "B,0,20,1,4")
    found = cli.json("repair", file, "--fleet", 3, "--budget", 90, "--out", "plan.xlsx")
    assert ([each["part"] for each in found["held_back"]], len(found["parts"])) == (["B"], 1)


def test_what_needs_no_price_holds_nothing_back(cli, listed):
    file = listed("Part,Price,AQ,Stock", "A,5,90,1", "B,0,90,2", "C,,90,3")
    period = ("--fleet", 9, "--days", 30)
    assert cli.stock("simulate", file, *period, "--cycles", 5) == [1, 2, 3]
    scales = cli.json("aq", file, *period, "--out", "scales.xlsx")
    assert [part["same_money"] is None for part in scales["parts"]] == [False, True, True]


def test_a_simulation_of_the_plan_holds_back_the_same_row(cli, listed):
    file = listed("Part,Site,Price,Demand", "B,North,0,6", "B,South,20,4", "C,North,5,2")
    stock = cli.stock("optimize", file, "--budget", 150, "--fleet", 5, "--out", "plan.xlsx")
    first = cli.json("simulate", "plan.xlsx", "--sheet", "Plan", "--cycles", 5, "--out", "sim.xlsx")
    for found in (first, cli.json("simulate", "sim.xlsx")):
        assert found["held_back"] == [{"part": "B", "reason": "needs a price"}]
        assert [(each["delta"], each["stock"]) for each in found["parts"]] == [
            *zip((4, 2), stock, strict=True)
        ]


def test_the_library_leaves_it_out_and_warns(listed):
    with pytest.warns(UserWarning, match="1 part held back .Odd."):
        assert xlspares.read_problem(listed(HEAD, "Odd,0,6,30", *GOOD)).names == ("Pump", "Seal")


def test_a_long_plan_fits_one_screen(cli, listed):
    rows = [f"P{n},{n % 40},{1 + n % 7},{n % 50}" for n in range(300)]
    lines = cli.said("optimize", listed(HEAD, *rows), "--budget", 9000).splitlines()
    assert len(lines) <= 24
