"""A plant's records, read from its own files."""

import datetime
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import polars as pl

from twin import limits
from twin.errors import InputError, unknown
from twin.files import text
from twin.files.cell_text import plain
from twin.files.questions import BadRow, Options, Question, with_answer
from twin.files.rounds import one_round
from twin.files.tables import Table, read_table
from twin.records.reading import headings, outage_rows, time_rows
from twin.records.reading.account import Reading
from twin.records.reading.columns import Roles
from twin.records.reading.conditions import Where, conditions_of
from twin.records.reading.historian import (
    RULE_EXAMPLE,
    Running,
    Signals,
    finished_rows,
    is_tag,
    read_signals,
    rules_of,
)
from twin.records.reading.kept_answers import KeptAnswers, to_keep
from twin.records.reading.kinds import KINDS, kind_of, refuse_runs_as_outages
from twin.records.reading.observation import SPANS, Observed, in_words, signs_of_life, unobserved
from twin.records.reading.questions import questions
from twin.records.reading.remarks import Remarks, bad_rows, some_of
from twin.records.reading.renaming import renamed
from twin.records.reading.routine_work import with_routine_work
from twin.records.reading.rows import Rows
from twin.records.reading.selection import Selection
from twin.records.reading.sheet_choice import possible_logs
from twin.records.reading.time_zones import on_standard_time
from twin.records.reading.timing import Timing
from twin.records.reading.words import TypeWords
from twin.scenario.loading.reader import Source, bundled, load
from twin.scenario.model import Scenario
from twin.scenario.values.fields import read_moment

File = str | os.PathLike[str] | bytes
Date = str | datetime.date | None
_NO_ROWS = b"unit,start,end,type"


@dataclass(frozen=True, repr=False)
class Records:
    """An outage log, a historian's export, or a table of times. Get one from `twin.read_log`."""

    name: str
    kind: str
    rows: pl.DataFrame
    columns: dict[str, str]
    """The heading taken for each role."""
    remarks: Remarks
    reading: Reading = field(default_factory=lambda: Reading("log", "outages", {}, [], [], {}))
    """How the file was read; print it."""
    units: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Each `unit` with its `equipment`, also those whose rows were all left out."""
    signals: Signals | None = None
    commissioned: dict[str | None, datetime.datetime] = field(default_factory=dict)
    """By unit or equipment; under None, for all the rest."""
    answers: dict[str, Any] = field(default_factory=dict)
    """What a plant keeps under its key `log`, to read this file again."""
    unobserved: pl.DataFrame = field(default_factory=SPANS.to_frame)
    """`unit`, `start` and `end` of the times for which the log was not kept."""
    signs: pl.DataFrame = field(default_factory=pl.DataFrame)
    """`unit` and `start` of rows that were left out."""
    time_zone: str | None = None
    """With one, all times are on its standard time."""
    is_on_trial: bool = False
    """Read with answers that nobody has agreed to, only to find a study's own questions."""

    def __repr__(self) -> str:
        return str(self.reading)

    @property
    def is_dated(self) -> bool:
        return self.kind in ("outages", "historian")

    def moment(self, option: str, date: Date) -> datetime.datetime | None:
        """Text is by the plant's wall clock. A datetime is on the records' own, as results give it."""
        found = moment(option, date)
        if found and self.time_zone and isinstance(date, str):
            found = on_standard_time(pl.Series([found]), self.time_zone).item()
        return found


LogSource = str | os.PathLike[str] | Records


def records_of(log: LogSource, plant: Scenario | None = None) -> Records:
    return log if isinstance(log, Records) else read_log(log, scenario=plant)


def moment(option: str, date: Date) -> datetime.datetime | None:
    try:
        return None if date is None else read_moment(date)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def open_table(
    source: File,
    name: str,
    named: Iterable[str] = (),
    sheet: str | None = None,
    running: Running = None,
    growing: bool = False,
) -> Table:
    """The headings that the user has `named` help to find the row of headings."""
    if not isinstance(source, bytes):
        name, samples = os.fspath(source), bundled("*.csv")
        path = samples[name] if name in samples and not os.path.isfile(name) else Path(name)
        source = text.read_bytes(path, limits.TABLE_BYTES)
    known, rules = set(map(plain, named)) - {""}, rules_of(running)

    def is_heading(cell: str) -> bool:
        return bool(headings.role_of(cell)) or plain(cell) in known or is_tag(cell, rules)

    return read_table(
        finished_rows(source) if growing else source,
        name,
        is_heading=is_heading,
        sheet=sheet,
        rivals=possible_logs,
    )


def read_log(
    source: File,
    *,
    columns: Mapping[str, str] | None = None,
    types: Mapping[str, str] | None = None,
    dates: str | None = None,
    sheet: str | None = None,
    kind: str | None = None,
    skip_bad_rows: bool = False,
    name: str = "log",
    where: Where = None,
    ignore: str | Iterable[str] = (),
    time_unit: str | None = None,
    commissioned: Date | Mapping[str | None, Date] = None,
    running: Running = None,
    historian: File | None = None,
    rename: Mapping[str, str] | None = None,
    growing: bool = False,
    scenario: Source | None = None,
    time_zone: str | None = None,
    far_dates: str | None = None,
    observed: Observed = None,
) -> Records:
    """Read a CSV, TSV or xlsx file, or its bytes. What could be read in two ways is refused with a question.

    `columns` maps roles to headings, and `types` words to types. `where` picks rows, as "Status!=Dismissed",
    and `ignore` leaves columns out. `dates` is "dmy" or "mdy", and `time_unit` that of bare durations, where
    the file leaves them open. `running` has a rule such as "A: speed>5000" for each unit of a historian's
    export, which is `source` itself or the `historian` that goes with it. `rename` maps the log's names for
    units, modes and tasks to a plant's. A `growing` export's last row counts once it has its line end.
    `time_zone` is that of the plant's clocks, as "Europe/Kyiv". `far_dates` is "drop" or "keep", for dates
    decades from all others. `observed` says when units were in the log: "K-2=2021-01-01..2022-01-01", and for
    long silences of the rest, "reported" (they are left out) or "always".
    The answers that a `scenario` keeps hold wherever these options say nothing.
    """
    options = {
        "columns": columns,
        "types": types,
        "dates": dates,
        "sheet": sheet,
        "kind": kind,
        "skip_bad_rows": skip_bad_rows,
        "where": where,
        "ignore": ignore,
        "time_unit": time_unit,
        "commissioned": commissioned,
        "running": running,
        "rename": rename,
        "time_zone": time_zone,
        "far_dates": far_dates,
        "observed": observed,
    }
    plant = None if scenario is None else load(scenario)
    file = LogFile(source, name, historian=historian, growing=growing, plant=plant)
    return one_round(file.read, in_one_form(options)).unless_asked()


def in_one_form(options: Options) -> dict[str, Any]:
    """Options of `read_log` as lists and mappings, to which answers can be added. Empty ones are left out."""
    given = {name: value for name, value in options.items() if value}
    for name in given.keys() & {"ignore", "where", "running", "observed"}:
        if not isinstance(value := given[name], Mapping):
            given[name] = [value] if isinstance(value, str) else list(value)
    conditions = conditions_of(given.get("where"))
    # Only a mapping can name a heading that has a sign such as < in it.
    if conditions and conditions_of(written := list(map(str, conditions))) == conditions:
        given["where"] = written
    if not isinstance(given.get("commissioned", {}), Mapping):
        given["commissioned"] = {None: given["commissioned"]}
    return given


@dataclass
class LogFile:
    """A file that may be read with one set of options after another, and is parsed once."""

    source: File
    name: str = "log"
    historian: File | None = None
    growing: bool = False
    plant: Scenario | None = None
    """Whose kept answers hold."""
    _tables: dict[str | None, Table] = field(default_factory=dict)
    """By sheet."""
    _readings: Table | None = None
    """The historian's."""

    def table(self, given: Options) -> Table:
        kept = self.plant and self.plant.log
        if self.plant and kept and kept.sheet and not given.get("sheet"):
            with suppress(InputError):  # another log may have no such sheet
                return self._sheet(kept.sheet, given)
        return self._sheet(given.get("sheet"), given)

    def _sheet(self, sheet: str | None, given: Options) -> Table:
        if sheet not in self._tables:
            named = [
                *_Options.of(given).named,
                *(KeptAnswers(self.plant, given).headings if self.plant else ()),
            ]
            running = given.get("running") if self.historian is None else None
            growing = self.growing and bool(running)
            self._tables[sheet] = open_table(self.source, self.name, named, sheet, running, growing)
        return self._tables[sheet]

    def read(self, given: Options) -> Records:
        """The options are `in_one_form`. It stops at the first questions that it meets."""
        if not (self.plant and self.plant.log):
            return self._read(given)
        kept, table = KeptAnswers(self.plant, given), self.table(given)
        has_sheet = self._tables.get(kept.kept.sheet) is table
        used = kept.holding(table, has_sheet=has_sheet, has_historian=self.historian is not None)
        try:
            records = self._with_roles(with_answer(used, given), kept.recognised(table), kept)
        except InputError as error:
            if any(isinstance(problem, Question) for problem in error.problems):
                raise
            raise InputError(*error.problems, *kept.in_words(used, table)) from None
        assumed = [*kept.in_words(used, table), *records.reading.assumed]
        return replace(records, reading=replace(records.reading, assumed=assumed))

    def _with_roles(self, options: Options, roles: dict[str, str], kept: KeptAnswers) -> Records:
        """A role that is named silences questions, so the recognised `roles` are named only if need be."""
        try:
            records = self._read(options, kept)
            roles = {role: heading for role, heading in roles.items() if records.columns.get(role) != heading}
            if not roles:
                return records
        except InputError as error:
            if not roles or any(isinstance(problem, BadRow) for problem in error.problems):
                raise
        records = self._read(with_answer(options, {"columns": roles}), kept)
        return replace(records, answers=to_keep(options, records.columns))

    def _read(self, given: Options, kept: KeptAnswers | None = None) -> Records:
        options, running = _Options.of(given, self.growing), given.get("running")
        if (self.historian is not None or given.get("kind") == "historian") and not running:
            raise InputError(f"a historian's export needs a rule for each unit, such as {RULE_EXAMPLE}")
        if running and self.historian is None:
            records = options.signals(self.table(given), running)
        else:
            records = options.log(self.table(given), given.get("kind"))
        names, dated = given.get("rename", {}), given.get("commissioned", {})
        if kept:
            names = {
                old: new for old, new in names.items() if kept.is_given("rename", old) or _has(records, old)
            }
        if names:
            records = _renamed(records, names)
        if self.historian is not None:
            if not self._readings:
                self._readings = open_table(
                    self.historian, "historian", running=running, growing=self.growing
                )
            records = _with_historian(records, self._readings, running, options)
        if kept:
            units = [*records.units["unit"], *(records.signals.rules if records.signals else ())]
            dated = {
                unit: date
                for unit, date in dated.items()
                if kept.is_given("commissioned", unit)
                or (records.is_dated and kept.names_a_unit(unit, units))
            }
        born = {unit: date for unit, written in dated.items() if (date := moment("--commissioned", written))}
        if born and not records.is_dated:
            raise InputError(f"--commissioned goes with dates, and {records.name} has none; give entry ages")
        records = replace(records, commissioned=born, time_zone=options.timing.zone)
        records = _with_observation(records, given.get("observed", []), kept)
        return replace(records, answers=to_keep(given, records.columns))


def _with_observation(log: Records, observed: list[str], kept: KeptAnswers | None) -> Records:
    if log.kind != "outages":
        return log
    dated = set(log.units["unit"] if log.commissioned else ())
    required = [item for item in observed if not kept or kept.is_given("observed", item)]
    spans = unobserved(
        log.rows, log.signs, log.units, observed, required, log.name, dated=None if log.signals else dated
    )
    said = (
        [f"The log was not kept for {in_words(spans)}, so that time does not count."] if spans.height else []
    )
    return replace(log, unobserved=spans, reading=replace(log.reading, assumed=[*log.reading.assumed, *said]))


def _has(log: Records, name: str) -> bool:
    with suppress(InputError):
        return bool(renamed(log.rows, log.units, {name: name}))
    return False


def _renamed(log: Records, names: Mapping[str, str]) -> Records:
    rows, units = renamed(log.rows, log.units, names)
    said = f"Names are read as the plant's: {some_of([f'{old} as {new}' for old, new in names.items()])}."
    tags = sorted(units["unit"]) if log.reading.units else []
    reading = replace(log.reading, units=tags, assumed=[*log.reading.assumed, said])
    return replace(log, rows=rows, units=units, reading=reading)


def _with_historian(log: Records, table: Table, running: Running, options: "_Options") -> Records:
    if log.kind != "outages":
        raise InputError(f"--historian goes with an outage log, and {log.name} holds {log.kind}")
    alone = replace(options, columns={}, where=None).signals(table, running)
    log.remarks.notes += [f"{alone.name}: {note}" for note in alone.remarks.notes]
    return replace(log, signals=alone.signals, reading=replace(log.reading, historian=alone.reading))


@dataclass(frozen=True)
class _Options:
    columns: dict[str, str]
    types: TypeWords
    dates: str | None
    skip_bad_rows: bool
    where: Where = None
    ignored: list[str] = field(default_factory=list)
    time_unit: str | None = None
    timing: Timing = field(default_factory=Timing)

    @classmethod
    def of(cls, given: Options, growing: bool = False) -> "_Options":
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
        reading = Reading(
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
        empty = read_log(_NO_ROWS)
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
        rows = Rows(_usable(selection, roles), roles, remarks, self.time_unit)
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
        if found == "outages":
            frame, decided = with_routine_work(frame, self.types, table.name)
        units = selection.units(rows, frame)
        reading = Reading(
            table.name,
            found,
            roles.headings,
            [column.heading for column in roles.unused],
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
    assumed = []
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
