"""Each unit's state through its records, with no more claimed than they show."""

import polars as pl

from twin.records import export
from twin.records.history.events import History
from twin.records.history.tags import Tags
from twin.records.reading.log import Records
from twin.scenario.model import Scenario

UNKNOWN, AVAILABLE = "unknown", "available"
"""With no good reading; and not down, in a log that does not say which units stand in reserve."""
_STATE, _TIME = pl.col("state"), pl.col("time")


def states_of(plant: Scenario, records: Records, history: History) -> pl.DataFrame:
    """As a trajectory's events, in hours from the plant's `start`; `last_seen` is the last known state."""
    events = export.as_events(history, plant)
    either = [
        unit
        for unit in plant.equipment_of
        if history.sources.get(unit) not in ("historian", "log")
        and any(plant.blocks[name].keeps_reserves for name in plant.structure.around(unit))
    ]
    is_either = pl.col("unit").is_in(either) & (_STATE == "running")
    events = events.with_columns(state=pl.when(is_either).then(pl.lit(AVAILABLE)).otherwise(_STATE))
    carried = pl.col("policy", "replication", "event", "state", "blind").forward_fill().over("unit")
    cause = pl.col("cause").forward_fill()
    rows = (
        pl.concat([events, _blindness(plant, records, history)], how="diagonal")
        .sort("time", maintain_order=True)
        .with_columns(row=_STATE.is_not_null().cum_sum().over("unit"))
        .with_columns(carried, cause.over("unit", "row"))
        .unique(["unit", "time"], keep="last", maintain_order=True)
    )
    seen = pl.when(pl.col("blind").ne_missing(True))
    rows = rows.with_columns(
        last_seen=seen.then(_STATE).forward_fill().over("unit"),
        state=seen.then(_STATE).otherwise(pl.lit(UNKNOWN)),
        event=seen.then("event").otherwise(pl.lit(UNKNOWN)),
        cause=seen.then("cause"),
    )
    same = _STATE.eq_missing(_STATE.shift()) & pl.col("cause").eq_missing(pl.col("cause").shift())
    return rows.filter(~same.over("unit")).drop("blind", "row")


def _blindness(plant: Scenario, records: Records, history: History) -> pl.DataFrame:
    """From each time on, whether a unit has no good reading. One that no record names never has."""
    rows = []
    if signals := history.signals:
        watched = set(signals.states["unit"])
        tags = Tags(records.rows, records.units["unit"], plant)
        named = watched | set(tags.renamed(records.units)["unit"])
        rows += [
            (history.since, unit, True) for unit in plant.equipment_of if unit in watched or unit not in named
        ]
        shown = signals.states.filter(history.until >= _TIME)
        rows += shown.select(_TIME.clip(history.since), "unit", pl.col("runs").is_null()).rows()
        rows += [(signals.last, unit, True) for unit in watched if signals.last < history.until]
    schema = {"time": pl.Float64, "unit": pl.String, "blind": pl.Boolean}
    return pl.DataFrame([(plant.hours_to(time), *rest) for time, *rest in rows], schema, orient="row")
