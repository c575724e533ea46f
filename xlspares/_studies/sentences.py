"""Plans and outcomes in plain words. Each sentence is a claim, so none says more than is known."""

from xlspares._model.money import show_money
from xlspares._model.objective import EQUIPMENTS, OBJECTIVES
from xlspares._model.plan import Plan
from xlspares._model.problem import lots_in, purchase_cost
from xlspares._solvers.names import METHOD_TITLES
from xlspares._studies.outcomes import TELLING_AVAILABILITY, FleetRules, Outcome
from xlspares._words import figure, percent, plural


def measures_phrase(outcome: Outcome) -> str:
    said = [f"availability {percent(outcome.availability)}"] if outcome.is_telling else []
    said.append(f"backorders {figure(outcome.backorders)}")
    if outcome.resupply or not outcome.is_telling:
        where = " from the shelf" if outcome.resupply else ""
        said.append(f"{percent(outcome.fill_rate)} of demands met{where}")
    if outcome.equipment_up is not None:
        said.append(f"{outcome.equipment_up:,.1f} equipments up")
    chance = outcome.chance_at_least
    return ", ".join(said) + ("" if chance is None else f" (chance of enough: {percent(chance)})")


def _resupply_sentences(outcome: Outcome) -> list[str]:
    chance = f"; availability, the chance of none, is {percent(outcome.availability)}"
    chance = chance if outcome.is_telling else ""
    sentences = [
        f"{percent(outcome.fill_rate).capitalize()} of demands are met from the shelf. At a random "
        f"moment, expect {figure(outcome.backorders)} backorders{chance}."
    ]
    if outcome.fleet and outcome.aas is not None:
        sentences.append(
            f"About {outcome.equipment_up:,.1f} of {plural(outcome.fleet, 'equipment')} "
            f"({percent(outcome.aas)}) are up at a random moment, if demand never drops while "
            "some are down."
        )
    return sentences


def measures_sentences(outcome: Outcome) -> list[str]:
    if outcome.resupply:
        return _resupply_sentences(outcome)
    chance = f"Availability, the chance that no part runs out, is {percent(outcome.availability)}. "
    sentences = [
        f"{chance if outcome.is_telling else ''}Expect {figure(outcome.backorders)} backorders: "
        f"{percent(outcome.fill_rate)} of demands are met."
    ]
    if outcome.fleet and outcome.aas is not None:
        sentences.append(
            f"About {outcome.equipment_up:,.1f} of {plural(outcome.fleet, 'equipment')} "
            f"({percent(outcome.aas)}) are expected to be up at the end of the period."
        )
    return sentences


def fleet_sentences(outcome: Outcome, rules: FleetRules, where: str = "") -> list[str]:
    """The chance that a commander asks for, and what cannibalising buys."""
    sentences, chance = [], outcome.chance_at_least
    if chance is not None:
        floor = "at least " * rules.cannibalise
        when = "at a random moment" if outcome.resupply else "at the end"
        sentences.append(
            f"The chance that {rules.at_least:,} or more are up {when}{where} is "
            f"{floor}{percent(chance)}."
        )
    if outcome.fleet and outcome.aas is not None and outcome.aas_apart is not None:
        apart = (
            ""
            if outcome.chance_apart is None
            else f", with a chance of {percent(outcome.chance_apart)}"
        )
        sentences.append(
            f"Cannibalising keeps {outcome.equipment_up:,.2f} up. Without it, the same stock keeps "
            f"{outcome.aas_apart * outcome.fleet:,.2f} up{apart}. Both count parts as "
            "failing on while an equipment is down, so the true figures are higher."
        )
    return sentences


def _equipments_sentence(plan: Plan) -> str:
    aim = f"the chance that {plan.at_least:,} or more are up" if plan.at_least else "equipments up"
    if plan.target is not None:
        proof = (
            "No cheaper plan meets it"
            if plan.optimal
            else "It is the cheapest found, but not proven so"
        )
        return f"{_bought(plan)} to meet the target of {plan.target:.15g} for {aim}. {proof}."
    proof = "proven to be the best plan" if plan.optimal else "the best plan found"
    caveat = "" if plan.optimal else ", and is not proven best"
    return f"{_bought(plan)}{_from_budget(plan)}. This is {proof} for {aim}{caveat}."


def _from_budget(plan: Plan) -> str:
    return "" if plan.budget is None else f", from a budget of {show_money(plan.budget)}"


def _bought(plan: Plan) -> str:
    spares, price = plural(int(plan.to_buy.sum()), "spare"), plan.cost
    if not plan.problem.holding_rate:
        return f"Buy {spares} for {show_money(price)}"
    price = purchase_cost(plan.problem, plan.stock)
    return (
        f"Buy {spares} for {show_money(price)} and pay {show_money(plan.cost - price)} to hold "
        f"the stock: {show_money(plan.cost)} in all"
    )


def proof_phrase(
    objective: str, optimal: bool, bound: float, at_ceilings: bool = False, weighted: str = ""
) -> str:
    """For a budget."""
    if optimal:
        within = ", to within one in a million" if at_ceilings else ""
        return f"This is proven to be the best plan for {weighted}{objective}{within}"
    shown = percent(bound) if OBJECTIVES[objective].is_share else figure(bound)
    return f"Not proven best; no plan beats {weighted}{objective} of {shown}"


def purchase_sentence(plan: Plan) -> str:
    method = "" if plan.method == "exact" else f" (method: {METHOD_TITLES[plan.method].lower()})"
    if plan.objective == EQUIPMENTS:
        return _equipments_sentence(plan)
    weighted = "weighted " * (plan.weighted_backorders is not None)
    within = " within the limits" * bool(plan.limits)
    if plan.target is not None:
        least = f"None costs under {show_money(plan.bound)}"
        proof = "No cheaper plan meets it" if plan.optimal else least
        goal = f"to meet the {weighted}{plan.objective} target of {plan.target:.15g}{within}"
        return f"{_bought(plan)} {goal}{method}. {proof}."
    at_ceilings = any(warning.code == "at_ceilings" for warning in plan.warnings)
    proof = proof_phrase(plan.objective, plan.optimal, plan.bound, at_ceilings, weighted)
    spent = (
        f"{_bought(plan)}{_from_budget(plan)}{' and' * bool(within and plan.budget is not None)}"
    )
    return f"{spent}{within}{method}. {proof}."


def how_to_order(plan: Plan) -> list[str]:
    if not plan.problem.resupply:
        return []
    return [
        "Stock is the order-up-to level. Reorder up to it whenever what is held and on order, less "
        "backorders, falls to the reorder point. The spend is for stocking up, once."
    ]


def method_notes(plan: Plan) -> list[str]:
    notes = []
    if not lots_in(plan.problem).by_the_piece:
        notes.append(
            "Each purchase keeps to the part's pack size and minimum order. Stocks and unit prices "
            "are in pieces, not packs."
        )
    if plan.network:
        notes.append(
            f"The network has {plan.network.nodes:,} nodes and {plan.network.arcs:,} arcs; "
            f"its rounding can lose at most {show_money(plan.network.a_priori_loss)} of what "
            "could be spent."
        )
    if plan.trace:
        notes.append(
            f"Lagrange took {plural(len(plan.trace), 'trial')}. One more unit of money is worth "
            f"{plan.multiplier:.3g} in {OBJECTIVES[plan.objective].loss_name}."
        )
    if plan.objective == "availability" and plan.availability < TELLING_AVAILABILITY:
        short = "be short at any moment" if plan.problem.resupply else "run out"
        notes.append(
            f"Availability is {percent(plan.availability)} (ln A = {plan.log_availability:,.2f}), "
            f"so some part is all but sure to {short}."
        )
    return notes
