"""From a table of text to records: an outage log, a table of times, or a historian's readings."""

import datetime
from contextlib import suppress
from dataclasses import dataclass, field

import polars as pl

from twin.errors import InputError, quoted, unknown
from twin.files.questions import Options
from twin.files.tables import Table, read_table
from twin.records.reading import headings, outage_rows, time_rows
from twin.records.reading.account import ReadingReport
from twin.records.reading.columns import Roles
from twin.records.reading.conditions import Where, conditions_of
from twin.records.reading.historian import (
    Running,
    read_signals,
)
from twin.records.reading.kinds import KINDS, kind_of, refuse_runs_as_outages
from twin.records.reading.observation import signs_of_life
from twin.records.reading.questions import questions
from twin.records.reading.records import Records
from twin.records.reading.remarks import Remarks, bad_rows
from twin.records.reading.routine_work import with_routine_work
from twin.records.reading.rows import Rows
from twin.records.reading.selection import Selection
from twin.records.reading.task_names import with_task_names
from twin.records.reading.timing import Timing
from twin.records.reading.words import TypeWords

_NO_ROWS = b"unit,start,end,type"


@dataclass(frozen=True)
class TableReader:
    """The options of `read_log` that say how a table is read."""

    columns: dict[str, str]
    types: TypeWords
    dates: str | None
    skip_bad_rows: bool
    where: Where = None
    ignored: list[str] = field(default_factory=list)
    time_unit: str | None = None
    timing: Timing = field(default_factory=Timing)
    cost_scale: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Options, growing: bool = False) -> "TableReader":
        for name, choices in (("dates", ("dmy", "mdy", "ymd")), ("kind", KINDS)):
            if given.get(name) not in (None, *choices):
                raise InputError(f"--{name}: " + unknown("choice", given[name], choices))
        if (time_unit := given.get("time_unit")) and not headings.hours_per(time_unit):
            raise InputError("--time-unit: " + unknown("unit", time_unit, ("s", "min", "h", "d")))
        return cls(
            dict(given.get("columns", {})),
            TypeWords(given.get("types")),
            given.get("dates"),
            given.get("skip_bad_rows", False),
            given.get("where"),
            given.get("ignore", []),
            time_unit,
            Timing.of(given.get("time_zone"), given.get("far_dates"), growing),
            {heading: _scale(size) for heading, size in given.get("cost_scale", {}).items()},
        )

    @property
    def named(self) -> list[str]:
        return [*self.columns.values(), *self.ignored, *(one.column for one in conditions_of(self.where))]

    def _selection(self, table: Table) -> Selection:
        remarks = Remarks(table.name, self.skip_bad_rows, table.sideways, notes=list(table.notes))
        return Selection(table, conditions_of(self.where), self.dates, remarks)

    def signals(self, table: Table, running: Running) -> Records:
        selection = self._selection(table)
        found = read_signals(
            selection.picked, running, self.columns, self.dates, self.timing, selection.remarks
        )
        reading = ReadingReport(
            table.name,
            "historian",
            {"time" if role == "start" else role: heading for role, heading in found.columns.items()},
            found.unused,
            list(found.rules),
            {"readings": found.samples},
            (found.first, found.last),
            where=list(map(str, selection.conditions)),
            running={unit: str(rule) for unit, rule in found.rules.items()},
        )
        empty = TableReader.of({}).log(read_table(_NO_ROWS, "log", is_heading=bool), None)
        return Records(
            table.name, "historian", empty.rows, found.columns, selection.remarks, reading, empty.units, found
        )

    def log(self, table: Table, kind: str | None) -> Records:
        selection = self._selection(table)
        remarks, dated = selection.remarks, None if kind is None else kind in ("outages", "runs")
        roles = Roles(selection.picked, self.columns, ignored=self.ignored, types=self.types, dated=dated)
        if kind == "lives" and "hours" not in roles:
            # Lives may be given by the dates on which each part was fitted and removed.
            roles = Roles(selection.picked, self.columns, ignored=self.ignored, types=self.types)
        rows = Rows(_usable(selection, roles), roles, remarks, self.time_unit, self.cost_scale)
        found = kind_of(rows, kind)
        if asked := questions(roles, found, selection.headings):
            raise InputError(*asked)
        if found == "outages":
            frame = outage_rows.read_outages(rows, self.dates, self.timing, of_runs=kind == "runs")
        else:
            frame = time_rows.read_times(rows, found, self.dates)
        remarks.stop_at_problems()
        if found == "outages" and not kind:
            refuse_runs_as_outages(rows, frame)
        decided: list[str] = []
        naming: list[str] = []
        if found == "outages":
            frame, naming = with_task_names(rows, frame)
            frame, decided = with_routine_work(frame, self.types, table.name)
        units = selection.units(rows, frame)
        reading = ReadingReport(
            table.name,
            found,
            roles.headings,
            [column.heading for column in roles.unused if column.heading not in naming],
            sorted(units["unit"]) if "unit" in roles else [],
            _by_type(frame, table.cells.height + len(table.overlong)),
            _period(frame) if found == "outages" else None,
            rows.measures,
            list(map(str, selection.conditions)),
            assumed=[*_assumed(rows, found, (frame["type"] == "failure").all()), *decided],
        )
        signs = (
            signs_of_life(selection.whole, rows, frame, self.dates) if found == "outages" else pl.DataFrame()
        )
        return Records(table.name, found, frame, roles.headings, remarks, reading, units, signs=signs)


def _scale(written: str | float) -> float:
    with suppress(ValueError, TypeError):
        if 1e-3 <= float(written) <= 1e9:
            return float(written)
    raise InputError(
        f"--cost-scale: {quoted(str(written))} is no number from 0.001 to a billion, such as 1000"
    )


def _usable(selection: Selection, roles: Roles) -> Table:
    try:
        return selection.usable(roles)
    except InputError as error:
        if selection.remarks.skip_bad_rows or not selection.picked.error_cells(roles.headings.values()):
            raise
        raise bad_rows(error.problems) from None


def _by_type(frame: pl.DataFrame, in_the_file: int) -> dict[str, int]:
    counts = frame.group_by("type").agg(pl.col("row").drop_nulls().n_unique()).filter(pl.col("row") > 0)
    found = dict(counts.sort("row", "type", descending=[True, False]).rows())
    return found | ({"set_aside": left} if (left := in_the_file - sum(found.values())) else {})


def _period(frame: pl.DataFrame) -> tuple[datetime.datetime, datetime.datetime] | None:
    first, last = frame.select(pl.min("start"), last=pl.max_horizontal("start", "end").max()).row(0)
    return first and (first, last)


def _assumed(rows: Rows, found: str, all_failed: bool) -> list[str]:
    assumed = list(rows.assumed)
    if rows.tags_recur:
        assumed.append(
            "Tags recur at several sites, so units are named SITE/TAG; "
            "--column site= takes each tag as one unit."
        )
    if "unit" not in rows.columns and found in ("outages", "events"):
        assumed.append(
            "No column gives the unit, so all rows count as those of one unit; "
            "name one with --column unit=HEADING."
        )
    if rows.columns.keys().isdisjoint({"type", "failed", "censored"}) and found != "repairs" and all_failed:
        assumed.append(
            "No column gives the type, so every row counts as a failure; name one with --column type=HEADING."
        )
    if rows.columns.keys() & outage_rows.CAPACITIES:
        assumed.append(
            f"A unit that lost less than {outage_rows.FULL_OUTAGE:.0%} of its rating counts as "
            "running, derated."
        )
    return assumed + (outage_rows.capacity_note(rows) if found == "outages" else [])
