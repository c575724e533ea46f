"""A store's present levels beside the plan, and beside the cheapest with the same service."""

from contextlib import suppress
from typing import NamedTuple

from xlspares._errors import InputError
from xlspares._inputs.lists.todays_levels import Levels
from xlspares._model.checks import Ints
from xlspares._model.money import show_money
from xlspares._model.problem import Problem
from xlspares._model.tables import Columns, columns
from xlspares._studies.report import Facts
from xlspares._studies.resupply import shown_points
from xlspares._studies.same_service import matching, stands_apart
from xlspares._studies.service import ROUNDING, Service, service_at, service_of
from xlspares._words import percent, plural


class Today(NamedTuple):
    findings: list[str]
    notes: list[str]
    facts: Facts
    table: Columns


def _losers(today: Service, same: Service, stock: Ints) -> str:
    """Totals can be matched by serving the dear parts worse, which a planner must be told."""
    is_worse = same.fill_rates < today.fill_rates - ROUNDING
    if not is_worse.any():
        return ""
    dropped = int((is_worse & (stock == 0)).sum())
    unstocked = f", with {dropped:,} no longer stocked" * bool(dropped)
    return (
        f" That is for the list as a whole: {plural(int(is_worse.sum()), 'part')} would be met "
        f"from the shelf less often than today{unstocked}."
    )


def _saving(today: Service, same: Service, stock: Ints, is_proven: bool) -> str:
    saved = round(today.cost - same.cost, 2)
    if saved <= 0:
        return "No cheaper levels were found that give today's service."
    price = f"{show_money(same.cost)}, which is {show_money(saved)} ({saved / today.cost:.0%}) less"
    if same.fill_rate < today.fill_rate - ROUNDING:
        return (
            f"As few backorders as today's would cost {price}, but would meet only "
            f"{percent(same.fill_rate)} of demands from the shelf."
        )
    proof = ", and is proven the least" * is_proven
    return f"The same service as today's would cost {price}{proof}.{_losers(today, same, stock)}"


def beside_today(problem: Problem, planned: Ints, levels: Levels) -> Today:
    today, ours = service_of(problem, levels), service_at(problem, planned)
    findings = [f"Today's levels {today.phrase()}. This plan's {ours.phrase()}."]
    facts = today.facts() | {"plan": ours.facts(), "cost_to_match": None}
    table = columns(
        today_point=shown_points(levels.lowest - 1),
        today_stock=levels.highest,
        today_value=today.values,
        today_fill_rate=today.fill_rates,
        value=ours.values,
    )
    # The list's own bounds may rule today's service out.
    with suppress(InputError):
        stock, is_proven = matching(problem, levels)
        same = service_at(problem, stock)
        findings.append(_saving(today, same, stock, is_proven))
        facts["same_service"] = same.facts()
        if same.fill_rate >= today.fill_rate - ROUNDING:
            facts["cost_to_match"] = same.cost
            table |= columns(
                same_stock=stock, same_value=same.values, same_fill_rate=same.fill_rates
            )
    if len(findings) == 1:
        findings.append("Today's service cannot be matched within the list's maximums.")
    notes = [
        "Beside today's, levels are priced in full, whatever is on hand. A part with a blank level "
        "is taken as not stocked today."
    ]
    if (levels.highest > levels.lowest).any():
        notes.append(
            "Where today's orders are for several at once, cost and service are averaged over the "
            "levels between reorders. The extra orders that this plan makes are not costed."
        )
    if apart := int(stands_apart(problem).sum()):
        notes.append(
            f"For {plural(apart, 'part')} that {'is' if apart == 1 else 'are'} free or used in "
            "bulk, the same service is matched part by part, so that it cannot carry the rest."
        )
    return Today(findings, notes, facts, table)
