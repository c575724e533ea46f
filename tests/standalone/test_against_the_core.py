"""The formulas give the core's marginal plan, in two programs that share no code."""

import re
from decimal import Decimal

import pytest

import xlspares
from tests.libreoffice import needs_libreoffice
from tests.standalone.engines import in_calc, in_ironcalc
from tests.standalone.lists import KINDS, Trial, seeded
from xlspares import Problem
from xlspares._workbook.templates import template_path

pytestmark = pytest.mark.filterwarnings("ignore")
TWINS = Problem([0.1] * 5, [2] * 5)
LEVEL = Problem([3, 3, 3, 7], [300, 80, 200, 90])
EDGES = [
    Trial(TWINS, 0.3, "availability"),
    Trial(TWINS, 0.7, "backorders"),
    Trial(TWINS, 0.6999999, "backorders"),
    Trial(TWINS, 0, "availability"),
    Trial(TWINS, 1e13, "availability"),
    Trial(Problem([0, 0, 4], [3, 3, 0], variance_ratio=[1, 8, 1], max_stock=999), 50, "backorders"),
    Trial(Problem([5, 2], [1, 4], on_hand=[10**9, 7], max_stock=[2, 3]), 50, "availability"),
]
# The cut-off falls where gains are 1, or differ from 1 only in their last bits.
LAST_BITS = [Trial(LEVEL, 3 * pieces, "backorders") for pieces in (100, *range(272, 300, 2))]


def assert_is_the_cores(shown, trial):
    plan, prices = trial.plan, trial.problem.cost.tolist()
    assert shown.column("Stock") == plan.stock.tolist(), shown.status
    bought = zip(prices, shown.column("To buy"), strict=True)
    spent = sum(Decimal(repr(price)) * int(count) for price, count in bought)
    assert spent <= Decimal(repr(trial.budget))
    assert shown.total("Unspent") == pytest.approx(trial.budget - float(spent), abs=1e-5)
    assert shown.total("Chance of no shortage") == pytest.approx(plan.availability, rel=1e-5)
    assert shown.total("Expected backorders") == pytest.approx(plan.backorders, rel=1e-5, abs=1e-6)


def assert_bound_holds(shown, trial):
    best = xlspares.solve(trial.problem, trial.budget, objective=trial.objective)
    figure = float(re.search(r"([\d.]+)%?\.$", shown.closeness)[1])
    assert shown.closeness.startswith("This plan is not proven best")
    if trial.objective == "backorders":
        assert best.backorders >= figure
    else:
        assert best.availability <= figure / 100


@pytest.mark.parametrize(
    ("engine", "seeds", "edges"),
    [
        pytest.param(in_calc, range(4), EDGES + LAST_BITS, marks=needs_libreoffice),
        (in_ironcalc, range(2), EDGES[1::2] + LAST_BITS[::8]),
    ],
    ids=["Calc", "IronCalc"],
)
def test_short_lists(short_book, engine, seeds, edges):
    trials = [seeded(kind, 24, seed) for kind in KINDS for seed in seeds] + edges
    for shown, trial in zip(engine(short_book, [t.edits for t in trials]), trials, strict=True):
        assert_is_the_cores(shown, trial)
        if trial.problem.delta.max() < 100 and trial.problem.variance_ratio.max() < 10:
            assert_bound_holds(shown, trial)


def test_the_template_takes_500_parts_and_no_more():
    trial, one_more = seeded("twins", 500, 1), [("put", "Parts", 504, 0, [["X", 1, 1]])]
    full, over = in_ironcalc(template_path("standalone"), [trial.edits, one_more])
    assert_is_the_cores(full, trial)
    assert "too many rows: it goes on below row 504" in over.status
    assert over.column("Stock") == []
