"""Each part split between a depot and its units, beside holding everything forward."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from xlspares._errors import InputError
from xlspares._events import simulate_depot
from xlspares._force.depot import DepotPlan
from xlspares._inputs.job import Job
from xlspares._inputs.lists.depot import DepotForce, load_depot
from xlspares._inputs.lists.stated_demand import is_bare
from xlspares._inputs.lists.units import DEPOT
from xlspares._inputs.places import naming_cells
from xlspares._inputs.settings.declared import CYCLES, SEED, SIMULATE
from xlspares._model.aq import YEAR_DAYS
from xlspares._model.checks import Floats
from xlspares._model.money import show_money
from xlspares._model.objective import BACKORDERS
from xlspares._model.tables import Columns, Entry, columns, taken
from xlspares._studies import promise_kept
from xlspares._studies.curves import CURVE_POINTS, thinned
from xlspares._studies.depot_levels import depot_plan, levels_of, positions_of, result_of
from xlspares._studies.if_steady import steady_sentence
from xlspares._studies.objective import usual_objective
from xlspares._studies.outcomes import part_names
from xlspares._studies.planning import surplus_notes
from xlspares._studies.report import Facts, Report
from xlspares._studies.request import budget_or_target
from xlspares._studies.resupply import reorder_table, shown_points
from xlspares._studies.sentences import proof_phrase
from xlspares._words import figure, percent, plural

_NEXT_TO_NONE = 1e-6
_FACTS = (
    "objective budget target optimal bound gap cost backorders availability fill_rate exact_law "
    "weighted_backorders weighted_availability saving"
)


def _purchase_sentence(plan: DepotPlan) -> str:
    depot, forward = int(plan.depot_to_buy.sum()), int(plan.to_buy.sum())
    bought = (
        f"Buy {plural(depot + forward, 'spare')} for {show_money(plan.cost)}: {depot:,} for the "
        f"depot and {forward:,} for the units"
    )
    weighted = "weighted " * (plan.weighted_backorders is not None)
    estimated = ", as estimated for lumpy demand" * (not plan.exact_law)
    if plan.budget is None:
        least = f"None costs under {show_money(plan.bound)}"
        proof = "No cheaper plan meets it" if plan.optimal else least
        goal = f"to meet the {weighted}{plan.objective} target of {plan.target:.15g}"
        return f"{bought}, {goal}. {proof}{estimated}."
    at_ceilings = any(warning.code == "at_ceilings" for warning in plan.warnings)
    proof = proof_phrase(plan.objective, plan.optimal, plan.bound, at_ceilings, weighted)
    return f"{bought}, from a budget of {show_money(plan.budget)}. {proof}{estimated}."


def _forward_sentence(plan: DepotPlan) -> str:
    if plan.forward_backorders < _NEXT_TO_NONE:
        return "With this much money, holding everything forward also leaves next to no backorders."
    found = "" if plan.forward_optimal else ", in the best such plan found,"
    measure = f"{figure(plan.forward_backorders)} backorders"
    if plan.objective != BACKORDERS.name:
        measure = f"availability {percent(plan.forward_availability)} and {measure}"
    same_money = f"Holding forward all that is bought{found} gives {measure} for the same money"
    if plan.forward_cost is None or plan.saving is None:
        return f"{same_money}, and cannot match this plan within the units' maximums."
    if not round(plan.saving, 2):
        return f"{same_money}, so the depot saves nothing here."
    return (
        f"{same_money}. It needs {show_money(plan.forward_cost)} to match this plan, so the depot "
        f"saves {show_money(plan.saving)} ({plan.saving / plan.forward_cost:.0%})."
    )


def _by_part(force: DepotForce, plan: DepotPlan) -> Columns:
    """The depot first, and then each unit that carries the part or holds some."""
    is_shown = np.column_stack(
        (force.part_row >= 0, (force.row >= 0) | (force.stocking["on_hand"] != 0))
    )
    part, place = np.nonzero(is_shown)

    def cells(at_depot: Floats | float, at_units: Floats) -> Floats:
        return np.column_stack((np.broadcast_to(at_depot, len(at_units)), at_units))[is_shown]

    stock = levels_of(plan)[is_shown]
    to_buy = np.column_stack((plan.depot_to_buy, plan.to_buy))[is_shown]
    price, places = force.stocking["cost"][part], [DEPOT, *force.units]
    names = {key: part_names(force.parts)[key] for key in ("part", "description")}
    return taken(names, force.part_row[part].tolist()) | columns(
        unit=[places[at] for at in place],
        unit_price=price,
        yearly_rate=cells(np.nan, force.supply["rate"] * YEAR_DAYS),
        pipeline=cells(plan.depot_pipeline, plan.pipeline),
        on_hand=positions_of(force)[is_shown].astype(np.int64),
        stock=stock,
        to_buy=to_buy,
        cost=np.round(price * to_buy, 9),
        reorder_point=stock - 1,
        # The depot's own count only through the delay, so this column adds up to the plan's.
        backorders=cells(np.nan, plan.cell_backorders),
        fill_rate=cells(np.nan, plan.cell_fill_rate),
        depot_delay=cells(plan.depot_delay, np.full(plan.stock.shape, np.nan)),
    )


def _by_unit(force: DepotForce, plan: DepotPlan) -> Columns:
    return columns(
        unit=force.units,
        spares=plan.stock.sum(axis=0),
        to_buy=plan.to_buy.sum(axis=0),
        cost=np.round(force.stocking["cost"] @ plan.to_buy, 9),
        backorders=plan.unit_backorders,
        fill_rate=plan.unit_fill_rate,
        availability=plan.cell_availability.prod(axis=0),
    )


def _with_depot(units: Columns, force: DepotForce, plan: DepotPlan) -> Columns:
    own: dict[str, Entry] = {
        "unit": DEPOT,
        "spares": int(plan.depot_stock.sum()),
        "to_buy": int(plan.depot_to_buy.sum()),
        "cost": round(float(force.stocking["cost"] @ plan.depot_to_buy), 9),
    }
    return {key: [own.get(key), *values] for key, values in units.items()}


def _compared(plan: DepotPlan) -> Columns:
    money = plan.cost if plan.budget is None else plan.budget
    return columns(
        label=["This plan", "All held forward, same money", "All held forward, same result"],
        cost=[plan.cost, money, plan.forward_cost],
        backorders=[plan.backorders, plan.forward_backorders, None],
        availability=[plan.availability, plan.forward_availability, None],
        fill_rate=[plan.fill_rate, None, None],
    )


def _marks(plan: DepotPlan, compared: Columns, measure: str) -> Columns:
    """On the curve's own scale. The forward plan's weighted result is not known."""
    marks = taken(compared, (0, 1))
    values = marks.get(measure, [getattr(plan, measure), None])
    return {"label": marks["label"], "cost": marks["cost"], measure: values}


def _curve(plan: DepotPlan) -> Columns:
    shown = thinned(plan.curve_cost, plan.cost, plan.curve_cost.size - 1, CURVE_POINTS)
    return columns(cost=plan.curve_cost[shown], **{plan.objective: plan.curve_measure[shown]})


def _cost_if_steady(force: DepotForce, plan: DepotPlan) -> float | None:
    """Of doing as well, if some demand is lumpy only for want of a word on it."""
    is_assumed = is_bare(force.parts)[force.row] & (force.supply["rate"] > 0)
    ratios = {
        k: np.where(is_assumed, 1, force.supply[k]) for k in ("variance_ratio", "batch_ratio")
    }
    if is_assumed.any():
        # Steady demand has limits of its own, and the plan stands without this figure.
        with suppress(InputError):
            target = result_of(plan) if plan.target is None else plan.target
            steady = replace(force, supply=force.supply | ratios)
            return depot_plan(steady, plan.objective, None, target).cost
    return None


def _simulate(job: Job, force: DepotForce, plan: DepotPlan, report: Report) -> None:
    given = force.supply | promise_kept.run_settings(job)
    run = simulate_depot(stock=plan.stock, depot_stock=plan.depot_stock, **given)
    promised = {key: getattr(plan, key) for key in ("fill_rate", "backorders", "availability")}
    report.findings.append(promise_kept.simulated_sentences(run, promised)[0])
    report.facts["simulated"] = promise_kept.simulated_facts(run)
    report.tables["depot_simulated"] = promise_kept.beside_promise(run, promised, has_depot=True)
    means = columns(simulated_backorders=[each.mean for each in run.unit_backorders])
    report.tables["units"] |= means


def depot(job: Job) -> Report:
    force = load_depot(job)
    budget, target = budget_or_target(job)
    objective = usual_objective(job)
    job.progress(f"planning {len(force.row):,} parts at {len(force.units):,} units and a depot")
    with naming_cells(job, force.parts, force.part_row):
        plan = depot_plan(force, objective, budget, target)
    steady = _cost_if_steady(force, plan)
    is_weighted = plan.weighted_backorders is not None
    aimed_at = f" Availability is {percent(plan.availability)}." * (objective != BACKORDERS.name)
    findings = [
        _purchase_sentence(plan),
        f"{percent(plan.fill_rate).capitalize()} of demands are met from the unit's own shelf. At "
        f"a random moment, expect {figure(plan.backorders)} backorders at the units.{aimed_at}",
        _forward_sentence(plan),
    ]
    findings += [] if steady is None else [steady_sentence(steady, target is not None)]
    notes = [
        "Each place reorders a spare as it uses one, up to its Stock. What is on hand stays where "
        "it is. The depot's own backorders count only by the delay that they cause.",
        "Availability, the chance of no shortage at a random moment, takes the units as "
        "independent. A shortage at the depot strikes them together, so it tends to be higher.",
    ]
    notes += surplus_notes(int(np.maximum(positions_of(force) - levels_of(plan), 0).sum()))
    if is_weighted:
        notes.append("The proof, the curve and the saving are weighted by importance.")
    parts, compared, curve = _by_part(force, plan), _compared(plan), _curve(plan)
    measure = f"weighted_{objective}" if is_weighted else objective
    tables = {
        "depot_plans": compared,
        "depot_curve": {"cost": curve["cost"], measure: curve[objective]},
        "depot_marks": _marks(plan, compared, measure),
        "depot_title": columns(line=[f"{measure} for the money".replace("_", " ").capitalize()]),
        "curve": curve,
        "units": _by_unit(force, plan),
        "parts": parts,
        "reorder_points": reorder_table(parts),
        "depot_parts": parts | {"reorder_point": shown_points(np.array(parts["reorder_point"]))},
    }
    facts: Facts = {key: getattr(plan, key) for key in _FACTS.split()}
    facts["cost_if_steady"] = steady
    facts["forward"] = {
        "backorders": plan.forward_backorders,
        "availability": plan.forward_availability,
        "cost_to_match": plan.forward_cost,
    }
    exported = {key: key for key in ("units", "parts", "curve")}
    report = Report(findings, tables, facts, exported, list(map(str, plan.warnings)), notes)
    if job.settings.given(SIMULATE):
        _simulate(job, force, plan, report)
    else:
        job.reading.pass_over("the plan is not simulated", CYCLES, SEED)
    tables["depot_units"] = _with_depot(tables["units"], force, plan)
    return report
