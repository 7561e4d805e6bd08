"""How a plant runs its units and how long their failures last, as the twin finds it."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from math import inf
from statistics import median
from typing import NamedTuple

import numpy as np

from twin.engines.simpy import engine as simpy_engine
from twin.errors import InputError
from twin.model.resolved import unit_of
from twin.model.tasks import Meter
from twin.results.log import Log
from twin.results.totals import Floats, Totals
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.start.opening import cause_of
from twin.scenario.station.causes import causes_by_unit
from twin.scenario.values.quantities import YEAR
from twin.scenario.workload import expected_events, is_random

HOW_DUE_DATES_ARE_FOUND = (
    "A due date by running hours is the median of simulated histories: it is as likely to come sooner as "
    "later. That of a unit in reserve depends on the failures of the others, and can be far off."
)
UNSEEN = 10**9
"""No study shows a replication from this number on, so what is chosen by them is confirmed on fresh luck."""
PLANNING_SEED = 1
_HISTORIES, _FEWEST_HISTORIES, _EVENTS_IN_HISTORIES = 101, 11, 50_000
_FURTHER = 2 * YEAR


class Failures(NamedTuple):
    rate: float
    """For each running hour."""
    downtime: float
    """Of each, with the waits for shifts, teams and parts."""


class Usage(NamedTuple):
    running: dict[str, Meter]
    """By unit, the median of its running hours, with what its starts count for."""
    down_until: dict[str, float]
    """For the units that are down at the start, the median time of their return."""
    failures: dict[str, dict[str, Failures]]
    """By equipment and cause."""


def usage_of(plant: Scenario, engine: str) -> Usage:
    totals, logs = _played(plant, engine, times_more=4)
    down_until = {
        unit: median(_return_of(unit, log, plant.horizon) for log in logs)
        for unit, state in plant.unit_states.items()
        if state.down
    }
    return Usage(_meters(plant, logs), down_until, _failures(plant, totals, down_until))


def when_run(
    plant: Scenario, wanted: Collection[tuple[str, float]], engine: str
) -> dict[tuple[str, float], float]:
    """When each unit has run so many more hours; infinite if that is years past the horizon."""
    times = dict.fromkeys(wanted, inf)
    for further in (0.0, _FURTHER):
        if late := [key for key, time in times.items() if time == inf]:
            # A plant may be too large to be played for longer.
            with suppress(InputError):
                own = load(plant, set={"horizon": f"{plant.horizon + further!r} h"} if further else None)
                meters = _meters(own.under(), _played(own.under(), engine)[1])
                times |= {(unit, hours): meters[unit].when(hours) for unit, hours in late}
    return times


def _played(plant: Scenario, engine: str, times_more: int = 1) -> tuple[Totals, list[Log]]:
    affordable = int(_EVENTS_IN_HISTORIES // (1 + expected_events(plant)))
    count = min(max(affordable | 1, _FEWEST_HISTORIES), _HISTORIES) if is_random(plant) else 1
    logs = {number: Log(plant.equipment_of) for number in range(UNSEEN, UNSEEN + count)}
    numbers = range(UNSEEN, UNSEEN + count * times_more)
    if engine == "simpy":
        played = simpy_engine.play(plant, PLANNING_SEED, numbers, logs, monthly=False, yearly=False)
    else:
        from twin.engines.compiled.engine import Engine

        played = Engine(plant, monthly=False, yearly=False).play(PLANNING_SEED, numbers, logs)
    return played.totals, list(logs.values())


def _meters(plant: Scenario, logs: list[Log]) -> dict[str, Meter]:
    times = np.append(np.arange(0, plant.horizon, max(24.0, plant.horizon / 2000)), plant.horizon)
    histories: dict[str, list[Floats]] = {unit: [] for unit in plant.equipment_of}
    for log in logs:
        changes: dict[str, list[tuple[float, bool]]] = {unit: [] for unit in histories}
        for time, unit, _, state, _ in log.events_in_horizon():
            changes[unit].append((time, state == "running"))
        for unit, own in changes.items():
            moments, runs = np.array([*own, (plant.horizon, False)]).T
            starts = np.append(False, np.diff(runs) > 0) & (moments > 0)
            gained = np.diff(moments) * runs[:-1]
            gained += starts[1:] * unit_of(plant, unit).equipment.start_hours
            histories[unit].append(np.interp(times, moments, np.append(0.0, gained.cumsum())))
    return {
        unit: Meter(times.tolist(), np.median(own, axis=0).round(6).tolist())
        for unit, own in histories.items()
    }


def _return_of(unit: str, log: Log, horizon: float) -> float:
    backs = (time for time, own, event, *_ in log.events if own == unit and event in ("fit", "run") and time)
    return next(backs, horizon)


def _failures(
    plant: Scenario, totals: Totals, down_until: Mapping[str, float]
) -> dict[str, dict[str, Failures]]:
    sums, causes = (
        dict(zip(totals.keys, totals.values.sum(axis=0).tolist(), strict=True)),
        causes_by_unit(plant),
    )
    for unit, hours in down_until.items():
        # That stop is known, and no sign of how long others last.
        if (key := (unit, cause_of(plant, unit, plant.unit_states[unit]) or "", "hours")) in sums:
            sums[key] = max(sums[key] - hours * len(totals.values), 0.0)
    found: dict[str, dict[str, Failures]] = {}
    for kind, units in plant.units.items():
        found[kind] = {}
        for cause in (name for name, own in causes[units[0]].items() if own in ("failure", "common")):
            count, hours = (sum(sums.get((u, cause, key), 0.0) for u in units) for key in ("count", "hours"))
            running = sum(sums[unit, "running"] for unit in units)
            if mode := plant.equipment[kind].failures.get(cause):
                # One mean life and repair stand in for a mode that was never seen to fail.
                count, running = count + 1, running + mode.life.expected
                logistics = unit_of(plant, units[0]).logistics(mode)
                work = logistics.travel.expected + mode.repair.expected
                hours += logistics.elapsed_per_working_hour * work
            if count and running:
                found[kind][cause] = Failures(count / running, hours / count)
    return found
