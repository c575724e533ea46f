"""Limits that no plan can meet, and the least that would do."""

from decimal import ROUND_CEILING, Context

from xlspares._errors import InputError
from xlspares._model.checks import Ints
from xlspares._model.money import NOISE
from xlspares._model.problem import Problem
from xlspares._model.steps import Steps
from xlspares._solvers.limits.kit import Kit, Limits, Resource, lowest_stock, used
from xlspares._solvers.limits.search import search


def broken(problem: Problem, limits: Limits, stock: Ints) -> list[Resource]:
    """The limits that this stock is over."""
    return [
        name for name, most in limits.items() if used(problem, name, stock) > most * (1 + NOISE)
    ]


def _enough(amount: float) -> str:
    """Rounded up, so that the figure shown would do."""
    rounded = Context(10, ROUND_CEILING).create_decimal(f"{amount:.15g}")
    return f"{float(rounded):,.15g}"


def too_low(problem: Problem, limits: Limits, name: Resource, stock: Ints, what: str) -> InputError:
    needed = _enough(used(problem, name, stock))
    return InputError(f"{limits[name]:,.10g} is below {needed}, {what}", f"max_{name}")


def check_floors(plain: Steps, limits: Limits) -> None:
    problem, lowest = plain.problem, lowest_stock(plain)
    for name in broken(problem, limits, lowest):
        held = used(problem, name, problem.position.clip(0))
        causes = {
            "what is on hand": held > 0,
            "the minimum stocks": used(problem, name, lowest) > held,
        }
        what = " and ".join(cause for cause, counts in causes.items() if counts)
        raise too_low(problem, limits, name, lowest, f"the {name} of {what}")


def any_that_fits(plain: Steps, limits: Limits, allowed_loss: float, work: float) -> Ints:
    """The lightest or smallest plan for the target. If it does not fit, that is the refusal."""
    problem = plain.problem
    for name in limits:
        others = {each: most for each, most in limits.items() if each != name}
        found = search(Kit(plain, others, name, allowed_loss), work)
        if found.stock is None:
            continue
        if not broken(problem, limits, found.stock):
            return found.stock
        what = f"the least {name} {'' if found.proven else 'found '}that meets the target"
        within = "".join(f" within the {other} limit" for other in others)
        raise too_low(problem, limits, name, found.stock, what + within)
    # Raising one limit alone was not enough, so give a pair that would do.
    name, *rest = limits
    kit = Kit(plain, {}, name, allowed_loss)
    found = search(kit, work, known=kit.steps.ceiling)
    assert found.stock is not None
    if not (over := broken(problem, limits, found.stock)):
        return found.stock
    if name not in over:
        raise too_low(problem, limits, over[0], found.stock, "which would meet the target")
    what = f"the least {name} {'' if found.proven else 'found '}that meets the target"
    for other in rest:
        what += f"; that plan needs a {other} of {_enough(used(problem, other, found.stock))}"
    raise too_low(problem, limits, name, found.stock, what)
