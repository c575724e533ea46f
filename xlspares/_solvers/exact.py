"""The proven optimum, by the expanding-core method for knapsacks (Pisinger 1997).

A budget and a target are one question: is there a plan that costs at most `most_cost` and gains
at least `least_gain`? Each plan found tightens one of the two, until none is left.
"""

from dataclasses import dataclass, replace

import numpy as np

from xlspares._limits import MAX_STATES
from xlspares._model.checks import Floats, Ints
from xlspares._model.steps import Steps
from xlspares._solvers.allowance import Allowance
from xlspares._solvers.core import ANY_PART, MOVE, Moves, Side
from xlspares._solvers.goal import Answer, Options, tolerance
from xlspares._solvers.marginal import extra_steps, steps_needed
from xlspares._solvers.precedence import precedence
from xlspares._solvers.states import Mark, States

_CROWD = 2000
_MOST_REMEMBERED = 20 * MAX_STATES
# Work is counted in states weighed. A turn's fixed cost, and an undecided move's, are so many.
_WORK_PER_SECOND, _WORK_PER_TURN, _WORK_PER_MOVE = 25_000_000, 1500, 0.05


@dataclass
class _Wanted:
    """What a plan must do, relative to the marginal plan, to beat the best so far."""

    most_cost: int
    least_gain: float
    cheapening: bool
    tolerance: float = 0.0

    def claim(self, cost: Ints, gain: Floats) -> int | None:
        """The best of these plans that qualifies, if any; later plans must then beat it."""
        good = np.flatnonzero((gain >= self.least_gain) & (cost <= self.most_cost))
        if not good.size:
            return None
        if self.cheapening:
            best = int(good[cost[good].argmin()])
            self.most_cost = int(cost[best]) - 1
        else:
            best = int(good[gain[good].argmax()])
            self.least_gain = float(gain[best]) + self.tolerance
        return best

    def room(self, ratio: float) -> float:
        return ratio * self.most_cost - self.least_gain


class _Search:
    def __init__(self, steps: Steps, split: int, wanted: _Wanted, allowance: Allowance):
        self._steps, self._split, self._wanted, self._allowance = steps, split, wanted, allowance
        ties = precedence(steps, split, self._room()) if steps.has_minimum_orders else None
        self._sides = [Side(steps, split, self._room(), adding, ties) for adding in (True, False)]
        self._states = States()
        self._is_lumpy_target = wanted.cheapening and not steps.demand.is_steady.all()
        self._offered: list[list[tuple[Side, np.void]]] = []
        self._best: tuple[Mark, Side, Moves] | None = None

    def _room(self) -> float:
        return self._wanted.room(self._steps.ratio(self._split))

    def _stop_at_the_target(self) -> None:
        """Finish each state by gain. By cost alone, a long tail is cheapened a step at a time."""
        states, least_gain = self._states, self._wanted.least_gain
        met = int(states.gain.searchsorted(least_gain))
        for side, span in zip(self._sides, (slice(0, met), slice(met, None)), strict=True):
            count, cost, gain = side.fill_to_gain(np.abs(least_gain - states.gain[span]))
            found = self._wanted.claim(states.cost[span] + cost, states.gain[span] + gain)
            if found is not None:
                self._best = states.mark(span.start + found), side, side.moves[: count[found]]

    def _complete(self) -> Floats:
        """Finish each state greedily, keep the best plan so made, and bound what each can gain."""
        before = self._best
        if self._is_lumpy_target:
            self._stop_at_the_target()
        states, most_cost = self._states, self._wanted.most_cost
        over = int(states.cost.searchsorted(most_cost, side="right"))
        reach = states.gain.copy()
        for side, span in zip(self._sides, (slice(0, over), slice(over, None)), strict=True):
            count, cost, gain, linear = side.fill(np.abs(most_cost - states.cost[span]))
            reach[span] += linear
            found = self._wanted.claim(states.cost[span] + cost, states.gain[span] + gain)
            if found is not None:
                self._best = states.mark(span.start + found), side, side.moves[: count[found]]
        if self._best is not before:
            for side in self._sides:
                side.narrow(self._room())
        return reach

    def run(self) -> float | None:
        """Search to the end, or at a limit give the further gain that is not yet ruled out."""
        states = self._states
        while True:
            before = self._best
            reach = self._complete()
            states.keep(reach >= self._wanted.least_gain)
            open_sides = [side for side in self._sides if side.moves.size]
            if not len(states) or (not open_sides and self._best is before):
                return None
            if self._at_a_limit() or (
                open_sides and not self._branch(open_sides[len(self._offered) % len(open_sides)])
            ):
                return float(reach.max()) - self._wanted.least_gain

    def _at_a_limit(self) -> bool:
        """After the turn just taken is paid for."""
        moves = sum(side.moves.size for side in self._sides)
        work = _WORK_PER_TURN + len(self._states) + _WORK_PER_MOVE * moves
        self._allowance.spend(work / _WORK_PER_SECOND)
        crowded = len(self._states) > MAX_STATES or self._states.remembered > _MOST_REMEMBERED
        return crowded or self._allowance.is_spent

    def _branch(self, side: Side) -> bool:
        """Whether it was done before any limit."""
        # While dear moves are undecided the linear bound is loose, and states double with each
        # cheap one. So once they crowd, every other turn goes to the dearest.
        dearest = len(self._states) > _CROWD and len(self._offered) % 4 < 2
        index = int(side.moves["cost"].argmax()) if dearest else 0
        if (part := int(side.moves["part"][index])) != ANY_PART:
            chains = {each: each.of_part(part) for each in self._sides}
            # Once its minimum order is sure to be met, a part's packs are independent again.
            if any((moves["cost"] == self._steps.dearest[part]).any() for moves in chains.values()):
                return self._decide_whole(part, chains)
        move = side.pop(index)
        self._offered.append([(side, move)])
        self._states.branch(side.sign * move["cost"], side.sign * move["gain"])
        return True

    def _decide_whole(self, part: int, chains: dict[Side, Moves]) -> bool:
        """Offer each stock of the part as one choice: a run of its moves on either side."""
        self._offered.append([(side, move) for side, moves in chains.items() for move in moves])
        for side in self._sides:
            side.drop_part(part)
        costs, gains = (
            np.concatenate([side.sign * moves[key].cumsum() for side, moves in chains.items()])
            for key in ("cost", "gain")
        )
        batches = self._states.branch_among(costs, gains, self._reach, self._wanted.least_gain)
        return not any(self._at_a_limit() for _ in batches)

    def _reach(self, cost: Ints, gain: Floats) -> Floats:
        """The linear bound of `_complete`, for states in any order."""
        self._allowance.spend(cost.size / _WORK_PER_SECOND)
        slack, reach = self._wanted.most_cost - cost, gain.copy()
        for side, which in zip(self._sides, (slack >= 0, slack < 0), strict=True):
            reach[which] += side.fill(np.abs(slack[which]))[-1]
        return reach

    def stock(self) -> Ints | None:
        """The best plan found, if any beat the one the search began with."""
        if self._best is None:
            return None
        mark, last_side, greedy = self._best
        made = [(last_side, move) for move in greedy]
        for offered, choice in zip(self._offered, self._states.choices_to(mark), strict=True):
            made += [
                (side, move) for side, move in offered[:choice] if side is offered[choice - 1][0]
            ]
        counts = self._steps.tally(self._steps.part[: self._split])
        for side in self._sides:
            counts += side.change(np.array([move for by, move in made if by is side], dtype=MOVE))
        return self._steps.stock_of(counts)


def exact(steps: Steps, capacity: int, options: Options) -> Answer:
    split = steps.affordable(capacity)
    if split == len(steps):
        return Answer(steps.top, gap=0.0)
    extra = extra_steps(steps, split, capacity)
    slack = capacity - int(steps.spent[split])
    margin = tolerance(steps, split)
    wanted = _Wanted(slack, float(steps.gain[extra].sum()) + margin, False, margin)
    search = _Search(steps, split, wanted, options.allowance)
    unsettled = search.run()
    if (stock := search.stock()) is None:
        stock = steps.stock_after(split, extra)
    return Answer(stock, gap=0.0 if unsettled is None else unsettled + 2 * margin)


def exact_to_target(steps: Steps, allowed_loss: float, options: Options) -> Answer:
    split = steps_needed(steps, allowed_loss) - 1
    if split < 0:
        return Answer(steps.floor, gap=0.0)
    need = steps.loss(steps.stock_after(split)) - allowed_loss
    wanted = _Wanted(int(steps.cost[split]) - 1, need, cheapening=True)
    search = _Search(steps, split, wanted, options.allowance)
    unsettled = search.run()
    if (stock := search.stock()) is None:
        stock = steps.stock_after(split + 1)
    if unsettled is not None:
        return Answer(stock)
    # Of the plans at the least cost, give the best.
    best = exact(steps, steps.ticks_for(stock), options)
    return replace(best, stock=min(stock, best.stock, key=steps.loss), gap=0.0)
