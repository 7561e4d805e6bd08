"""A starting state that names what is not there, or cannot be."""

from twin.errors import KeyPath, unknown
from twin.scenario.checks import Faults
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.start.state import UnitState


def state_faults(scenario: Scenario) -> Faults:
    if not (state := scenario.state):
        return
    if scenario.warmup:
        yield ("warmup",), "has no meaning beside 'state', which says how the plant is at the start"
    for name, own in state.units.items():
        yield from _unit_faults(scenario, scenario.units_in([name])[0], own, ("state", "units", name))
    for name in state.common_causes.keys() - scenario.common_causes.keys():
        yield ("state", "common_causes", name), unknown("common cause", name, scenario.common_causes)
    for store in state.levels:
        try:
            opening.opening_level(scenario, store)
        except ValueError as error:
            yield ("state", "levels", store), str(error)
    if state.season and opening.season_now(scenario, opening.season_windows(scenario)) is None:
        yield ("state", "season"), f"cannot be on {scenario.start:%Y-%m-%d}"


def _unit_faults(scenario: Scenario, unit: str, state: UnitState, path: KeyPath) -> Faults:
    spec, tasks = scenario.equipment[scenario.equipment_of[unit]], scenario.tasks_of.get(unit, {})
    named = {
        "age": ("failure mode or wear part", {*spec.failures, *spec.wear}),
        "age_at_repair": ("failure mode", set(spec.failures)),
        "wear": ("wear part", set(spec.wear)),
        "since": ("task", set(scenario.tasks)),
        "due_in": ("task", set(scenario.tasks)),
        "unseen_for": ("hidden mode", {name for name, mode in spec.failures.items() if mode.hidden}),
        "rework": ("failure mode or task", {*spec.failures, *scenario.tasks}),
    }
    for key, (what, names) in named.items():
        for name in given.keys() - names if isinstance(given := getattr(state, key), dict) else ():
            yield (*path, key, name), unknown(what, name, names)
    for name in state.rework.keys() - scenario.jobs_with_rework(unit).keys():
        if state.rework[name].known and name in (*spec.failures, *tasks):
            yield (*path, "rework", name), f"{name!r} has no 'rework', so it can have left no fault"
    for name, worn in state.wear.items():
        if (part := spec.wear.get(name)) and part.fails_at and (worn.loss or 0) > part.fails_at * (1 + 1e-6):
            yield (*path, "wear", name), "is past the loss at which the part breaks"
    derating = {name for name, mode in spec.failures.items() if mode.derates}
    for name in sorted(set(state.derated) - derating):
        yield (*path, "derated"), unknown("mode that derates", name, derating)
    if state.down:
        jobs, cause = opening.repairs_of(scenario, unit) | tasks, opening.cause_of(scenario, unit, state)
        if cause is None:
            yield (*path, "down"), "needs a 'cause': " + (", ".join(jobs) or "the unit has none")
        elif cause not in jobs:
            yield (*path, "down", "cause"), unknown("failure mode or task", cause, jobs)
        elif state.down.needs_part and (cause in tasks or not jobs[cause].spare):
            yield (*path, "down", "needs_part"), f"{cause!r} is no repair that takes a spare"
