"""A fitted scenario as it stood when its log opens, to be played over the log's period."""

import datetime
from dataclasses import replace
from math import inf
from typing import Any

import polars as pl

from twin.model.resolved import unit_of
from twin.records.history.ages import Ages
from twin.records.history.events import History
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.start.state import UnitState


def over_the_period(plant: Scenario, history: History) -> Scenario:
    ages = _with_task_clocks(plant, history)
    units = {}
    for tags in plant.units.values():
        old = [unit for unit in tags if ages.hours.get(unit) or unit in ages.states]
        for place, unit in enumerate(old):
            units[unit] = _state(plant, ages, unit, spread=(2 * place + 1) / len(old))
    hours = (history.until - history.since) / datetime.timedelta(hours=1)
    values = opening.starting_at(plant, history.since, {"units": units}) | {"horizon": f"{hours!r} h"}
    values |= {key: None for key in ("networks", "pipelines") if getattr(plant, key)}
    return load(plant, set=values).under()


def guessed_ages(plant: Scenario, history: History, kind: str) -> int:
    """How many of an equipment's lives begin the period at an age that is not known."""
    modes = plant.equipment[kind].failures
    return sum(history.ages.exactly(unit, mode) is None for unit in plant.units[kind] for mode in modes)


def _clocked_tasks(plant: Scenario, unit: str) -> list[str]:
    return [name for name, task in plant.tasks_of.get(unit, {}).items() if task.clock in ("running", "age")]


def _with_task_clocks(plant: Scenario, history: History) -> Ages:
    """Where no state gives an old unit's clock, a task was last done an interval before its first row."""
    ages, planned = history.ages, history.events.filter(type="planned")
    firsts = planned.group_by("unit", "task").agg(pl.min("clock")).rows()
    clocks: dict[str, dict[str, float]] = {}
    for unit, name, first in firsts:
        if ages.hours.get(unit) and unit not in ages.states and name in _clocked_tasks(plant, unit):
            every = plant.tasks[name].every
            if every and first <= every.expected:
                clocks.setdefault(unit, {})[name] = min(every.expected - first, ages.hours[unit])
    states = {unit: (UnitState.model_construct(since=own), 0.0) for unit, own in clocks.items()}
    return replace(ages, states=ages.states | states)


def _state(plant: Scenario, ages: Ages, unit: str, spread: float) -> dict[str, Any]:
    """`spread`, from 0 to 2, sets the unit's guessed ages apart from those of its like.

    Were each given the mean age, parts that wear out would fail in step, as the log's did not.
    """
    hours = ages.hours.get(unit, 0.0)
    since = {name: ages.since_task(plant, unit, name, 0.0) for name in _clocked_tasks(plant, unit)}
    by_mode = {}
    for name, mode in unit_of(plant, unit).equipment.failures.items():
        age = ages.likely(plant, unit, name, 0.0)
        is_known = ages.carried_on(plant, unit, name) is not None or age in (hours, *since.values())
        by_mode[name] = age if is_known or mode.restores < 1 else min(age * spread, hours)
    return {
        "running_hours": f"{hours if hours < inf else 0:f} h",
        "age": {name: f"{age:f} h" for name, age in by_mode.items()},
        "since": {name: f"{clock:f} h" for name, clock in since.items()},
    }
