"""Hide a period of the history, plan from what is left, and see how much of it the plan meets."""

from dataclasses import dataclass, replace

import numpy as np

from xlspares._forecast.history import net_of_returns
from xlspares._inputs.history.record import History
from xlspares._inputs.lists.lead_times import usual_lead_time
from xlspares._model.checks import Floats, Ints
from xlspares._model.demand import Demand
from xlspares._model.laws import PARAMETERS, Poisson
from xlspares._model.measures import share_met
from xlspares._model.problem import Problem
from xlspares._studies.replay_orders import Orders, orders_in
from xlspares._words import percent, plural


@dataclass(frozen=True, eq=False)
class Hidden:
    """`before` is all that was known, and `actual` each part's demand in the periods after it."""

    before: History
    actual: Floats
    labels: list[str]

    @property
    def name(self) -> str:
        return " to ".join(dict.fromkeys((self.labels[0], self.labels[-1])))

    def forecast(self, costs: Floats) -> Demand:
        return self.before.fitted(len(self.labels), costs).demand(len(self.labels))

    def plain_mean(self) -> Demand:
        known = ~np.isnan(self.before.demand)
        total = np.maximum(np.nansum(self.before.demand, axis=1), 0)
        return Poisson(total / np.maximum(known.sum(axis=1), 1) * len(self.labels))

    def as_forecast(self, problem: Problem) -> Problem:
        return with_demand(problem, self.forecast(problem.cost))

    def by_plain_mean(self, problem: Problem) -> Problem:
        return with_demand(problem, self.plain_mean())

    def unmet(self, stock: Ints) -> Floats:
        return np.asarray(np.maximum(self.actual - stock, 0))

    def met(self, stock: Ints) -> float:
        return share_met(float(self.unmet(stock).sum()), float(self.actual.sum()))


@dataclass(frozen=True, eq=False)
class HiddenWithResupply(Hidden):
    """`orders` are the hidden demand, cut into orders on days of their own."""

    orders: Orders

    def as_forecast(self, problem: Problem) -> Problem:
        flow = self.before.flow(usual_lead_time(problem.lead_time), problem.cost)
        return replace(problem, **flow.columns(problem.lead_time))  # type: ignore[arg-type]

    def by_plain_mean(self, problem: Problem) -> Problem:
        share = self.before.horizon(problem.lead_time) / len(self.labels)
        steady = replace(problem, batch_ratio=np.array(1))
        return with_demand(steady, self.plain_mean().scaled(share))

    def unmet(self, stock: Ints) -> Floats:
        part, size = self.orders.part, self.orders.size
        short, asked = (
            np.bincount(part, each, stock.size) for each in (self.orders.unmet(stock), size)
        )
        return np.asarray(self.actual * short / np.maximum(asked, 1e-300))


def _with_resupply(hidden: Hidden, history: History, lead_days: Floats) -> Hidden:
    length = len(hidden.labels)
    demand = net_of_returns(history.until(len(hidden.before.labels) + length).demand)
    actual = np.nansum(demand[:, -length:], axis=1)
    orders = orders_in(demand, length, history.horizon(lead_days))
    return HiddenWithResupply(hidden.before, actual, hidden.labels, orders)


def hidden_from(problem: Problem, history: History, days: float | None, most: int) -> list[Hidden]:
    found = hidden_periods(history, days, most)
    if problem.resupply:
        return [_with_resupply(each, history, problem.lead_time) for each in found]
    return found


def replay_notes(problem: Problem, history: History) -> list[str]:
    if not problem.resupply:
        return []
    noun, periods = history.timeline.span.noun, history.horizon(problem.lead_time)
    notes = [
        f"The replay cuts each {noun}'s demand into orders of the part's usual size, on random "
        "days. It starts with the reorders that earlier demand would have left on their way."
    ]
    if short := int(((periods > 0) & (periods < 1)).sum()):
        notes.append(
            f"The lead time is under a {noun} for {plural(short, 'part')}, which is finer than "
            "this history can test."
        )
    return notes


def hidden_periods(history: History, days: float | None, most: int) -> list[Hidden]:
    """The latest stretches of the planned length, oldest first, with as much again before them."""
    length = max(round(float(history.horizon(np.array(days or np.nan)))), 1)
    ends = range(len(history.labels), 2 * length - 1, -length)[:most]
    return [
        Hidden(
            history.until(end - length),
            np.maximum(np.nansum(history.until(end).demand[:, -length:], axis=1), 0),
            history.labels[end - length : end],
        )
        for end in reversed(ends)
    ]


def rounding_notes(history: History, hidden: Hidden, days: float | None) -> list[str]:
    periods, noun = len(hidden.labels), history.timeline.span.noun
    if days is None or abs(float(history.horizon(np.array(days))) - periods) < periods / 20:
        return []
    return [f"The back-test is for {plural(periods, noun)}, which is the nearest to {days:g} days."]


def too_short(history: History, problem: Problem) -> str:
    what = "that it hides" if problem.resupply else "planned"
    length = plural(len(history.labels), history.timeline.span.noun)
    return f"A back-test needs a history twice as long as the period {what}, and this has {length}."


def with_demand(problem: Problem, demand: Demand) -> Problem:
    neutral = {name: np.array(value) for name, value in PARAMETERS.items()}
    return replace(problem, **{**neutral, **demand.parameters})  # type: ignore[arg-type]


def verdict(hidden: Hidden, met: float, promised: float) -> str:
    if not hidden.actual.any():
        return f"There was no demand in {hidden.name}, so it cannot test the promise."
    how = " from the shelf" * isinstance(hidden, HiddenWithResupply)
    return (
        f"Had you planned this way for {hidden.name}, you would have met {percent(met)} of "
        f"demand{how}, against a promise of {percent(promised)}."
    )
