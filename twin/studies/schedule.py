"""On which days should the work be done?"""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from twin.doubt.unseen import weighed_unseen_ages
from twin.errors import InputError, nearest, quoted
from twin.findings import heavy
from twin.planning.outage_board import Board
from twin.planning.outage_jobs import Job, datable, jobs_of
from twin.planning.outage_policy import AS_DUE, SCHEDULED, UNPINNED, Policies
from twin.planning.outage_risk import RiskModel
from twin.planning.outage_search import Plan
from twin.planning.usage import usage_of
from twin.presentation.verdicts import reservation
from twin.results.result import Result
from twin.sampling import objectives
from twin.sampling.batches import COMPILED, SIMPY
from twin.sampling.options import DEFAULT_REPLICATIONS, DEFAULT_SEED, Options, Progress
from twin.sampling.workers import fastest_engine
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.maintenance.cautions import WINDOW_IGNORED
from twin.scenario.model import Scenario
from twin.scenario.values import quantities
from twin.scenario.values.fields import read_moment
from twin.scenario.workload import is_random
from twin.studies.compare import compare
from twin.studies.scheduling import verdict
from twin.studies.scheduling.local_search import LocalSearch, events_in
from twin.studies.scheduling.weeks import subject_of, weeks_of

DEFAULT_SLIP = "14 d"
_LONGEST = 5 * quantities.YEAR
_EVENTS_TO_CONFIRM, _MOST_TIMES_THE_USUAL = 600_000, 20
_PLAN = (
    "job",
    "unit",
    "crew",
    "start",
    "end",
    "due",
    "earliest",
    "latest",
    "status",
    "reason",
    "description",
)


def schedule(
    scenario: Source,
    *,
    horizon: str | None = None,
    slip: str = DEFAULT_SLIP,
    pins: Mapping[str, str | datetime.date] | None = None,
    policy: str | None = None,
    objective: str | None = None,
    set: Overrides = None,
    replications: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    engine: str = "auto",
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Date the outages that have a window and the tasks that fall due, and confirm the plan on the twin.

    A task may `slip` so far either way, unless it says otherwise; `pins` gives some jobs their dates. The
    result's scenario has the policies "scheduled" and "as-due", which is the `policy` with its own clocks.
    `info` has the plan's `loss` against that, and the part of it that is `left_for_later`; it is `sure`
    if it is beyond noise and no finding is heavy.
    Tables: `plan`, `weeks`, and those of `compare`.
    """
    options = Options(replications, None, seed, workers, engine, progress, scheduler)
    whole, notes = _opened(scenario, set, horizon, policy)
    plant = whole.under(policy)
    goal = objectives.objective(objective, [plant])
    planning_engine = engine if engine != "auto" else fastest_engine() if is_random(plant) else SIMPY
    board = _board(plant, goal, _hours(slip), planning_engine)
    plans = {SCHEDULED: Plan(board, _pinned(board, pins or {})).search()}
    plans |= {UNPINNED: Plan(board, {}).search()} if pins else {}
    policies = Policies(whole, board.times)
    tried = {
        name: LocalSearch(plan, policies.plant_of, goal, options, planning_engine).improve().tried
        for name, plan in plans.items()
    }
    found = compare(
        policies.scenario({name: plan.days for name, plan in plans.items()}),
        policies=[AS_DUE, *plans],
        objective=goal.name,
        end_of_life=True,
        replications=replications or _replications(plant, planning_engine),
        seed=seed,
        workers=workers,
        engine=engine,
        scheduler=scheduler,
        progress=progress,
    )
    assert found.scenario
    plan, judgement = plans[SCHEDULED], verdict.Judgement(found, plans, goal)
    weeks = weeks_of(found.scenario.under(SCHEDULED), seed, found.info["replications"], planning_engine)
    # A plan moves each job by days, so its units reach the ages that they reach under the policy.
    findings = (*plant.carried_findings, *weighed_unseen_ages([plant], plant))
    info = {
        "verdict": " ".join([*reservation(findings), *judgement.sentences(), *verdict.about_the_start(plan)]),
        "sure": judgement.is_beyond_noise and not heavy(findings),
        "loss": dict(judgement.in_all),
        "left_for_later": judgement.later[SCHEDULED],
        "weeks_subject": subject_of(plant),
    }
    # The comparison's advice on windows is for other studies, and its findings are stated above.
    left_out = {WINDOW_IGNORED, *(finding.sentence for finding in found.findings)}
    notes += [*verdict.notes(plan, slip, tried[SCHEDULED]), *(n for n in found.notes if n not in left_out)]
    return replace(
        found,
        command="schedule",
        tables={"plan": _table(plan), "weeks": weeks} | found.tables,
        info=found.info | info,
        notes=tuple(notes),
        findings=findings,
    )


def has_work_to_date(plant: Scenario) -> bool:
    return _can_be_judged(plant) and bool(datable(plant) or plant.undated_outages)


def _can_be_judged(plant: Scenario) -> bool:
    return bool(plant.headline or plant.pipelines) and not plant.networks


def _opened(
    scenario: Source, set: Overrides, horizon: str | None, policy: str | None
) -> tuple[Scenario, list[str]]:
    whole = load(scenario, set={**(set or {}), **({"horizon": horizon} if horizon else {})})
    if not _can_be_judged(whole.under(policy)):
        raise InputError(
            "a schedule is judged by the output of a system block or by what pipelines deliver; "
            "it needs one of those, and cannot take a plant with networks"
        )
    if whole.under(policy).horizon <= _LONGEST:
        return whole, []
    if horizon:
        raise InputError("horizon: a schedule covers at most 5 yr")
    note = "The schedule covers the first year; a horizon of up to five years can be asked for."
    return load(whole, set={"horizon": "1 yr"}), [note]


def _board(plant: Scenario, goal: objectives.Objective, slip: float, engine: str) -> Board:
    if has_work_to_date(plant):
        usage = usage_of(plant, engine)
        jobs = jobs_of(plant, usage.running, slip)
        if not all(job.is_fixed for job in jobs):
            return Board(RiskModel(plant, usage, goal.name), jobs)
    raise InputError(
        "there is nothing to date: no outage has a 'window', "
        "and no task with a clock falls due in the horizon"
    )


def _replications(plant: Scenario, engine: str) -> int | None:
    """Plans differ by little, so a small plant gets more than a comparison's usual number."""
    times = int(_EVENTS_TO_CONFIRM // (DEFAULT_REPLICATIONS * events_in(plant)))
    if times < 2 or plant.doubts or engine != COMPILED:
        return None
    return DEFAULT_REPLICATIONS * min(times, _MOST_TIMES_THE_USUAL)


def _hours(slip: str) -> float:
    try:
        return abs(quantities.measure(slip, quantities.TIME))
    except ValueError as error:
        raise InputError(f"slip: {error}") from None


def _pinned(board: Board, pins: Mapping[str, Any]) -> dict[Job, int]:
    named, found = {job.name: job for job in board.jobs if not job.is_fixed}, {}
    for name, date in pins.items():
        if name not in named:
            # In quotes, since the names hold commas.
            choices = ", ".join(map(repr, sorted(named)[:20])) + ", …" * (len(named) > 20)
            hint = f"did you mean {match!r}?" if (match := nearest(name, named)) else f"choose from {choices}"
            raise InputError(f"pin: unknown job {quoted(name)}; {hint}")
        try:
            found[named[name]] = day = (read_moment(date).date() - board.plant.start.date()).days
        except ValueError as error:
            raise InputError(f"pin of {name}: {error}") from None
        if not 0 <= day < board.model.days:
            raise InputError(f"pin of {name}: {date} is outside the horizon")
    return found


def _table(plan: Plan) -> pl.DataFrame:
    times, faults, rows = plan.board.times, plan.faults(), []
    for job, slot in sorted(times.slots(plan.days).items(), key=lambda item: (item[1].begins, item[0].name)):
        moments = (f"{times.moment(hours):%Y-%m-%d %H:%M}" for hours in (slot.begins, slot.ends))
        days = (str(times.date_of(day)) for day in (job.due, job.earliest, job.latest))
        placed = "not placed" if job in faults else "placed"
        status = "fixed" if job.is_fixed else "pinned" if job in plan.pins else placed
        words = status, faults.get(job), job.description or None
        rows.append((job.name, ", ".join(job.units), job.task.crew, *moments, *days, *words))
    return pl.DataFrame(rows, schema=dict.fromkeys(_PLAN, pl.String), orient="row")
