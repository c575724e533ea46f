"""Spares and repair channels together."""

import numpy as np

from xlspares._force.repair import plan_repairables
from xlspares._inputs.job import Job
from xlspares._inputs.lists.locating import main_table
from xlspares._inputs.places import naming_cells
from xlspares._inputs.settings.declared import FLEET, OBJECTIVE, REPAIR_BUDGET
from xlspares._inputs.tables.kinds import REPAIRABLES
from xlspares._model.money import show_money
from xlspares._model.tables import columns
from xlspares._studies import outcomes
from xlspares._studies.report import Facts, Report
from xlspares._studies.request import budget_setting
from xlspares._studies.sentences import proof_phrase
from xlspares._words import figure, joined, percent, plural


def repair(job: Job) -> Report:
    table, settings = main_table(job, REPAIRABLES), job.settings
    fleet, objective, money = (
        settings[FLEET],
        settings[OBJECTIVE],
        budget_setting(job, REPAIR_BUDGET),
    )
    budget = settings[money]
    spare_price, channel_price, failures, repairs = map(table.numbers, REPAIRABLES.required)
    job.progress("choosing spares and channels")
    with naming_cells(job, table, budget=money):
        found = plan_repairables(
            spare_price, channel_price, failures, repairs, fleet, budget, objective=objective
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
    findings = [
        f"Buy {plural(int(found.spares.sum()), 'spare')} and "
        f"{plural(int(found.channels.sum()), 'repair channel')} for "
        f"{show_money(found.cost)}, from a budget of {show_money(budget)}. "
        f"{proof_phrase(objective, True, 0)}.",
        f"In the long run the fleet of {fleet:,} has no equipment waiting for a part "
        f"{percent(found.availability)} of the time. "
        f"On average {figure(found.backorders)} parts are awaited.",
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
    free = np.flatnonzero((spare_price * channel_price == 0) & (failures > 0))
    names = joined((str(parts["part"][at]) for at in free.tolist()), 5)
    warnings = (
        [f"A spare or channel is priced at 0, so taken to the ceiling: {names}."] if names else []
    )
    return Report(findings, tables, facts, {"parts": "channels"}, warnings)
