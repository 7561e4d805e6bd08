"""Tasks that could never run, or that name what is not there."""

from collections import Counter
from difflib import get_close_matches

from twin.errors import KeyPath, unknown
from twin.scenario.checks import Faults
from twin.scenario.maintenance.policies import (
    NEVER_DUE,
    Policy,
    Task,
    can_fall_due,
    included,
    restored_share,
    with_included,
)
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE, STARTING

_NAME_TAKEN = "this name already stands for another cause of these units' downtime; choose another"
_NEARLY_THE_SAME = 0.85


def task_faults(scenario: Scenario) -> Faults:
    policy = scenario.policies.get(scenario.policy, Policy())
    home: KeyPath = ("policies", scenario.policy)
    stops = Counter(name for name, _ in scenario.named_outages)
    for path, outages in (((), scenario.outages), (home, policy.outages)):
        for place, outage in enumerate(outages):
            kinds = [
                scenario.equipment[scenario.equipment_of[unit]] for unit in scenario.units_in(outage.unit)
            ]
            modes = {mode for kind in kinds for mode in (*kind.failures, *kind.wear)}
            for mode in sorted({*(outage.modes or ())} - modes):
                yield (*path, "outages", place, "modes"), unknown("failure mode or wear part", mode, modes)
            others = {*modes, *scenario.common_causes, START_FAILURE, STARTING}
            if outage.name and (outage.name in others or stops[outage.name] > 1):
                yield (*path, "outages", place, "name"), _NAME_TAKEN
            if outage.stands_for and outage.stands_for not in policy.tasks and path:
                yield (
                    (*path, "outages", place, "stands_for"),
                    unknown("task", outage.stands_for, policy.tasks),
                )
            if outage.begins < scenario.start and not scenario.state:
                yield (
                    (*path, "outages", place, "date" if outage.date else "window"),
                    f"is before the scenario's start, {scenario.start:%Y-%m-%d}",
                )
    for name, task in policy.tasks.items():
        path = (*home, "tasks", name)
        kinds = [scenario.equipment[kind] for kind in _equipment(scenario, task)]
        modes = {mode for kind in kinds for mode in (*kind.failures, *kind.wear)}
        if name in {*modes, *scenario.common_causes, *stops, START_FAILURE, STARTING}:
            yield path, _NAME_TAKEN
        for mode in task.modes or ():
            if mode not in modes:
                yield (*path, "modes"), unknown("failure mode or wear part", mode, modes)
        for kind in kinds if task.wear else ():
            if (part := kind.wear.get(task.wear or "")) is None:
                yield (*path, "wear"), unknown("wear part", task.wear, kind.wear)
            elif task.above and part.fails_at and task.above >= part.fails_at and not task.inspect:
                yield (*path, "above"), "would never be reached: the part breaks first, at 'fails_at'"
        for lesser in task.includes:
            if lesser not in policy.tasks:
                yield (*path, "includes"), unknown("task", lesser, policy.tasks)
            elif not set(scenario.units_in(task.equipment)) & set(
                scenario.units_in(policy.tasks[lesser].equipment)
            ):
                yield (*path, "includes"), f"{lesser!r} is done on none of this task's units"
        named = [lesser for kind in kinds for mode in kind.failures.values() for lesser in mode.includes]
        is_in_a_repair = name in with_included(policy.tasks, named)
        if not (can_fall_due(policy.tasks, name) or is_in_a_repair or task.only_names_a_fault):
            yield path, NEVER_DUE
        yield from _looking(scenario, policy, name, path)
        if name in included(policy.tasks, name):
            yield (*path, "includes"), "the task would include itself"


def mistyped_includes(scenario: Scenario) -> Faults:
    """A repair may include a task that no policy has, but not by a name that is nearly that of one."""
    tasks = {name for policy in scenario.policies.values() for name in policy.tasks}
    for kind, equipment in scenario.equipment.items():
        for mode, spec in equipment.failures.items():
            path = ("equipment", kind, "failures", mode, "includes")
            others = {name.casefold(): name for name in sorted(tasks.difference(spec.includes))}
            for name in sorted(set(spec.includes) - tasks):
                if name in equipment.failures or name in equipment.wear:
                    yield path, f"{name!r} is no task; include a task that restores it"
                elif near := get_close_matches(name[:200].casefold(), others, n=1, cutoff=_NEARLY_THE_SAME):
                    yield path, unknown("task", name, [others[near[0]]])


def _looking(scenario: Scenario, policy: Policy, name: str, path: KeyPath) -> Faults:
    task = policy.tasks[name]
    modes = [
        item for kind in _equipment(scenario, task) for item in scenario.equipment[kind].failures.items()
    ]
    for sought in task.finds:
        if not (specs := [spec for mode, spec in modes if mode == sought]):
            yield (*path, "finds"), unknown("failure mode", sought, dict(modes))
        elif not any(spec.hidden or spec.warning for spec in specs):
            yield (
                (*path, "finds"),
                f"there is nothing to find: {sought!r} is not 'hidden', and has no 'warning'",
            )
        elif not task.then and not any(spec.hidden for spec in specs):
            yield (*path, "finds"), f"nothing follows the signs of {sought!r}; name a task in 'then'"
    if task.then is None:
        return
    if task.then not in policy.tasks or task.then == name:
        yield (*path, "then"), unknown("task", task.then, policy.tasks.keys() - {name})
    elif left := set(scenario.units_in(task.equipment)) - set(
        scenario.units_in(policy.tasks[task.then].equipment)
    ):
        yield (*path, "then"), f"{task.then!r} is not done on {min(left)}"
    elif not (warned := [mode for mode, spec in modes if spec.warning and mode in task.finds]):
        yield (*path, "then"), "follows warning signs, and no mode in 'finds' has a 'warning'"
    elif unhelped := [mode for mode in warned if not restored_share(policy.tasks, task.then, mode)]:
        yield (*path, "then"), f"{task.then!r} does not restore {unhelped[0]!r}, so its signs would stay"


def _equipment(scenario: Scenario, task: Task) -> set[str]:
    return {scenario.equipment_of[unit] for unit in scenario.units_in(task.equipment)}
