"""Sorts a log's stops, and names what was found."""

import datetime
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import polars as pl

from twin.records.history.events import History
from twin.records.sorting.bad_units import BadUnit, bad_units
from twin.records.sorting.changes import Change, change_of
from twin.records.sorting.joint_trips import JointTrips, joint_trips
from twin.records.sorting.modes import WORTH_A_MODE, with_modes
from twin.records.sorting.repeat_trips import repeat_trips
from twin.records.sorting.stops import FAILED, burden, stops_of
from twin.scenario.station.work import rework_name

_DECIDES = 0.25
"""A change in a mode with this share of all cost and downtime makes the log before it useless."""
OWN, JOINT, REWORK = "own", "joint", "rework"


@dataclass(frozen=True)
class Sorted:
    stops: pl.DataFrame
    """As `stops_of` gives them. Failures have their new `mode`, their `burden`, and a `sort`: own, joint or
    rework. A unit's own have a `cause`. Rework has the `job` that it followed, `after` so many hours."""
    joint: dict[str, JointTrips]
    bad_units: list[BadUnit]
    changes: list[Change]

    @property
    def own(self) -> pl.DataFrame:
        return self.stops.filter(sort=OWN)

    def share_of(self, mode: str) -> float:
        return float(self.stops.filter(FAILED, mode=mode)["burden"].sum())

    @property
    def changed_on(self) -> datetime.datetime | None:
        """From when the log describes today's plant."""
        return max((one.date for one in self.changes if self.share_of(one.mode) >= _DECIDES), default=None)

    def in_words(self) -> list[str]:
        return [*self._joint(), *self._rework(), *self._classes(), *self._bad_units(), *self._changes()]

    def _joint(self) -> Iterator[str]:
        if self.joint:
            trips = sum(group.trips for group in self.joint.values())
            yield (
                f"Joint trips: {trips} times, several units stopped together. Look for a common cause, "
                "such as the power or fuel supply."
            )

    def _rework(self) -> Iterator[str]:
        for (job,), trips in self.stops.filter(sort=REWORK).sort("job").group_by("job", maintain_order=True):
            repairs = self.own.filter(mode=job).height
            what = f"Repeat trips: {trips.height} followed the {repairs} repairs of {job}"
            if not repairs:
                what = f"Early failures: {trips.height} followed the {self.stops.filter(task=job).height} "
                what += f"times that the {job} was done"
            yield f"{what}, within {max(trips['after'].to_list()):,.0f} running hours."

    def _classes(self) -> Iterator[str]:
        classes = self.own.filter(pl.col("mode") != pl.col("cause")).group_by("cause", "mode")
        sizes = classes.agg(pl.len(), pl.mean("hours", "cost", "burden")).sort("cause", "burden")
        for (cause,), rows in sizes.group_by("cause", maintain_order=True):
            parts = [
                f"{row['len']} {row['mode'].removeprefix(f'{cause}: ')} of about "
                + (f"{row['hours']:,.0f} h" if row["hours"] else f"{row['cost'] or 0:,.0f}")
                for row in rows.to_dicts()
            ]
            yield f"Unlike stops under “{cause}” are fitted apart: {'; '.join(parts)}."

    def _bad_units(self) -> Iterator[str]:
        for unit, mode, failures, expected in self.bad_units:
            yield (
                f"A bad unit: {unit} had {failures} failures ({mode}), where its like would have had about "
                f"{expected:.0f}."
            )

    def _changes(self) -> Iterator[str]:
        for mode, date, _, after, expected in self.changes:
            effect = "It weighs too little to set the earlier rows aside."
            if self.share_of(mode) >= _DECIDES:
                effect = f"Only the log from {self.changed_on:%Y-%m-%d} on is fitted."
            yield (
                f"A change about {date:%Y-%m-%d}: {after} failures ({mode}) came after it, where the earlier "
                f"rate would have given {expected:.0f}. {effect}"
            )


def sort_stops(history: History, overhauls: Collection[str]) -> Sorted:
    stops, joint = stops_of(history, overhauls), {}
    failures = stops.filter(FAILED)
    stops = stops.join(
        failures.select("place", burden=burden(failures)), "place", "left", maintain_order="left"
    )
    if history.period and failures.height:
        groups = joint_trips(stops, (history.until - history.since) / datetime.timedelta(hours=1))
        names = [f"joint trips {place + 1}" for place in range(len(groups))]
        joint = dict(zip(names if len(groups) > 1 else ["joint trips"], groups, strict=False))
    labels = [
        group.stops.select("place", mode=pl.lit(name), sort=pl.lit(JOINT)) for name, group in joint.items()
    ]
    alone = stops.join(pl.concat(labels), "place", "anti", maintain_order="left") if labels else stops
    labels += _own_and_rework(alone)
    labelled = pl.concat([stops.select("place").clear().with_columns(**_NO_LABELS), *labels], how="diagonal")
    stops = stops.drop("mode").join(labelled, "place", "left", maintain_order="left")
    own = stops.filter(sort=OWN)
    shares = own.group_by("mode").agg(pl.sum("burden")).sort("mode")
    weighty = shares.filter(pl.col("burden") >= WORTH_A_MODE)["mode"]
    changes = [change_of(stops, mode, history.since) for mode in weighty] if history.period else []
    bad = bad_units(own.filter(pl.col("mode").is_in(weighty.to_list())), stops.filter(type="end"))
    return Sorted(stops, joint, list(bad), [change for change in changes if change])


_NO_LABELS = {name: pl.lit(None, pl.String) for name in ("mode", "sort", "cause", "job")}
_NO_LABELS["after"] = pl.lit(None, pl.Float64)


def _own_and_rework(stops: pl.DataFrame) -> list[pl.DataFrame]:
    """Repeat trips are sought after each kind of repair, and the modes are then found again without them."""
    if (failures := stops.filter(FAILED)).is_empty():
        return []
    own = with_modes(failures)
    repeats = repeat_trips(stops.update(own.select("place", "mode"), on="place"))
    if repeats.height:
        own = with_modes(failures.join(repeats, "place", "anti", maintain_order="left"))
    jobs = dict(stops.select("place", "task").rows()) | dict(own.select("place", "mode").rows())
    followed = [jobs[place] for place in repeats["job"]]
    rework = repeats.with_columns(
        job=pl.Series(followed, dtype=pl.String),
        mode=pl.Series(map(rework_name, followed), dtype=pl.String),
        sort=pl.lit(REWORK),
    )
    return [own.select("place", "mode", "cause", sort=pl.lit(OWN)), rework]
