"""Every part's front: whole for steady demand, and as far as it is known for lumpy demand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from xlspares._errors import LimitError
from xlspares._force.depot.choosing import Offers
from xlspares._force.depot.laws import laws_of
from xlspares._force.depot.lumpy import LumpyParts
from xlspares._force.depot.pipelines import top_of
from xlspares._force.depot.pool import Pool
from xlspares._force.depot.request import DepotRequest
from xlspares._force.depot.splits import Front, Part
from xlspares._force.depot.strata import Strata
from xlspares._limits import MAX_DEPOT_TERMS, MAX_STEPS, MAX_STOCK
from xlspares._model.checks import Bools, Ints
from xlspares._model.objective import BACKORDERS
from xlspares._solvers.goal import TOLERANCE

# A lumpy part at one unit takes the memory of this many steps.
_STEPS_PER_CELL = 20


@dataclass(eq=False)
class Catalogue:
    """`steady` and `whole` are by row of the list. The pool has the other rows, in order."""

    is_lumpy: Bools
    steady: Mapping[int, Part]
    whole: Mapping[int, Front]
    pool: Pool | None
    _offers: Offers | None = None

    def fronts(self) -> list[Front]:
        known = iter(self.pool.fronts() if self.pool else ())
        return [self.whole.get(row) or next(known) for row in range(self.is_lumpy.size)]

    def among(self, prices: Ints, rows: Bools) -> Offers:
        return Offers(list(compress(self.fronts(), rows)), prices[rows])

    def offers(self, prices: Ints) -> Offers:
        if self.pool or not self._offers:
            self._offers = Offers(self.fronts(), prices)
        return self._offers


def catalogues_of(request: DepotRequest) -> tuple[Catalogue, Catalogue]:
    """The second buys nothing for the depot. Each leaves out at most the request's tail."""
    places = request.floor.size + request.cost.size
    weight = max(float(request.importance.max()), request.tolerance / TOLERANCE)
    tail, end = request.tail / (4 * places * weight), request.tail / (2 * request.cost.size)
    most = np.clip(request.max_stock, request.floor, MAX_STOCK).astype(np.int64)
    pipelines, aim, held = request.pipelines, request.objective, request.depot_on_hand
    lumpy, at_units = pipelines.is_lumpy, (request.floor, most, request.importance)
    rows, laws = np.flatnonzero(~lumpy).tolist(), laws_of(pipelines[~lumpy], tail)
    steady = {
        row: Part(law, aim, int(held[row]), *(each[row] for each in at_units))
        for row, law in zip(rows, laws, strict=True)
    }
    _refuse_too_large(request, steady)
    pools: list[Pool | None] = [None, None]
    if lumpy.any():
        lines = pipelines[lumpy]
        strata = Strata.of(lines)
        top = strata.depot_top(lines, tail) if aim is BACKORDERS else top_of(lines.depot, tail)
        cells = request.floor[lumpy], most[lumpy], request.importance[lumpy]
        parts = LumpyParts(
            lines, strata, aim, held[lumpy], np.maximum(top, held[lumpy]), *cells, tail
        )
        pools = [Pool(parts, end), Pool(replace(parts, depot_top=parts.depot_floor), end)]
    fronts = {row: part.fronts(end) for row, part in steady.items()}
    best, forward = (
        Catalogue(lumpy, steady, {row: pair[side] for row, pair in fronts.items()}, pool)
        for side, pool in enumerate(pools)
    )
    return best, forward


def _refuse_too_large(request: DepotRequest, steady: Mapping[int, Part]) -> None:
    count, units = request.floor.shape
    terms, steps = np.zeros(count), np.full(count, float(_STEPS_PER_CELL * units))
    for row, part in steady.items():
        terms[row] = float(part.law.row_terms) * part.depot_choices
        steps[row] = part.law.row_terms + part.law.depot_top
    for sizes, noun, limit in ((terms, "terms", MAX_DEPOT_TERMS), (steps, "steps", MAX_STEPS)):
        if sizes.sum() > limit:
            largest = request.named(np.arange(sizes.size) == sizes.argmax())
            raise LimitError(
                f"the pipelines need {sizes.sum():,.0f} {noun}, above the limit of {limit:,}; "
                f"plan fewer parts at a time, or leave out the largest, such as {largest}"
            )
