"""Which distributions do our records support?"""

import datetime
from collections.abc import Iterator
from math import nan
from pathlib import Path
from typing import Any

import polars as pl

from twin.errors import InputError, Problem, quoted, unknown
from twin.findings import Finding, Weight
from twin.presentation.wording import counted
from twin.records.fitting import frames
from twin.records.fitting import subjects as fitting
from twin.records.fitting.applying import with_laws
from twin.records.fitting.likelihood import Estimate
from twin.records.fitting.subject_fit import ALL, FEW, SubjectFit
from twin.records.history.dated import from_outages
from twin.records.history.events import History, from_event_times
from twin.records.history.indices import Tallies
from twin.records.history.tasks import Tasks
from twin.records.reading.log import Date, LogSource, Records, records_of
from twin.results.result import Result
from twin.scenario.loading.reader import Source, load
from twin.scenario.model import Scenario
from twin.scenario.retyped import as_fitted
from twin.studies.fit_check import check_fit, not_checked
from twin.studies.fit_findings import named, to_carry, weighed

_GROUPINGS = ("mode", "unit", "pooled")


def fit(
    log: LogSource,
    *,
    since: Date = None,
    until: Date = None,
    by: str = "mode",
    scenario: Source | None = None,
    policy: str | None = None,
    doubt: bool = True,
) -> Result:
    """Fit lives and repairs to all records, and to each mode or each unit, from `since` to `until`.

    With a `scenario`, the result's own has the fitted distributions in place, with the `doubt` that the
    records leave, and is checked against the log; `policy` is the one under which the log was kept.
    `info["reading"]` says how the records were read.
    Tables: `laws`, `points`, `remarks`; with dates `units` and `indices`, and with a scenario too, `check`.
    """
    if by not in _GROUPINGS:
        raise InputError("by: " + unknown("grouping", by, _GROUPINGS))
    if policy and scenario is None:
        raise InputError("a policy goes with a scenario")
    whole = None if scenario is None else load(scenario)
    records = records_of(log, whole)
    changed_on = None if since else _changed_on(whole, records, until)
    history = _history(records, whole and led_by(whole, policy), since or changed_on, until)
    rows, remarks = (history.events, history.remarks) if history else (records.rows, records.remarks)
    if rows.is_empty():
        raise InputError(Problem("has no row that can be used", records.name), *remarks.notes)
    if history and not history.has_reasons and whole:
        message = (
            "gives no reason for any stop, so it has no failures to fit a scenario to; add an outage log"
        )
        raise InputError(Problem(message, records.name))
    findings = _findings(records, history, by, whole and led_by(whole, policy))
    reading = history.reading if history else records.reading
    notes = [*reading.assumed, *remarks.notes, *_notes(findings), *_cautions(records, rows, findings, whole)]
    if changed_on:
        notes.insert(
            0, f"The plant's file says that it changed on {changed_on:%Y-%m-%d}, so the fit begins then."
        )
    tables = {"laws": frames.laws(findings), "points": frames.points(findings)}
    tallies = Tallies(history) if history and history.period else None
    if tallies:
        _add_indices(findings, tallies)
        notes += tallies.notes()
        tables |= {"units": frames.units(tallies), "indices": frames.indices_by_year(tallies)}
    has_failures = not history or history.has_reasons
    info: dict[str, Any] = {
        "title": f"Distributions fitted to {records.name}"
        if has_failures
        else f"Running time in {records.name}",
        "columns": records.columns,
        "reading": reading.to_dict(),
        "verdict": _verdict(findings[0]) if has_failures else _running(findings[0], tables["units"]),
    }
    fitted = None
    concerns: list[Finding] = []
    if whole:
        hands_on = records.kind == "repairs" or "work_hours" in records.columns
        fitted, left = with_laws(
            whole, findings, hands_on=hands_on, source=Path(records.name).name, doubt=doubt
        )
        info["last_check"] = not_checked("they have no dates")
        if history and tallies:
            tables["check"], info["last_check"] = check_fit(fitted, policy, history, tallies)
        said = info["last_check"]["text"]
        notes += [*left, said]
        if info["last_check"]["agrees"] is False:
            kinds = tables["check"].filter(~pl.col("agrees"))["subject"].unique()
            concerns.append(Finding(Weight.UNDOES, kinds[0] if len(kinds) == 1 else "", said))
            info["verdict"] = f"{said} {info['verdict']}"
    concerns += weighed(findings, fitted)
    if whole and fitted:
        # Whoever is handed the fitted file must hear of them too.
        carried = to_carry(fitted, concerns, findings)
        if outlines := as_fitted(whole, fitted):
            carried["fitted"] = outlines
        # A table of repair times, say, does not take the place of the plant's outage log.
        if records.answers and (records.is_dated or not whole.log):
            kept = whole.document.data.get("log") or {}
            carried["log"] = records.answers | {name: kept[name] for name in kept.keys() & {"since"}}
        fitted = load(fitted, set=carried)
    tables["remarks"] = remarks.frame()
    return Result(
        "fit", fitted, frames.metrics(findings), tables, info, tuple(notes), findings=tuple(concerns)
    )


def led_by(whole: Scenario, policy: str | None) -> Scenario:
    """With the policy under which a log was kept as the first: a logged task is what that one says."""
    if (first := whole.under(policy).policy) == whole.policy:
        return whole
    written = whole.document.data["policies"]
    return load(whole, set={"policies": dict(sorted(written.items(), key=lambda item: item[0] != first))})


def _changed_on(plant: Scenario | None, records: Records, until: Date) -> datetime.datetime | None:
    """The date from which the log describes the plant, if the records have rows on both sides of it."""
    if not (plant and plant.log and plant.log.since and records.kind == "outages"):
        return None
    starts, end = records.rows["start"], records.moment("--until", until) or datetime.datetime.max
    has_later = starts.is_between(plant.log.since, end).any()
    return plant.log.since if has_later and (starts < plant.log.since).any() else None


def _history(records: Records, plant: Scenario | None, since: Date, until: Date) -> History | None:
    period = records.moment("--from", since), records.moment("--until", until)
    if records.is_dated:
        return from_outages(records, plant, *period)
    if any(period):
        message = f"holds {records.kind} and no dates, so --from and --until have no meaning"
        raise InputError(Problem(message, records.name))
    return from_event_times(records, plant) if records.kind == "events" else None


def _findings(records: Records, history: History | None, by: str, plant: Scenario | None) -> list[SubjectFit]:
    if not history:
        of_times = fitting.of_lives if records.kind == "lives" else fitting.of_repairs
        return [of_times(found.subject, own, found.mode) for found, own in fitting.subjects(records.rows, by)]
    if not history.has_reasons:
        return [
            found for found, _ in fitting.subjects(history.events, "pooled" if by == "pooled" else "unit")
        ]
    tasks = Tasks(history.events, plant)
    tasks.remark(history.events, history.remarks)
    return fitting.of_every_subject(history, by, tasks)


def _add_indices(findings: list[SubjectFit], tallies: Tallies) -> None:
    of_kinds, of_units = dict(tallies.of("equipment")), dict(tallies.of("unit"))
    for found in findings:
        if found.unit:
            figures = of_units.get((found.unit,), {})
        elif found.subject == ALL:
            figures = dict(tallies.of()).get((), {}) | tallies.running_together()
        else:
            figures = {} if found.mode else of_kinds.get((found.equipment,), {})
        more = {name: Estimate(nan if value is None else value) for name, value in figures.items()}
        found.figures |= more | found.figures


def _notes(findings: list[SubjectFit]) -> list[str]:
    subjects: dict[str, list[str]] = {}
    for found in findings:
        for note in found.notes:
            subjects.setdefault(note, []).append(found.subject)
    return [named(names, note) for note, names in subjects.items()]


def _cautions(
    records: Records, rows: pl.DataFrame, findings: list[SubjectFit], plant: Scenario | None
) -> Iterator[str]:
    tags = records.rows["unit"].value_counts().sort("count", "unit")
    is_rare = tags.height > 1 and 8 * tags["count"][0] <= tags["count"][tags.height // 2]
    if is_rare and not plant and records.kind == "outages":
        yield f"The tag {quoted(tags['unit'][0])} is rare, and counts as a unit of its own; is it mistyped?"
    if rows["equipment"].n_unique() > 1:
        yield "The subject 'all' pools several kinds of equipment; read each kind's own figures."
    unnamed = (rows["mode"].is_null() & (rows["type"] == "failure")).sum()
    if unnamed and any(found.mode for found in findings):
        yield f"{unnamed:,} failures name no mode: they count for the whole unit, and for no mode."


def _verdict(found: SubjectFit) -> str:
    sentences = []
    for what, laws in found.laws.items():
        if laws.constant:
            sentences.append(f"Every {what} takes {laws.best()}.")
        elif laws.spells.failures < FEW or not laws.fits:
            seen = counted(laws.spells.failures, "failure" if what == "life" else "repair")
            sentences.append(f"The records, with {seen}, are too few to choose a {what} distribution.")
        else:
            best, *others = laws.fits
            rivals = [other.family.name for other in others if other.aicc - best.aicc < 2]
            judged = "fits poorly, but best" if laws.is_poor(best) else "fits best"
            also = f"; about as well: {', '.join(rivals)}" if rivals else ""
            sentences.append(f"For the {what}, {best.family.name} ({laws.in_words(best)}) {judged}{also}.")
    if not sentences:
        return "The records hold no failure to fit a distribution to."
    return "Over all records: " + " ".join(sentences)


def _running(found: SubjectFit, units: pl.DataFrame) -> str:
    if not (share := found.figures.get("service_factor")):
        return "The period has no length."
    now = units.filter(state="running").height
    return f"{counted(units.height, 'unit')} ran for {share.value:.0%} of the time, and {now} at its end."
