"""Spares and repair channels together."""

import numpy as np

from xlspares._force.repair import plan_repairables
from xlspares._inputs.job import Job
from xlspares._inputs.lists.holding_back import SPARE_PRICE, held_back
from xlspares._inputs.lists.locating import main_table
from xlspares._inputs.places import naming_cells
from xlspares._inputs.settings.declared import FLEET, REPAIR_BUDGET
from xlspares._inputs.tables.kinds import REPAIRABLES
from xlspares._model.money import show_money
from xlspares._model.tables import columns
from xlspares._studies import outcomes
from xlspares._studies.objective import for_best_objective, why_chosen
from xlspares._studies.report import Facts, Report
from xlspares._studies.request import budget_setting
from xlspares._studies.sentences import proof_phrase
from xlspares._words import figure, joined, percent, plural


def repair(job: Job) -> Report:
    table, settings = main_table(job, REPAIRABLES), job.settings
    table = held_back(job, table, {SPARE_PRICE: ~(table.numbers("cost") > 0)})
    fleet, money = settings[FLEET], budget_setting(job, REPAIR_BUDGET)
    budget = settings[money]
    spare_price, channel_price, failures, repairs = map(table.numbers, REPAIRABLES.required)
    job.progress("choosing spares and channels")
    with naming_cells(job, table, budget=money):
        objective, found = for_best_objective(
            job,
            lambda aim: plan_repairables(
                spare_price, channel_price, failures, repairs, fleet, budget, objective=aim
            ),
            lambda each: each.availability,
        )
    on_spares, on_channels = spare_price * found.spares, channel_price * found.channels
    parts = outcomes.part_names(table) | columns(
        unit_price=spare_price,
        channel_price=channel_price,
        stock=found.spares,
        channels=found.channels,
        cost=np.round(on_spares + on_channels, 9),
        availability=found.part_availability,
        backorders=found.part_backorders,
    )
    totals = {
        "cost": found.cost,
        "spares_cost": float(on_spares.sum()),
        "channels_cost": float(on_channels.sum()),
        "availability": found.availability,
        "backorders": found.backorders,
    }
    never_waiting = (
        f"In the long run the fleet of {fleet:,} has no equipment waiting for a part "
        f"{percent(found.availability)} of the time. "
    )
    is_telling = found.availability >= outcomes.TELLING_AVAILABILITY
    awaited = f"On average {figure(found.backorders)} parts are awaited."
    findings = [
        f"Buy {plural(int(found.spares.sum()), 'spare')} and "
        f"{plural(int(found.channels.sum()), 'repair channel')} for "
        f"{show_money(found.cost)}, from a budget of {show_money(budget)}. "
        f"{proof_phrase(objective, True, 0)}.{why_chosen(job, objective)}",
        never_waiting + awaited if is_telling else awaited,
    ]
    facts: Facts = {
        **totals,
        "objective": objective,
        "budget": budget,
        "fleet": fleet,
        "optimal": True,
    }
    tables = {
        "repair_totals": columns(
            label=["This plan"], **{key: [each] for key, each in totals.items()}
        ),
        "channels": parts,
    }
    free = np.flatnonzero((channel_price == 0) & (failures > 0))
    names = joined((str(parts["part"][at]) for at in free.tolist()), 5)
    warnings = [f"A channel is priced at 0, so repairs never queue, for: {names}."] if names else []
    return Report(findings, tables, facts, {"parts": "channels"}, warnings)
