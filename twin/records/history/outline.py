"""A log's units and planned work, under the names that a plant made from it will have."""

from dataclasses import replace

import polars as pl

from twin.errors import InputError, Problem
from twin.records.history.dated import from_outages
from twin.records.history.events import History, from_event_times
from twin.records.history.tags import Tags
from twin.records.history.tasks import Tasks
from twin.records.reading.log import Date, Records
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE

OVERHAUL = "overhaul"
ROUTINE = "routine work"
_TYPE = pl.col("type")


def task_name(work: str, unit_type: str) -> str:
    return f"{work} of {unit_type}"


class Outline:
    def __init__(self, records: Records, since: Date = None, until: Date = None) -> None:
        if records.kind not in ("outages", "events", "lives"):
            message = f"holds {records.kind}; a plant takes an outage log, or a table of events or lives"
            raise InputError(Problem(message, records.name))
        self.period = records.moment("--from", since), records.moment("--until", until)
        if any(self.period) and not records.is_dated:
            raise InputError(Problem(f"holds {records.kind} and no dates, so it has no period", records.name))
        self.assumed: list[str] = []
        self.renews: dict[str, list[str]] = {}
        """The causes whose parts each task renews, if it is no overhaul."""
        self.has_lives = records.kind == "lives"
        self.records = _with_types(_as_events(records) if self.has_lives else records)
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
        as_logged = self.history()
        if not as_logged.has_reasons or "failure" not in as_logged.events["type"]:
            raise InputError(Problem("holds no failure, so no plant can be made from it", records.name))
        self.reading, self.notes = as_logged.reading, as_logged.remarks.notes
        rows = self.records.rows
        tasks = Tasks(rows, None)
        parts = [self._with_task_names(own, tasks) for own in rows.partition_by("equipment")]
        self.records = replace(self.records, rows=pl.concat(parts).sort("row", maintain_order=True))
        if "partial" in rows["type"]:
            self.assumed.append("The log's partial outages are left out of the plant.")
        kinds = self.records.units.sort("equipment", "unit").group_by("equipment", maintain_order=True)
        self.tags: dict[str, list[str]] = dict(kinds.agg("unit").rows())
        """The units of each type."""

    @property
    def overhauls(self) -> list[str]:
        return [task_name(OVERHAUL, kind) for kind in self.tags]

    def history(self, plant: Scenario | None = None) -> History:
        """Where the log shows no standby, running hours depend on how many units the `plant` needs."""
        if self.records.is_dated:
            return from_outages(self.records, plant, *self.period)
        return from_event_times(self.records, plant)

    def with_modes(self, failures: pl.DataFrame) -> Records:
        """The records, in which each `row` of the `failures` has their `mode`."""
        modes = dict(failures.select("row", "mode").rows())
        rows, mode = (
            self.records.rows,
            pl.col("row").replace_strict(modes, default=None, return_dtype=pl.String),
        )
        is_sorted = (_TYPE == "failure") & pl.col("mode").ne_missing(START_FAILURE)
        # A row that continues an outage, or lies outside the period, was not sorted itself.
        order = "start" if self.records.is_dated else "hours"
        mode = pl.when(is_sorted).then(mode).forward_fill().over("unit", order_by=order)
        return replace(
            self.records, rows=rows.with_columns(mode=pl.when(is_sorted).then(mode).otherwise("mode"))
        )

    def _with_task_names(self, rows: pl.DataFrame, tasks: Tasks) -> pl.DataFrame:
        kind, overhauls = rows["equipment"][0], []
        names: dict[bool, dict[str, str]] = {False: {}, True: {}}
        planned = rows.filter(type="planned").select("task", "minor").unique().sort("task", "minor")
        for task, is_minor in planned.rows():
            is_lesser = is_minor or task in tasks.naming
            # Services may share their name with overhauls.
            shares_its_name = (task or "") in names[False] and task not in tasks.naming
            work = ROUTINE if shares_its_name or not task else task[:80]
            names[is_minor][task or ""] = name = task_name(work if is_lesser else OVERHAUL, kind)
            if is_lesser:
                self.renews[name] = tasks.naming.get(task, [])
            else:
                overhauls.append(f"“{task}”" if task else "with no name")
        if overhauls:
            self.assumed.append(
                f"{kind}: planned work ({', '.join(overhauls[:8])}) is an overhaul, and renews the unit."
            )
        task = pl.col("task").fill_null("")
        named = pl.when("minor").then(task.replace(names[True])).otherwise(task.replace(names[False]))
        rows = rows.with_columns(task=pl.when(_TYPE == "planned").then(named))
        return rows.with_columns(
            minor=pl.col("minor") | pl.col("task").is_in(list(self.renews)).fill_null(False)
        )


def _as_events(lives: Records) -> Records:
    """Each life as a unit of its own. Whatever ends it, the whole unit is replaced, so it has one mode."""
    rows = lives.rows.with_columns(unit=pl.format("life {}", pl.int_range(1, pl.len() + 1)))
    rows = rows.with_columns(mode=pl.lit(None, pl.String))
    ends = rows.filter(_TYPE != "end").with_columns(type=pl.lit("end"), task=pl.lit(None, pl.String))
    return replace(lives, kind="events", rows=pl.concat([rows, ends]), units=rows.select("unit", "equipment"))


def _with_types(records: Records) -> Records:
    """Each unit has one spelling and one type, and no type is named like a unit."""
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
