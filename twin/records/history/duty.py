"""How many units a plant ran in each month, and what one more unit out of service would have cost it."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from twin.records.history.events import History
from twin.results.totals import Floats

_MOMENTS = 4000
_USUALLY = 0.6
"""The share of a month in which the same number must run, for that to be its need."""


def _moments(history: History) -> pl.Series:
    step = (history.until - history.since) / _MOMENTS
    return pl.Series(
        [history.since + step * (place + 0.5) for place in range(_MOMENTS)], dtype=pl.Datetime("ms")
    )


def _absent(rows: pl.DataFrame, moments: pl.Series, sizes: Mapping[str, float]) -> Floats:
    """At each moment, the summed size of the units that one of the rows covers."""
    total = np.zeros(len(moments))
    for (unit,), own in rows.sort("start").group_by("unit"):
        last_begun = own["start"].search_sorted(moments, "right").to_numpy().astype(np.int64) - 1
        reach = own["end"].cum_max().to_numpy()
        total += sizes[str(unit)] * ((last_begun >= 0) & (reach[last_begun] > moments.to_numpy()))
    return total


def need_by_month(history: History) -> dict[int, int] | None:
    """From the standby that the records show. None if they show none, or no steady need in each month."""
    events = history.events
    if not history.period or events.filter(type="standby", inferred=False).is_empty():
        return None
    moments, units = _moments(history), dict.fromkeys(history.sources, 1.0)
    resting = _absent(events.filter(pl.col("type") != "end"), moments, units)
    running = pl.DataFrame({"month": moments.dt.month(), "units": np.rint(len(units) - resting).astype(int)})
    usual = pl.col("units").mode().max()
    months = running.group_by("month").agg(need=usual, share=(pl.col("units") == usual).mean())
    if months.height < 12 or (months["share"] < _USUALLY).any() or not months["need"].sum():
        return None
    return dict(months.sort("month").select("month", "need").rows())


def output_lost_to_a_stop(
    history: History, sizes: Mapping[str, float], needed: Mapping[int, float], unit: str
) -> tuple[float, float]:
    """For each hour that the unit is out, given the log's other outages: the amount, and its share of what
    is `needed` in that month. Both are nothing while a reserve stands in."""
    if history.period:
        moments = _moments(history)
        outages = history.events.filter(pl.col("type").is_in(["failure", "planned"]), pl.col("unit") != unit)
        out, wanted = _absent(outages, moments, sizes), moments.dt.month().replace_strict(needed).to_numpy()
    else:
        out, wanted = np.zeros(12), np.array(list(needed.values()))
    lost = np.clip(wanted - (sum(sizes.values()) - out - sizes[unit]), 0, sizes[unit])
    return float(lost.mean()), float((lost / np.maximum(wanted, 1e-300)).mean())
