"""What a plan's Summary leads with: a few large figures, a chart that moves, and two top tens."""

import numpy as np

from xlspares._model.money import left_over, show_money
from xlspares._model.plan import Plan
from xlspares._model.problem import demand_in, part_costs
from xlspares._model.tables import Columns, columns
from xlspares._studies.outcomes import Outcome

MOST_PARTS = 10
_FIGURES = 4
_LONGEST_LABEL = 42
_TITLES = {"availability": "Availability for the money", "fill_rate": "Fill rate for the money"}


def moving_measure(outcome: Outcome) -> str:
    return "availability" if outcome.is_telling and not outcome.resupply else "fill_rate"


def _figures(plan: Plan, outcome: Outcome) -> Columns:
    shown = ["cost", "chance_at_least", "fill_rate", moving_measure(outcome), "equipment_up"]
    if outcome.chance_at_least is not None:
        shown.insert(2, "equipment_up")
    shown.append("backorders")
    figures = {key: getattr(outcome, key) for key in shown} | {"to_buy": int(plan.to_buy.sum())}
    return dict([(key, [each]) for key, each in figures.items() if each is not None][:_FIGURES])


def saving(plan: Plan, equal_cost: float) -> str:
    if plan.method == "equal":
        return "This plan stocks every part to equal availability."
    if not (saved := round(left_over(equal_cost, plan.cost), 2)):
        return "Equal availability for every part would get this result for no more money."
    return (
        f"Saves {show_money(saved)} ({saved / equal_cost:.0%}) over equal availability, "
        "for the same result."
    )


def _labels(parts: Columns, rows: list[int]) -> list[str]:
    labels = (f"{parts['part'][row]}  {parts['description'][row]}".strip() for row in rows)
    return [
        each if len(each) <= _LONGEST_LABEL else f"{each[: _LONGEST_LABEL - 1]}…" for each in labels
    ]


def _top_tens(plan: Plan, parts: Columns) -> dict[str, Columns]:
    spend, risk = part_costs(plan.problem, plan.stock), demand_in(plan.problem).sf(plan.stock)
    dearest, riskiest = (
        [row for row in np.argsort(-each, kind="stable")[:MOST_PARTS].tolist() if each[row] > 0]
        for each in (spend, risk)
    )
    return {
        "dearest": columns(part=_labels(parts, dearest), cost=np.round(spend[dearest], 9)),
        "riskiest": columns(part=_labels(parts, riskiest), risk=risk[riskiest]),
    }


def summary_tables(
    plan: Plan, parts: Columns, curve: Columns, ours: Outcome, equal: Outcome, headline: str
) -> dict[str, Columns]:
    """`equal` is for the same money."""
    measure = moving_measure(ours)
    return {
        "figures": _figures(plan, ours),
        "saving": columns(line=[headline]),
        "charted": {"cost": curve["cost"], measure: curve[measure]},
        "marks": columns(
            label=["This plan", "Equal availability"],
            cost=[ours.cost, equal.cost],
            **{measure: [getattr(ours, measure), getattr(equal, measure)]},
        ),
        "chart_title": columns(line=[_TITLES[measure]]),
        **_top_tens(plan, parts),
    }
