"""A bare yearly figure is lumpy, and a figure for one period follows a change of period."""

import numpy as np
import pytest
from scipy import stats

import xlspares
from tests import sheets


def ratio(found):
    return found["parts"][0].get("variance_ratio", 1)


@pytest.mark.parametrize(
    ("heading", "figure", "flags", "expected"),
    [
        ("Annual demand", "81", (), 55),
        ("Monthly demand", "6.75", (), 55),
        ("Annual demand", "81", ("--days", 180), 1 + 54 * (0.1 + 0.9 / 2)),
        ("Annual demand", "81", ("--lead-time", 180), 1 + 54 * (0.1 + 0.9 / 2)),
        ("Annual demand", "81", ("--variance-ratio", 1), 1),
        ("Annual demand", "81", ("--variance-ratio", 3), 3),
        ("Annual demand,VMR", "81,1", (), 1),
        ("Annual demand,Batch ratio", "81,4", ("--lead-time", 30), 4),
        ("Expected demand", "81", (), 1),
        ("AQ", "81", ("--fleet", 9, "--days", 90), 1),
        ("MTBF", "81", ("--fleet", 9, "--usage", 90), 1),
        ("2025-01,2025-02,2025-03", "0,30,0", ("--variance-ratio", 1), 1),
        ("2025-01,2025-02,2025-03", "0,30,0", ("--variance-ratio", 1, "--lead-time", 30), 1),
        (
            "Failures observed,Usage observed",
            "2,90",
            ("--fleet", 9, "--usage", 90, "--variance-ratio", 1),
            1,
        ),
    ],
)
def test_the_variance_ratio(cli, listed, heading, figure, flags, expected):
    file = listed(f"Part,Price,{heading}", f"A,1,{figure}")
    found = cli.json("optimize", file, "--budget", 20, *flags, "--out", "saved.xlsx")
    assert [ratio(found), ratio(cli.json("optimize", "saved.xlsx"))] == pytest.approx(
        [expected] * 2
    )


@pytest.mark.parametrize("command", ["optimize", "locations", "depot"])
def test_what_steady_demand_would_need_stands_beside_it(cli, listed, command):
    rows = ["N,A,20,12,30,3", "N,B,900,3,90,3", "N,C,4,40,14,3"]
    file = listed("Unit,Part,Price,Annual demand,Lead time (days),Shipping time (days)", *rows)
    run = (command, file, "--target", 0.7)
    lumpy, steady = cli.json(*run), cli.json(*run, "--variance-ratio", 1)
    assert lumpy["cost"] > lumpy["cost_if_steady"] == steady["cost"]
    assert (steady["cost_if_steady"], f"{steady['cost']:,.2f}" in cli.said(*run)) == (None, True)
    assert cli.json(command, file, "--budget", lumpy["cost"])["cost_if_steady"] < lumpy["cost"]


def test_the_steady_cost_is_no_headline(cli, listed, tmp_path):
    file, out = listed("Part,Price,Annual demand", "A,5,3", "B,20,1", "C,9,2"), tmp_path / "p.xlsx"
    asked = ("--budget", 120, "--fleet", 10, "--days", 365, "--objective", "equipments")
    cli.said("optimize", file, *asked, "--out", out)
    lines = [str(cell) for (sheet, _), cell in sheets.cells(out).items() if sheet == "Summary"]
    headline, purchase, aside = (
        next(at for at, line in enumerate(lines) if words in line)
        for words in ("of 10 equipments", "Buy ", "If demand were steady")
    )
    assert headline < purchase <= aside


def test_it_meets_more_of_a_lumpy_year_and_promises_more_truly(cli, listed):
    random = np.random.default_rng(5)
    prices = random.lognormal(3, 1.3, 600).round(2) + 0.1
    sizes, orders = (
        random.geometric(1 / random.lognormal(1.5, 1, 600).clip(1)),
        random.gamma(2, 0.7, 600),
    )
    years = random.poisson(orders, (4, 600)) * sizes
    means = years[:3].mean(axis=0)
    file = listed("Price,Annual demand", *(f"{p},{m}" for p, m in zip(prices, means, strict=True)))
    results = []
    for flags in ((), ("--variance-ratio", 1)):
        found = cli.json("optimize", file, "--budget", round(prices @ means), *flags)
        met = (
            np.minimum([part["stock"] for part in found["parts"]], years[3]).sum() / years[3].sum()
        )
        results.append((met, abs(found["fill_rate"] - met)))
    (met, error), (steady_met, steady_error) = results
    assert (met > steady_met, error < steady_error / 2) == (True, True)


def test_an_indenture_plan_promises_for_the_lumps_and_claims_no_proof(cli, listed):
    run = ("indenture", listed("Part,Price,Annual demand,Parent", "A,10,16,"), "--budget", 200)
    lumpy, steady = cli.json(*run), cli.json(*run, "--variance-ratio", 1)
    assert lumpy["availability"] == pytest.approx(stats.nbinom.cdf(20, 1, 1 / 17))
    assert steady["availability"] == pytest.approx(stats.poisson.cdf(20, 16))
    assert (lumpy["optimal"], steady["optimal"]) == (False, True)


def test_the_library_reads_it_as_the_command_does(listed):
    file = listed("Part,Price,Annual demand", "A,1,81")
    assert xlspares.read_problem(file).variance_ratio.tolist() == pytest.approx([55])
    assert xlspares.read_problem(file, variance_ratio=1).variance_ratio.tolist() == [1]


@pytest.mark.parametrize(
    ("heading", "figure", "flags"),
    [
        ("Annual demand", 24, ()),
        ("Expected demand", 2, ()),
        ("AQ", 240, ()),
        ("MTBF", 500, ("--usage", 100)),
    ],
)
def test_a_saved_plan_is_tried_for_another_period(cli, listed, heading, figure, flags):
    file = listed(f"Part,Price,{heading}", f"A,10,{figure}", f"Unpriced,0,{figure}")
    cli.said(
        "optimize", file, "--budget", 30, "--days", 30, "--fleet", 10, *flags, "--out", "p.xlsx"
    )
    sheets.edit("p.xlsx", {"Plan!F7": 5}, "edited.xlsx")
    run = ("simulate", "edited.xlsx", "--sheet", "Plan", "--cycles", 20)
    longer = cli.json(*run, "--days", 45, "--out", "tried.xlsx")
    for found, delta in ((cli.json(*run), 2), (longer, 3), (cli.json("optimize", "tried.xlsx"), 3)):
        assert [part["delta"] for part in found["parts"]] == pytest.approx([delta])
    assert longer["parts"][0]["stock"] == 5
    assert not any("--days" in warning for warning in longer["warnings"])


def test_a_new_usage_is_for_the_new_period(cli, listed):
    file, fleet = listed("Part,Price,MTBF", "A,10,500"), ("--fleet", 10)
    cli.said(
        "optimize", file, "--budget", 30, "--days", 30, "--usage", 100, *fleet, "--out", "a.xlsx"
    )
    cli.said("optimize", "a.xlsx", "--days", 45, "--out", "b.xlsx")
    found = cli.json("optimize", "b.xlsx", "--days", 60, "--usage", 50, "--out", "c.xlsx")
    assert [each["parts"][0]["delta"] for each in (found, cli.json("optimize", "c.xlsx"))] == [1, 1]
