"""What a solver is asked, and what it answers."""

from dataclasses import dataclass

from xlspares._model.checks import Ints
from xlspares._model.plan import Network, Trial
from xlspares._model.steps import Steps
from xlspares._solvers.allowance import Allowance

TOLERANCE = 1e-9


def tolerance(steps: Steps, split: int) -> float:
    """Gains this close count as equal. It is finer where hardly any loss is left at the break."""
    scale = min(1.0, float(steps.problem.importance.max()))
    return min(TOLERANCE * scale, 1e-3 * float(steps.gain[split:].sum()))


@dataclass(frozen=True)
class Options:
    """The searches for one request share its `allowance`."""

    allowance: Allowance
    increment: float | None = None


@dataclass(frozen=True)
class Answer:
    """`gap` is set by a solver that proves its own: in loss, or for a target in ticks."""

    stock: Ints
    gap: float | None = None
    trace: tuple[Trial, ...] = ()
    network: Network | None = None
