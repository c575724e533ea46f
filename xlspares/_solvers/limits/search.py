"""Ever wider passes over ever more steps, until one is a proof or the work is spent."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from xlspares._errors import LimitError
from xlspares._limits import EXACT_SECONDS
from xlspares._model.checks import Floats, Ints
from xlspares._model.steps import running_total
from xlspares._solvers.goal import TOLERANCE
from xlspares._solvers.limits.beam import STAGE_WORK, Beam
from xlspares._solvers.limits.kit import Kit
from xlspares._solvers.limits.relaxation import ROUNDING, Doubts, Relaxation, relax

# Work is counted in partial plans bounded.
WORK, _WORK_PER_SECOND = 3_000_000, 2_500_000
_FIRST_STEPS, _FIRST_WIDTH = 64, 64
_MOST_STEPS, _MOST_WIDTH = 20_000, 1 << 18
_MOST_TOP_UPS = 200


class Found(NamedTuple):
    """With no `stock`, `proven` says that no plan keeps to the caps."""

    stock: Ints | None
    proven: bool
    bound: float
    prices: Floats


def work_for(seconds: float) -> float:
    """The usual work, or what fits in a shorter limit. A raised limit adds to it in proportion."""
    return min(WORK * max(1.0, seconds / EXACT_SECONDS), seconds * _WORK_PER_SECOND)


def _topped_up(kit: Kit, stock: Ints) -> Ints:
    """With the steps that still fit, the greatest gain first."""
    steps, counts = kit.steps, kit.counts_of(stock)
    starts, spare = running_total(steps.sizes), kit.caps - kit.use_of(stock)
    parts = np.arange(counts.size)
    for _ in range(_MOST_TOP_UPS):
        parts = parts[counts[parts] < steps.sizes[parts]]
        step = starts[parts] + counts[parts]
        use, gain = kit.per_pack[:, parts] * kit.packs[step], steps.gain_by_part[step]
        if not (fits := (use <= spare[:, None]).all(axis=0) & (gain > 0)).any():
            break
        best = int(np.where(fits, gain, 0).argmax())
        counts[parts[best]] += 1
        spare, parts = spare - use[:, best], parts[fits]
    return steps.stock_of(counts)


def _to_beat(kit: Kit, stock: Ints | None) -> float:
    """The highest value that counts as better than this plan's."""
    if stock is None:
        return float(kit.caps[0]) + 0.5
    value = kit.value(stock)
    if kit.goal:
        return value - 0.5 if value < 2**50 else value * (1 - 10 * ROUNDING)
    return value - max(TOLERANCE * min(value, 1.0), 100 * ROUNDING * value, 1e-300)


def _doubts(kit: Kit, relaxed: Relaxation, room: float, may_grow: bool) -> Doubts:
    doubts = Doubts(kit, relaxed, room)
    # A table that cannot grow leaves the plan unproven.
    with suppress(LimitError):
        while may_grow and kit.grow(doubts.beyond_table):
            doubts = Doubts(kit, relaxed, room)
    return doubts


def search(kit: Kit, work: float, known: Ints | None = None) -> Found:
    """`known` is a plan to beat. The first pass is made however little work is allowed."""
    if (relaxed := relax(kit)) is None:
        return Found(known, known is None, 0.0, np.eye(len(kit.change))[kit.goal])
    if known is not None:
        while kit.grow(known > kit.steps.top):
            pass
    starts = [known, relaxed.stock, kit.steps.floor]
    allowed = (each for each in starts if each is not None and kit.allows(each))
    best, bound = min(allowed, key=kit.value, default=None), relaxed.bound
    count, width, first = _FIRST_STEPS, _FIRST_WIDTH, True
    while True:
        if best is not None and not kit.goal:
            best = _topped_up(kit, best)
        if bound > (most := _to_beat(kit, best)):
            return Found(best, True, bound, relaxed.prices)
        if not first and work <= 0:
            return Found(best, False, bound, relaxed.prices)
        doubts = _doubts(kit, relaxed, most - relaxed.bound, may_grow=not first)
        whole = doubts.nearest.size <= count and not doubts.beyond_table.any()
        stock, dropped = relaxed.stock, math.inf
        found: Ints | None = stock if kit.allows(stock) else None
        if doubts.nearest.size:
            beam = Beam(kit, relaxed.prices, *doubts.ranges(count))
            reach = beam.parts.size + min(count, doubts.nearest.size)
            affordable = (work - STAGE_WORK * beam.parts.size) / reach * 2
            if last := affordable < 2 * width:
                width = max(int(affordable), _FIRST_WIDTH)
            found, dropped, spent = beam.run(most, width)
            work = 0 if last or width >= _MOST_WIDTH else work - spent
        if found is not None and kit.allows(found):
            best = found if best is None else min(best, found, key=kit.value)
        if whole:
            # What this pass ruled out is no better than the plan that it had to beat, or found.
            bound = max(bound, min(dropped, math.inf if best is None else kit.value(best)))
        work -= len(kit.part) / 4 + STAGE_WORK
        count, width, first = min(count * 3, _MOST_STEPS), min(width * 4, _MOST_WIDTH), False
