"""A plant's records, read from its own files."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from twin import limits
from twin.errors import InputError
from twin.files import text
from twin.files.cell_text import plain
from twin.files.questions import BadRow, Options, Question, with_answer
from twin.files.rounds import one_round
from twin.files.tables import Table, read_table
from twin.records.reading import headings
from twin.records.reading.conditions import Where, conditions_of
from twin.records.reading.historian import (
    RULE_EXAMPLE,
    Running,
    finished_rows,
    is_tag,
    rules_of,
)
from twin.records.reading.kept_answers import KeptAnswers, to_keep
from twin.records.reading.observation import Observed, in_words, unobserved
from twin.records.reading.records import Date, Records, moment
from twin.records.reading.remarks import some_of
from twin.records.reading.renaming import renamed
from twin.records.reading.sheet_choice import possible_logs
from twin.records.reading.table_reader import TableReader
from twin.scenario.loading.reader import Source, bundled, load
from twin.scenario.model import Scenario

__all__ = [
    "Date",
    "LogFile",
    "LogSource",
    "Records",
    "in_one_form",
    "moment",
    "open_table",
    "read_log",
    "records_of",
]

File = str | os.PathLike[str] | bytes


LogSource = str | os.PathLike[str] | Records


def records_of(log: LogSource, plant: Scenario | None = None) -> Records:
    return log if isinstance(log, Records) else read_log(log, scenario=plant)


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
    cost_scale: Mapping[str, float] | None = None,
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
    `cost_scale` maps a heading to what its costs are multiplied by, whatever the heading says.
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
        "cost_scale": cost_scale,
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
                *TableReader.of(given).named,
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
        options, running = TableReader.of(given, self.growing), given.get("running")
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
        [f"Time outside a unit's observation does not count: {in_words(spans)}. --observed sets it."]
        if spans.height
        else []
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


def _with_historian(log: Records, table: Table, running: Running, options: TableReader) -> Records:
    if log.kind != "outages":
        raise InputError(f"--historian goes with an outage log, and {log.name} holds {log.kind}")
    try:
        alone = replace(options, columns={}, where=None).signals(table, running)
    except InputError as error:
        asked = error.problems[0]
        if isinstance(asked, Question) and asked.choices and "columns" in asked.choices[0].options:
            # An answer would name a column of the log, not of the export.
            raise InputError(table.problem("several columns could give the time; keep only one")) from None
        raise
    log.remarks.notes += [f"{alone.name}: {note}" for note in alone.remarks.notes]
    return replace(log, signals=alone.signals, reading=replace(log.reading, historian=alone.reading))
