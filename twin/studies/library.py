"""Listing, copying and checking scenarios."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.scenario.errors import InputError, Problem, unknown
from twin.scenario.model import Scenario
from twin.scenario.reader import Overrides, Source, bundled, load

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
    """
    example = example or (Path(path).stem if Path(path).stem in bundled() else DEFAULT_EXAMPLE)
    if example not in bundled():
        raise InputError(unknown("bundled scenario", example, bundled()))
    target = Path(path)
    if not target.suffix and target.name:
        target = target.with_suffix(".yaml")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            file.write(bundled()[example].read_bytes())
    except OSError as error:
        reason = (
            "exists already; choose another name"
            if target.exists()
            else f"cannot be written: {error.strerror}"
        )
        raise InputError(Problem(reason, str(target))) from None
    return target


def check(scenario: Source, *, set: Overrides = None) -> list[Problem]:
    """Every problem of a scenario; an empty list if it can be run."""
    try:
        load(scenario, set=set)
    except InputError as error:
        return list(error.problems)
    return []


def schema() -> dict[str, Any]:
    """The JSON Schema of the scenario format, for editors."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Scenario.model_json_schema()}
