"""What all kinds of records share: each row's unit, type and amounts."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import polars as pl

from twin import limits
from twin.errors import InputError, quoted
from twin.files.cell_text import BLANK, plain
from twin.files.tables import ROW, Table, numbers
from twin.records.reading import headings, words
from twin.records.reading.columns import Roles
from twin.records.reading.durations import hours_in
from twin.records.reading.multiples import multiple_in
from twin.records.reading.remarks import Remarks, some_of
from twin.records.reading.type_questions import about_types
from twin.scenario.station.equipment import START_FAILURE

LONE_UNIT = "unit"


class Rows:
    def __init__(
        self,
        table: Table,
        roles: Roles,
        remarks: Remarks,
        time_unit: str | None,
        cost_scale: Mapping[str, float],
    ) -> None:
        self.roles, self.table, self.columns, self.remarks = roles, table, roles.headings, remarks
        self.time_unit = time_unit
        self.cost_scale = {table.heading_like(heading): size for heading, size in cost_scale.items()}
        self.assumed: list[str] = []
        """What the reading must say of how amounts were read."""
        self.measures: dict[str, str] = {}
        """The unit of time of each column of bare numbers, by role."""

    def cells(self, role: str) -> pl.Series:
        if role in self.columns:
            return self.table.cells[self.roles.taken[role].heading]
        return pl.repeat(None, self.table.cells.height, dtype=pl.String, eager=True)

    def numbers(self, role: str) -> pl.Series:
        if role in self.columns:
            return numbers(self.table, self.columns[role]) * multiple_in(self.columns[role])
        return self.cells(role).cast(pl.Float64)

    def hours(self, role: str) -> pl.Series:
        if role not in self.columns:
            return self.numbers(role)
        heading = self.columns[role]
        word = headings.time_unit_in(heading)
        if role == "entry_age" and not word:
            word = headings.time_unit_in(self.columns.get("hours", ""))
        size: float | pl.Series
        if not word and role != "running_hours" and "time_unit" in self.columns:
            units = self.cells("time_unit")
            sizes = {unit: headings.hours_per(unit) for unit in units.drop_nulls().unique()}
            size = units.replace_strict(sizes, default=None, return_dtype=pl.Float64)
            self.measures[role] = f"in the units of {quoted(self.columns['time_unit'])}"
        else:
            word = word or (self.time_unit if role != "running_hours" else None)
            size = headings.hours_per(word or "h") or 1.0
            if self.roles.taken[role].holds_numbers:
                self.measures[role] = f"in {word}" if word else "taken as hours"
        # A plus marks a time that is still running.
        cells = self.table.cells.with_columns(self.cells(role).str.strip_suffix("+"))
        return hours_in(replace(self.table, cells=cells), heading, size)

    def words(self, role: str) -> pl.Series:
        """Where only the yeses are marked, an empty cell is a no."""
        cells = self.cells(role)
        if role in self.columns and plain(BLANK) in self.roles.types.own:
            return cells.fill_null(BLANK)
        only_marks = role in ("failed", "censored") and all(map(words.flag, cells.drop_nulls().unique()))
        return cells.fill_null("no") if only_marks and role in self.columns else cells

    def flags(self, role: str) -> pl.Series:
        cells = self.words(role)
        known = {word: words.flag(word) for word in cells.drop_nulls().unique()}
        return cells.replace_strict(known, default=None, return_dtype=pl.Boolean)

    def meanings(self, role: str) -> pl.Series:
        cells = self.words(role)
        known = {word: self.roles.types.meaning(word) for word in cells.drop_nulls().unique()}
        return cells.replace_strict(known, default=None, return_dtype=pl.String)

    def cancelled(self, type_role: str) -> pl.Series:
        found = self.flags("cancelled").fill_null(False)
        for role in {"status", type_role} & self.columns.keys():
            cells = self.cells(role)
            said = [w for w in cells.drop_nulls().unique() if words.is_cancelled(w)]
            found |= cells.is_in([w for w in said if not self.roles.types.named(w)]).fill_null(False)
        return found

    def labels(self, table: Table) -> pl.DataFrame:
        """`unit`, `equipment` and `mode`, for any rows of the file."""
        none = pl.repeat(None, table.cells.height, dtype=pl.String, eager=True)
        roles = ("unit", "equipment", "mode", "site")
        labels = {role: table.cells[self.columns[role]] if role in self.columns else none for role in roles}
        site = labels.pop("site")
        if "unit" not in self.columns:
            labels["unit"] = none.fill_null(LONE_UNIT)
        elif self.tags_recur:
            labels["unit"] = site.fill_null("") + "/" + labels["unit"]
        return pl.DataFrame({role: as_first_written(cells) for role, cells in labels.items()})

    @cached_property
    def tags_recur(self) -> bool:
        """At several sites."""
        taken = self.roles.taken
        return "site" in taken and "unit" in taken and not taken["unit"].decides(taken["site"])

    def frame(self, type_role: str, **more: pl.Series) -> pl.DataFrame:
        """The labels, with `row`, the `word` for its type and that `type`."""
        typed = {"word": self.words(type_role), "type": self.meanings(type_role)}
        labels = self.labels(self.table).to_dict()
        frame = pl.DataFrame({"row": self.table.cells[ROW], **labels, **typed, **more})
        if type_role not in self.columns:
            own = self.roles.types.own
            modes = frame["mode"].fill_null(BLANK)
            by_mode = {mode: own[plain(mode)] for mode in modes.unique() if plain(mode) in own}
            by_cause = modes.replace_strict(by_mode, default="failure", return_dtype=pl.String)
            frame = frame.with_columns(type=by_cause)
        said = pl.concat([frame[name].drop_nulls().unique() for name in ("mode", "word")])
        if failed_starts := [word for word in said if words.is_failed_start(word)]:
            is_one = pl.col("mode").is_in(failed_starts) | pl.col("word").is_in(failed_starts)
            frame = frame.with_columns(mode=pl.when(is_one).then(pl.lit(START_FAILURE)).otherwise("mode"))
        return frame

    def typed(self, frame: pl.DataFrame, allowed: tuple[str, ...]) -> pl.DataFrame:
        """Those with a unit and an allowed type. Planned work gains its `task`, and if it is `minor`."""
        remarks, strange = self.remarks, ~pl.col("type").is_in(list(allowed)).fill_null(False)
        frame = remarks.set_aside(frame, pl.col("type") == "ignore", "as asked")
        nameless = frame.filter(pl.col("unit").is_null())["row"]
        looks_merged = (
            len(nameless) > max(frame.height / 2, 5) and frame["unit"].drop_nulls().is_unique().all()
        )
        if looks_merged and not remarks.skip_bad_rows:
            advice = "fill merged cells down, or go on without them by --skip-bad-rows"
            raise InputError(self.table.problem(f"most rows name no unit; {advice}", nameless[0]))
        frame = remarks.set_aside(frame, pl.col("unit").is_null(), "naming no unit")
        frame = self._of_single_units(frame)
        if asked := about_types(self.table, self.columns, frame, allowed):
            raise InputError(*asked)
        frame = remarks.set_aside(frame, strange & pl.col("word").is_null(), "with no type")
        shown = some_of([quoted(word) for word in frame.filter(strange)["word"].unique(maintain_order=True)])
        advice = f"map it with --type WORD={'|'.join(allowed)}|ignore"
        return self._tasks(remarks.set_aside(frame, strange, f"with the unknown type {shown}; {advice}"))

    def _of_single_units(self, frame: pl.DataFrame) -> pl.DataFrame:
        tags = set(frame["unit"].unique())
        listed = {tag: re.split(r"\s*(?:[,;&+/]|\band\b)\s*", tag) for tag in tags}
        several = [tag for tag, parts in listed.items() if len(parts) > 1 and tags.issuperset(parts)]
        message = pl.format("'{}' names several units; give each its own row", "unit")
        return self.remarks.refuse(frame, pl.col("unit").is_in(several), message, "it names several units")

    def _tasks(self, frame: pl.DataFrame) -> pl.DataFrame:
        planned, said_minor = pl.col("type").is_in(["planned", "minor"]), pl.col("type") == "minor"
        frame = frame.with_columns(task=pl.when(planned).then(pl.coalesce("mode", "word")))
        minor = list(filter(self.roles.types.is_minor, frame["task"].drop_nulls().unique()))
        return frame.with_columns(
            minor=said_minor | pl.col("task").is_in(minor).fill_null(False),
            type=pl.when(said_minor).then(pl.lit("planned")).otherwise("type"),
        ).drop("word")

    def with_counts(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Checks `count`, which the frame has as the cells' text."""
        count = pl.col("count").str.replace_all(r"\s|\.0+$", "").cast(pl.Int64, strict=False)
        message = pl.format("its count, '{}', is not a whole number", pl.col("count").fill_null(""))
        frame = self.remarks.refuse(frame, (count >= 0).fill_null(False).not_(), message, "it has no count")
        frame = self.remarks.set_aside(frame.with_columns(count), pl.col("count") == 0, "with a count of 0")
        if frame["count"].cast(pl.Float64).sum() > limits.RECORDS:
            raise InputError(self.table.problem(f"its counts add up to more than {limits.RECORDS:,}"))
        return frame


def one_for_each(frame: pl.DataFrame) -> pl.DataFrame:
    """Each row as many times as its `count` says."""
    if "count" not in frame.columns:
        return frame
    return frame.with_columns(pl.col("count").repeat_by("count")).explode("count").drop("count")


def as_first_written(labels: pl.Series) -> pl.Series:
    """Labels match in any letter case."""
    first: dict[str, str] = {}
    spellings = labels.drop_nulls().unique(maintain_order=True)
    others = {one: usual for one in spellings if (usual := first.setdefault(one.lower(), one)) != one}
    return labels.replace(others) if others else labels
