"""The form in which a policy is changed."""

from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from twin import InputError, Problem, Scenario
from twin.scenario.loading import cells
from twin.scenario.maintenance.policies import Task, can_fall_due

from . import parts

_TASK_KEYS = {
    "every": "Every",
    "dates": "On (month-day)",
    "above": "At a loss of",
    "duration": "Takes",
    "cost": "Cost",
    "defer": "Awaits reserve up to",
    "opportunity": "Early when down, from",
}
_ONLY_IF_WRITTEN = ("every", "dates", "above")
_HINTS = {"every": "8000 h", "duration": "24 h", "cost": "0", "defer": "0 d", "opportunity": "never, or 80 %"}
_CLOCKS = {"running": "running hours", "age": "hours since task or repair", "calendar": "calendar"}
_NEW = "tasks.+"
"""With a number, an added task's path in the form; its name is one of its fields."""
_NOTHING = "(nothing)"
_NAMES = (".equipment", ".crew", ".name")
_CELL = cells.Column("", "")
"""It has no unit, since the form's labels name none: a time must be typed with its own."""
Typed = Mapping[str, Any]


def _written(value: Any) -> str:
    if value is None:
        return ""
    return _CELL.text(value) or cells.any_text(value)


def _read(words: str) -> Any:
    """As the Plant page reads a cell. What no cell can hold is written in brackets, as in the file."""
    return cells.any_value(words) if words[0] in '[{"' else _CELL.value(words)


def _modes(plant: Scenario, names: Iterable[str]) -> list[str]:
    kinds = (plant.equipment[plant.equipment_of[unit]] for unit in plant.units_in(names))
    return sorted({mode for kind in kinds for mode in (*kind.failures, *kind.wear)})


def _tasks(plant: Scenario) -> dict[str, Task]:
    tasks = plant.policies[plant.policy].tasks if plant.policies else {}
    return {name: task for name, task in tasks.items() if can_fall_due(tasks, name)}


def given(plant: Scenario) -> dict[str, Any]:
    """What each field shows before it is changed, by its path."""
    fields: dict[str, Any] = {}
    for name, task in _tasks(plant).items():
        written = plant.document.data["policies"][plant.policy]["tasks"][name]
        keys = [key for key in _TASK_KEYS if key in written or key not in _ONLY_IF_WRITTEN]
        fields |= {f"tasks.{name}.{key}": _written(written.get(key)) for key in keys}
        restored = [mode for mode in _modes(plant, task.equipment) if task.restores and task.acts_on(mode)]
        fields[f"tasks.{name}.modes"] = restored or [_NOTHING]
    fields |= {f"crews.{name}.size": str(crew.size) for name, crew in plant.crews.items()}
    return fields | {f"spares.{name}.stock": str(spare.stock) for name, spare in plant.spares.items()}


class Form:
    def __init__(self, plant: Scenario, key: str) -> None:
        self.plant = plant
        self.fields = given(plant)
        self.keep = parts.remembered(key)

    def _field(self, path: str, label: str) -> Any:
        hint = _HINTS.get(path.rpartition(".")[2], "")
        value = self.fields.get(path, "")
        return dmc.TextInput(id={"field": path}, label=label, value=value, placeholder=hint, **self.keep)

    def _several(self, path: str, label: str, choices: Iterable[str]) -> Any:
        value = self.fields.get(path, [])
        return dmc.MultiSelect(
            id={"field": path}, label=label, data=list(choices), value=value, className="several", **self.keep
        )

    def _row(self, path: str, label: str, remark: str, *inputs: Any) -> html.Div:
        switch = dmc.Switch(id={"task": path}, label=label, description=remark, checked=True, **self.keep)
        named: dict[str, Any] = {"data-task": label}
        return html.Div([switch, html.Div(list(inputs), className="fields")], className="task", **named)

    def tasks(self) -> list[Any]:
        rows = []
        for name, task in _tasks(self.plant).items():
            paths = {f"tasks.{name}.{key}": label for key, label in _TASK_KEYS.items()}
            inputs = [self._field(path, label) for path, label in paths.items() if path in self.fields]
            inputs.append(
                self._several(
                    f"tasks.{name}.modes", "Restores", [*_modes(self.plant, task.equipment), _NOTHING]
                )
            )
            rows.append(self._row(f"tasks.{name}", name, _remark(task), *inputs))
        return rows

    def added_task(self, number: int) -> Any:
        path = f"{_NEW}{number}"
        plant = self.plant

        def choice(key: str, label: str, choices: Iterable[Any]) -> Any:
            return parts.select({"field": f"{path}.{key}"}, label, choices, **self.keep)

        every_kind = [{"value": "", "label": "all equipment"}] if len(plant.equipment) > 1 else []
        return self._row(
            path,
            f"New task {number}",
            "",
            self._field(f"{path}.name", "Name"),
            choice("equipment", "On", [*plant.equipment, *every_kind]),
            choice("clock", "By", parts.labelled(_CLOCKS)),
            *(self._field(f"{path}.{key}", _TASK_KEYS[key]) for key in ("every", "duration", "cost")),
            choice("crew", "Crew", [*plant.crews, {"value": "", "label": "none"}]),
            self._several(f"{path}.modes", "Restores", [*_modes(plant, plant.equipment), _NOTHING]),
        )

    def resources(self) -> Any:
        fields = [self._field(f"crews.{name}.size", f"Teams of {name}") for name in self.plant.crews]
        fields += [self._field(f"spares.{name}.stock", f"Stock of {name}") for name in self.plant.spares]
        return html.Div(
            [html.Strong("Teams and stock"), html.Div(fields, className="fields")],
            className="task",
            hidden=not fields,
        )


def _remark(task: Task) -> str:
    when = "on dates" if task.dates else f"by {_CLOCKS[task.clock]}" if task.clock else "on condition"
    remark = f"{', '.join(task.equipment)}, {when}"
    if task.finds:
        remark += f"; looks for {', '.join(task.finds)}"
    return remark


def homes(typed: Typed) -> dict[str, str]:
    """For each field, the path that it has in the policy."""
    found = {}
    for path in typed:
        row, _, key = path.rpartition(".")
        found[path] = f"tasks.{(typed[f'{row}.name'] or '').strip()}.{key}" if row.startswith(_NEW) else path
    return found


def changes(plant: Scenario, typed: Typed, switched_on: Mapping[str, bool]) -> dict[str, Any]:
    """The form's entries as the `set` of `twin.copy_policy`. A problem's key is its field's."""
    before = given(plant)
    home = homes(typed)
    found: dict[str, Any] = {
        path: None for path, on in switched_on.items() if not (on or path.startswith(_NEW))
    }
    for path, value in typed.items():
        row, _, key = path.rpartition(".")
        if isinstance(value, str):
            value = value.strip()
        # Every field of an added task counts as changed, even an empty one.
        unchanged = before.get(path, None if row.startswith(_NEW) else "")
        if not switched_on.get(row, True) or (value or "") == unchanged:
            continue
        task = home[path].rpartition(".")[0]
        if key == "name":
            if not value or "." in value or task in found or switched_on.get(task):
                raise InputError(Problem("give it a name of its own, with no full stop", key=path))
            found[task] = {}
        elif key == "modes":
            found |= _restoring(path, task, typed[path], _tasks(plant).get(row.removeprefix("tasks.")))
        elif key == "equipment":
            found[home[path]] = value or list(plant.equipment)
        elif value or path in before:
            try:
                found[home[path]] = (value if path.endswith(_NAMES) else _read(value)) if value else None
            except (InputError, ValueError):
                raise InputError(Problem("cannot be read", key=path)) from None
    return found


def _restoring(path: str, task: str, modes: list[str] | None, before: Task | None) -> dict[str, Any]:
    """Never by default: a wash that is taken to renew the whole unit seems to save a fortune."""
    if not modes or (_NOTHING in modes and len(modes) > 1):
        raise InputError(Problem(f"choose the modes that it makes as new, or {_NOTHING} alone", key=path))
    if modes == [_NOTHING]:
        return {f"{task}.restores": 0}
    return {f"{task}.modes": modes} | ({f"{task}.restores": 1} if before and not before.restores else {})


def field_of(problem: Problem, home: Mapping[str, str]) -> str | None:
    key = f".{problem.key or ''}.".replace(" (as set)", "")
    return next((path for path, own in home.items() if f".{path}." in key or f".{own}." in key), None)
