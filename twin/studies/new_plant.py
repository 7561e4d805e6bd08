"""What plant does our log describe?"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from math import inf
from pathlib import Path
from typing import Any

import polars as pl

from twin.errors import InputError
from twin.files.questions import Options
from twin.files.rounds import NoMoreQuestions, one_round
from twin.findings import Finding, Weight
from twin.records.fitting.subject_fit import ALL
from twin.records.history.dated import from_outages
from twin.records.history.events import History, from_event_times
from twin.records.history.outline import Outline
from twin.records.history.state_estimate import StateEstimate
from twin.records.reading.log import Date, LogSource, Records, records_of
from twin.records.sorting.sort import sort_stops
from twin.records.sorting.stops import FAILED
from twin.results.result import Result
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.studies.advice.ageing import Ageing
from twin.studies.advice.draft import Draft
from twin.studies.advice.evidence import evidence_on, subject_of
from twin.studies.advice.frame import Frame
from twin.studies.advice.given import Amount, Given, intervals, number, stand_in
from twin.studies.advice.log_words import logged_as
from twin.studies.fit import fit


def new_plant(
    log: LogSource,
    *,
    need: int | None = None,
    demand: str | None = None,
    capacity: Mapping[str, str] | None = None,
    lost_output: Amount = None,
    teams: int | None = None,
    currency: str | None = None,
    repair_cost: Amount = None,
    repair_hours: Amount = None,
    overhaul_cost: Amount = None,
    overhaul_hours: Amount = None,
    overhaul_every: Amount | Mapping[str | None, Amount] = None,
    since: Date = None,
    until: Date = None,
    name: str | None = None,
) -> Result:
    """Make a plant from an outage log, or a table of events or lives: the result of `fit`, whose `scenario`
    is the new plant, in the state at the log's end.

    Give the `need`, or a `demand` and each type's `capacity`, and the price of `lost_output`: for an hour
    with no output, or as "0.03 /m3". The repair's and overhaul's figures serve where the log has none.
    `overhaul_every` corrects today's interval: running hours or "never", for all types or by type.
    `info["wear_out"]` has each type's modes that surely age, and `info["overhauls"]` the task that would
    renew them. `info["found"]` names what the sorting of the stops has found.
    """
    as_read = records_of(log)
    outline = Outline(as_read, since, until)
    given = Given(
        name or Path(outline.records.name).stem,
        need,
        demand,
        dict(capacity or {}),
        lost_output,
        teams,
        currency,
        number("--repair-cost", repair_cost),
        number("--repair-hours", repair_hours),
        number("--overhaul-cost", overhaul_cost),
        number("--overhaul-hours", overhaul_hours),
        intervals(overhaul_every),
    )

    def attempt(facts: Options) -> Result:
        frame = Frame(outline, Given(**facts))
        history = outline.history(frame.plant())
        draft = Draft(frame, history, sort_stops(history, outline.overhauls))
        plant = draft.plant()
        # The fit takes a while, and on trial it only tells whether an overhaul's price is needed.
        if (as_read.is_on_trial or frame.given != given) and _prices_every_overhaul(draft):
            raise NoMoreQuestions
        return _fitted(draft, plant, as_read, since, until)

    return one_round(attempt, asdict(given), stand_in).unless_asked()


def _prices_every_overhaul(draft: Draft) -> bool:
    with suppress(InputError):
        return all(map(draft.overhaul, draft.outline.tags))
    return False


def _fitted(draft: Draft, plant: Scenario, as_read: Records, since: Date, until: Date) -> Result:
    frame, outline, history, found = draft.frame, draft.outline, draft.history, draft.found
    records = outline.with_modes(found.stops.filter(FAILED))
    if records.is_dated:
        since, until = found.changed_on or outline.period[0], history.until if found.changed_on else until
        fitted_part = from_outages(records, plant, since, history.until)
    else:
        fitted_part = from_event_times(records, plant)
    ageing = Ageing(draft, plant, fitted_part)
    fitted = fit(records, since=since, until=until, scenario=ageing.plant)
    assert fitted.scenario
    wear_out = {kind: modes for kind in outline.tags if (modes := _wearing(kind, fitted))}
    overhauls = {kind: draft.overhaul(kind) for kind in wear_out}
    for kind in outline.tags.keys() - wear_out.keys():
        with suppress(InputError):  # with no wear-out, nobody need be asked for its price
            overhauls[kind] = draft.overhaul(kind)
    evidence = {
        kind: evidence_on(kind, overhauls.get(kind), wear_out.get(kind, []), draft, fitted, fitted_part)
        for kind in outline.tags
    }
    assumed = [*fitted.scenario.assumptions, *outline.assumed, *_always_assumed(draft), *draft.assumed]
    changes: dict[str, Any] = {"assumptions": list(dict.fromkeys(assumed))}
    if words := list(logged_as(found, as_read)):
        changes["logged_as"] = words
    if found.changed_on:
        changes["log"] = (fitted.scenario.document.data.get("log") or {}) | {
            "since": f"{found.changed_on:%Y-%m-%d}"
        }
    if records.is_dated:
        changes |= _at_the_end(fitted.scenario, from_outages(records, fitted.scenario, *outline.period))
    info = {
        "wear_out": wear_out,
        "overhauls": {kind: overhauls[kind] for kind in wear_out},
        "evidence": {kind: asdict(own) for kind, own in evidence.items()},
        "found": list(dict.fromkeys([*found.in_words(), *ageing.found, *_on_restarts(draft)])),
        "title": f"A plant made from {outline.records.name}",
        "reading": fitted.info["reading"] if not found.changed_on else history.reading.to_dict(),
    }
    findings = (*frame.findings(), *_on_practice(draft))
    return replace(
        fitted,
        scenario=load(fitted.scenario, set=changes),
        info=fitted.info | info,
        notes=_notes(fitted),
        findings=(
            *findings,
            *(one for one in fitted.findings if not _is_on_a_pooled_fit(one.sentence, fitted)),
        ),
    )


def _at_the_end(plant: Scenario, history: History) -> dict[str, Any]:
    """A new plant has no earlier calendar to keep to. Hours that only count from the log's opening are left
    out, or a later study would take the unit for new then."""
    changes = StateEstimate(plant, history).overrides()
    for unit, own in changes["state"]["units"].items():
        if history.ages.hours.get(unit) == inf and "age" in own:
            del own["running_hours"]
    state = {key: value for key, value in changes["state"].items() if not key.endswith("_from") and value}
    return changes | {"state": state}


def _always_assumed(draft: Draft) -> list[str]:
    start = "the state at the log's end" if draft.history.period else "new units"
    return [
        "All the log's units work in parallel, and any can stand in for another. A unit in reserve does "
        "not age, and starts at once.",
        "A repair leaves the failed part as new unless the log shows otherwise, and no repair waits for "
        "spares longer than in the log.",
        "Labour is part of each job's cost, and teams work around the clock."
        if draft.crew
        else "No number of teams was given, so no job waits for one.",
        f"The study covers 20 years from {start}, and costs are not discounted.",
    ]


def _on_restarts(draft: Draft) -> Iterator[str]:
    if draft.restarting and not draft.outline.has_lives:
        repairs = " or ".join(draft.restarting)
        yield f"The next overhaul follows a repair of {repairs} by a whole interval, so it counts as one."


def _on_practice(draft: Draft) -> Iterator[Finding]:
    for change in draft.found.changes:
        if change.date == draft.found.changed_on and change.after < change.expected:
            sentence = (
                f"The log has far fewer failures after {change.date:%Y-%m-%d}. If it was only kept less "
                "fully from then on, and the plant did not change, it should end at that date."
            )
            yield Finding(Weight.COULD_CHANGE, "", sentence, "until")
    for kind, interval in draft.intervals.items():
        if interval and interval.uneven:
            sentence = f"Overhauls of {kind} come at uneven ages, and the plant draws them so."
            yield Finding(Weight.DETAIL, kind, sentence, "overhaul_every")
        elif interval and interval.is_rough:
            sentence = (
                f"The log hardly repeats the overhaul of {kind}, so today's interval is a rough reading."
            )
            yield Finding(Weight.COULD_CHANGE, kind, sentence, "overhaul_every")


def _notes(fitted: Result) -> tuple[str, ...]:
    waits = "The log's repair times include any wait for a team, which the twin adds again."
    kept = (note for note in fitted.notes if not _is_on_a_pooled_fit(note, fitted))
    return tuple(dict.fromkeys(waits if "includes any wait for" in note else note for note in kept))


def _is_on_a_pooled_fit(note: str, fitted: Result) -> bool:
    """The plant does not use those."""
    assert fitted.scenario
    pooled = {ALL, *fitted.scenario.equipment}
    return pooled.issuperset(note.partition(": ")[0].split(", ")) or f"subject '{ALL}'" in note


def _wearing(kind: str, fitted: Result) -> list[str]:
    """The modes whose Weibull shape has its whole 95% interval above 1."""
    assert fitted.scenario
    ageing = set(fitted.metrics.filter(pl.col("low") > 1, metric="weibull_shape")["subject"])
    modes = fitted.scenario.equipment[kind].failures
    return [mode for mode in modes if subject_of(fitted.scenario, kind, mode) in ageing]
