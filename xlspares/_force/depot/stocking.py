"""The first stock at which one more spare gains no more than it is worth, with no table."""

from collections.abc import Callable

import numpy as np

from xlspares._model.checks import Floats, Ints

_NEWTON_STEPS = 10

# For some of the cells and a stock at each, the gains of the next spare and of the one after it.
TwoGains = Callable[[Ints, Ints], tuple[Floats, Floats]]


def first_gaining_under(
    two_gains: TwoGains, worth: Floats, low: Ints, high: Ints, guess: Floats
) -> Ints:
    """By Newton's method on the gain's logarithm, which is nearly straight, then bisection."""
    low, high = low.copy(), high.copy()
    at, steps = np.flatnonzero(low < high), 0
    guess = guess[at]
    while at.size:
        below, above, bar = low[at], high[at], worth[at]
        guess = np.where(np.isfinite(guess) & (steps < _NEWTON_STEPS), guess, (below + above) / 2)
        stock = guess.clip(below, above - 1).astype(np.int64)
        gain, then = two_gains(at, stock)
        wanted = stock + (gain > bar) * (1 + (then > bar))
        high[at] = above = np.where(wanted < stock + 2, wanted, above)
        low[at] = below = np.where(wanted > stock, np.minimum(wanted, above), below)
        with np.errstate(all="ignore"):
            guess = stock + np.log(gain / bar) / np.log(gain / then)
        at, guess, steps = at[below < above], guess[below < above], steps + 1
    return low
