"""The exact law by its definition, and the best plans by trying every stock."""

import itertools

import numpy as np
from scipy import stats

LEVELS = np.arange(60)


def unit_laws(rate, lead_time, shipping, share, repair, depot_stock):
    """The chances of each unit's pipeline, for one part."""
    rate, shipping, share, repair = np.broadcast_arrays(rate, shipping, share, repair)
    sent = rate * (1 - share)
    waiting = np.zeros(LEVELS.size)
    at_depot = stats.poisson.pmf(LEVELS, sent.sum() * lead_time)
    np.add.at(waiting, np.maximum(LEVELS - depot_stock, 0), at_depot)
    owns = rate * share * repair + sent * shipping
    laws = []
    for mine, own in zip(sent / (sent.sum() or 1), owns, strict=True):
        thinned = stats.binom.pmf(LEVELS[:, None], LEVELS, mine) @ waiting
        laws.append(np.convolve(thinned, stats.poisson.pmf(LEVELS, own))[: LEVELS.size])
    return np.array(laws)


def losses(laws, objective):
    """By unit and stock."""
    if objective == "backorders":
        return laws @ np.maximum(LEVELS[:, None] - LEVELS, 0)
    return -np.log(laws.cumsum(axis=1))


def every_split(table_at, most, held=0, floor=0, on_hand=0, top=np.inf, weight=1):
    """(pieces bought, those for the depot, loss) for each way to buy up to `most` of one part."""
    for bought in range(most + 1):
        table = table_at(held + bought)
        for more in itertools.product(range(most + 1 - bought), repeat=len(table)):
            stock = np.array(more) + floor
            if bought + sum(more) <= most and (stock <= np.maximum(top, floor)).all():
                loss = (weight * table[np.arange(len(table)), stock]).sum()
                yield bought + (stock - on_hand).sum(), bought, loss


def every_plan(prices, splits):
    """The cost, the loss and the pieces for the depot, of each way to put the splits together."""
    cost, loss, depot = np.zeros((3, 1))
    for price, each in zip(prices, splits, strict=True):
        pieces, held, own = np.array(list(each)).T
        cost = np.add.outer(cost, price * pieces).ravel()
        loss, depot = np.add.outer(loss, own).ravel(), np.add.outer(depot, held).ravel()
    return cost.round(6), loss, depot


def mixture_shortages(law, levels):
    """For a `Mixture`, each cell's chance of passing each level, from SciPy's negative binomial."""
    mean, ratio = (each[..., None] for each in (law.mean, np.maximum(law.ratio, 1 + 1e-9)))
    cases = stats.nbinom(np.maximum(mean, 1e-100) / (ratio - 1), 1 / ratio)
    shift = (np.arange(len(mean)) >= law.plain)[:, None, None]
    return (law.chance[..., None] * cases.sf(levels - shift)).sum(axis=0)
