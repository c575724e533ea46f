"""What the lumpy parts' untried splits could do at a price, found by trying those that matter."""

import numpy as np

from xlspares._force.depot.lumpy import Splits
from xlspares._force.depot.pool import Pool, least_of_each
from xlspares._model.checks import Floats

# Work is counted in losses worked out, so that plans repeat.
_PER_CELL, _PER_CALL = 4, 400


class Survey:
    """Of a pool, with a price per part for one spare. It stops once `work` is below 0."""

    def __init__(self, pool: Pool, price: Floats, work: float):
        self.pool, self.parts, self.price, self.work = pool, pool.parts, price, work
        self.best = pool.best(price).charged(price)

    def depot_stocks(self, slack: Floats) -> tuple[Floats, Splits]:
        """A floor on each part's charge, and the best split at each depot stock that was tried.

        A range of depot stocks is halved until its bound is `slack` above the part's best.
        """
        parts, price, best, part = self.parts, self.price, self.best, self.pool.every
        low, floor, tried = parts.depot_floor, np.full(part.size, np.inf), []
        # Past this, the depot's spares alone are charged more than that.
        reach = (best + np.maximum(slack, 0)) / np.maximum(price, 1e-200)
        high = np.minimum(parts.depot_top, low + reach).astype(np.int64)
        # An empty depot has a law of its own, which no range covers.
        parted = np.flatnonzero((low == 0) & (high > 0))
        part, low = np.append(part, parted), np.append(low, np.ones_like(parted))
        high = np.append(high * (parts.depot_floor > 0), high[parted])
        near = self.pool.best(price).stock[part]
        while part.size:
            wide = np.flatnonzero(low < high)
            bounds = parts.split(price[part[wide]], part[wide], low[wide], high[wide], near[wide])
            hope, near[wide] = bounds.charged(price), bounds.stock
            middle, bar = (low + high) // 2, best[part[wide]] + slack[part[wide]]
            likeliest = wide[hope < bar][least_of_each(part[wide][hope < bar], hope[hope < bar])]
            exact = np.append(np.flatnonzero(low == high), likeliest)
            tried.append(
                parts.split(price[part[exact]], part[exact], middle[exact], near=near[exact])
            )
            np.minimum.at(best, part[exact], tried[-1].charged(price))
            self.work -= _PER_CELL * (wide.size + exact.size) * parts.floor.shape[1] + _PER_CALL
            is_open = (hope < (best + slack)[part[wide]]) & (self.work >= 0)
            np.minimum.at(floor, part[wide[~is_open]], hope[~is_open])
            at = wide[is_open]
            part, near = np.tile(part[at], 2), np.tile(near[at], (2, 1))
            low, high = np.append(low[at], middle[at] + 1), np.append(middle[at], high[at])
        splits = Splits.joined(tried)
        self.pool.add(splits)
        return np.minimum(floor, best), splits

    def unit_stocks(self, splits: Splits, slack: Floats) -> None:
        """From these splits, try more and fewer spares forward, to `slack` above the best."""
        bar = self.best + slack
        near = np.flatnonzero(splits.charged(self.price) < bar[splits.part])
        _, once = np.unique((splits.part[near], splits.depot[near]), axis=1, return_index=True)
        for step in (1, -1):
            self._walk(splits.at(near[once]), step, bar)

    def _walk(self, splits: Splits, step: int, bar: Floats) -> None:
        """Losses are convex, so the best next split moves one spare, and the charge only rises."""
        parts, tried = self.parts, []
        part, depot, stock, spares, _ = splits
        law, weight = parts.law(part, depot), parts.importance[part]
        end = (parts.most if step > 0 else parts.floor)[part]
        now, then = (weight * law.losses(np.maximum(stock + each, 0)) for each in (0, step))
        at = np.arange(part.size)
        while at.size and self.work >= 0:
            is_shut = (stock[at] == end[at]) | (step > 0) & (now[at] <= parts.tail * weight[at])
            change = np.where(is_shut, np.inf, then[at] - now[at])
            unit, spares = change.argmin(axis=1), spares + step
            charge = now[at].sum(axis=1) + change.min(axis=1) + (self.price[part] * spares)[at]
            at, unit = at[charge < bar[part[at]]], unit[charge < bar[part[at]]]
            stock[at, unit] += step
            now[at, unit] = then[at, unit]
            after = law[at, unit].losses(np.maximum(stock[at, unit] + step, 0))
            then[at, unit] = weight[at, unit] * after
            tried.append(Splits(part[at], depot[at], stock[at], spares[at], now[at].sum(axis=1)))
            self.work -= at.size * (1 + stock.shape[1] / 10) + _PER_CALL
        self.pool.add(*tried)
