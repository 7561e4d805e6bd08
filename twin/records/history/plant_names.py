"""A log's outages under the plant's own names for them, by its key `logged_as`."""

import polars as pl

from twin.files.cell_text import BLANK
from twin.scenario.logged_as import LoggedAs
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE

TOGETHER = 1.0
"""Units that stop within so many hours of each other have stopped together."""
FAR_DEARER = 10
"""A stop that is so many times as bad as the others is its unit's own, whenever it comes."""
_FAILED = pl.col("type") == "failure"


def trip_numbers() -> pl.Expr:
    """The same for failures that come together. They must be in order of their start."""
    return (pl.col("start").diff().dt.total_minutes() > 60 * TOGETHER).fill_null(True).cum_sum()


def with_plant_names(outages: pl.DataFrame, plant: Scenario | None) -> pl.DataFrame:
    if not (plant and plant.logged_as):
        return outages
    tasks = {name: task for policy in plant.policies.values() for name, task in policy.tasks.items()}
    for entry in plant.logged_as:
        if task := tasks.get(entry.name):
            is_it = pl.col("unit").is_in(plant.units_in(task.equipment)) & _says("task", entry)
            # Rows with no name may be overhauls or routine work, as the reading has told them apart.
            is_it &= (pl.col("type") == "planned") & ~(
                pl.col("minor") & pl.lit(task.modes is None and task.restores > 0)
            )
            outages = outages.with_columns(task=pl.when(is_it).then(pl.lit(entry.name)).otherwise("task"))
        elif entry.name in plant.common_causes and "start" in outages.columns:
            is_it = pl.col("row").is_in(_joint_rows(outages, plant, entry))
            outages = outages.with_columns(mode=pl.when(is_it).then(pl.lit(entry.name)).otherwise("mode"))
    for kind in plant.equipment:
        outages = outages.with_columns(mode=_modes(outages, plant, kind))
    return outages


def _says(column: str, entry: LoggedAs) -> pl.Expr:
    return pl.col(column).fill_null(BLANK).str.to_lowercase().is_in([word.lower() for word in entry.words])


def _joint_rows(outages: pl.DataFrame, plant: Scenario, entry: LoggedAs) -> list[int]:
    units = plant.units_in(plant.common_causes[entry.name].units)
    failures = outages.filter(_FAILED, pl.col("unit").is_in(units)).sort("start")
    if entry.hours:
        failures = failures.filter(pl.col("lasted").fill_null(0) <= FAR_DEARER * entry.hours)
    return failures.filter(pl.col("unit").n_unique().over(trip_numbers()) > 1)["row"].to_list()


def _modes(outages: pl.DataFrame, plant: Scenario, kind: str) -> pl.Expr:
    modes = plant.equipment[kind].failures
    entries = [entry for entry in plant.logged_as if entry.name in modes]
    known = [*modes, *plant.equipment[kind].wear, *plant.common_causes, *plant.rework_causes, START_FAILURE]
    is_strange = _FAILED & (pl.col("equipment") == kind) & ~pl.col("mode").is_in(known).fill_null(False)
    named = pl.any_horizontal(False, *(_says("mode", entry) for entry in entries))
    distances = [
        pl.when(is_strange & (_says("mode", entry) if entry.words else ~named)).then(
            _distance(outages, entry)
        )
        for entry in entries
    ]
    nearest = (
        pl.when(distance == pl.min_horizontal(distances)).then(pl.lit(entry.name))
        for entry, distance in zip(entries, distances, strict=True)
    )
    return pl.coalesce(*nearest, "mode")


def _distance(outages: pl.DataFrame, entry: LoggedAs) -> pl.Expr:
    """Of each stop from the mode's typical one, in logarithms. One that lasts still may grow any longer."""
    gaps = [pl.lit(0.0)]
    if entry.hours and "lasted" in outages.columns:
        gap = (pl.col("lasted").clip(0.01) / entry.hours).log()
        gaps.append(pl.when("open").then(gap.clip(0)).otherwise(gap) ** 2)
    if entry.cost and "cost" in outages.columns:
        gaps.append(pl.when(pl.col("cost") > 0).then((pl.col("cost") / entry.cost).log() ** 2))
    return pl.sum_horizontal(gaps)
