"""The age that warm reserves gain on standby."""

import datetime

import numpy as np
import polars as pl

from twin.model.resolved import model_of
from twin.records.history.reserves import replayed
from twin.records.reading.outage_rows import hours_between
from twin.results.totals import Floats
from twin.scenario.model import Scenario


def with_standby_ageing(
    events: pl.DataFrame, scenario: Scenario, period: tuple[datetime.datetime, datetime.datetime]
) -> pl.DataFrame:
    """Adds `aged`, by which failure modes go. The `events` are in order of unit and start."""
    first, last = period
    end = (last - first) / datetime.timedelta(hours=1)
    paces = _standby_paces(events, scenario, first, end)
    # Whatever time was neither run nor lost to an outage was spent in reserve.
    out_until = pl.when(pl.col("type") != "standby").then("end").cum_max().forward_fill().shift()
    fit_since = pl.max_horizontal(out_until, pl.col("start").shift()).fill_null(pl.col("back"))
    fit = hours_between(fit_since, pl.col("start")).clip(0).cum_sum().over("unit")
    rested = (fit - pl.col("clock")).clip(0).cum_max().over("unit")
    # Between two rows it rested until its standby ended; or, by an hour meter, at any time.
    rest_ends = (
        pl.when(pl.col("back") > fit_since).then(pl.min_horizontal("back", "start")).otherwise("start")
    )
    zero = pl.lit(first, pl.Datetime("ms"))
    rests = events.select(
        "unit",
        rested=rested,
        begins=hours_between(zero, fit_since).over("unit"),
        ends=hours_between(zero, rest_ends).over("unit"),
    ).with_row_index()
    gained = np.zeros(events.height)
    for (unit,), own in rests.group_by("unit"):
        if block := scenario.structure.parent.get(str(unit)):
            pace = _mean_paces(paces[block], own["begins"].to_numpy(), own["ends"].to_numpy(), end)
            gained[own["index"]] = np.cumsum(pace * np.diff(own["rested"].to_numpy(), prepend=0.0))
    return events.with_columns(aged=pl.col("clock") + pl.Series(gained))


def _standby_paces(
    events: pl.DataFrame, scenario: Scenario, first: datetime.datetime, end: float
) -> dict[str, list[tuple[float, float]]]:
    """A reserve is kept warm only while its block is called, needed and powered."""
    blocks = model_of(scenario).blocks
    can_change = any(
        name in scenario.structure.parent or block.spec.powered_by or not all(block.targets)
        for name, block in blocks.items()
    )
    if can_change:
        return replayed(scenario, events, first, end).standby_paces
    return {name: [(0.0, block.spec.reserve_pace)] for name, block in blocks.items()}


def _mean_paces(steps: list[tuple[float, float]], begins: Floats, ends: Floats, end: float) -> Floats:
    times, paces = np.array([*steps, (end, 0.0)]).T
    summed = np.append(0.0, np.cumsum(np.diff(times) * paces[:-1]))
    gains = np.interp(ends, times, summed) - np.interp(begins, times, summed)
    means: Floats = np.divide(gains, ends - begins, out=np.zeros(len(gains)), where=ends > begins)
    return means
