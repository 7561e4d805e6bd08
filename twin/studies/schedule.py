"""On which days should the work be done?"""

import datetime
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any

import polars as pl

from twin.errors import InputError, unknown
from twin.planning.outage_jobs import Job, as_outage, datable, jobs_of
from twin.planning.outage_risk import RiskModel
from twin.planning.outage_search import Plan
from twin.presentation.wording import counted, in_total, size_of
from twin.results.result import Result
from twin.sampling import objectives
from twin.sampling.options import DEFAULT_SEED, Progress
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.model import Scenario
from twin.scenario.values import quantities
from twin.scenario.values.fields import read_moment
from twin.studies.compare import compare

SCHEDULED, AS_DUE, UNPINNED = "scheduled", "as-due", "unpinned"
DEFAULT_SLIP = "14 d"
_LONGEST = 5 * quantities.YEAR
_PLAN = pl.Schema(
    dict.fromkeys(("job", "unit", "crew"), pl.String())
    | dict.fromkeys(("start", "end", "due", "earliest", "latest"), pl.String())
    | {"status": pl.String(), "reason": pl.String()}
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
    result's scenario has the policies "scheduled" and "as-due".
    Tables: `plan`, `weeks`, and those of `compare`.
    """
    whole = load(scenario, set={**(set or {}), **({"horizon": horizon} if horizon else {})})
    notes = []
    if whole.under(policy).horizon > _LONGEST:
        if horizon:
            raise InputError("horizon: a schedule covers at most 5 yr")
        whole, notes = (
            load(whole, set={"horizon": "1 yr"}),
            ["The schedule covers the first year; --horizon gives up to five."],
        )
    plant = whole.under(policy)
    if not plant.headline or plant.networks:
        raise InputError(
            "a schedule is judged by the output of a system block, so it takes a station with no network"
        )
    goal = objectives.objective(objective, [plant])
    if not (jobs := jobs_of(plant, _hours(slip))) or all(job.is_fixed for job in jobs):
        raise InputError(
            "there is nothing to date: no outage has a 'window', "
            "and no task with a clock falls due in the horizon"
        )
    model = RiskModel(plant, by_cost=goal.sign > 0)
    plan = Plan(model, jobs, _pinned(plant, jobs, pins or {}, model.days)).search()
    dates = {AS_DUE: {job: job.due for job in jobs}, SCHEDULED: plan.days}
    dates |= {UNPINNED: Plan(model, jobs, {}).search().days} if pins else {}
    policies = {name: _as_policy(whole, plant, plan, days) for name, days in dates.items()}
    others = {
        name: own for name, own in (whole.document.data.get("policies") or {}).items() if name not in policies
    }
    found = compare(
        load(whole, set={"policies": {SCHEDULED: policies[SCHEDULED]} | policies | others}),
        policies=list(policies),
        objective=goal.name,
        end_of_life=True,
        replications=replications,
        seed=seed,
        workers=workers,
        engine=engine,
        scheduler=scheduler,
        progress=progress,
    )
    info = found.info | {"verdict": " ".join([*_beginning(plant, jobs), _verdict(found, plan, goal)])}
    tables = {"plan": _table(plan), "weeks": _weeks(plan)} | found.tables
    return replace(
        found,
        command="schedule",
        tables=tables,
        info=info,
        notes=(*notes, *_notes(plant, plan, slip), *found.notes),
    )


def _hours(slip: str) -> float:
    try:
        return abs(quantities.measure(slip, quantities.TIME))
    except ValueError as error:
        raise InputError(f"slip: {error}") from None


def _pinned(plant: Scenario, jobs: list[Job], pins: Mapping[str, Any], days: int) -> dict[Job, int]:
    named, found = {job.name: job for job in jobs if not job.is_fixed}, {}
    for name, date in pins.items():
        if name not in named:
            raise InputError("pin: " + unknown("job", name, named))
        try:
            found[named[name]] = day = (read_moment(date).date() - plant.start.date()).days
        except ValueError as error:
            raise InputError(f"pin of {name}: {error}") from None
        if not 0 <= day < days:
            raise InputError(f"pin of {name}: {date} is outside the horizon")
    return found


def _begins(plan: Plan, job: Job, day: int) -> datetime.datetime:
    shift = plan.plant.crews[job.task.crew].shift if job.task.crew else None
    if job.is_fixed:
        return plan.plant.start + datetime.timedelta(hours=job.task.first or 0.0)
    return max(plan.date_of(day) + datetime.timedelta(hours=shift.begins if shift else 0), plan.plant.start)


def _as_policy(whole: Scenario, plant: Scenario, plan: Plan, days: Mapping[Job, int]) -> dict[str, Any]:
    written = (whole.document.data.get("policies") or {}).get(plant.policy) or {}
    outages, values = (
        [dict(outage) for outage in written.get("outages") or ()],
        dict(written.get("set") or {}),
    )
    for job, day in sorted(days.items(), key=lambda item: (item[1], item[0].name)):
        date = str(_begins(plan, job, day))
        if job.source:
            outages.append(as_outage(plant, job, date))
        elif not job.is_fixed and (place := int(job.name.removeprefix("outage-")) - 1) < len(plant.outages):
            values[f"outages.{place}.date"] = date
        elif not job.is_fixed:
            outages[place - len(plant.outages)]["date"] = date
    tasks = {name: task for name, task in (written.get("tasks") or {}).items() if name not in datable(plant)}
    return {key: value for key, value in (("tasks", tasks), ("outages", outages), ("set", values)) if value}


def _table(plan: Plan) -> pl.DataFrame:
    rows = []
    for job, day in sorted(plan.days.items(), key=lambda item: (item[1], item[0].name)):
        begins = _begins(plan, job, day)
        times = (f"{time:%Y-%m-%d %H:%M}" for time in (begins, begins + datetime.timedelta(hours=job.hours)))
        days = (f"{plan.date_of(day):%Y-%m-%d}" for day in (job.due, job.earliest, job.latest))
        status = (
            "fixed"
            if job.is_fixed
            else "pinned"
            if job in plan.pins
            else "not placed"
            if job in plan.reasons
            else "placed"
        )
        rows.append(
            (job.name, ", ".join(job.units), job.task.crew, *times, *days, status, plan.reasons.get(job))
        )
    return pl.DataFrame(rows, schema=_PLAN, orient="row")


def _weeks(plan: Plan) -> pl.DataFrame:
    """By the quick model: the system's mean need, and the share of the time for which it may fall short."""
    model, rows = plan.model, []

    def short(day: int) -> float:
        stops, share, passed = plan.stops_on(day), 0.0, 0.0
        for place, (until, _) in enumerate([*stops, (1.0, ("", ""))]):
            share += (until - passed) * model.chance_short(
                day, tuple(sorted(unit for _, unit in stops[place:]))
            )
            passed = until
        return share

    for first in range(0, model.days, 7):
        days = range(first, min(first + 7, model.days))
        need = fmean(fmean(model.needs(plan.plant.headline or "", model.kind_of_day[day])) for day in days)
        rows.append((f"{plan.date_of(first):%Y-%m-%d}", need, fmean(map(short, days))))
    return pl.DataFrame(rows, schema=["week", "need", "time_short"], orient="row")


def _notes(plant: Scenario, plan: Plan, slip: str) -> list[str]:
    notes = [
        f"{job.name} could not be placed, for {reason}; it stands at its due date."
        if job in plan.free
        else f"{job.name} is at odds with {reason} on its date."
        for job, reason in plan.reasons.items()
    ]
    tasks = {job.source: job.task for job in plan.jobs if job.source}
    if usual := sorted(name for name, task in tasks.items() if task.slip is None):
        notes.append(
            f"Taken to be free to move by {slip} either way: {', '.join(usual)}. "
            "A task can have a slip of its own."
        )
    if by_hours := sorted(name for name, task in tasks.items() if task.clock != "calendar"):
        notes.append(
            f"The due dates of {', '.join(by_hours)} take like units to share the running evenly, "
            "with no failure between."
        )
    if left := sorted(plant.policies[plant.policy].tasks.keys() - datable(plant)) if plant.policies else []:
        notes.append(f"Not dated, and done by their own rules in both plans: {', '.join(left)}.")
    if parts := sorted(
        {job.task.spare for job in plan.jobs if job.task.spare and not plant.spares[job.task.spare].stock}
    ):
        notes.append(
            f"There is no stock of {', '.join(parts)}: "
            "a job that takes one orders it on its date, and begins when it comes."
        )
    return notes


def _beginning(plant: Scenario, jobs: list[Job]) -> list[str]:
    """What makes every date wrong, if it was not meant."""
    said = [f"The plant has no start date, so the plan begins on {plant.start:%Y-%m-%d}."]
    said *= "start" not in plant.model_fields_set
    is_new = not plant.state and any(job.source and job.task.clock != "calendar" for job in jobs)
    return (
        said
        + ["The units are taken as new at the start; begin from your log to use their real hours."] * is_new
    )


def _verdict(found: Result, plan: Plan, goal: objectives.Objective) -> str:
    dated = counted(sum(not job.is_fixed for job in plan.jobs), "job")
    moved = sum(plan.days[job] != job.due for job in plan.jobs)
    said = [f"The plan dates {dated}, {moved} of them off their due or earliest day."]
    if stuck := [job for job in plan.reasons if job in plan.free]:
        said.append(f"{counted(len(stuck), 'job')} could not be placed.")
    years = plan.plant.horizon / quantities.YEAR
    change = in_total(found.figure(goal.subject, f"{goal.metric}_change", SCHEDULED), years)
    if change["low"] is None or change["high"] is None or change["low"] * change["high"] <= 0:
        said.append("On the twin it cannot be told apart from doing each job when due.")
    else:
        way = "better" if goal.sign * change["mean"] < 0 else "WORSE"
        said.append(
            f"On the twin it is {way} than doing each job when due, by {size_of(change)} over the horizon."
        )
    if plan.pins:
        pinned, free = (in_total(found.figure(*goal.key, name), years) for name in (SCHEDULED, UNPINNED))
        other = in_total(found.figure(goal.subject, f"{goal.metric}_change", UNPINNED), years)
        gap = {
            "unit": pinned["unit"],
            "mean": goal.sign * (pinned["mean"] - free["mean"]),
            "low": None,
            "high": None,
        }
        if None not in (change["low"], change["high"], other["low"], other["high"]):
            # At most this: the two changes share their baseline.
            half = ((change["high"] - change["low"]) ** 2 + (other["high"] - other["low"]) ** 2) ** 0.5 / 2
            gap |= {"low": gap["mean"] - half, "high": gap["mean"] + half}
        said.append(
            f"Against the plan with no pins it {'loses' if gap['mean'] >= 0 else 'gains'} {size_of(gap)}."
        )
    return " ".join(said)
