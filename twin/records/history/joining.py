"""From rows to outages: one that is continued or repeated over several rows is one."""

import datetime
from collections.abc import Collection

import polars as pl

from twin.records.reading.remarks import Remarks
from twin.scenario.station.equipment import START_FAILURE

# Daily reports end a row at 23:59 and begin the next at 00:00.
_SEAM = datetime.timedelta(minutes=1)
_NEVER = pl.lit(datetime.datetime(9999, 1, 1), pl.Datetime("ms"))
_START, _END = pl.col("start"), pl.col("end").fill_null(_NEVER)
# A start can fail again in the moment that its repair ends.
_STANDS_ALONE = pl.col("mode").eq_missing(START_FAILURE)
_IS_LOOK = pl.col("minor") & (_END == _START)


def outages_of(
    rows: pl.DataFrame,
    remarks: Remarks,
    *,
    timed: bool,
    apart: Collection[str] = (),
    beside: Collection[str] = (),
) -> pl.DataFrame:
    """In order of unit and start, with `timed` false where the end is not known.

    A failure of a mode in `apart` may follow another's repair at once. A task in `beside` may go on
    during a repair.
    """
    rows = _closed(rows.sort("unit", "start", "type", "row"), remarks, beside, timed=timed)
    reach = _END.cum_max().shift()
    if not rows.select((reach.over("unit") + _SEAM >= _START).any()).item():
        return rows
    alike = ("unit", "type", "mode")
    overlaps = (reach > _START) | (_START.shift() == _START)
    touches = (reach + _SEAM >= _START) & ~_STANDS_ALONE
    why = "continues or repeats an outage of the same kind, and is joined to it"
    rows = _joined(rows, alike, overlaps | touches, remarks, why)
    # A unit that is down cannot fail, whatever cause its next row names.
    down_until = pl.when(_END > _START).then(_END).cum_max().forward_fill().shift()
    while_down = (pl.col("type") == "failure") & (down_until + _SEAM >= _START) & ~_STANDS_ALONE
    while_down &= ~(pl.col("mode").is_in(list(apart)) & (down_until <= _START)).fill_null(False)
    why = "begins while the unit is down for a failure, and is joined to that one"
    rows = _joined(rows, ("unit", "type"), while_down, remarks, why)
    remarks.add(
        rows.filter((reach > _START).over("unit"), ~_IS_LOOK)["row"],
        "overlaps an outage of another kind; the shared time counts once",
    )
    return rows


def _closed(rows: pl.DataFrame, remarks: Remarks, beside: Collection[str], *, timed: bool) -> pl.DataFrame:
    """Only a unit's last outage can still be open."""
    unknown_end = pl.col("end").is_null()
    if timed:
        # Looks go on meanwhile, and several derates can last together.
        derate = pl.when(pl.col("type") == "partial").then("mode")
        joins_a_repair = (pl.col("end").is_null() & pl.col("task").is_in(list(beside))).fill_null(False)
        unknown_end &= (
            _START.filter(~_IS_LOOK & ~joins_a_repair).max().over("unit", derate) > _START
        ).fill_null(False)
        remarks.add(
            rows.filter(unknown_end)["row"], "no end although later rows follow; counted, with no duration"
        )
    elif rows.height:
        remarks.notes.append("The rows have no end, so repair times are missing, and outages take no time.")
    return rows.with_columns(timed=~unknown_end, end=pl.when(unknown_end).then("start").otherwise("end"))


def _joined(
    rows: pl.DataFrame, alike: tuple[str, ...], continues: pl.Expr, remarks: Remarks, why: str
) -> pl.DataFrame:
    rows = rows.with_columns(continues=continues.fill_null(False).over(alike))
    if not rows["continues"].any():
        return rows.drop("continues")
    remarks.add(rows.filter("continues")["row"], why)
    rows = rows.with_columns(outage=(~pl.col("continues")).cum_sum().over(alike))

    def summed(name: str, counted: pl.Expr | bool = True) -> pl.Expr:
        return pl.when(pl.col(name).count() > 0).then((pl.col(name) * counted).sum()).alias(name)

    # A row that is reported again with a later end holds the same work.
    is_new = _START.is_first_distinct()
    whole = [
        pl.when(_END.max() < _NEVER).then(_END.max()).alias("end"),
        pl.col("timed").any(),
        summed("cost"),
        summed("work_hours", is_new),
        *(pl.col(name).drop_nulls().first() for name in ("mode", "running_hours")),
        *([summed("count")] if "count" in rows.columns else []),
    ]
    rows = rows.with_columns(figure.over(*alike, "outage") for figure in whole)
    return rows.filter(~pl.col("continues")).drop("continues", "outage")
