"""From a log's rows to the findings for each of its subjects."""

from collections.abc import Iterator
from math import sqrt

import numpy as np
import polars as pl

from twin.doubt.families import WEIBULL
from twin.records.fitting import repairable
from twin.records.fitting.allowances import drift_of
from twin.records.fitting.included_work import as_included_tasks, restored_by_repair
from twin.records.fitting.likelihood import (
    Estimate,
    Z,
    fit_law,
)
from twin.records.fitting.repeat_trips import with_rework_named
from twin.records.fitting.rework import ReworkedJob, Watches, is_rework, reworked_jobs
from twin.records.fitting.subject_fit import ALL, FEW, SubjectFit
from twin.records.history.degraded_or_hidden import at_onsets, derates_of
from twin.records.history.events import History
from twin.records.history.spells import Clock, Spells, clock_of
from twin.records.history.tasks import Tasks
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE, FailureMode

# Cumulative hazards that nineteen units in twenty, and one in twenty, live to see.
_HARDLY_WORN, _RARELY_REACHED = 0.05, 3.0
_CLEARLY_BETTER = 2.0


def of_lives(subject: str, rows: pl.DataFrame, mode: str | None = None) -> SubjectFit:
    found, hours = SubjectFit(subject, mode=mode), rows["hours"].to_numpy()
    failed = (
        rows.select((pl.col("type") == "failure") & (pl.col("mode") == mode if mode else True))
        .to_series()
        .fill_null(False)
        .to_numpy()
    )
    entry = rows["entry_age"].to_numpy()
    found.count(int(failed.sum()), float((hours - entry).sum()))
    found.fit("life", Spells.of(entry, hours, failed))
    _note_instant(found, int(failed[hours == entry].sum()))
    found.remark()
    return found


def of_repairs(subject: str, rows: pl.DataFrame, mode: str | None = None) -> SubjectFit:
    rows = rows.filter(mode=mode) if mode else rows
    found, hours, done = (
        SubjectFit(subject, mode=mode),
        rows["hours"].to_numpy(),
        (rows["type"] != "end").to_numpy(),
    )
    found.average("mttr", hours[done])
    found.fit("repair", Spells.of(0 * hours, hours, done))
    if done.sum() < FEW:
        found.notes.append(f"only {done.sum()} repairs, too few to tell one distribution from another")
    return found


def _note_instant(found: SubjectFit, count: int) -> None:
    if count:
        found.notes.append(
            f"{count:,} failure{'s' * (count > 1)} came after no running "
            "time: counted in the rate but not in the life distribution"
        )


def of_every_subject(history: History, by: str, tasks: Tasks) -> list[SubjectFit]:
    jobs = reworked_jobs(tasks.scenario)
    events = with_rework_named(history, tasks, jobs)
    findings = [
        _of_history(found, history, own, tasks, is_rework(jobs))
        for found, own in subjects(events, by, tasks.scenario)
    ]
    is_named = history.events.select(is_rework(jobs).any()).item()
    for job in jobs:
        own = events.filter(pl.col("unit").is_in(job.units))
        if own.select((job.is_done | is_rework([job])).any()).item():
            findings.append(_of_rework(job, history, own, is_named=is_named))
    return findings


def _of_rework(job: ReworkedJob, history: History, events: pl.DataFrame, *, is_named: bool) -> SubjectFit:
    found = SubjectFit(job.subject, job.equipment, job.cause, is_rework=True)
    trips, watches = events.filter(is_rework([job])), Watches.of(events, job)
    lives, tries = watches.lives_and_tries(job.spec)
    found.figures["failures"] = Estimate(trips.filter("counts").height)
    _trials(found, int(watches.trips.sum()), tries)
    found.fit("life", lives)
    if history.period:
        _repairs(found, trips)
        found.stops = events.filter(type="failure").height
    if not is_named:
        found.notes.append(
            "the log does not name rework, so failures were shared out between it and the modes, by how soon "
            "after the job they came and how long they lasted; the doubts leave that sharing out"
        )
    return found


def _of_history(
    found: SubjectFit, history: History, events: pl.DataFrame, tasks: Tasks, is_fault: pl.Expr
) -> SubjectFit:
    """Rows that are `is_fault`, the rework of a job, count as failures but end no life and renew nothing."""
    mode, scenario = found.mode, tasks.scenario
    fails = (pl.col("type") == "failure") & (pl.col("mode") == mode if mode else True)
    modes = scenario.equipment[found.equipment].failures if scenario and found.equipment else {}
    name = mode or (next(iter(modes)) if len(modes) == 1 else "")
    spec, lived = modes.get(name), events
    if scenario and spec and spec.derates and history.period:
        derates = derates_of(history, scenario)
        lived = at_onsets(events, derates.filter(mode=name) if derates.height else derates)
    found.unfitted = _why_unfitted(name, spec, history, lived, tasks)
    found.count(
        count := lived.select((fails & pl.col("counts")).sum()).item(),
        float(events.filter(type="end")["clock"].sum()),
    )
    if found.unfitted:
        for figure in ("failure_rate", "mtbf"):
            found.figures.pop(figure, None)
        found.notes.append(
            f"no {'chance' if mode == START_FAILURE else 'life'} was fitted, as {found.unfitted}"
        )
    elif mode == START_FAILURE:
        found.figures.pop("mtbf", None)
        if history.period:
            _trials(found, count, count + history.starts.join(events.filter(type="end"), "unit").height)
    elif not (scenario and mode in scenario.common_causes):
        lived = as_included_tasks(lived.filter(~is_fault), modes, name, tasks)
        clock = clock_of(lived, mode, tasks, history.ages)
        restores = restored_by_repair(spec, name, tasks) if spec else 1.0
        if not spec or restores == 1:
            found.fit("life", _as_new(found, clock))
        else:
            found.fit("life", clock.virtual(restores, spec.kijima) if restores else clock.as_old())
        if restores:
            _note_instant(found, int((clock.fails & clock.counts & (clock.ran == 0)).sum()))
        found.figures |= repairable.trend(events, fails & ~is_fault) | repairable.imperfect_repair(clock)
    if history.period:
        _repairs(found, events.filter(fails, ~is_fault))
        found.stops = events.filter(type="failure").height
        found.drift = drift_of(history, events) if spec else None
    found.remark()
    return found


def _why_unfitted(
    name: str, spec: FailureMode | None, history: History, events: pl.DataFrame, tasks: Tasks
) -> str:
    if spec and spec.hidden:
        return "a log shows when a hidden failure was found, and not when it came"
    if name and any(history.sources.get(unit) == "demand" for unit in events["unit"].unique()):
        return "running time under a demand is not known; give standby rows, an hour meter or a historian"
    if spec and spec.warning and (changes := tasks.on_signs(name, events)):
        return (
            f"{' and '.join(changes[:3])} may have been done on warning signs, and lives that are cut short "
            "just before their end would make it look too long (if it went by a clock, name that policy)"
        )
    if spec and spec.derates and history.period:
        onsets = events.filter(pl.col("type") == "failure", pl.col("mode").fill_null(name) == name)["onset"]
        if (~onsets).sum() > len(onsets) / 10 or history.derates.is_empty():
            return "the log does not show when its derates began; give each a row of the type partial"
    return ""


def _as_new(found: SubjectFit, clock: Clock) -> Spells:
    """An old unit may have failed before the log, unless that is unlikely or the log speaks against it."""
    hours = clock.opening[clock.vague & np.isfinite(clock.opening)]
    renewed = clock.as_new(first_lives=False)
    if not len(hours) or not renewed.failures:
        return renewed
    first_lives = clock.as_new(first_lives=True)
    one, other = fit_law(WEIBULL, first_lives), fit_law(WEIBULL, renewed)
    if one and other:
        hazard = one.hazard(hours).mean()
        is_better = one.log_likelihood > other.log_likelihood + _CLEARLY_BETTER
        is_first = hazard < _HARDLY_WORN or (is_better and hazard < _RARELY_REACHED)
    else:
        is_first = hours.mean() < renewed.hours / renewed.failures
    found.notes.append(
        "the units are taken not to have been renewed before the log, "
        "so their first lives begin at their hours"
        if is_first
        else (
            "the units may have been renewed before the log, "
            "so each first life begins at any age up to its hours"
        )
    )
    return first_lives if is_first else renewed


def _trials(found: SubjectFit, failed: int, tries: float) -> None:
    if tries < 1:
        return
    found.trials = failed, tries
    share, pull = failed / tries, Z**2 / tries
    half = sqrt(pull * share * (1 - share) + pull**2 / 4)
    ends = ((share + pull / 2 + way * half) / (1 + pull) for way in (-1, 1))
    found.figures["probability"] = Estimate(share, sqrt(share * (1 - share) / tries), *ends)


def _repairs(found: SubjectFit, failures: pl.DataFrame) -> None:
    failures = failures.select("cost", "work_hours", "lasted", "open", "cut").filter(~pl.col("cut"))
    found.costs = failures["cost"].drop_nulls().to_numpy()
    found.average("mean_cost", found.costs)
    column = "work_hours" if failures["work_hours"].count() else "lasted"
    if column == "work_hours":
        found.average("mean_downtime", failures.filter(~pl.col("open"))["lasted"].drop_nulls().to_numpy())
        failures = failures.filter(~pl.col("open"))  # the hours still to be worked are not yet known
    timed = failures.drop_nulls(column)
    hours, done = timed[column].to_numpy(), ~timed["open"].to_numpy()
    found.average("mttr", hours[done])
    found.fit("repair", Spells.of(0 * hours, hours, done))
    if instant := int((hours[done] == 0).sum()):
        found.notes.append(
            f"{instant:,} repair{'s' * (instant > 1)} took no time, "
            "and count in the mean but not in the repair distribution"
        )


def subjects(
    events: pl.DataFrame, by: str, plant: Scenario | None = None
) -> Iterator[tuple[SubjectFit, pl.DataFrame]]:
    """Each subject, with the rows of the units that it covers. A plant's modes count, failed or not."""
    kinds = sorted(events["equipment"].drop_nulls().unique())
    reworks = [job.cause for job in reworked_jobs(plant)]
    alone = kinds[0] if len(kinds) == 1 else None
    yield SubjectFit(ALL, alone), events
    if by == "unit":
        for (unit,), own in events.group_by("unit", maintain_order=True):
            yield SubjectFit(str(unit), own["equipment"][0], unit=str(unit)), own
    for kind in (kinds if len(kinds) > 1 else [alone]) if by == "mode" else ():
        own = events.filter(equipment=kind) if len(kinds) > 1 else events
        if len(kinds) > 1:
            yield SubjectFit(str(kind), kind), own
        counts = (
            own["mode"]
            .filter(own["type"] == "failure")
            .drop_nulls()
            .value_counts()
            .sort("count", "mode", descending=[True, False])
        )
        modes, strays = set(counts["mode"][:50]) - set(reworks), 0
        if plant and kind in plant.equipment:
            spec = plant.equipment[kind]
            known = [*spec.failures, *spec.wear, *plant.common_causes, *reworks, START_FAILURE]
            strays = own.filter(
                pl.col("type") == "failure", ~pl.col("mode").is_in(known).fill_null(False)
            ).height
            modes |= {*spec.failures} if len(spec.failures) > 1 else set()
            modes |= {START_FAILURE} if spec.start_failure and not strays else set()
        for mode in sorted(modes):
            subject = f"{kind}.{mode}" if len(kinds) > 1 or mode == ALL else mode
            yield SubjectFit(subject, kind, mode, strays=strays), own
