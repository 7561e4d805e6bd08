"""Which rows of a table count: those that `--where` picks, in their last version, with no error cell."""

from dataclasses import replace

import polars as pl

from twin.errors import InputError, quoted
from twin.files.tables import ERROR_CELL, ROW, Table, numbers
from twin.records.reading import conditions as where
from twin.records.reading import words
from twin.records.reading.columns import Roles
from twin.records.reading.conditions import Condition
from twin.records.reading.contents import VERSIONED, Column
from twin.records.reading.dates import read_dates
from twin.records.reading.remarks import Remarks
from twin.records.reading.rows import Rows, as_first_written
from twin.records.reading.vocabulary import any_of

_SUMS = rf"(?i)^(sub-totals?|{any_of('cells', 'total')}):?$"
_OF_THE_EVENT = ("type", "mode", "status", "cancelled", "duration", "lost_capacity", "cost")


def _optional(roles: Roles) -> list[str]:
    """The headings of cells that a row can do without, other than costs, which are judged together."""
    spare = ["equipment", "commissioned"]
    if not roles.taken.keys().isdisjoint({"type", "failed", "censored"}) or not roles.types.own:
        spare.append("mode")
    if "start" in roles or "hours" in roles:
        spare.append("running_hours")
    if "start" in roles and "end" in roles:
        spare += ["duration", "work_hours"]
    elif "start" in roles and "duration" in roles:
        spare.append("work_hours")
    return [roles.taken[role].heading for role in spare if role in roles]


class Selection:
    def __init__(
        self, table: Table, conditions: list[Condition], dates: str | None, remarks: Remarks
    ) -> None:
        self.whole = self.picked = table
        self.conditions, self.dates, self.remarks = conditions, dates, remarks
        self.headings = [table.heading_like(condition.column) for condition in conditions]
        overlong = pl.Series(table.overlong, dtype=pl.Int64)
        remarks.add(overlong, "set aside, with more cells than there are headings")
        if table.headings:
            sums = table.cells[table.headings[0]].str.contains(_SUMS).fill_null(False)
            self.whole = self.picked = table = self._without(table, sums, "a total of other rows")
        if conditions:
            table = self._without_errors(table, self.headings)
            met = where.picked(table, conditions, dates)
            if not met.any():
                raise InputError(table.problem(f"--where: no row has {' and '.join(map(str, conditions))}"))
            self.picked = self._without(table, ~met, "not picked by --where")

    def _without(self, table: Table, unwanted: pl.Series, why: str) -> Table:
        self.remarks.add(table.cells[ROW].filter(unwanted), f"set aside, {why}")
        return replace(table, cells=table.cells.filter(~unwanted)) if unwanted.any() else table

    def _without_errors(self, table: Table, headings: list[str]) -> Table:
        if not self.remarks.skip_bad_rows:
            table.refuse_error_cells(headings)
            return table
        rows = [row for row, _, _ in table.error_cells(headings)]
        return self._without(table, table.cells[ROW].is_in(rows), "with an error in a cell")

    def usable(self, roles: Roles) -> Table:
        table, columns = self.picked, roles.headings
        if "latest" in columns:
            flags = table.cells[columns["latest"]]
            noes = [word for word in flags.drop_nulls().unique() if words.flag(word) is False]
            table = self._without(table, flags.is_in(noes).fill_null(False), "not the latest version")
        elif "version" in columns:
            # Among all rows: if the last version is not picked, an earlier one does not take its place.
            versions = self._versions(columns)
            older = versions.drop_nulls().filter(pl.col("n") < pl.col("n").max().over("id"))["row"]
            table = self._without(table, table.cells[ROW].is_in(older.implode()), "not the latest version")
        optional = _optional(roles)
        needed = [c.heading for c in roles.used if c.heading not in optional and c not in roles.costs]
        table = self._without_errors(table, needed)
        for heading in optional:
            cells = table.cells[heading]
            if (bad := cells.str.contains(ERROR_CELL).fill_null(False)).any():
                self.remarks.add(
                    table.cells[ROW].filter(bad), f"kept, without the error under {quoted(heading)}"
                )
                table = replace(table, cells=table.cells.with_columns(cells.set(bad, None)))
        return table

    def _versions(self, columns: dict[str, str]) -> pl.DataFrame:
        """A version is a number, a date, or the last part of the message's id."""
        whole, heading = self.whole, columns["version"]
        cells = whole.cells[heading]
        if columns.get("event_id", heading) == heading:
            ids, order = cells.str.extract(VERSIONED, 1), cells.str.extract(VERSIONED, 2).cast(pl.Int64)
        elif Column(heading, cells).holds_dates:
            ids, order = (
                whole.cells[columns["event_id"]],
                read_dates(whole, {heading: cells}, self.dates).columns[heading],
            )
        else:
            ids, order = whole.cells[columns["event_id"]], numbers(whole, heading)
        if cells.count() and not order.count():
            message = "tells no version; it needs numbers or dates, and --column event_id=HEADING"
            raise InputError(whole.problem(message, None, heading))
        return pl.DataFrame({"row": whole.cells[ROW], "id": ids, "n": order})

    def units(self, rows: Rows, frame: pl.DataFrame) -> pl.DataFrame:
        """A unit whose rows were all left out has run too, unless it was the unit that was left out."""
        known = frame.select("unit", "equipment")
        if "unit" in rows.columns and "start" in rows.columns and frame.height < self.whole.cells.height:
            table = self._of_picked_units(rows)
            others = rows.labels(table).filter(table.cells[rows.columns["start"]].str.contains(r"\d"))
            known = pl.concat([known, others.select("unit", "equipment").drop_nulls("unit")])
            known = known.with_columns(as_first_written(known["equipment"]))
        known = known.unique("unit", maintain_order=True)
        return known.filter(pl.col("unit").str.to_lowercase().is_first_distinct())

    def _of_picked_units(self, rows: Rows) -> Table:
        whole = self.whole
        unit = Column(rows.columns["unit"], whole.cells[rows.columns["unit"]])
        of_events = {rows.columns.get(role) for role in _OF_THE_EVENT}
        of_events |= {column.heading for column in rows.roles.costs}
        of_units = {rows.columns.get(role) for role in ("unit", "site", "equipment")}
        kept = [
            condition
            for condition, heading in zip(self.conditions, self.headings, strict=True)
            if heading in of_units
            or (heading not in of_events and unit.decides(Column(heading, whole.cells[heading])))
        ]
        cells = whole.cells.filter(where.picked(whole, kept, self.dates))
        errors = [row for row, _, _ in whole.error_cells([unit.heading])]
        return replace(whole, cells=cells.filter(~pl.col(ROW).is_in(errors)))
