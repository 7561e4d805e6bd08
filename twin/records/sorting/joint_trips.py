"""Units that stop together, more often than chance would have it."""

from dataclasses import dataclass
from math import factorial

import polars as pl
from scipy import special

from twin.records.history.plant_names import FAR_DEARER, TOGETHER, trip_numbers
from twin.records.sorting.stops import FAILED

_FEWEST, _TIMES_CHANCE, _RISK = 3, 4, 0.001
_MOST_GROUPS = 6


@dataclass(frozen=True)
class JointTrips:
    """One group of units that trip together."""

    units: list[str]
    trips: int
    stops: pl.DataFrame


def joint_trips(stops: pl.DataFrame, period_hours: float) -> list[JointTrips]:
    failures = stops.filter(FAILED).sort("start", "unit")
    failures = failures.with_columns(trip=trip_numbers())
    size = pl.col("unit").n_unique().over("trip")
    if not (least := _least_size(failures, period_hours)):
        return []
    joint = failures.filter(size >= least)
    # A breakdown that falls on the same day is still the unit's own.
    joint = joint.filter(pl.col("burden") <= FAR_DEARER * pl.col("burden").median()).filter(size > 1)
    return _groups(joint)


def _least_size(failures: pl.DataFrame, period_hours: float) -> int | None:
    """The fewest units that are too often down together for chance."""
    sizes = failures.group_by("trip").agg(pl.col("unit").n_unique())["unit"]
    has_times = failures["start"].dt.time().n_unique() > 1
    width = 2 * TOGETHER if has_times else 24.0
    others_within = failures.height * width / max(period_hours, width)
    for size in range(2, min(failures["unit"].n_unique(), 6) + 1):
        seen = int((sizes >= size).sum())
        by_chance = failures.height * others_within ** (size - 1) / factorial(size)
        if seen >= max(_FEWEST, _TIMES_CHANCE * by_chance) and special.pdtrc(seen - 1, by_chance) < _RISK:
            return size
    return None


def _groups(joint: pl.DataFrame) -> list[JointTrips]:
    """A trip belongs to a wider one's group if it takes out half of those units or more."""
    trips = joint.group_by("trip", maintain_order=True).agg(pl.col("unit").unique()).rows()
    groups: dict[frozenset[str], list[int]] = {}
    for trip, units in sorted(trips, key=lambda one: -len(one[1])):
        hit = frozenset(units)
        wider = [group for group in groups if hit <= group and 2 * len(hit) >= len(group)]
        if not wider and len(groups) == _MOST_GROUPS:
            wider = [max(groups, key=lambda group: len(group & hit) / len(group | hit))]
        groups.setdefault(wider[0] if wider else hit, []).append(trip)
    return [
        JointTrips(sorted(units), len(own), joint.filter(pl.col("trip").is_in(own)))
        for units, own in groups.items()
    ]
