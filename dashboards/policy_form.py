"""The form in which a copied policy is changed."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from twin import Problem, Scenario
from twin.files.yaml_data import parse_value

from . import parts

_TASK_KEYS = {
    "every": "Every",
    "above": "At a loss of",
    "duration": "Takes",
    "cost": "Cost",
    "defer": "Awaits reserve up to",
    "opportunity": "Early when down, from",
}
_HINTS = {"every": "8000 h", "duration": "24 h", "cost": "0", "defer": "0 d", "opportunity": "never, or 80 %"}
_CLOCKS = {"running": "running hours", "age": "hours since task or repair", "calendar": "calendar"}
_NEW = "tasks.new-task"


def _written(value: Any) -> str:
    return "" if value is None else json.dumps(value) if isinstance(value, dict | list) else str(value)


def given(plant: Scenario) -> dict[str, str]:
    """What each field shows before it is changed, by its path."""
    data, fields = plant.document.data, dict[str, str]()
    for name, task in (((data.get("policies") or {}).get(plant.policy) or {}).get("tasks") or {}).items():
        keys = [key for key in _TASK_KEYS if key in task or key not in ("every", "above")]
        fields |= {f"tasks.{name}.{key}": _written(task.get(key)) for key in keys}
    fields |= {f"crews.{name}.size": str(crew.size) for name, crew in plant.crews.items()}
    return fields | {f"spares.{name}.stock": str(spare.stock) for name, spare in plant.spares.items()}


def form(plant: Scenario, key: str) -> list[Any]:
    fields, keep = given(plant), parts.remembered(key)

    def field(path: str, label: str) -> Any:
        hint = _HINTS.get(path.rpartition(".")[2], "")
        return dmc.TextInput(
            id={"field": path},
            label=label,
            value=fields.get(path, ""),
            placeholder=hint,
            debounce=300,
            **keep,
        )

    def choice(key: str, label: str, choices: Iterable[Any]) -> Any:
        return parts.select({"field": f"{_NEW}.{key}"}, label, choices, **keep)

    def task_row(path: str, label: str, remark: str, on: bool, *inputs: Any) -> html.Div:
        switch = dmc.Switch(id={"task": path}, label=label, description=remark, checked=on, **keep)
        return html.Div([switch, *inputs], className="task", **{"data-task": label})  # type: ignore[arg-type]

    rows = []
    for name, task in plant.policies[plant.policy].tasks.items() if plant.policies else ():
        inputs = [
            field(path, label)
            for key, label in _TASK_KEYS.items()
            if (path := f"tasks.{name}.{key}") in fields
        ]
        remark = f"{', '.join(task.equipment)}, " + (
            f"by {_CLOCKS[task.clock]}" if task.clock else "on condition"
        )
        rows.append(task_row(f"tasks.{name}", name, remark, True, *inputs))
    new = [choice("equipment", "On", plant.equipment), choice("clock", "By", parts.labelled(_CLOCKS))]
    new += [field(f"{_NEW}.{key}", _TASK_KEYS[key]) for key in ("every", "duration", "cost")]
    new.append(choice("crew", "Crew", [*plant.crews, {"value": "", "label": "none"}]))
    rows.append(task_row(_NEW, "Add a task", "it renews the whole unit", False, *new))
    resources = [field(f"crews.{name}.size", f"Teams of {name}") for name in plant.crews]
    resources += [field(f"spares.{name}.stock", f"Stock of {name}") for name in plant.spares]
    return [
        *rows,
        html.Div([html.Strong("Teams and stock"), *resources], className="task", hidden=not resources),
    ]


def changes(plant: Scenario, typed: Mapping[str, str], switched_on: Mapping[str, bool]) -> dict[str, Any]:
    """The form's entries as the `set` of `twin.copy_policy`."""
    before = given(plant)
    found: dict[str, Any] = {path: None for path, on in switched_on.items() if not on and path != _NEW}
    if switched_on.get(_NEW):
        found[_NEW] = {}
    for path, words in typed.items():
        words = (words or "").strip()
        if switched_on.get(path.rpartition(".")[0], True) and words != before.get(path, ""):
            named = path.endswith((".equipment", ".crew"))
            found[path] = (words if named else parse_value(words)) if words else None
    return found


def field_of(problem: Problem, paths: Iterable[str]) -> str | None:
    key = f".{problem.key or ''}."
    return next((path for path in paths if f".{path}." in key), None)
