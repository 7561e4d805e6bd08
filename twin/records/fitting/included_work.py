"""What a repair that `includes` tasks does to the ages that a fit sees."""

from collections.abc import Mapping

import polars as pl

from twin.records.history.tasks import Tasks
from twin.scenario.maintenance.policies import restored_share
from twin.scenario.station.equipment import FailureMode


def _shares(spec: FailureMode, mode: str, tasks: Tasks) -> dict[str, float]:
    """Of a mode's age, what each task that this repair includes removes."""
    known = (task for task in spec.includes if task in tasks.described)
    return {task: restored_share(tasks.described[task], task, mode) for task in known}


def restored_by_repair(spec: FailureMode, mode: str, tasks: Tasks) -> float:
    """The share of a mode's age that its own repair removes."""
    return max([spec.restores, *_shares(spec, mode, tasks).values()])


def as_included_tasks(
    events: pl.DataFrame, modes: Mapping[str, FailureMode], mode: str, tasks: Tasks
) -> pl.DataFrame:
    """The events as one mode lives them: another's repair is the included task that does most for it."""
    for other, spec in modes.items():
        if mode in modes and other != mode and (shares := _shares(spec, mode, tasks)):
            is_repair = (pl.col("type") == "failure") & pl.col("mode").eq_missing(other)
            events = events.with_columns(
                type=pl.when(is_repair).then(pl.lit("planned")).otherwise("type"),
                task=pl.when(is_repair).then(pl.lit(max(shares, key=shares.__getitem__))).otherwise("task"),
                minor=pl.col("minor") & ~is_repair,
            )
    return events
