"""A scenario's `state`, with its defaults filled in as both engines need it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from twin.scenario.maintenance.policies import restored_share, share_restored_by
from twin.scenario.model import Scenario
from twin.scenario.seasonal.seasons import read_level
from twin.scenario.start.state import State, UnitState
from twin.scenario.station.equipment import START_FAILURE
from twin.scenario.values import quantities


def repairs_of(scenario: Scenario, unit: str) -> dict[str, Any]:
    """Each way in which the unit can fail, with its repair."""
    spec = scenario.equipment[scenario.equipment_of[unit]]
    breaking = {name: part for name, part in spec.wear.items() if part.fails_at}
    return {
        **spec.failures,
        **breaking,
        **({START_FAILURE: spec.start_failure} if spec.start_failure else {}),
        **scenario.reworks_of(unit),
    }


def cause_of(scenario: Scenario, unit: str, state: UnitState) -> str | None:
    """What the unit is down for; None if it is not down, or if that cannot be told."""
    if not state.down:
        return None
    modes = list(repairs_of(scenario, unit).keys() - {START_FAILURE, *scenario.reworks_of(unit)})
    return state.down.cause or (modes[0] if len(modes) == 1 else None)


def tasks_in_present_repair(scenario: Scenario, unit: str) -> list[str]:
    """Those whose work will be done by the repair for which the unit is down at the start."""
    state = scenario.unit_states.get(unit)
    cause = cause_of(scenario, unit, state) if state else None
    return scenario.tasks_in_repair(unit, cause) if cause else []


def age_going_on(scenario: Scenario, unit: str, mode: str) -> float:
    """A mode's age at the start, less what those tasks remove."""
    if not (state := scenario.unit_states.get(unit)):
        return 0.0
    tasks = tasks_in_present_repair(scenario, unit)
    return state.age_of(mode) * (1 - share_restored_by(scenario.tasks_of.get(unit, {}), tasks, mode))


def hours_since(scenario: Scenario, unit: str, state: UnitState, task: str) -> float | None:
    """On the task's running or age clock. By default, the least age of what it restores."""
    spec, tasks = scenario.equipment[scenario.equipment_of[unit]], scenario.tasks_of[unit]
    since = state.since.get(task)
    if since is None and (state.age is not None or state.running_hours is not None or state.wear):
        ages = {name: state.age_of(name) for name in spec.failures}
        for name, part in spec.wear.items():
            worn = state.worn(name)
            ages[name] = part.hours_to(worn.loss or 0.0) if worn.hours is None else worn.hours
        restored = (age for name, age in ages.items() if restored_share(tasks, task, name))
        since = min(restored, default=state.hours_run)
    if tasks[task].clock == "age" and state.since_repair is not None:
        return state.since_repair if since is None else min(since, state.since_repair)
    return since


def opening_level(scenario: Scenario, store: str) -> float:
    spec = scenario.storage[store]
    written = scenario.state.levels.get(store) if scenario.state else None
    return spec.initial if written is None else read_level(written, spec.capacity, quantities.VOLUME)


def calendar_offset(scenario: Scenario) -> float:
    state = scenario.state
    return scenario.hours_to(state.calendar_from) if state and state.calendar_from else 0.0


def jobs_under_way(scenario: Scenario) -> list[tuple[str, str]]:
    """Units and causes, those worked on longest first."""
    down = {unit: state for unit, state in scenario.unit_states.items() if state.down}
    order = sorted(down, key=lambda unit: (-getattr(down[unit].down, "worked", 0.0), unit))
    return [(unit, cause_of(scenario, unit, down[unit]) or "") for unit in order]


def resting_blocks(scenario: Scenario) -> list[str]:
    """Member blocks that the state shows in reserve."""
    structure, states = scenario.structure, scenario.unit_states

    def rests(name: str) -> bool:
        statuses = {states[unit].status for unit in structure.within(name) if unit in states}
        return "standby" in statuses and "running" not in statuses

    members = (name for name in structure.order if name in structure.parent)
    return [
        name for name in members if scenario.blocks[structure.parent[name]].keeps_reserves and rests(name)
    ]


class Window(NamedTuple):
    earliest: float
    latest: float


def season_windows(scenario: Scenario) -> list[Window]:
    """When each of `season_starts` can come, given the season that the state is in."""
    starts = scenario.season_starts
    windows = [Window(hours - (s := scenario.seasons[name].spread), hours + s) for hours, name in starts]
    if scenario.state and (place := season_now(scenario, windows)) is not None:
        windows[place] = Window(windows[place].earliest, min(windows[place].latest, 0.0))
        windows[place + 1] = Window(max(windows[place + 1].earliest, 0.0), windows[place + 1].latest)
    return windows


def season_now(scenario: Scenario, windows: list[Window]) -> int | None:
    wanted = scenario.state and scenario.state.season
    places = (place for place, start in enumerate(scenario.season_starts[:-1]) if start.name == wanted)
    return next((p for p in places if windows[p].earliest <= 0 < windows[p + 1].latest), None)


def starting_at(scenario: Scenario, moment: Any, state: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides that begin the scenario at another moment, in this state, with the same calendar."""
    before = scenario.state or State.model_construct()
    anchors = {key: str(getattr(before, key) or scenario.start) for key in ("calendar_from", "series_from")}
    return {"start": str(moment), "warmup": "0 h", "state": {**anchors, **state}}
