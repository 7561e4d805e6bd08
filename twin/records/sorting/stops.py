"""The failures and overhauls of a history, with what the tests on them need."""

from collections.abc import Collection

import polars as pl

from twin.records.history.events import History
from twin.scenario.station.equipment import START_FAILURE

FAILED = pl.col("type") == "failure"
OVERHAULED = pl.col("type") == "overhaul"
# Tables of times have no dates, durations or costs.
_OF_DATED_ROWS = {"start": pl.Datetime("ms"), "lasted": pl.Float64(), "cost": pl.Float64()}


def stops_of(history: History, overhauls: Collection[str]) -> pl.DataFrame:
    """Rows of the types failure, overhaul, planned (lesser work) and end, in order of unit and time.

    `place` numbers them. `hours` is null for a stop that was not seen whole. `age` is the running time
    since the last overhaul or from new, and null where that is not known.
    """
    events = history.events
    if not history.period:
        nulls = {name: pl.lit(None, kind) for name, kind in _OF_DATED_ROWS.items()}
        events = events.with_columns(**nulls, open=False, cut=False)
    is_overhaul = (pl.col("type") == "planned") & pl.col("task").is_in(list(overhauls))
    is_whole = ~pl.col("open") & ~pl.col("cut").fill_null(False)
    stops = events.filter(
        pl.col("type").is_in(["failure", "planned", "end"]), pl.col("mode").ne_missing(START_FAILURE)
    ).select(
        *("row", "unit", "equipment", "mode", "task", "clock", "start", "cost"),
        type=pl.when(is_overhaul).then(pl.lit("overhaul")).otherwise("type"),
        hours=pl.when(is_whole).then("lasted"),
        counts=pl.col("counts").fill_null(False),
    )
    known = {unit: history.ages.exactly(unit, None) for unit in stops["unit"].unique()}
    stops = stops.with_columns(opening_age=pl.col("unit").replace_strict(known, return_dtype=pl.Float64))
    return stops.with_row_index("place").with_columns(age=age_since(OVERHAULED))


def age_since(renews: pl.Expr) -> pl.Expr:
    """Running hours since the unit's last row before this one that `renews` it."""
    renewed_at = pl.when(renews).then("clock").shift().forward_fill().over("unit")
    return pl.col("clock") - pl.coalesce(renewed_at, -pl.col("opening_age"))


def burden(failures: pl.DataFrame) -> pl.Series:
    """Each failure's share of all their cost and downtime. The shares add up to 1."""
    shares = [
        filled / filled.sum()
        for column in (failures["cost"], failures["hours"])
        if column.sum() and len(filled := column.fill_null(column.median()))
    ]
    if not shares:
        return pl.repeat(1 / max(failures.height, 1), failures.height, eager=True)
    return pl.DataFrame(shares).mean_horizontal()
