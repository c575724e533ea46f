"""On invented stores that grow, decline and die, a plan meets what it promises."""

import pytest

from benchmarks.promise_invented import Case, record


@pytest.mark.parametrize(
    ("case", "within"),
    [
        (Case(resupply=True), 0.02),
        (Case(resupply=True, past=48), 0.02),
        (Case("declining", resupply=True), 0.03),
        (Case("seasonal", resupply=True), 0.025),
        (Case("growing", past=48), 0.012),
        (Case("growing", "steady", past=48, resupply=True), 0.015),
        (Case("declining", past=48), 0.015),
        (Case("dying", past=48), 0.025),
        (Case("dwindling", past=48), 0.03),
        (Case(past=5, ahead=1), 0.035),
        (Case(past=5), 0.03),
    ],
    ids=str,
)
def test_the_promise_is_kept(case, within):
    promised, met = record(case, seeds=3)
    assert promised == pytest.approx(met, abs=within)


def test_a_handful_of_parts_with_five_lumpy_months_is_not_overpromised():
    promised, met = record(Case(past=5, ahead=3, parts=15), seeds=60)
    assert promised == pytest.approx(met, abs=0.03)


def test_the_fill_rate_formula_and_the_replay_of_monthly_totals_are_unbiased():
    case = Case(resupply=True)
    true, replayed = (record(case, 2, is_known=True, by_month=each) for each in (False, True))
    assert true.promised == pytest.approx(true.met, abs=0.01)
    assert replayed.met == pytest.approx(true.met, abs=0.003)
