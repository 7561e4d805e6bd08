"""What a log shows of failures that do not stop a unit, and of the looks for them."""

import datetime

import numpy as np
import polars as pl

from twin.records.history.events import History
from twin.records.reading.outage_rows import hours_between
from twin.results.totals import Floats
from twin.scenario.model import Scenario

_START, _END, _TYPE = pl.col("start"), pl.col("end"), pl.col("type")
# A repair that begins this soon after a partial outage has ended is the repair of that one.
_SOON = datetime.timedelta(days=1)


def derates_of(history: History, scenario: Scenario) -> pl.DataFrame:
    """The partial outages of modes that derate. One with no mode is of its equipment's only such mode."""
    found = [history.derates.clear()]
    for kind, spec in scenario.equipment.items() if history.derates.height else ():
        if modes := [name for name, mode in spec.failures.items() if mode.derates]:
            own = history.derates.filter(equipment=kind)
            own = own.with_columns(pl.col("mode").fill_null(modes[0])) if len(modes) == 1 else own
            found.append(own.filter(pl.col("mode").is_in(modes)))
    return pl.concat(found)


def _without_repairs(events: pl.DataFrame, derates: pl.DataFrame) -> pl.DataFrame:
    spans = derates.select("unit", "mode", began=_START, ended=_END)
    repairs = events.with_row_index("place").filter(type="failure").join(spans, ["unit", "mode"])
    places = repairs.filter(_START.is_between("began", pl.col("ended") + _SOON))["place"]
    return events.filter(~pl.int_range(pl.len()).is_in(places.implode()))


def failures_of(history: History, scenario: Scenario) -> pl.DataFrame:
    """`equipment` and `start` of those that count. As in the twin, a derate counts as it begins."""
    failures, derates = history.events.filter("counts", type="failure"), derates_of(history, scenario)
    if derates.is_empty():
        return failures.select("equipment", "start")
    parts = (_without_repairs(failures, derates), derates.filter(~pl.col("cut")))
    return pl.concat([part.select("equipment", "start") for part in parts])


def at_onsets(events: pl.DataFrame, derates: pl.DataFrame) -> pl.DataFrame:
    """The events as one derating mode lives them: it fails as a partial outage begins, and does not age
    until that ends. A repair with no partial outage before it stays, as a failure that has no `onset`.
    """
    events = events.with_columns(onset=False, aged="aged" if "aged" in events.columns else "clock")
    parts = []
    for (unit,), own in events.group_by("unit", maintain_order=True):
        if (spans := derates.filter(unit=unit) if derates.height else derates).is_empty():
            parts.append(own)
            continue
        began, ended = (_aged_at(own, spans[side]) for side in ("start", "end"))
        onsets = spans.select("unit", "mode", "start", type=pl.lit("failure"), counts=~pl.col("cut"))
        onsets = onsets.with_columns(onset=True, minor=False, aged=began)
        rows = pl.concat([onsets, _without_repairs(own, spans)], how="diagonal_relaxed")
        rows = rows.sort(_TYPE == "end", "start", maintain_order=True)
        aged = rows["aged"].to_numpy()
        stalled = np.clip(aged[:, None] - began, 0, ended - began).sum(axis=1)
        parts.append(rows.with_columns(aged=np.maximum.accumulate((aged - stalled).round(6))))
    return pl.concat(parts, how="diagonal_relaxed")


def _aged_at(own: pl.DataFrame, moments: pl.Series) -> Floats:
    """Counted back from the unit's next event."""
    gained = pl.col("clock").diff().fill_null(pl.col("clock"))
    after = own.with_columns(gained=gained)[
        own["start"].search_sorted(moments, "left").clip(0, own.height - 1)
    ]
    share = (hours_between(pl.lit(moments), _START) / pl.col("ran")).fill_nan(0).clip(0, 1)
    return after.select(pl.col("aged") - share * pl.col("gained")).to_series().to_numpy()
