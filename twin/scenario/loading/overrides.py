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
        others = {task for other in document.data["policies"].values() for task in entries(other, "tasks")}
        alone.data["state"] = _without_tasks(document.data["state"], others - entries(policy, "tasks").keys())
    # Wholes before their parts, so that the order in the file does not matter.
    return with_values(alone, dict(sorted(values.items())), origin)


def _without_tasks(state: Any, foreign: set[str]) -> Any:
    """One state serves all policies, so it may name tasks that this one lacks."""
    state = copy.deepcopy(state)
    for unit in entries(state, "units").values():
        for clocks in (entries(unit, "since"), entries(unit, "due_in")):
            for task in foreign & clocks.keys():
                del clocks[task]
    return state
