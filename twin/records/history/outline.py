"""What a log shows of its plant before anything is fitted: types of unit, their failures and planned work."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from twin.errors import InputError, Problem
from twin.records.history.dated import from_outages
from twin.records.history.events import History
from twin.records.history.tags import Tags
from twin.records.history.tasks import Tasks
from twin.records.reading.log import Date, Records, moment
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE

OVERHAUL = "overhaul"
_FEWEST_FOR_A_MODE, _MOST_MODES = 5, 20
_FEWEST_FOR_A_TASK = 3
_TYPE = pl.col("type")


@dataclass(frozen=True)
class Logged:
    """The rows of one failure mode, or of one task, on one type of unit."""

    count: int
    hours: float | None
    """The mean length of those that are finished."""
    cost: float | None
    every: float
    """Running hours from one to the next."""


@dataclass(frozen=True)
class UnitType:
    name: str
    tags: list[str]
    modes: dict[str, Logged]
    tasks: dict[str, Logged]
    starts: int

    @property
    def overhaul(self) -> Logged | None:
        return self.tasks.get(task_name(OVERHAUL, self.name))


def task_name(work: str, unit_type: str) -> str:
    return f"{work} of {unit_type}"


class Outline:
    """`records` are the log's, under the names that the plant will have."""

    def __init__(self, records: Records, since: Date = None, until: Date = None) -> None:
        self.period = moment("--from", since), moment("--until", until)
        self.assumed: list[str] = []
        self.renews: dict[str, list[str]] = {}
        """The modes that each task renews, if it is no overhaul."""
        self.records = _with_types(records)
        if "work_hours" in records.columns:
            # The new plant has no travel, nights or spares to add to the hands-on time.
            self.records = replace(
                self.records,
                rows=self.records.rows.with_columns(work_hours=pl.lit(None, pl.Float64)),
                columns={role: heading for role, heading in records.columns.items() if role != "work_hours"},
            )
            self.assumed.append(
                "A job lasts for its whole outage, waits included, not only its hours of work."
            )
        as_logged = from_outages(self.records, None, *self.period)
        if not as_logged.has_reasons or "failure" not in as_logged.events["type"]:
            raise InputError(Problem("holds no failure, so no plant can be made from it", records.name))
        self.reading, self.notes = as_logged.reading, as_logged.remarks.notes
        rows = self.records.rows
        tasks = Tasks(rows, None)
        parts = [self._relabelled(own, tasks) for own in rows.partition_by("equipment", maintain_order=True)]
        self.records = replace(self.records, rows=pl.concat(parts).sort("row", maintain_order=True))
        if "partial" in rows["type"]:
            self.assumed.append("The log's partial outages are left out of the plant.")

    def _relabelled(self, rows: pl.DataFrame, tasks: Tasks) -> pl.DataFrame:
        kind, failed, mode = rows["equipment"][0], _TYPE == "failure", pl.col("mode")
        counts = rows.filter(failed)["mode"].value_counts().sort("count", "mode", descending=[True, False])
        common = [name for name, count in counts.rows() if name and count >= _FEWEST_FOR_A_MODE][:_MOST_MODES]
        rare = [name for name in counts["mode"] if name not in (*common, START_FAILURE)]
        rest = (len(rare) == 1 and rare[0]) or ("other failures" if common else "any failure")
        if len(rare) > 1:
            self.assumed.append(f"{kind}: failures of rare or unnamed modes are pooled as “{rest}”.")
        names, overhauls = {}, []
        planned = rows.filter(type="planned").group_by("task").agg(pl.col("minor").all()).sort("task")
        for task, is_minor in planned.rows():
            is_lesser = task and (is_minor or task in tasks.naming)
            names[task or ""] = name = task_name(task[:80] if is_lesser else OVERHAUL, kind)
            if is_lesser:
                self.renews[name] = [m for m in tasks.naming.get(task, ()) if m in (*common, rest)]
            else:
                overhauls.append(f"“{task}”" if task else "with no name")
        if overhauls:
            self.assumed.append(
                f"{kind}: planned work ({', '.join(overhauls[:8])}) is an overhaul, and renews the unit."
            )
        is_kept = mode.is_in([*common, START_FAILURE]).fill_null(False)
        return rows.with_columns(
            mode=pl.when(failed & ~is_kept).then(pl.lit(rest)).otherwise(mode),
            task=pl.when(_TYPE == "planned").then(pl.col("task").fill_null("").replace(names)),
        )

    def types(self, plant: Scenario | None = None) -> list[UnitType]:
        """Where the log shows no standby, running hours depend on how many units the `plant` needs."""
        history = from_outages(self.records, plant, *self.period)
        kinds = self.records.units.sort("equipment", "unit").group_by("equipment", maintain_order=True)
        return [self._type(str(name), units["unit"].to_list(), history) for (name,), units in kinds]

    def _type(self, name: str, tags: list[str], history: History) -> UnitType:
        events = history.events.filter(pl.col("unit").is_in(tags))
        ran = float(events.filter(type="end")["clock"].sum())
        failures = events.filter(type="failure").sort("mode").group_by("mode", maintain_order=True)
        modes = {str(mode): _logged(rows, ran / rows.height) for (mode,), rows in failures}
        tasks = {}
        for (task,), rows in events.filter(type="planned").group_by("task", maintain_order=True):
            gaps = rows.select(pl.col("clock").diff().over("unit")).filter(pl.col("clock") > 0)["clock"]
            # Stray work cuts a few gaps short, and a missed row doubles one.
            every: Any = gaps.median() if len(gaps) >= 2 else ran / rows.height
            if task not in self.renews or rows.height >= _FEWEST_FOR_A_TASK:
                tasks[str(task)] = _logged(rows, every)
        return UnitType(name, tags, modes, tasks, history.starts.filter(pl.col("unit").is_in(tags)).height)


def _logged(rows: pl.DataFrame, every: float) -> Logged:
    done = rows.filter(~pl.col("open"), ~pl.col("cut").fill_null(False))
    lasted, cost = done.select(pl.mean("lasted", "cost")).row(0)
    return Logged(rows.height, lasted or None, cost, max(every, 1.0))


def _with_types(records: Records) -> Records:
    """Each unit has one spelling and one type, and no type is named like a unit."""
    if records.kind != "outages":
        raise InputError(
            Problem(f"holds {records.kind}, and an outage log with dates is needed", records.name)
        )
    tags = Tags(records.rows, records.units["unit"], None)
    remarks = records.remarks.copy()
    rows = tags.of_rows(records.rows, remarks)
    named = pl.concat([frame.select("unit", "equipment") for frame in (rows, tags.renamed(records.units))])
    kind = pl.col("equipment")
    units = named.group_by("unit", maintain_order=True).agg(kind.drop_nulls().first()).fill_null("units")
    clashes = kind.str.to_lowercase().is_in(units["unit"].str.to_lowercase().to_list())
    units = units.with_columns(equipment=pl.when(clashes).then(kind + " type").otherwise(kind))
    rows = rows.with_columns(
        equipment=pl.col("unit").replace_strict(dict(units.rows()), return_dtype=pl.String)
    )
    return replace(records, rows=rows, units=units, remarks=remarks)
