"""The best placing of what the units already hold, and the transfers that reach it."""

from collections.abc import Iterator

import numpy as np

from xlspares._errors import InputError
from xlspares._force.locations import as_grid
from xlspares._force.redistribution import Redistribution, placed
from xlspares._inputs.job import Job
from xlspares._inputs.lists.force import load_force
from xlspares._inputs.lists.parts import force_problem
from xlspares._inputs.lists.units import Force, pooled, pools_of
from xlspares._inputs.reading import Idle
from xlspares._inputs.tables.table import Table
from xlspares._limits import MAX_STOCK
from xlspares._model.checks import Ints
from xlspares._model.objective import OBJECTIVES
from xlspares._model.problem import least_stock, most_stock
from xlspares._model.tables import Columns, columns, part_measures, taken
from xlspares._studies import outcomes, sentences
from xlspares._studies.by_unit import by_unit, cell_names, measure
from xlspares._studies.objective import usual_objective
from xlspares._studies.report import Facts, Report, facts_of
from xlspares._words import joined, plural


def _bounds(job: Job, parts: Table, force: Force) -> tuple[Ints, Ints]:
    """Each unit's least and most of each part number."""
    problem, pools = force_problem(job, parts, force), pools_of(force, parts)
    least, most = np.zeros((2, int(pools.max()) + 1, len(force.units)), dtype=np.int64)
    np.add.at(least, pools, as_grid(least_stock(problem), force.carried))
    np.add.at(most, pools, as_grid(most_stock(problem), force.carried))
    return least, np.minimum(most, MAX_STOCK)


def _broken_bounds(
    parts: Table, force: Force, stock: Ints, least: Ints, most: Ints
) -> Iterator[str]:
    for broken, cause in (
        (stock < least, "The force holds too few to meet every minimum"),
        (stock > most, "No unit has room for what is above the maximum"),
    ):
        if broken.any():
            names = cell_names(parts, force, by_unit(broken))
            places = (
                f"{part} at {unit}" for part, unit in zip(names["part"], names["unit"], strict=True)
            )
            yield f"{cause}: {joined(places, 5)}."


def _transfers(parts: Table, force: Force, found: Redistribution) -> Columns:
    moves, rows = found.transfers, force.row.max(axis=1)
    return taken(outcomes.part_names(parts), (rows[move.part] for move in moves)) | {
        "from": [force.units[move.source] for move in moves],
        "to": [force.units[move.destination] for move in moves],
        "quantity": [move.quantity for move in moves],
        "gain": [move.gain for move in moves],
    }


def redistribute(job: Job) -> Report:
    parts, force = load_force(job, is_buying=False)
    (least, most), force = _bounds(job, parts, force), pooled(force, parts)
    objective = usual_objective(job)
    job.reading.pass_over_columns(
        parts, Idle("nothing is bought"), "cost", "price_unit", "currency"
    )
    counted = ~np.isnan(force.on_hand) & (force.carried | (force.on_hand > 0))
    if not counted.any():
        raise InputError(
            'No holdings are given. Add a "Holdings" sheet (Unit, Part number, On hand), or name '
            "a file of them with --holdings."
        )
    if (unknown := (force.carried & ~counted).any(axis=0)).any():
        named = joined((force.units[unit] for unit in np.flatnonzero(unknown)), 5)
        job.reading.warnings.append(
            f"Holdings that are not given are left out, not taken as none, at: {named}."
        )
    job.progress("placing the holdings")
    # An uncounted cell neither gives nor takes. A unit may keep a part that is not on its list.
    # What is reserved is neither used nor moved.
    held = np.where(counted, np.maximum(force.on_hand - force.reserved, 0), 0).astype(np.int64)
    least, most = least * counted, np.where(force.carried, most * counted, held)
    found = placed(force.demand, held, OBJECTIVES[objective], least, most)
    before, after = measure(force, held, counted), measure(force, found.stock, counted)
    moves, cells = found.transfers, by_unit(counted)
    units = columns(unit=before.units)
    for when, measured in (("before", before), ("after", after)):
        for key in ("availability", "backorders", "equipment_up"):
            units[f"{key}_{when}"] = [getattr(unit, key) for unit in measured.units.values()]
    tables = {
        "before_after": outcomes.outcome_table(
            {"As held now": before.force, "After the transfers": after.force}
        ),
        "transfers": _transfers(parts, force, found),
        "unit_changes": units,
        "placing": cell_names(parts, force, cells)
        | part_measures(force.demand[cells], found.stock[cells])
        | columns(on_hand=held[cells], change=(found.stock - held)[cells]),
    }
    moved = plural(sum(move.quantity for move in moves), "spare")
    findings = [
        f"Move {moved} in {plural(len(moves), 'transfer')}, and buy nothing."
        if moves
        else "What the units hold is already best placed.",
        f"Before: {sentences.measures_phrase(before.force)}.",
        f"After: {sentences.measures_phrase(after.force)}.",
    ]
    facts: Facts = {
        **facts_of(after.force),
        "objective": objective,
        "cost": 0.0,
        "before": facts_of(before.force),
    }
    exported = {"transfers": "transfers", "units": "unit_changes", "parts": "placing"}
    warnings = list(_broken_bounds(parts, force, found.stock, least, most))
    return Report(findings, tables, facts, exported, warnings)
