"""Invented stores, whose true rates are known and whose orders can be drawn again and again."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlspares._model.checks import Floats, Ints

# From a generator, the number of parts and the time, on which the history runs from 0 to 1.
Course = Callable[[np.random.Generator, int, Floats], Floats]


def _dying(random: np.random.Generator, parts: int, time: Floats) -> Floats:
    """Over half of the parts stop for good within the history."""
    return np.where(time < random.exponential(1.2, (parts, 1)), 2.0, 0.0)


def _dwindling(random: np.random.Generator, parts: int, time: Floats) -> Floats:
    """Most parts start to fade, each at its own time and pace."""
    start, pace = random.uniform(-0.2, 1.5, (parts, 1)), random.uniform(2, 8, (parts, 1))
    return np.asarray(
        2 * np.exp(-pace * np.maximum(time - start, 0) * (random.random((parts, 1)) < 0.8))
    )


def _turning_over(random: np.random.Generator, parts: int, time: Floats) -> Floats:
    """Parts come into use and go out of it, and the export shows zeros outside their lives."""
    start = random.uniform(-2.5, 1.5, (parts, 1))
    return np.asarray(2.0 * (time > start) * (time < start + random.uniform(0.5, 3, (parts, 1))))


def _stepping(random: np.random.Generator, parts: int, time: Floats) -> Floats:
    """About a third of the parts step up or down once."""
    step = random.lognormal(0, 1.2, (parts, 1))
    return np.where(time > random.uniform(0, 3, (parts, 1)), step, 1)


def _wandering(random: np.random.Generator, parts: int, time: Floats) -> Floats:
    steps = random.normal(0, np.sqrt(time[1] - time[0]), (parts, time.size))
    return np.asarray(np.exp(steps.cumsum(axis=1)))


def _seasonal(random: np.random.Generator, parts: int, time: Floats) -> Floats:
    months = np.arange(time.size) + random.integers(12, size=(parts, 1))
    return np.asarray(1 + random.random((parts, 1)) * np.sin(months * np.pi / 6))


COURSES: dict[str, Course] = {
    "level": lambda random, parts, time: np.ones_like(time),
    "growing": lambda random, parts, time: 2.5 ** (time - 0.5),
    "declining": lambda random, parts, time: 2.5 ** (0.5 - time),
    "dying": _dying,
    "dwindling": _dwindling,
    "turning over": _turning_over,
    "stepping": _stepping,
    "wandering": _wandering,
    "seasonal": _seasonal,
}
# The standard deviation of ln(an order's size) within a part. Steady parts go one at a time.
SCATTERS = {"steady": 0.0, "lumpy": 0.6, "wild": 1.1}


class Drawn(NamedTuple):
    """Each order, with its time in months."""

    part: Ints
    time: Floats
    size: Floats


@dataclass(frozen=True)
class Store:
    """`rates` is the orders expected, by [part, month]. Lead times are in months."""

    costs: Floats
    lead_times: Floats
    rates: Floats
    sizes: Floats
    scatter: float

    def draw(self, random: np.random.Generator) -> Drawn:
        cells = np.repeat(np.arange(self.rates.size), random.poisson(self.rates).ravel())
        part, month = np.divmod(cells, self.rates.shape[1])
        size = self.sizes[part] * random.lognormal(-(self.scatter**2) / 2, self.scatter, part.size)
        return Drawn(part, month + random.random(part.size), np.maximum(size.round(), 1))

    def redrawn(self, orders: Drawn, start: int, random: np.random.Generator) -> Drawn:
        """The same past, with another future from the month `start` on."""
        other = self.draw(random)
        is_past, is_future = orders.time < start, other.time >= start
        return Drawn(*(np.r_[a[is_past], b[is_future]] for a, b in zip(orders, other, strict=True)))

    def by_month(self, orders: Drawn) -> Floats:
        history = np.zeros(self.rates.shape)
        np.add.at(history, (orders.part, orders.time.astype(np.int64)), orders.size)
        return history


def invented(course: str, sizes: str, parts: int, past: int, ahead: int, seed: int) -> Store:
    """For `past` months of history and `ahead` more. Cheap parts go in larger lots."""
    random = np.random.default_rng(seed)
    costs = random.lognormal(3, 1.5, parts).round(2) + 0.01
    lots = np.maximum(random.lognormal(2.3, 0.8, parts) / costs**0.35, 1)
    usual = random.lognormal(-1.2, 1, (parts, 1))
    lead_times = random.integers(1, 7, parts).astype(float)
    rates = usual * COURSES[course](random, parts, (np.arange(past + ahead) + 0.5) / past)
    if not SCATTERS[sizes]:
        return Store(costs, lead_times, 3 * rates, np.ones(parts), 0)
    return Store(costs, lead_times, rates, lots, SCATTERS[sizes])
