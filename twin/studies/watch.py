"""One replication of the SimPy twin, in which an operator may step in."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from twin.engines.simpy.engine import advance, opened_plant, write_log
from twin.errors import InputError, unknown
from twin.planning.plants import opened
from twin.plant.degraded_or_hidden import DegradedOrHidden
from twin.plant.jobs import Job
from twin.plant.plant import Plant
from twin.plant.rework import Rework
from twin.plant.snapshot import snapshot
from twin.plant.structs import HORIZON
from twin.plant.task import Task
from twin.results.frames import FIGURES, value_frame
from twin.results.log import Log
from twin.results.pairs import Pairing
from twin.results.result import Result
from twin.results.totals import COST_PARTS, Floats
from twin.results.trajectory import event_frame, output_frame
from twin.sampling.batches import effort
from twin.sampling.options import DEFAULT_SEED, Options, Progress
from twin.sampling.sample import Sample
from twin.scenario.cautions import medians_taken
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.start import opening
from twin.scenario.values import quantities
from twin.studies.line_readings import LinePast, station_changes

_MOST_EVENTS = 1_000_000
# An action follows all else that happens at its time by this many hours.
MOMENT = 1e-4
WITHOUT, WITH = "without", "with"


@dataclass(frozen=True)
class Action:
    """At `time` hours, trip a unit by a failure mode, or stop it for a task or for some `hours`."""

    time: float
    unit: str
    kind: Literal["trip", "maintain"]
    cause: str | None = None
    hours: float | None = None


def watch(
    scenario: Source,
    actions: Sequence[Action] = (),
    *,
    policy: str | None = None,
    set: Overrides = None,
    replication: int = 0,
    seed: int = DEFAULT_SEED,
) -> Result:
    """Play one replication with the operator's actions. Tables: `events` and `outputs`."""
    plant = _with_stops(opened(scenario, set).under(policy), actions)
    if not plant.equipment:
        raise InputError("this scenario has no equipment, and so no history of outages")
    if effort(plant) > _MOST_EVENTS:
        raise InputError(
            f"a trajectory of over {_MOST_EVENTS:,} events is too long to watch; shorten the horizon"
        )
    log = Log(plant.equipment_of)
    twin = opened_plant(plant, Options(seed=seed).seed, replication, logged=True)
    play_actions(twin, actions, plant.horizon)
    twin.update_period(HORIZON)
    write_log(twin, log)
    logs = {(plant.policy, replication): log}
    tables = {"events": event_frame(logs), "outputs": output_frame(logs)}
    return Result(
        "watch",
        plant,
        value_frame(None, []),
        tables,
        {"engine": "simpy", "seed": seed},
        tuple(medians_taken(plant, "A single history takes")),
    )


def outlook(
    scenario: Source,
    actions: Sequence[Action],
    *,
    horizon: str = "30 d",
    policy: str | None = None,
    set: Overrides = None,
    replication: int = 0,
    replications: int | None = None,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Result:
    """What follows the last action of a watched replication, as the policies "without" and "with" it."""
    if not actions:
        raise InputError("an outlook needs an action")
    base, time = opened(scenario, set).under(policy), actions[-1].time + 2 * MOMENT
    plants, spent = {}, {}
    for name, taken in ((WITHOUT, actions[:-1]), (WITH, actions)):
        plant = _with_stops(base, taken)
        twin = opened_plant(plant, seed, replication, logged=bool(plant.pipelines))
        play_actions(twin, taken, time)
        spent[name] = np.array(twin.ledger.spent)
        moment = plant.start + datetime.timedelta(hours=time)
        plants[name] = load(
            plant, set=opening.starting_at(plant, moment, snapshot(twin)) | {"horizon": horizon}
        )
        if plant.pipelines:
            write_log(twin, log := Log(plant.equipment_of))
            outputs = station_changes(plant, output_frame({(name, replication): log}))
            past = LinePast(plant, outputs, seed=seed, replication=replication)
            plants[name] = past.continued_by(plants[name], time)
    options = Options(replications, seed=seed, progress=progress)
    sample = Sample(plants, options, keep=0, first=replication + 1)
    pairing = Pairing(sample.estimators[WITH], sample.estimators[WITHOUT])
    sample.listeners.append(lambda batches: pairing.add(batches[WITH], batches[WITHOUT]))
    levels, doubts = sample.fill().metrics(), sample.doubts
    changes = pairing.frame(WITH, doubts.ranges_of_change(WITH, WITHOUT, pairing.keys) if doubts else None)
    metrics = pl.concat([levels, changes])
    price = spent[WITH] - spent[WITHOUT]
    metrics = _with_price(metrics, price, plants[WITH].horizon / quantities.YEAR)
    said = f"The cost includes {sum(price):,.0f} {base.currency} that is spent as the action begins."
    notes = [said] * (round(sum(price)) > 0)
    action = (
        f"the {'trip' if actions[-1].kind == 'trip' else 'stop'} of {actions[-1].unit} on {moment:%Y-%m-%d}"
    )
    return Result("outlook", plants[WITH], metrics, {}, sample.info() | {"action": action}, tuple(notes))


def _with_price(metrics: pl.DataFrame, price: Floats, years: float) -> pl.DataFrame:
    """Adds what the action has spent, by part, to the costs that follow it."""
    added = {"cost_rate": price.sum() / years, "npv": price.sum()}
    for part, amount in zip(COST_PARTS, price, strict=True):
        added |= {f"{part}_cost": amount / years, f"{part}_npv": amount}
    more = (
        pl.col("metric")
        .str.strip_suffix("_change")
        .replace_strict(added, default=0.0, return_dtype=pl.Float64)
    )
    is_ours = (pl.col("policy") == WITH) & (pl.col("subject") == TOTAL)
    return metrics.with_columns(pl.col(name) + more * is_ours for name in FIGURES if name != "se")


def _with_stops(plant: Scenario, actions: Sequence[Action]) -> Scenario:
    """A stop for some hours is a one-off outage of the policy."""
    stops = []
    for action in actions:
        if action.unit not in plant.equipment_of:
            raise InputError(unknown("unit", action.unit, plant.equipment_of))
        if not 0 <= action.time < plant.horizon - 2 * MOMENT:
            raise InputError(f"{action.time:g} h is outside the horizon")
        if action.kind == "maintain" and not action.cause:
            if not (action.hours and 0 < action.hours <= 10 * quantities.YEAR):
                raise InputError("name a task, or give the hours of the stop, from above 0 to 87,600")
            date = plant.start + datetime.timedelta(hours=action.time + MOMENT)
            stops.append({"unit": action.unit, "date": str(date), "duration": f"{action.hours} h"})
    if not stops:
        return plant
    own = (plant.document.data.get("policies") or {}).get(plant.policy) or {}
    return load(plant, set={"policies": {plant.policy: own | {"outages": [*own.get("outages", ()), *stops]}}})


def play_actions(twin: Plant, actions: Sequence[Action], until: float) -> None:
    for action in actions:
        if action.time + MOMENT < twin.now:
            raise InputError("give the actions in the order of their times")
        advance(twin, action.time + MOMENT)
        _act(twin, action)
    advance(twin, until)


def _act(twin: Plant, action: Action) -> None:
    unit, scenario = twin.named_units[action.unit], twin.scenario
    if not unit.fit:
        raise InputError(f"{unit.name} is down already")
    if action.kind == "maintain" and not action.cause:
        return
    tripping = action.kind == "trip"
    names = list(
        opening.repairs_of(scenario, unit.name) if tripping else scenario.tasks_of.get(unit.name, ())
    )
    cause = action.cause or next(iter(names), "")
    if cause not in names:
        raise InputError(f"{unit.name}: " + unknown("failure mode" if tripping else "task", cause, names))
    job = next(job for job in (*unit.all_modes, *unit.causes) if isinstance(job, Job) and job.name == cause)
    if isinstance(job, DegradedOrHidden):
        if job.is_present:
            raise InputError(f"{unit.name} has that failure already")
        job.strike()
    elif isinstance(job, Task):
        if not job.in_season():
            raise InputError(f"{cause!r} may not begin in this season")
        job.bring_forward()
    elif isinstance(job, Rework):
        job.strike()
    else:
        unit.trip(job)
