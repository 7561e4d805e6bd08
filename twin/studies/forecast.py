"""From today's state, what comes next?"""

import datetime
from dataclasses import replace
from typing import Unpack

import polars as pl

from twin.errors import InputError
from twin.model.tasks import due_in
from twin.planning.usage import HOW_DUE_DATES_ARE_FOUND, when_run
from twin.presentation import wording
from twin.records import export
from twin.records.history.dated import from_outages
from twin.records.history.events import History
from twin.records.history.state_estimate import StateEstimate
from twin.records.reading.log import Date, LogSource, moment, records_of
from twin.results.metric import Metric, added
from twin.results.result import Result
from twin.sampling.options import Options, Simulation, simulating
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import Overrides, Source, build, load
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.station.causes import causes_by_unit
from twin.scenario.values.quantities import YEAR
from twin.studies.looking_ahead import looking_ahead

FORECAST_REPLICATIONS = 2000
_UNITS = {"unit": pl.String, "status": pl.String, "cause": pl.String}
_UNITS |= dict.fromkeys(("running_hours", "chance_of_failure", "low", "high"), pl.Float64)  # type: ignore[arg-type]
_TASKS = {
    "unit": pl.String,
    "task": pl.String,
    "hours_since": pl.Float64,
    "chance": pl.Float64,
    "due_in": pl.Float64,
    "due_on": pl.String,
}


def from_log(
    scenario: Source, log: LogSource, *, at: Date = None, since: Date = None, set: Overrides = None
) -> Scenario:
    """The scenario, begun at `at` in the state that the log shows then. Any study takes it."""
    return _from_log(load(scenario, set=set), log, at, since)[0]


def _from_log(whole: Scenario, log: LogSource, at: Date, since: Date) -> tuple[Scenario, History]:
    records = records_of(log, whole)
    history = from_outages(records, whole, records.moment("--from", since), records.moment("--at", at))
    present = StateEstimate(whole, history)
    plant = load(whole, set=present.overrides())
    # Here it is `at` that ends the log.
    findings = [
        replace(finding, setting="at") if finding.setting == "until" else finding
        for finding in history.reading.findings
    ]
    reading = replace(history.reading, findings=findings).to_dict()
    return build(replace(plant.document, reading=reading, notes=(*history.notes, *present.notes))), history


@simulating
def forecast(
    scenario: Source,
    *,
    log: LogSource | None = None,
    at: Date = None,
    since: Date = None,
    horizon: str | None = None,
    policy: str | None = None,
    set: Overrides = None,
    **simulation: Unpack[Simulation],
) -> Result:
    """Simulate on from the state in `log` at `at`, or from the scenario's own `state`; by default, 30 days.

    Tables: `units` (most at risk first), `tasks` (those that may begin), with a log `past` and `remarks`,
    and those of `run`.
    """
    options = Options(**simulation)
    if not (options.replications or options.precision):
        options = replace(options, replications=FORECAST_REPLICATIONS)
    whole, history = (
        load(scenario, set={"horizon": "30 d", **(set or {}), **({"horizon": horizon} if horizon else {})}),
        None,
    )
    if log is not None:
        whole, history = _from_log(whole, log, at, since)
    elif not whole.state:
        raise InputError(
            "a forecast starts from today's state: give --log, or a 'state' section in the scenario"
        )
    elif date := moment("--at", at):
        whole = load(whole, set=opening.starting_at(whole, date, whole.document.data["state"] or {}))
    plant = whole.under(policy)
    played, allowed = looking_ahead(plant)
    sample = Sample({plant.policy: played}, options, extra=_chances(plant)).fill()
    metrics = sample.metrics()
    tables = _at_risk(plant, metrics, sample.engine) | sample.tables()
    by_hours = any(plant.tasks[name].clock in ("running", "age") for name in tables["tasks"]["task"])
    if history:
        tables |= {"past": export.as_events(history, plant), "remarks": history.remarks.frame()}
    metrics = metrics.filter(pl.col("metric") != "not_begun")
    result = Result(
        "forecast",
        plant,
        metrics,
        tables,
        sample.info() | {"at": str(plant.start)},
        (*sample.notes(), *allowed, *[HOW_DUE_DATES_ARE_FOUND] * by_hours),
        sample.options.record(),
    )
    result.info["verdict"] = _verdict(result, plant)
    return result


def _chances(plant: Scenario) -> list[Metric]:
    metrics = []
    for unit, causes in causes_by_unit(plant).items():
        failures = added(
            (unit, name, "count") for name, kind in causes.items() if kind in ("failure", "common")
        )
        metrics.append(Metric(unit, "reliability", "probability", failures, 1.0, "never", 1))
        for task in plant.tasks_of.get(unit, ()):
            metrics.append(
                Metric(
                    f"{unit}.{task}", "not_begun", "probability", {(unit, task, "count"): 1}, 1.0, "never", 1
                )
            )
    return metrics


def _at_risk(plant: Scenario, metrics: pl.DataFrame, engine: str) -> dict[str, pl.DataFrame]:
    chances = {
        row["subject"]: row
        for row in metrics.filter(pl.col("metric").is_in(["reliability", "not_begun"])).to_dicts()
    }
    units, tasks = [], []
    for unit in plant.equipment_of:
        state, safe = plant.unit_states.get(unit), chances[unit]
        status = state and ("down" if state.down else "derated" if state.derated else state.status)
        cause = state and (opening.cause_of(plant, unit, state) or ", ".join(state.derated) or None)
        known = (cause, state.hours_run if state else 0.0)
        units.append((unit, status or "fit", *known, 1 - safe["mean"], 1 - safe["high"], 1 - safe["low"]))
        for name, task in plant.tasks_of.get(unit, {}).items():
            since = (
                opening.hours_since(plant, unit, state, name) if state and task.clock != "calendar" else None
            )
            if (chance := 1 - chances[f"{unit}.{name}"]["mean"]) > 0:
                tasks.append((unit, name, since, chance, due_in(plant, unit, name)))
    dates = _due_dates(plant, [(unit, name, hours) for unit, name, *_, hours in tasks], engine)
    rows = [(*task, date) for task, date in zip(tasks, dates, strict=True)]
    return {
        "units": pl.DataFrame(units, schema=_UNITS, orient="row").sort(
            "chance_of_failure", descending=True, maintain_order=True
        ),
        "tasks": pl.DataFrame(rows, schema=_TASKS, orient="row").sort(
            "chance", descending=True, maintain_order=True
        ),
    }


def _due_dates(plant: Scenario, tasks: list[tuple[str, str, float | None]], engine: str) -> list[str | None]:
    """For each unit, task, and hours left on the task's own clock."""
    by_hours = [
        (unit, hours) for unit, name, hours in tasks if hours and plant.tasks[name].clock != "calendar"
    ]
    times = when_run(plant, by_hours, engine)
    waits = (
        times[unit, hours] if hours and plant.tasks[name].clock != "calendar" else hours
        for unit, name, hours in tasks
    )
    return [
        None
        if wait is None or wait > 100 * YEAR
        else f"{plant.start + datetime.timedelta(hours=wait):%Y-%m-%d}"
        for wait in waits
    ]


def _verdict(result: Result, plant: Scenario) -> str:
    end = plant.start + datetime.timedelta(hours=plant.horizon)
    sentences = [f"From {plant.start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}:"]
    if system := plant.headline:
        lost = wording.in_total(result.figure(system, "lost_output"), plant.horizon / YEAR)
        chance = wording.with_margin(result.figure(system, "reliability"))
        sentences.append(
            f"the chance that {system} gets through without falling below full output is {chance}."
        )
        sentences.append(f"The expected loss is {wording.with_margin(lost)} hours of full output.")
        now = result["outputs"].filter(replication=0, subject=system, time=0)
        if (
            now.height
            and now.filter(quantity="need")["value"][0]
            and now.filter(quantity="output")["value"][0] < 1
        ):
            sentences.append("It is below full output now.")
    for name in plant.carriers:
        lost = wording.in_mm3(wording.in_total(result.figure(name, "unserved"), plant.horizon / YEAR))
        sentences.append(
            f"{'the' if len(sentences) == 1 else 'The'} chance that {name} gets through with no shortage is "
            f"{wording.with_margin(result.figure(name, 'no_shortage'))}, and {wording.in_words(lost)} "
            "is expected to go unserved."
        )
    worst = result["units"].row(0, named=True)
    if worst["chance_of_failure"]:
        sentences.append(
            f"Most at risk is {worst['unit']}, which fails with a chance of {worst['chance_of_failure']:.0%}."
        )
    return " ".join(sentences)
