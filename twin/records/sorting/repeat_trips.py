"""Units that trip again soon after a repair or an overhaul, more often than chance would have it."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

from twin.records.sorting.stops import FAILED, OVERHAULED

_WINDOWS = (24.0, 72.0, 168.0, 336.0, 720.0, 1440.0)
"""The running hours after a job that may count as soon."""
_FEWEST, _TIMES_CHANCE, _RISK = 3, 2.5, 0.001
_FAR_DEARER = 6


@dataclass(frozen=True)
class _Excess:
    window: float
    seen: int
    by_chance: float

    @property
    def is_found(self) -> bool:
        is_marked = self.seen >= max(_FEWEST, _TIMES_CHANCE * self.by_chance)
        return is_marked and special.pdtrc(self.seen - 1, self.by_chance) < _RISK

    @property
    def log_likelihood_ratio(self) -> float:
        return float(self.seen * np.log(self.seen / self.by_chance) - self.seen + self.by_chance)


def repeat_trips(stops: pl.DataFrame) -> pl.DataFrame:
    """The `place` of each repeat trip, that of the `job` that left the fault, and the hours `after` it."""
    jobs = stops.filter(pl.col("type") != "planned")
    following = {
        "gap": pl.col("clock").diff().shift(-1),
        "trips": (FAILED & pl.col("counts")).shift(-1),
        "next": pl.col("place").shift(-1),
        "next_burden": pl.col("burden").shift(-1),
    }
    jobs = jobs.with_columns(**{name: column.over("unit") for name, column in following.items()})
    jobs = jobs.drop_nulls("gap")
    found = [_after(jobs.filter(OVERHAULED), jobs)]
    unremarkable = []
    for repairs in jobs.filter(FAILED).partition_by("mode", maintain_order=True):
        found.append(_after(repairs, jobs))
        if found[-1].is_empty():
            unremarkable.append(repairs)
    if len(unremarkable) > 1:
        found.append(_after(pl.concat(unremarkable), jobs))
    return _one_for_each_job(_to_first_jobs(pl.concat(found).sort("place")), stops)


def _one_for_each_job(trips: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """A job leaves one fault at most. Where chains give more trips than jobs, the late ones stay failures."""
    firsts = stops.join(trips, "place", "anti").select(job="place", kind=pl.coalesce("mode", "task"))
    trips = trips.with_columns(depth=pl.int_range(pl.len()).over("job"))
    trips = trips.join(firsts.with_columns(done=pl.len().over("kind")), "job").sort("depth", "place")
    return trips.filter(pl.int_range(pl.len()).over("kind") < pl.col("done")).select("place", "job", "after")


def _rate(first: float, last: float) -> pl.Expr:
    """Failures a running hour, between so many hours after a job."""
    gap = pl.col("gap")
    seen = (pl.col("trips") & gap.is_between(first, last, closed="right")).sum()
    return (seen + 0.5) / (gap.clip(first, last) - first).sum().clip(first)


def _after(jobs: pl.DataFrame, all_jobs: pl.DataFrame) -> pl.DataFrame:
    """The earliest failures after these jobs, as many as chance does not explain."""
    excesses = []
    for window in _WINDOWS if jobs["trips"].sum() >= _FEWEST else ():
        # Bad units and old ones fail often at all times. So the bar is the unit's own rate later on, or the
        # rate just after the window if that is higher.
        later = all_jobs.group_by("unit").agg(later=_rate(window, 1e12))
        usual = pl.max_horizontal("later", _rate(window, 4 * window))
        seen, by_chance = (
            jobs.join(later, "unit")
            .select(
                (pl.col("trips") & (pl.col("gap") <= window)).sum(),
                (usual * pl.col("gap").clip(0.1, window)).sum(),
            )
            .row(0)
        )
        excesses.append(_Excess(window, seen, by_chance))
    soon = jobs.clear()
    if found := [excess for excess in excesses if excess.is_found]:
        best = max(found, key=lambda excess: excess.log_likelihood_ratio)
        soon = jobs.filter("trips", pl.col("gap") <= best.window)
        soon = soon.filter(pl.col("next_burden") <= _FAR_DEARER * pl.col("next_burden").median())
        soon = soon.sort("gap", "place").head(round(best.seen - best.by_chance))
    return soon.select(place="next", job="place", after="gap")


def _to_first_jobs(trips: pl.DataFrame) -> pl.DataFrame:
    """A chain of trips goes back to the job that began it."""
    first: dict[int, int] = {}
    for place, job in trips.select("place", "job").rows():
        first[place] = first.get(job, job)
    return trips.with_columns(job=pl.Series(list(first.values()), dtype=trips["job"].dtype))
