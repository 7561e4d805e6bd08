"""The names in a log that a plant does not have."""

from typing import NamedTuple

import polars as pl

from twin.records.history.tags import Tags
from twin.records.reading.log import Records
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE


class UnknownName(NamedTuple):
    role: str
    """unit, mode or task."""
    name: str
    choices: list[str]
    """What the plant has in that role."""


def unknown_names(records: Records, plant: Scenario) -> list[UnknownName]:
    if not (records.is_dated or records.kind == "events"):
        return []
    rows = records.rows
    tags = Tags(rows, (), plant).names
    found = [UnknownName("unit", tag, list(plant.equipment_of)) for tag in sorted(tags) if not tags[tag]]
    modes = [name for spec in plant.equipment.values() for name in (*spec.failures, *spec.wear)]
    known = {
        "mode": sorted({*modes, *plant.common_causes, *plant.rework_causes}),
        "task": sorted({task for policy in plant.policies.values() for task in policy.tasks}),
    }
    logged = {"mode": rows.filter(pl.col("type") == "failure")["mode"], "task": rows["task"]}
    for role, choices in known.items():
        matched = {START_FAILURE, *map(str.lower, choices)}
        commonest = logged[role].drop_nulls().value_counts().sort("count", role, descending=[True, False])
        found += [
            UnknownName(role, n, choices) for n in commonest[role] if choices and n.lower() not in matched
        ]
    return found
