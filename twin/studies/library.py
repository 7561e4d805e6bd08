"""Listing, copying and checking scenarios."""

import copy
import json
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.errors import InputError, Problem, unknown
from twin.files.writing import write_file
from twin.scenario.json_schema import json_schema
from twin.scenario.loading.document import put
from twin.scenario.loading.reader import Overrides, Source, build, bundled, load
from twin.scenario.loading.writer import as_workbook, as_yaml
from twin.scenario.model import Scenario
from twin.scenario.values.fields import listed

if TYPE_CHECKING:
    import polars as pl

DEFAULT_EXAMPLE = "gk1-station-c"


def list_examples() -> "pl.DataFrame":
    """The bundled scenarios: `name` and `description`."""
    import polars as pl

    rows = [(name, load(path).description.strip()) for name, path in bundled().items()]
    return pl.DataFrame(rows, schema=["name", "description"], orient="row")


def new(path: str | os.PathLike[str], *, example: str | None = None) -> Path:
    """Copy a bundled scenario, comments and all, to a file that does not exist yet.

    By default it is the one that the file is named after, or else gk1-station-c.
    A name that ends in .xlsx gives a workbook. `example` may be a file of your own, too.
    """
    example = example or (Path(path).stem if Path(path).stem in bundled() else DEFAULT_EXAMPLE)
    if example not in bundled() and not os.path.isfile(example):
        raise InputError(unknown("bundled scenario", example, bundled()))
    target = Path(path)
    if not target.suffix and target.name:
        target = target.with_suffix(".yaml")
    if os.path.lexists(target):
        raise InputError(Problem("exists already; choose another name", str(target)))
    if example not in bundled():
        return write_file(target, file_content(load(example), target), replace=False)
    source = bundled()[example]
    content = as_workbook(load(source)) if target.suffix.lower() == ".xlsx" else source.read_bytes()
    return write_file(target, content, replace=False)


def check(scenario: Source, *, set: Overrides = None) -> list[Problem]:
    """Every problem of a scenario; an empty list if it can be run."""
    try:
        load(scenario, set=set)
    except InputError as error:
        return list(error.problems)
    return []


def copy_policy(scenario: Source, name: str, *, like: str | None = None, set: Overrides = None) -> Scenario:
    """The scenario with one more policy. Paths in `set` that begin `tasks.` change the copy's tasks;
    any other becomes an override of that policy alone."""
    whole = load(scenario)
    policies = {
        key: value or {} for key, value in (whole.document.data.get("policies") or {whole.policy: {}}).items()
    }
    if name in policies:
        raise InputError(Problem(f"there is a policy named {name!r} already", key="name"))
    like = whole.under(like).policy
    new = {key: copy.deepcopy(value) for key, value in policies[like].items() if key != "description"}
    for path, value in (set or {}).items():
        if not path.startswith("tasks."):
            new.setdefault("set", {})[path] = value
            continue
        try:
            put({"tasks": new.setdefault("tasks", {})}, path, value)
        except ValueError as error:
            raise InputError(Problem(str(error), key=path)) from None
    for task in new.get("tasks", {}).values():
        if isinstance(task, dict) and task.get("includes"):
            dropped = policies[like].get("tasks", {}).keys() - new["tasks"].keys()
            task["includes"] = [lesser for lesser in listed(task["includes"]) if lesser not in dropped]
    data = whole.document.data | {"policies": policies | {name: new}}
    return build(replace(whole.document, data=data))


def dumps(scenario: Scenario, *, folder: str | os.PathLike[str] | None = None) -> str:
    """YAML that reads back as this scenario, with its comments. `folder` is where it will be saved."""
    return as_yaml(_moved(scenario, folder))


def file_content(scenario: Scenario, path: Path) -> bytes:
    """What to save at `path`: a workbook if its name ends in .xlsx, and else YAML."""
    moved = _moved(scenario, path.parent)
    return as_workbook(moved) if path.suffix.lower() == ".xlsx" else as_yaml(moved).encode()


def _moved(scenario: Scenario, folder: str | os.PathLike[str] | None) -> Scenario:
    if folder is not None and (home := scenario.document.folder) and scenario.document.files:
        data = json.loads(json.dumps(scenario.document.data))  # a copy in which aliases share nothing
        for written in _file_columns(data):
            if written["file"] in scenario.document.files:
                written["file"] = os.path.relpath(home / written["file"], folder)
        scenario = build(replace(scenario.document, data=data, folder=Path(folder), files={}))
    return scenario


def _file_columns(data: Any) -> Iterator[dict[str, Any]]:
    if isinstance(data, dict) and isinstance(data.get("file"), str) and "column" in data:
        yield data
    for inner in data.values() if isinstance(data, dict) else data if isinstance(data, list) else ():
        yield from _file_columns(inner)


def schema() -> dict[str, Any]:
    """The JSON Schema of the scenario format, for editors."""
    return json_schema()
