"""Many runs of the period, for a computed plan or for the user's own stock."""

import math
from dataclasses import asdict, replace

import numpy as np

from xlspares import _fleet
from xlspares._errors import InputError
from xlspares._inputs.job import Job
from xlspares._inputs.lists.kit import LIMITS
from xlspares._inputs.lists.parts import problem_for
from xlspares._inputs.lists.saved_plan import stocked_list, with_stock_only
from xlspares._inputs.lists.stated_period import period_ratio
from xlspares._inputs.lists.todays_levels import todays_levels
from xlspares._inputs.places import naming_cells
from xlspares._inputs.reading import Idle
from xlspares._inputs.settings import declared
from xlspares._inputs.settings.declared import BUDGET, TARGET, USAGE
from xlspares._inputs.settings.setting import Group
from xlspares._inputs.tables.roles import POSITION_ROLES, PROBLEM_ROLES
from xlspares._inputs.tables.table import Table
from xlspares._model.checks import Ints
from xlspares._model.demand import Demand
from xlspares._model.laws import PARAMETERS
from xlspares._model.problem import Problem, demand_in, total_cost
from xlspares._model.tables import Columns, columns, columns_of, part_measures, taken
from xlspares._studies import outcomes
from xlspares._studies.objective import why_chosen
from xlspares._studies.outcomes import FleetRules, Outcome
from xlspares._studies.planning import planned
from xlspares._studies.report import Facts, Report, facts_of
from xlspares._studies.request import fleet_rules, unit_request
from xlspares._studies.sentences import fleet_sentences, purchase_sentence
from xlspares._studies.simulate_resupply import played_out
from xlspares._words import figure, percent, plural

BARS = 11
MOST_CULPRITS = 10


def _needs_a_plan(job: Job, table: Table) -> bool:
    """A Stock column is simulated unless a flag asks for a plan; so is On hand, with no budget."""
    settings = job.settings
    if settings.is_flag(BUDGET) or settings.is_flag(TARGET):
        idle = Idle("a plan is simulated in its place", surprise=True, is_outranked=True)
        job.reading.pass_over_columns(table, idle, "stock")
        return True
    has_money = any(settings.given(each) is not None for each in (BUDGET, TARGET, *LIMITS.values()))
    return has_money and bool(np.isnan(table.numbers("stock")).all())


def _own_stock(job: Job, table: Table, problem: Problem) -> Ints:
    if not np.isnan(table.numbers("stock")).all():
        job.reading.notes.append(f'The stock simulated is the "{table.headings["stock"]}" column.')
        return table.filled("stock").astype(np.int64)
    if levels := todays_levels(job, table):
        if (levels.highest > levels.lowest).any():
            raise InputError(
                "Today's levels order several at once, and the simulator can only reorder each "
                "spare as it is used. Optimise gives their service. To simulate, give a budget, a "
                'target or a "Stock" column.'
            )
        job.reading.notes.append(
            "With no budget and no Stock column, today's levels are simulated."
        )
        return levels.highest
    if np.isnan(table.numbers("on_hand")).all():
        raise InputError(
            'There is no stock to simulate. Give the list a "Stock" column (or name one with '
            "--column stock=HEADING), or give a budget or target to plan with."
        )
    job.reading.notes.append("With no budget and no Stock column, the stock on hand is simulated.")
    return np.maximum(problem.position, 0)


def _pass_over_planning(job: Job, table: Table, is_priced: bool) -> None:
    """Prices, stock on hand and the holding rate still give the cost of the list's own stock."""
    why, costing = "the list's own stock is simulated, and no plan is made", [*POSITION_ROLES]
    settings = [each for each in declared.ALL if each.group in (Group.LIMITS, Group.METHOD)]
    if is_priced:
        settings.remove(declared.HOLDING_RATE)
    else:
        job.reading.pass_over_columns(table, Idle("some prices are blank", True), "cost")
        costing = [] if "stock" in table and not np.isnan(table.numbers("stock")).all() else costing
    job.reading.pass_over(why, BUDGET, TARGET, declared.OBJECTIVE, *settings, *LIMITS.values())
    roles = (role for role in PROBLEM_ROLES if role not in (*costing, "importance", *PARAMETERS))
    job.reading.pass_over_columns(table, Idle(why), *roles)


def _number_up_bars(run: _fleet.Simulation) -> Columns:
    """The likely numbers up, grouped to fit the chart. The end bars take in the rare ones."""
    laws = np.array([run.number_up, run.number_up_independent])
    both = laws.mean(axis=0).cumsum()
    low, high = (int(both.searchsorted(share)) for share in (0.0005, 0.9995))
    width = (high - low) // BARS + 1
    top = min(run.fleet, max(high, low + (BARS - 1) // 2, BARS - 1))
    top = min(top, low + width * BARS - 1)
    ends = np.arange(top, -1, -width)[:BARS][::-1]
    starts = np.concatenate(([0], ends[:-1] + 1))
    ends[-1] = run.fleet
    dependent, independent = np.add.reduceat(laws, starts, axis=1)
    labels = [str(a) if a == b else f"{a}–{b}" for a, b in zip(starts, ends, strict=True)]
    return columns(up=labels, dependent=dependent, independent=independent)


def _first_shortage(first: _fleet.FirstShortage) -> tuple[Columns, Columns]:
    # These label the chart's bars, so they keep only the digits that tell the bars apart.
    digits = 1 - math.floor(math.log10(first.edges[1] - first.edges[0]))
    middles = ((first.edges[:-1] + first.edges[1:]) / 2).round(digits)
    histogram = columns(
        usage=middles, observed=first.observed, weibull=first.weibull, normal=first.normal
    )
    fits = columns(
        label=["Weibull (scale, shape)", "Normal (mean, deviation)"],
        first=[first.weibull_scale, first.mean],
        second=[first.weibull_shape, first.deviation],
        ks=[first.weibull_ks, first.normal_ks],
    )
    return histogram, fits


def _estimates(run: _fleet.Simulation, demand: Demand, stock: Ints, outcome: Outcome) -> Columns:
    # With cannibalising, only the case of rates that do not drop can be calculated.
    shares = [None, outcome.aas]
    if outcome.aas_apart is None:
        shares = [outcome.aas, _fleet.share_up(demand, stock, run.fleet, "independent")]
    labels = [
        "Share of equipments up at the end",
        "The same, if down equipments kept failing",
        "Periods with no shortage",
    ]
    simulated = columns_of(_fleet.Estimate, [run.dependent, run.independent, run.no_shortage])
    return (
        columns(label=labels, calculated=[*shares, math.exp(demand.log_cdf(stock).sum())])
        | simulated
    )


def simulate(job: Job) -> Report:
    table, settings = stocked_list(job), job.settings
    fleet = settings.given(declared.FLEET) if job.is_resupplied else settings[declared.FLEET]
    needs_plan, plan = _needs_a_plan(job, table), None
    table = table if needs_plan else with_stock_only(job, table)
    table, problem = problem_for(job, table, is_buying=needs_plan)
    is_priced, rules = not np.isnan(table.numbers("cost")).any(), fleet_rules(job)
    if needs_plan:
        with naming_cells(job, table):
            plan = planned(job, problem, unit_request(job, table)).plan
        stock = plan.stock
    else:
        stock = _own_stock(job, table, problem)
        _pass_over_planning(job, table, is_priced)
    if plan is None and problem.importance.all():
        job.reading.pass_over_columns(
            table, Idle("only an importance of 0 changes a simulation"), "importance"
        )
    if fleet is None and rules != FleetRules():
        raise settings.missing(declared.FLEET)
    cost = plan.cost if plan else total_cost(problem, np.maximum(stock, problem.position))
    with naming_cells(job, table):
        outcome = outcomes.ruled_outcome(problem, stock, cost if is_priced else None, fleet, rules)
    report = (played_out if problem.resupply else _periods)(job, table, problem, stock, outcome)
    facts = outcomes.plan_facts(plan, outcome) if plan else facts_of(outcome)
    notes = (
        [f"The plan simulated: {purchase_sentence(plan)}{why_chosen(job, plan.objective)}"]
        if plan
        else []
    )
    return replace(
        report,
        facts=facts | report.facts,
        warnings=[str(warning) for warning in plan.warnings] if plan else [],
        notes=notes + fleet_sentences(outcome, rules) + report.notes,
    )


def _periods(job: Job, table: Table, problem: Problem, stock: Ints, outcome: Outcome) -> Report:
    settings, rules, demand = job.settings, fleet_rules(job), demand_in(problem)
    fleet, usage, is_vital = settings[declared.FLEET], settings.given(USAGE), problem.importance > 0
    usage = usage and usage * period_ratio(job, table)
    # It is also the unit in which the first shortage is timed.
    job.reading.idle_settings.pop(USAGE, None)
    vital = demand if is_vital.all() else demand.scaled(is_vital.astype(float))
    run = _fleet.simulate_demand(
        vital,
        stock,
        fleet,
        cycles=settings[declared.CYCLES],
        seed=settings[declared.SEED],
        usage=usage or 1.0,
        cannibalise=rules.cannibalise,
        quantity=problem.quantity,
        progress=lambda done, total: job.progress(f"simulated {done:,} of {total:,} cycles"),
    )
    parts = outcomes.part_names(table) | part_measures(demand, stock)
    parts |= columns(shortages=run.shortages, first_shortages=run.first_shortages)
    worst = [
        at for at in np.argsort(-run.shortages, kind="stable")[:MOST_CULPRITS] if run.shortages[at]
    ]
    tables = {
        "estimates": _estimates(run, vital, stock, outcome),
        "number_up": _number_up_bars(run),
        "culprits": taken(parts, worst),
        "shortages": parts,
    }
    up = run.dependent
    findings = [
        f"In {run.cycles:,} simulated periods, {up.mean * fleet:,.2f} of "
        f"{plural(fleet, 'equipment')} were up at the end, on average "
        f"(95% interval {up.low * fleet:,.2f} to {up.high * fleet:,.2f}).",
        f"No part ran out in {run.no_shortage.mean:.1%} of the periods.",
    ]
    if worst:
        findings[-1] += f" The part that stopped most equipments was {parts['part'][worst[0]]}."
    facts: Facts = {
        key: facts_of(getattr(run, key)) for key in ("dependent", "independent", "no_shortage")
    }
    if rules.at_least:
        enough = run.chance_at_least(rules.at_least)
        facts["at_least"] = facts_of(enough)
        findings.insert(
            1,
            f"{rules.at_least:,} or more were up in {enough.mean:.1%} of the periods (95% "
            f"interval {enough.low:.1%} to {enough.high:.1%}).",
        )
    facts |= {"cycles": run.cycles, "seed": run.seed, "number_up": run.number_up.tolist()}
    if first := run.first_shortage:
        tables["first_shortage"], tables["fits"] = _first_shortage(first)
        facts["first_shortage"] = {
            key: np.asarray(value).tolist() for key, value in asdict(first).items()
        }
        mean = figure(first.mean)
        when = (
            f"at a usage of {mean}, against {usage:,.10g} in the period"
            if usage
            else f"after {mean} periods"
        )
        late = (
            f" or later: {percent(first.later)} of the runs had none for far longer"
            if first.later
            else ""
        )
        findings.append(f"On average, the first shortage came {when}{late}.")
    notes = ["Parts of importance 0 stop nothing, so are not simulated."] * (not is_vital.all())
    return Report(findings, tables, facts, {"parts": "shortages"}, notes=notes)
