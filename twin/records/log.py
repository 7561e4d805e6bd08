"""A plant's records: which column is which, and what became of every row."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from twin.records import words
from twin.records.columns import guess_columns, hours_in
from twin.records.dates import read_dates
from twin.scenario import limits, text
from twin.scenario.errors import InputError, Problem, quoted, unknown
from twin.scenario.reader import bundled
from twin.scenario.tables import ROW, Table, numbers, plain, read_table

KINDS = ("outages", "lives", "events", "repairs")
_OUTAGE_TYPES = ("failure", "planned", "standby")
_MOST_PROBLEMS = 20
_STRAY_SHARE = 0.05


@dataclass
class Remarks:
    """Every row that was set aside or changed, with the reason."""

    name: str
    skip_bad_rows: bool = False
    parts: list[pl.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def add(self, rows: pl.Series, what: str) -> None:
        if len(rows := rows.sort()):
            self.parts.append(pl.DataFrame({"row": rows.cast(pl.Int64), "remark": what}))
            more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
            self.notes.append(f"Row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}: {what}.")

    def set_aside(self, frame: pl.DataFrame, condition: pl.Expr, why: str) -> pl.DataFrame:
        self.add(frame.filter(condition)["row"], f"set aside, {why}")
        return frame.filter(~condition.fill_null(False))

    def refuse(self, frame: pl.DataFrame, condition: pl.Expr, message: pl.Expr, why: str) -> pl.DataFrame:
        """Bad rows stop the reading, unless the user has asked to go on without them."""
        if self.skip_bad_rows:
            return self.set_aside(frame, condition, why)
        bad = frame.filter(condition)
        self.problems += [
            Problem(words, self.name, row)
            for row, words in bad.head(_MOST_PROBLEMS).select("row", message).rows()
        ]
        if bad.height > _MOST_PROBLEMS:
            self.problems.append(Problem(f"and {bad.height - _MOST_PROBLEMS:,} more rows: {why}", self.name))
        return frame.filter(~condition.fill_null(False))

    def stop_at_problems(self) -> None:
        if self.problems:
            ordered = sorted(self.problems, key=lambda problem: problem.line or 10**12)
            raise InputError(*ordered, "Mend these rows, or go on without them by --skip-bad-rows.")

    def copy(self) -> "Remarks":
        return Remarks(self.name, self.skip_bad_rows, list(self.parts), list(self.notes))

    def frame(self) -> pl.DataFrame:
        return pl.concat([pl.DataFrame(schema={"row": pl.Int64, "remark": pl.String}), *self.parts]).sort(
            "row", maintain_order=True
        )


@dataclass(frozen=True, repr=False)
class Records:
    """An outage log, or a table of lives, event times or repair times. Get one from `twin.read_log`."""

    name: str
    kind: str
    rows: pl.DataFrame
    columns: dict[str, str]
    """The heading taken for each field."""
    remarks: Remarks


LogSource = str | os.PathLike[str] | Records


def open_table(
    source: str | os.PathLike[str] | bytes, name: str, also: Mapping[str, str], sheet: str | None
) -> Table:
    if not isinstance(source, bytes):
        name, samples = os.fspath(source), bundled("*.csv")
        path = samples[name] if name in samples and not os.path.isfile(name) else Path(name)
        source = text.read_bytes(path, limits.TABLE_BYTES)
    mapped = {plain(heading) for heading in also.values()}
    return read_table(
        source, name, is_heading=lambda cell: bool(words.field_of(cell)) or plain(cell) in mapped, sheet=sheet
    )


def read_log(
    source: str | os.PathLike[str] | bytes,
    *,
    columns: Mapping[str, str] | None = None,
    types: Mapping[str, str] | None = None,
    dates: str | None = None,
    sheet: str | None = None,
    kind: str | None = None,
    skip_bad_rows: bool = False,
    name: str = "log",
) -> Records:
    """Read a CSV, TSV or xlsx file, or its bytes. `columns` maps fields to headings, and `types` words to
    failure, planned, standby or ignore. `dates` is "dmy" or "mdy", where the file leaves that open."""
    for what, value, choices in (("--dates", dates, ("dmy", "mdy", "ymd")), ("--kind", kind, KINDS)):
        if value not in (None, *choices):
            raise InputError(f"{what}: " + unknown("choice", value, choices))
    table = open_table(source, name, columns or {}, sheet)
    found = guess_columns(table, columns or {})
    reader = _Reader(table, found, Remarks(table.name, skip_bad_rows, notes=list(table.notes)), types or {})
    kind = kind or reader.kind()
    if "unit" not in found and kind in ("outages", "events"):
        reader.remarks.notes.append(
            "No column gives the unit, so all rows count as those of one unit; "
            "name one with --column unit=HEADING."
        )
    rows = reader.outages(dates) if kind == "outages" else reader.durations(kind)
    reader.remarks.stop_at_problems()
    return Records(table.name, kind, rows, found, reader.remarks)


class _Reader:
    def __init__(
        self, table: Table, columns: dict[str, str], remarks: Remarks, types: Mapping[str, str]
    ) -> None:
        self.table, self.columns, self.remarks = table, columns, remarks
        for word, meaning in types.items():
            if meaning not in (choices := (*_OUTAGE_TYPES, "end", "ignore")):
                raise InputError(f"--type {word}: " + unknown("type", meaning, choices))
        self.types = words.TYPE_OF | {plain(word): meaning for word, meaning in types.items()}
        remarks.add(
            pl.Series(table.overlong, dtype=pl.Int64), "set aside, with more cells than there are headings"
        )

    def cells(self, name: str) -> pl.Series:
        cells = self.table.cells
        return (
            cells[self.columns[name]]
            if name in self.columns
            else pl.repeat(None, cells.height, dtype=pl.String, eager=True)
        )

    def amounts(self, name: str) -> pl.Series:
        if name not in self.columns:
            return self.cells(name).cast(pl.Float64)
        return (numbers if name == "cost" else hours_in)(self.table, self.columns[name])

    def meanings(self, name: str) -> pl.Series:
        cells = self.cells(name)
        known = {
            word: self.types.get(plain(word.removesuffix(".0"))) or words.type_by_stem(word)
            for word in cells.drop_nulls().unique()
        }
        return cells.replace_strict(known, default=None, return_dtype=pl.String)

    def kind(self) -> str:
        columns = self.columns
        if "start" in columns:
            return "outages"
        if "hours" not in columns:
            if columns.keys() & {"work_hours", "duration"}:
                return "repairs"
            headings = ", ".join(map(quoted, self.table.headings[:30]))
            raise InputError(
                self.table.problem(
                    f"no column gives the start; name it with --column start=HEADING, from: {headings}"
                )
            )
        used = {plain(word) for word in self.cells("type").drop_nulls().unique()}
        if columns.keys() & {"failed", "censored"} or used & {"0", "1", "censored", "suspended", "s", "c"}:
            return "lives"
        if used & {"end", "кінець"} or ("type" in columns and "unit" in columns):
            return "events"
        if plain(columns["hours"]).startswith(("life", "time to failure", "ttf", "ресурс")):
            return "lives"
        raise InputError(
            self.table.problem(
                "its times could be lives or the times of events; say "
                "which with --kind lives or --kind events"
            )
        )

    def _frame(self, type_field: str, **more: pl.Series) -> pl.DataFrame:
        labels = {name: self.cells(name) for name in ("unit", "equipment", "mode")}
        frame = pl.DataFrame(
            {
                "row": self.table.cells[ROW],
                **labels,
                "word": self.cells(type_field),
                "type": self.meanings(type_field),
                **more,
            }
        )
        if type_field not in self.columns:
            frame = frame.with_columns(type=pl.lit("failure"))
        if "unit" not in self.columns:
            return frame.with_columns(unit=pl.lit("unit"))
        site, tag = self.cells("site").str.to_lowercase(), pl.col("unit").str.to_lowercase()
        if (
            frame.with_columns(site=site)
            .select((pl.col("site").drop_nulls().n_unique().over(tag) > 1).any())
            .item()
        ):
            frame = frame.with_columns(unit=self.cells("site").fill_null("") + "/" + frame["unit"])
            self.remarks.notes.append(
                "Tags recur at several sites, so units are named SITE/TAG; "
                "--column site= takes each tag as one unit."
            )
        # Tags match in any letter case; each is shown as it was first written.
        return frame.with_columns(
            pl.col(name).first().over(pl.col(name).str.to_lowercase())
            for name in ("unit", "equipment", "mode")
        )

    def _typed(self, frame: pl.DataFrame, allowed: tuple[str, ...]) -> pl.DataFrame:
        remarks, strange = self.remarks, ~pl.col("type").is_in(list(allowed)).fill_null(False)
        frame = remarks.set_aside(frame, pl.col("type") == "ignore", "as asked")
        nameless = frame.filter(pl.col("unit").is_null())["row"]
        each_named_once = frame["unit"].drop_nulls().is_unique().all()
        if len(nameless) > max(frame.height / 2, 5) and each_named_once and not remarks.skip_bad_rows:
            message = (
                "most rows name no unit; fill merged cells down, or go on without them by --skip-bad-rows"
            )
            raise InputError(self.table.problem(message, nameless[0]))
        frame = remarks.set_aside(frame, pl.col("unit").is_null(), "naming no unit")
        frame = remarks.set_aside(frame, strange & pl.col("word").is_null(), "with no type")
        odd = frame.filter(strange)
        shown = ", ".join(map(quoted, odd["word"].unique(maintain_order=True)[:8]))
        advice = f"map it with --type WORD={'|'.join(allowed)}|ignore"
        if odd.height > _STRAY_SHARE * frame.height and not remarks.skip_bad_rows:
            raise InputError(self.table.problem(f"unknown type {shown}; {advice}", odd["row"][0]))
        return remarks.set_aside(frame, strange, f"with the unknown type {shown}; {advice}").drop("word")

    def outages(self, order: str | None) -> pl.DataFrame:
        if "start" not in self.columns:
            raise InputError(
                self.table.problem("no column gives the start; name it with --column start=HEADING")
            )
        remarks, written = self.remarks, {}
        for name in ("start", "end"):
            if (heading := self.columns.get(f"{name}_time")) and not words.field_of(heading):
                remarks.notes.append(f"The column {quoted(heading)} is taken as the {name}'s time of day.")
            time = self.cells(f"{name}_time").str.replace(r"^1899-12-3\d ", "")
            day = self.cells(name)
            written[name] = (day.str.replace(r" 00:00:00$", "") + " " + time).zip_with(
                time.is_not_null(), day
            )
        written["end"] = (
            written["end"]
            .str.replace(r"(?i)^([-–—]|n/?a|null|none|nat|ongoing|open|триває)$", "")
            .replace("", None)
        )
        moments, notes = read_dates(self.table, written, order)
        remarks.notes += notes
        amounts = {name: self.amounts(name) for name in ("cost", "running_hours", "work_hours", "duration")}
        for name, values in amounts.items():
            unread = self.cells(name).is_not_null() & (values.is_null() | (values < 0)).fill_null(True)
            remarks.add(
                self.table.cells[ROW].filter(unread),
                f"kept, but its {name.replace('_', ' ')} is no number from 0 up",
            )
            amounts[name] = values.set(unread, None)
        cells = self.table.cells.drop(ROW)
        frame = self._frame(
            "type",
            **moments,
            **amounts,
            start_cell=written["start"],
            end_cell=written["end"],
            repeated=~cells.hash_rows().is_first_distinct(),
            outdated=self.meanings("latest") == "end",
        )
        frame = remarks.set_aside(frame, pl.col("repeated"), "a duplicate of an earlier row")
        frame = remarks.set_aside(frame, pl.col("outdated"), "not the latest version")
        if "type" not in self.columns:
            remarks.notes.append(
                "No column gives the type, so every row counts as a "
                "failure; name one with --column type=HEADING."
            )
        frame = self._typed(frame, _OUTAGE_TYPES)
        for name, bad in (
            ("start", pl.col("start").is_null()),
            ("end", pl.col("end").is_null() & pl.col("end_cell").is_not_null()),
        ):
            message = pl.format(
                f"the {name}, '{{}}', is not a date", pl.col(f"{name}_cell").fill_null("").str.slice(0, 60)
            )
            frame = remarks.refuse(frame, bad, message, f"its {name} is not a date")
        message = pl.format("its end, {}, is before its start, {}", "end_cell", "start_cell")
        frame = remarks.refuse(frame, pl.col("end") < pl.col("start"), message, "its end is before its start")
        by_duration = pl.col("start") + pl.duration(
            seconds=(pl.coalesce("duration", "work_hours") * 3600).round(), time_unit="ms"
        )
        frame = frame.with_columns(end=pl.col("end") if "end" in self.columns else by_duration)
        return frame.drop("start_cell", "end_cell", "repeated", "outdated", "duration")

    def durations(self, kind: str) -> pl.DataFrame:
        """Lives, repair times or event times, under `hours`."""
        name = next(
            (name for name in ("hours", "work_hours", "duration", "running_hours") if name in self.columns),
            None,
        )
        if not name:
            raise InputError(
                self.table.problem("no column gives the times; name it with --column hours=HEADING")
            )
        flag = next((field for field in ("failed", "censored") if field in self.columns), "type")
        frame = self._frame(flag, hours=self.amounts(name), cell=self.cells(name))
        if flag == "censored":
            turned = (
                pl.when(pl.col("type") == "failure")
                .then(pl.lit("end"))
                .when(pl.col("type") == "end")
                .then(pl.lit("failure"))
            )
            frame = frame.with_columns(type=turned)
        frame = self._typed(frame, ("failure", "planned", "end"))
        message = pl.format("'{}' is not a time from 0 up", pl.col("cell").fill_null("").str.slice(0, 60))
        return self.remarks.refuse(
            frame, (pl.col("hours") >= 0).fill_null(False).not_(), message, "it holds no time"
        ).drop("cell")
