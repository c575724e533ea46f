"""A lumpy part's backorders and fill rates with no matching of moments, by quadrature.

It integrates over the quantile of the rate, and over the time at which the depot's stock is passed.
"""

import numpy as np
from scipy import stats


def _gauss(edges, order):
    points, weights = np.polynomial.legendre.leggauss(order)
    starts, widths = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
    return (starts + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()


_DEPTHS, _WIDTHS = _gauss([0, 0.05, 0.4, 1.2, 2.5, 4, 6, 9, 13, 20], 4)
_CHANCES = _WIDTHS * np.exp(-_DEPTHS)
_TIMES, _SPANS = _gauss([0, 0.3, 1], 7)


def _asked(batches, odds, most):
    """The chances of 0 to `most` pieces by each time, and by the end, by Panjer's recursion."""
    pieces, times = batches @ odds[:, None] ** np.arange(1, most + 1), np.append(_TIMES, 1)
    chances = np.zeros((len(batches), times.size, most + 1))
    chances[..., 0] = np.exp(np.outer(batches @ np.log1p(-odds), times))
    for total in range(1, most + 1):
        earlier = chances[..., :total][..., ::-1]
        chances[..., total] = times / total * np.einsum("qtk,qk->qt", earlier, pieces[:, :total])
    return chances[:, :-1], chances[:, -1].sum(axis=1)


def measures(own, ordered, batch, doubt, depot_stock, stock):
    """Each unit's backorders and fill rate. The arguments are one part's row of `Pipelines`."""
    batch, shape = np.maximum(batch, 1 + 1e-7), np.maximum(doubt, 1e-4) ** -2.0
    rate = stats.gamma.isf(np.exp(-_DEPTHS)[:, None], shape) / shape
    # Batches of k pieces come at this rate, times odds^k / k.
    batches, odds = rate * ordered / (batch - 1), 1 - 1 / batch
    asked, is_enough = _asked(batches, odds, depot_stock)
    over = np.arange(1, stock.max() + int(25 * batch.max()))
    sizes = np.arange(depot_stock, -1, -1)[:, None] + over
    # By unit, quantile, time, and the pieces of the batch that are past the depot's stock.
    crossing = np.array([asked @ (each**sizes / sizes) for each in odds])
    crossing *= batches.T[:, :, None, None] * _SPANS[:, None]
    anyone = crossing.sum(axis=(0, 3))
    found = np.zeros((2, own.size))
    for unit, held in enumerate(stock):
        levels, mine, ratio = np.arange(held + 1), crossing[unit], batch[unit]
        at_once = rate[:, unit] * own[unit] + 1e-12
        later = at_once[:, None] + np.outer(rate[:, unit] * ordered[unit], 1 - _TIMES)
        calm, busy = (
            stats.nbinom.pmf(levels, mean[..., None] / (ratio - 1), 1 / ratio)
            for mean in (at_once, later)
        )
        law = is_enough[:, None] * calm + ((anyone - mine.sum(axis=2))[..., None] * busy).sum(
            axis=1
        )
        for pieces in levels[1:]:
            law[:, pieces:] += (mine[..., pieces - 1, None] * busy[..., :-pieces]).sum(axis=1)
        mean = is_enough * at_once + (anyone * later + mine @ over).sum(axis=1)
        served = np.minimum(over, (held - levels)[:, None]) @ (odds[unit] ** over / over)
        found[0, unit] = _CHANCES @ (mean - held + law @ (held - levels))
        found[1, unit] = (_CHANCES * rate[:, unit]) @ law @ served / (ratio - 1)
    return found
