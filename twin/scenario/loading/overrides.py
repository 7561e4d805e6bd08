"""Overrides by path: the user's own, and those of a policy."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from twin.errors import InputError
from twin.scenario.loading.document import Document
from twin.scenario.loading.names import entries
from twin.scenario.loading.spellings import with_new_name
from twin.scenario.loading.stations import with_sets_updated, with_values
from twin.scenario.maintenance.policies import without_occasions
from twin.scenario.station.work import rework_name


def overridden(document: Document, values: Mapping[str, Any]) -> Document:
    """With the user's overrides, which win over those of any policy."""
    document = with_values(document, values)
    displaced = list(document.displaced)
    for name, policy in entries(document.data, "policies").items():
        own = entries(policy, "set")
        for path, value in values.items():
            beneath = [
                other
                for other in own
                if with_new_name(other) == with_new_name(path) or other.startswith(f"{path}.")
            ]
            for other in beneath:
                del own[other]
                displaced.append((name, other))
            if any(path.startswith(f"{other}.") for other in own):
                own[path] = value
                displaced.append((name, path))
    return with_sets_updated(replace(document, displaced=tuple(displaced)))


def for_policy(document: Document, name: str) -> Document:
    """With one policy left, and its overrides in place."""
    policy = dict(document.data["policies"][name] or {})
    values, origin = policy.pop("set", None) or {}, ("policies", name, "set")
    if barred := [path for path in values if path.partition(".")[0] in ("policies", "format", "currency")]:
        raise InputError(*(document.problem((*origin, path), "a policy cannot set this") for path in barred))
    alone = replace(document, data=document.data | {"policies": {name: policy}})
    if "state" in document.data:
        own = entries(policy, "tasks")
        policies = reversed(document.data["policies"].values())
        every = {task: spec for other in policies for task, spec in entries(other, "tasks").items()}
        foreign = {task: spec for task, spec in every.items() if task not in own}
        if kept := _faults_left_by(document.data["state"], foreign):
            policy["tasks"] = own | kept
        alone.data["state"] = _without_tasks(
            document.data["state"], every.keys() - _falling_due(own), foreign.keys() - kept.keys()
        )
    # Wholes before their parts, so that the order in the file does not matter.
    return with_values(alone, dict(sorted(values.items())), origin)


def _falling_due(tasks: dict[str, Any]) -> set[str]:
    """As written. The others are only done as part of a repair."""
    written = {name: task for name, task in tasks.items() if isinstance(task, dict)}
    followers = {str(task.get("then")) for task in written.values()}
    timed = {name for name, task in written.items() if any(map(task.get, ("clock", "dates", "above")))}
    return timed | followers


def _faults_left_by(state: Any, foreign: dict[str, Any]) -> dict[str, Any]:
    """A fault that a task has left stays in the unit under a policy that does not do that task again."""
    units = entries(state, "units").values()
    causes = {rework_name(job) for unit in units for job in entries(unit, "rework")}
    causes |= {str(entries(unit, "down").get("cause")) for unit in units}
    return {
        name: without_occasions(task, with_effects=False)
        for name, task in foreign.items()
        if rework_name(name) in causes and entries(task, "rework")
    }


def _without_tasks(state: Any, never_due: set[str], absent: set[str]) -> Any:
    """One state serves all policies, so it may name tasks that this one lacks."""
    state = copy.deepcopy(state)
    for unit in entries(state, "units").values():
        for key, tasks in {"since": never_due, "due_in": never_due, "rework": absent}.items():
            for task in tasks & entries(unit, key).keys():
                del unit[key][task]
    return state
