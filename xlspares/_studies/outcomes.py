"""What a stock achieves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlspares._fleet import fleet_measures, share_up
from xlspares._inputs.tables.table import Table
from xlspares._model.checks import Ints
from xlspares._model.demand import Demand
from xlspares._model.measures import share_met
from xlspares._model.objective import OBJECTIVES
from xlspares._model.plan import Plan
from xlspares._model.problem import Problem, demand_in, fill_rate_of, total_cost
from xlspares._model.tables import Columns, columns, columns_of
from xlspares._solvers.solve import loss_of, stock_to_loss
from xlspares._studies.report import Facts, facts_of

# Under this, availability is flat at zero for any budget near the plan's.
TELLING_AVAILABILITY = 0.01


class FleetRules(NamedTuple):
    at_least: int | None = None
    cannibalise: bool = False


@dataclass(frozen=True)
class Outcome:
    """Those after `fill_rate` need the fleet. `_apart` is the same without cannibalising."""

    cost: float | None
    availability: float
    log_availability: float
    backorders: float
    fill_rate: float
    fleet: int | None
    aas: float | None
    equipment_up: float | None
    chance_at_least: float | None = None
    aas_apart: float | None = None
    chance_apart: float | None = None
    resupply: bool = False

    @property
    def is_telling(self) -> bool:
        """Whether its availability is worth stating."""
        return self.availability >= TELLING_AVAILABILITY


def outcome_of(demand: Demand, stock: Ints, cost: float | None, fleet: int | None) -> Outcome:
    log_availability = float(demand.log_cdf(stock).sum())
    backorders = float(demand.backorders(stock).sum())
    share = share_up(demand, stock, fleet) if fleet else None
    return Outcome(
        cost=cost,
        availability=math.exp(log_availability),
        log_availability=log_availability,
        backorders=backorders,
        fill_rate=share_met(backorders, float(demand.delta.sum())),
        fleet=fleet,
        aas=share,
        equipment_up=None if share is None or fleet is None else share * fleet,
    )


def is_plain(problem: Problem, rules: FleetRules) -> bool:
    """Whether the demand is all that an outcome depends on."""
    return rules == FleetRules() and bool(problem.importance.all()) and not problem.resupply


def ruled_outcome(
    problem: Problem, stock: Ints, cost: float | None, fleet: int | None, rules: FleetRules
) -> Outcome:
    if is_plain(problem, rules):
        return outcome_of(demand_in(problem), stock, cost, fleet)
    outcome = outcome_of(demand_in(problem), stock, cost, None)
    met = fill_rate_of(problem, stock, outcome.backorders)
    outcome = replace(outcome, fill_rate=met, resupply=problem.resupply)
    if not fleet:
        return outcome
    found = fleet_measures(problem, stock, fleet, *rules)
    return replace(
        outcome,
        fleet=fleet,
        aas=found.aas,
        equipment_up=found.aas * fleet,
        chance_at_least=found.chance_at_least,
        aas_apart=found.aas_apart,
        chance_apart=found.chance_apart,
    )


class Stocked(NamedTuple):
    """A plan's stock and cost, with no word on how near the best it is."""

    problem: Problem
    stock: Ints
    cost: float


def plan_outcome(
    plan: Plan | Stocked, fleet: int | None, rules: FleetRules | None = None
) -> Outcome:
    return ruled_outcome(plan.problem, plan.stock, plan.cost, fleet, rules or FleetRules())


def outcome_table(labelled: Mapping[str, Outcome], key: str = "label") -> Columns:
    return {key: list(labelled), **columns_of(Outcome, list(labelled.values()))}


PLAN_FACTS = ("method", "objective", "budget", "target", "optimal", "bound", "gap", "multiplier")


def plan_facts(plan: Plan, outcome: Outcome) -> Facts:
    return {**{key: getattr(plan, key) for key in PLAN_FACTS}, **facts_of(outcome)}


def matching(plan: Plan, method: str) -> Stocked:
    """The cheapest plan by another method that does as well as this one."""
    loss = max(loss_of(plan), 1e-270)
    stock = stock_to_loss(plan.problem, OBJECTIVES[plan.objective], loss, method)
    return Stocked(plan.problem, stock, total_cost(plan.problem, stock))


def part_names(table: Table) -> Columns:
    past = columns(past_demand=table.history.past_demand) if table.history else {}
    return {"part": table.texts("part"), "description": table.texts("description"), **past}
