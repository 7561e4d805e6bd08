"""Which laws do our records support?"""

import datetime
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from twin.records import fitting, history
from twin.records.applying import with_laws
from twin.records.fitting import Findings
from twin.records.likelihood import misfit
from twin.records.log import LogSource, Records, read_log
from twin.results.frames import metric_frame
from twin.results.result import Result
from twin.results.wording import counted
from twin.scenario.errors import InputError, Problem, quoted, unknown
from twin.scenario.fields import read_moment
from twin.scenario.model import Scenario
from twin.scenario.reader import Source, load

Date = str | datetime.date | None
_GROUPINGS = ("mode", "unit", "pooled")
_UNITS = {
    "failures": "count",
    "failure_rate": "1/yr",
    "probability": "probability",
    "mean_cost": "money",
    "log_linear_slope": "1/h",
}
_IN_HOURS = ("hours", "mtbf", "mttr", "downtime", "_mean", "_sd", "_scale")
_LAWS = pl.Schema(
    {
        **dict.fromkeys(("subject", "of", "law", "parameters"), pl.String),
        **dict.fromkeys(("rank", "events"), pl.Int64),
        **dict.fromkeys(("log_likelihood", "aicc", "delta_aicc", "fit_p"), pl.Float64),
        "poor": pl.Boolean,
    }
)
_POINTS = pl.Schema(
    {**dict.fromkeys(("subject", "of", "law"), pl.String), "hours": pl.Float64, "probability": pl.Float64}
)


def records_of(log: LogSource) -> Records:
    return log if isinstance(log, Records) else read_log(log)


def moment(option: str, date: Date) -> datetime.datetime | None:
    try:
        return None if date is None else read_moment(date)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def fit(
    log: LogSource,
    *,
    since: Date = None,
    until: Date = None,
    by: str = "mode",
    scenario: Source | None = None,
    policy: str | None = None,
) -> Result:
    """Fit life and repair laws to all records, and to each mode or each unit. Units are new at `since`.

    With a `scenario`, the result's own has the fitted laws in place; `policy` is the one under which the log
    was kept. Tables: `laws`, `points`, `remarks`.
    """
    if by not in _GROUPINGS:
        raise InputError("by: " + unknown("grouping", by, _GROUPINGS))
    if policy and scenario is None:
        raise InputError("a policy goes with a scenario")
    records, whole = records_of(log), None if scenario is None else load(scenario)
    plant = whole and _led_by(whole, policy)
    period, remarks, rows = (
        (moment("--from", since), moment("--until", until)),
        records.remarks.copy(),
        records.rows,
    )
    if any(period) and records.kind != "outages":
        raise InputError(
            Problem(f"holds {records.kind} and no dates, so --from and --until have no meaning", records.name)
        )
    if records.kind in ("outages", "events"):
        past = (
            history.from_outages(records, plant, *period)
            if records.kind == "outages"
            else history.from_event_times(records, plant)
        )
        remarks, rows = past.remarks, past.events
    if rows.is_empty():
        raise InputError(Problem("has no row that can be used", records.name), *remarks.notes)
    findings = []
    for found, own in fitting.subjects(rows, by, plant):
        if records.kind in ("outages", "events"):
            findings.append(fitting.of_history(found, past, own, plant))
        else:
            findings.append(
                (fitting.of_lives if records.kind == "lives" else fitting.of_repairs)(
                    found.subject, own, found.mode
                )
            )
    notes = remarks.notes + _notes(findings)
    if records.kind == "outages" and not past.new_at_first:
        notes.append(
            "Without --from, rates count from the log's first date, and each unit's first life is left out."
        )
    tags = records.rows["unit"].value_counts().sort("count", "unit")
    if (
        not plant
        and records.kind == "outages"
        and tags.height > 1
        and 8 * tags["count"][0] <= tags["count"][tags.height // 2]
    ):
        notes.append(
            f"The tag {quoted(tags['unit'][0])} is rare, and counts as a unit of its own; is it mistyped?"
        )
    if rows["equipment"].n_unique() > 1:
        notes.append("The subject 'all' pools several kinds of equipment; read each kind's own figures.")
    if (
        by == "mode"
        and len(findings) > 1
        and (unnamed := rows.filter(pl.col("mode").is_null(), type="failure").height)
    ):
        notes.append(f"{unnamed:,} failures name no mode: they count for the whole unit, and for no mode.")
    if whole:
        hands_on = records.kind == "repairs" or "work_hours" in records.columns
        plant, left = with_laws(whole, findings, hands_on=hands_on, source=Path(records.name).name)
        notes += left
    info = {
        "title": f"Laws fitted to {records.name}: {counted(records.rows.height, 'row')} of {records.kind}",
        "columns": records.columns,
    }
    tables = {"laws": _laws(findings), "points": _points(findings), "remarks": remarks.frame()}
    return Result(
        "fit", plant, _metrics(findings), tables, info | {"verdict": _verdict(findings[0])}, tuple(notes)
    )


def _led_by(whole: Scenario, policy: str | None) -> Scenario:
    """A logged task is what the first policy to have it says."""
    first = whole.under(policy).policy
    return whole.model_copy(
        update={"policies": dict(sorted(whole.policies.items(), key=lambda item: item[0] != first))}
    )


def _notes(findings: list[Findings]) -> list[str]:
    subjects: dict[str, list[str]] = {}
    for found in findings:
        for note in found.notes:
            subjects.setdefault(note, []).append(found.subject)
    return [
        f"{', '.join(names[:10])}{', …' * (len(names) > 10)}: {note}." for note, names in subjects.items()
    ]


def _metrics(findings: list[Findings]) -> pl.DataFrame:
    def unit(name: str) -> str:
        return _UNITS.get(name) or (
            "h" if name.endswith(_IN_HOURS) else "share" if name.endswith("restores") else "number"
        )

    labels = [(found.subject, name, unit(name)) for found in findings for name in found.figures]
    values = [
        (e.value, e.se, e.low, e.high, None, None, None) for found in findings for e in found.figures.values()
    ]
    table = np.array(values, dtype=float).reshape(-1, 7)
    return metric_frame(None, labels, list(np.where(np.isfinite(table), table, np.nan).T))


def _in_words(law: Any) -> str:
    return ", ".join(f"{name} {value}" for name, value in law.items() if name != "law")


def _laws(findings: list[Findings]) -> pl.DataFrame:
    rows: list[tuple[Any, ...]] = [
        (
            *(found.subject, what, one.family.name, _in_words(laws.written(one)), rank, laws.spells.failures),
            *(
                one.log_likelihood,
                one.aicc,
                one.aicc - laws.fits[0].aicc,
                (misfit(one, laws.spells) or (None,))[0],
            ),
            laws.is_poor(one),
        )
        for found in findings
        for what, laws in found.laws.items()
        for rank, one in enumerate([] if laws.constant else laws.fits, 1)
    ]
    rows += [
        (found.subject, what, "fixed", laws.best(), 1, laws.spells.failures, None, None, None, None, False)
        for found in findings
        for what, laws in found.laws.items()
        if laws.constant
    ]
    frame = pl.DataFrame(rows, schema=_LAWS, orient="row")
    return frame.with_columns(
        pl.when(pl.col(name).is_finite()).then(name).alias(name) for name in ("aicc", "delta_aicc")
    )


def _points(findings: list[Findings]) -> pl.DataFrame:
    rows = [
        {"subject": found.subject, "of": what, **point}
        for found in findings[:60]
        for what, laws in found.laws.items()
        if not laws.constant
        for point in laws.points()
    ]
    return pl.DataFrame(rows, schema=_POINTS)


def _verdict(found: Findings) -> str:
    sentences = []
    for what, laws in found.laws.items():
        if laws.constant:
            sentences.append(f"Every {what} takes {laws.best()}.")
        elif laws.spells.failures < fitting.FEW or not laws.fits:
            sentences.append(f"{laws.spells.failures} are too few to choose a {what} law.")
        else:
            best, *others = laws.fits
            rivals = [other.family.name for other in others if other.aicc - best.aicc < 2]
            judged = "fits poorly, but best" if laws.is_poor(best) else "fits best"
            also = f"; about as well: {', '.join(rivals)}" if rivals else ""
            sentences.append(
                f"For the {what}, {best.family.name} ({_in_words(laws.written(best))}) {judged}{also}."
            )
    return (
        "Over all records: " + " ".join(sentences)
        if sentences
        else "The records hold no failure to fit a law to."
    )
