"""Hours and starts by unit and year, and the indices that follow from them."""

import datetime
from collections.abc import Iterator
from typing import Any

import polars as pl

from twin.records.history.events import History
from twin.records.reading.outage_rows import hours_between
from twin.results.indices import INDICES
from twin.results.totals import MOST_OUT
from twin.scenario.station.equipment import START_FAILURE
from twin.scenario.values.quantities import YEAR

# Time that several rows cover counts for the first of these.
_STATES = {"absent": "absent", "failure": "forced", "planned": "planned", "unknown": "unknown"}
_START, _END = pl.col("start"), pl.col("end")
_SUMS = (
    "period",
    "running",
    "forced",
    "planned",
    "unknown",
    "derated",
    "starts",
    "failed_starts",
    "stops",
    "derates",
)


class Tallies:
    def __init__(self, history: History) -> None:
        self.history = history
        events = history.events
        self.timed = (
            events.filter(pl.col("type").is_in(["failure", "planned"]), pl.col("lasted").is_null()).height
            <= events["lasted"].count()
        )
        """Whether outages have ends, as a rule."""
        self.shows_failed_starts = START_FAILURE in events["mode"]
        self.by_unit_and_year = self._tallied()

    def _tallied(self) -> pl.DataFrame:
        history, events = self.history, self.history.events
        ends = events.filter(type="end")
        spans = events.select("unit", "type", "start", "end")
        gained = pl.col("clock") - pl.col("clock").shift(fill_value=0).over("unit")
        parts = {
            "period": _hours_by_year(
                ends.select("unit", "end", start=pl.lit(history.since, pl.Datetime("ms")))
            ),
            "running": _hours_by_year(
                events.select("unit", start=pl.min_horizontal("back", "start"), end="start", hours=gained)
            ),
            "starts": _count_by_year(history.starts),
            "stops": _count_by_year(history.stops),
            "failed_starts": _count_by_year(
                events.filter("counts", type="failure", mode=START_FAILURE).select("unit", time="start")
            ),
            "derates": _count_by_year(history.derates.filter(~pl.col("cut")).select("unit", time="start")),
        }
        for place, (kind, name) in enumerate(_STATES.items()):
            if kind in spans["type"]:
                parts[name] = _added_by(spans.filter(pl.col("type").is_in(list(_STATES)[: place + 1])), kind)
        if history.derates.height:
            with_derates = pl.concat(
                [spans.filter(pl.col("type").is_in(list(_STATES))), history.derates.select(spans.columns)]
            )
            parts["derated"] = _added_by(with_derates.sort("unit", "start"), "partial")
        rows = pl.concat(
            [part.rename({"amount": name}) for name, part in parts.items()], how="diagonal_relaxed"
        )
        rows = rows.with_columns(pl.lit(0.0).alias(name) for name in (*_SUMS, "absent") if name not in parts)
        sums = rows.group_by("unit", "year").agg(pl.col(*_SUMS, "absent").sum().cast(pl.Float64))
        return (
            sums.with_columns(
                calendar="period",
                period=pl.col("period") - pl.col("absent"),
                starts=pl.col("starts") + pl.col("failed_starts"),
            )
            .join(ends.select("unit", "equipment"), "unit")
            .sort("unit", "year")
        )

    def of(self, *keys: str) -> Iterator[tuple[tuple[Any, ...], dict[str, float | None]]]:
        """The figures of each group of units and years; with no keys, of all."""
        frame, years = self.by_unit_and_year, pl.col("calendar").sum() / pl.col("unit").n_unique() / YEAR
        sums = (*(pl.sum(name) for name in _SUMS), years.alias("years"))
        groups = frame.group_by(*keys, maintain_order=True).agg(*sums) if keys else frame.select(*sums)
        for row in groups.iter_rows(named=True):
            if row["period"] > 0:
                yield tuple(row[key] for key in keys), self._figures(row)

    def _figures(self, sums: dict[str, Any]) -> dict[str, float | None]:
        history = self.history
        standby = max(
            sums["period"] - sum(sums[name] for name in ("running", "forced", "planned", "unknown")), 0
        )
        unknown = [
            *(("forced", "planned") if not (history.has_reasons and self.timed) else ()),
            *(("starts", "running") if not self.timed and not history.stops.height else ()),
            *(("failed_starts",) if not self.shows_failed_starts else ()),
        ]
        tallies = sums | dict.fromkeys(unknown)
        figures = {name: index.of(tallies) for name, index in INDICES.items()}
        figures |= {
            "period_hours": sums["period"],
            "running_hours": sums["running"],
            "standby_hours": round(standby, 6),
            "forced_outage_hours": tallies["forced"],
            "planned_outage_hours": tallies["planned"],
        }
        if history.signals:
            figures |= {
                "unknown_hours": sums["unknown"],
                "start_count": sums["starts"],
                "stops": sums["stops"],
            }
        if history.derates.height:
            figures |= {"partial_outages": sums["derates"], "derated_hours": sums["derated"]}
        return figures

    def running_together(self) -> dict[str, float | None]:
        """By a historian, the share of the period in which each number of units was seen to run."""
        first, last = self.history.since, self.history.until
        if not (signals := self.history.signals) or len(signals.rules) > MOST_OUT or first == last:
            return {}
        runs, time = (
            pl.col("runs").fill_null(False).cast(pl.Int64),
            pl.col("time").clip(first, min(last, signals.last)),
        )
        steps = signals.states.select(time, step=runs - runs.shift(fill_value=0).over("unit")).sort("time")
        spans = steps.select(
            count=pl.col("step").cum_sum(),
            hours=hours_between(time, time.shift(-1).fill_null(min(last, signals.last))),
        )
        hours = (last - first) / datetime.timedelta(hours=1)
        return {
            f"units_running_{n}": float(spans.filter(count=n)["hours"].sum()) / hours
            for n in range(len(signals.rules) + 1)
        }

    def notes(self) -> Iterator[str]:
        sums = self.by_unit_and_year.select(pl.col(_SUMS).sum()).row(0, named=True)
        if sums["unknown"]:
            yield (
                f"For {sums['unknown']:,.0f} unit-hours ({sums['unknown'] / sums['period']:.1%} of "
                "the period) the "
                "historian has no reading. That time counts neither as running nor as a stop, "
                "so running hours "
                "may be up to that much too low."
            )
        if sums["forced"] + sums["planned"] > sums["period"] / 3:
            yield (
                f"The units are out for {(sums['forced'] + sums['planned']) / sums['period']:.0%} "
                "of the period. If "
                "some rows are no outages, pick the others with --where."
            )
        if self.timed and {"calendar", "meter"} & set(self.history.sources.values()):
            yield "Where the records show no standby, only the starts after outages are counted."


def _added_by(spans: pl.DataFrame, kind: str) -> pl.DataFrame:
    """The hours that rows of this type cover, and the other rows do not."""

    def covered(rows: pl.DataFrame) -> pl.DataFrame:
        start = pl.max_horizontal(_START, _END.cum_max().shift().over("unit"))
        return _hours_by_year(rows.select("unit", "end", start=start).filter(_END > _START))

    others = covered(spans.filter(pl.col("type") != kind)).with_columns(-pl.col("amount"))
    return pl.concat([covered(spans), others])


def _hours_by_year(spans: pl.DataFrame) -> pl.DataFrame:
    """The `hours` of each span, by default its length, shared out over the years that it lies in."""
    length = hours_between(_START, _END)
    if "hours" not in spans.columns:
        spans = spans.with_columns(hours=length)
    last = pl.max_horizontal(_START, _END - datetime.timedelta(milliseconds=1)).dt.year()
    spans = spans.with_columns(year=_START.dt.year(), last=last)
    within = spans.filter(pl.col("year") == pl.col("last")).select("unit", "year", amount="hours")
    across = spans.filter(pl.col("year") < pl.col("last"))
    across = across.with_columns(year=pl.int_ranges("year", pl.col("last") + 1, dtype=pl.Int32)).explode(
        "year"
    )
    begins, ends = (pl.datetime(pl.col("year") + step, 1, 1, time_unit="ms") for step in (0, 1))
    share = hours_between(pl.max_horizontal(_START, begins), pl.min_horizontal(_END, ends)) / length
    parts = pl.concat([within, across.select("unit", "year", amount=pl.col("hours") * share)])
    return parts.group_by("unit", "year").agg(pl.sum("amount"))


def _count_by_year(moments: pl.DataFrame) -> pl.DataFrame:
    return moments.group_by("unit", year=pl.col("time").dt.year()).agg(amount=pl.len().cast(pl.Float64))
