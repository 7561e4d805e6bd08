"""Readings of the hour meter that cannot be right."""

import polars as pl

from twin.errors import InputError
from twin.records.reading.choices import as_role, ask, left_out
from twin.records.reading.rows import Rows

_METER = pl.col("running_hours")


def with_a_sound_meter(rows: Rows, frame: pl.DataFrame) -> pl.DataFrame:
    """A slip of the pen costs that reading, and not its row."""
    if "running_hours" not in rows.columns:
        return frame
    read = frame.select("row", "unit", "start", "running_hours").drop_nulls().sort("start", "running_hours")
    if "running_hours" not in rows.roles.given:
        _ask_if_it_often_falls(rows, read)
    before, after = _METER.shift(), _METER.shift(-1)
    is_slip = (
        pl.when(before.is_null())
        .then((after < _METER) & (_METER.shift(-2) < _METER) & (after <= _METER.shift(-2)))
        .when(after.is_null())
        .then((before > _METER) & (_METER.shift(2) > _METER) & (_METER.shift(2) <= before))
        .otherwise((before <= after) & ~_METER.is_between(before, after))
    )
    bad = read.filter(is_slip.over("unit"))["row"]
    if rows.remarks.skip_bad_rows:
        rest = read.filter(~pl.col("row").is_in(bad.implode()))
        bad = pl.concat([bad, rest.filter(_METER.cum_max().over("unit") > _METER)["row"]])
    rows.remarks.add(bad, "kept, without its hour meter, which is out of step with the others")
    return frame.with_columns(pl.when(~pl.col("row").is_in(bad.implode())).then(_METER))


def _ask_if_it_often_falls(rows: Rows, read: pl.DataFrame) -> None:
    """A meter is seldom reset. What falls often is something else, such as the hours since the last stop."""
    steps = read.select("row", step=_METER.diff().over("unit")).drop_nulls()
    if len(falls := steps.filter(pl.col("step") < 0)["row"]) > max(steps.height / 4, 1):
        heading = rows.columns["running_hours"]
        text = f"Falls in {len(falls):,} of {steps.height:,} steps. Is it an hour meter?"
        choices = [left_out(heading), as_role(heading, "running_hours")]
        raise InputError(ask(rows.table, text, choices, heading, falls))
