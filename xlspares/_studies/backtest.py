"""Would the promise have come true? The plan, replayed on periods that it did not see."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from xlspares._errors import InputError
from xlspares._inputs.history.record import History
from xlspares._inputs.job import Job
from xlspares._inputs.lists.parts import problem_for
from xlspares._inputs.lists.parts_list import parts_list
from xlspares._inputs.places import naming_cells
from xlspares._inputs.settings.declared import DAYS
from xlspares._inputs.tables.kinds import PARTS
from xlspares._model.money import show_money
from xlspares._model.plan import Plan
from xlspares._model.problem import Problem
from xlspares._model.tables import columns, columns_of
from xlspares._solvers.solve import Request, solved
from xlspares._solvers.surplus import solved_without_surplus
from xlspares._studies import outcomes
from xlspares._studies.replay import (
    Hidden,
    hidden_from,
    replay_notes,
    rounding_notes,
    too_short,
    verdict,
)
from xlspares._studies.report import Facts, Report, facts_of
from xlspares._studies.request import request_of
from xlspares._words import percent

MOST_PERIODS = 2
BUDGET_SHARES = (0.125, 0.25, 0.5, 0.75, 1, 1.5, 2)


@dataclass(frozen=True)
class Replay:
    """One hidden period and one amount of money: our plan, and two others for that money."""

    period: str
    budget: float
    cost: float
    demand: float
    promised_fill_rate: float
    fill_rate: float
    mean_promised_fill_rate: float | None
    mean_fill_rate: float | None
    equal_promised_fill_rate: float
    equal_fill_rate: float


def _replay(hidden: Hidden, problem: Problem, request: Request) -> tuple[Replay, Plan]:
    then = hidden.as_forecast(problem)
    plan = solved_without_surplus(then, request, solved).plan
    money = plan.cost if plan.budget is None else plan.budget
    same_money = Request(money, objective=request.objective)
    equal, by_mean = solved(plan.problem, replace(same_money, method="equal")).plan, None
    # Bounds that follow demand may ask more of the plain mean than the money covers.
    with suppress(InputError):
        by_mean = solved_without_surplus(hidden.by_plain_mean(problem), same_money, solved).plan
    replay = Replay(
        period=hidden.name,
        budget=money,
        cost=plan.cost,
        demand=float(hidden.actual.sum()),
        promised_fill_rate=plan.fill_rate,
        fill_rate=hidden.met(plan.stock),
        mean_promised_fill_rate=by_mean.fill_rate if by_mean else None,
        mean_fill_rate=hidden.met(by_mean.stock) if by_mean else None,
        equal_promised_fill_rate=equal.fill_rate,
        equal_fill_rate=hidden.met(equal.stock),
    )
    return replay, plan


def _over_budgets(
    job: Job, hidden: Hidden, problem: Problem, request: Request, last: Replay
) -> Iterator[Replay]:
    for share in BUDGET_SHARES:
        job.progress(f"replaying at {show_money(last.budget * share)}")
        # A smaller budget may not cover the minimums.
        with suppress(InputError):
            other = replace(request, budget=last.budget * share, target=None)
            yield last if share == 1 else _replay(hidden, problem, other)[0]


def _rivals(last: Replay) -> list[str]:
    equal = (
        f"Equal availability, on the same forecast, would have met {percent(last.equal_fill_rate)}."
    )
    if last.mean_fill_rate is None or last.mean_promised_fill_rate is None:
        return [equal]
    mean = (
        f"A plan from the plain mean would have met {percent(last.mean_fill_rate)}, "
        f"against a promise of {percent(last.mean_promised_fill_rate)}."
    )
    return [mean, equal]


def _days_hidden(job: Job) -> float | None:
    # With resupply, this is all that the setting does.
    job.reading.idle_settings.pop(DAYS, None)
    return job.settings.given(DAYS)


def last_verdict(
    job: Job, history: History, problem: Problem, request: Request
) -> tuple[str, Facts]:
    """The one sentence that a plan from history carries."""
    found = hidden_from(problem, history, _days_hidden(job), 1)
    if not found:
        return f"This promise is untested. {too_short(history, problem)}", {}
    job.progress("back-testing")
    job.reading.notes += rounding_notes(history, found[0], job.settings.given(DAYS))
    try:
        plan = solved_without_surplus(found[0].as_forecast(problem), request, solved).plan
    except InputError as error:
        return f"This promise is untested: for {found[0].name}, {error.cause}.", {}
    met = found[0].met(plan.stock)
    facts: Facts = {"period": found[0].name, "promised_fill_rate": plan.fill_rate, "fill_rate": met}
    return verdict(found[0], met, plan.fill_rate), facts


def backtest(job: Job) -> Report:
    table = parts_list(job, PARTS)
    if table.history is None:
        raise InputError(
            "A back-test needs a history: a column for each period, headed as 2024-01 is, or a "
            "dated row for each issue. Put it in the list or on a History sheet, or use --history."
        )
    table, problem = problem_for(job, table)
    assert table.history is not None
    stretches = hidden_from(problem, table.history, _days_hidden(job), MOST_PERIODS)
    if not stretches:
        cause = too_short(table.history, problem)
        raise InputError(f"{cause} Give a shorter period, in Days or --days.")
    request = request_of(job, table)
    with naming_cells(job, table):
        replays, plans = zip(*(_replay(each, problem, request) for each in stretches), strict=True)
    last, hidden, plan = replays[-1], stretches[-1], plans[-1]
    tables = {
        "replays": columns_of(Replay, replays),
        "replay_curve": columns_of(
            Replay, list(_over_budgets(job, hidden, problem, request, last))
        ),
        "replay_parts": outcomes.part_names(table)
        | columns(
            delta=plan.problem.delta,
            variance_ratio=plan.problem.variance_ratio,
            stock=plan.stock,
            demand=hidden.actual,
            unmet=hidden.unmet(plan.stock),
        ),
    }
    findings = [verdict(hidden, last.fill_rate, last.promised_fill_rate), *_rivals(last)]
    findings += [
        verdict(h, r.fill_rate, r.promised_fill_rate)
        for h, r in zip(stretches[:-1], replays, strict=False)
    ]
    notes = [
        f"Each plan is for {request.objective}, and was made without sight of its period or any "
        "later one. Prices, bounds and stock on hand are today's."
    ]
    notes += rounding_notes(table.history, hidden, job.settings.given(DAYS))
    notes += replay_notes(problem, table.history)
    facts: Facts = {**facts_of(last), "objective": request.objective, "resupply": problem.resupply}
    exported = {"periods": "replays", "budgets": "replay_curve", "parts": "replay_parts"}
    return Report(findings, tables, facts, exported, list(map(str, plan.warnings)), notes)
