"""How often a job leaves a fault, how soon that trips the unit, and what the trip takes."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from twin.doubt.families import EXPONENTIAL, WEIBULL
from twin.plant.distributions import derived
from twin.records.fitting.learning import FEWEST
from twin.records.fitting.likelihood import fit_law
from twin.records.history.spells import Spells
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE
from twin.scenario.station.work import Rework, rework_name

_IS_FAILURE, _MODE = pl.col("type") == "failure", pl.col("mode")
_ROUNDS = 4


@dataclass(frozen=True)
class ReworkedJob:
    """A repair or a task to which the scenario gives a `rework`."""

    name: str
    spec: Rework
    crew: str | None
    units: tuple[str, ...]
    equipment: str | None
    """None for a task."""
    is_done: pl.Expr
    """Whether a row of a history is this job."""
    paths: tuple[str, ...]
    """Where the scenario writes that `rework`."""

    @property
    def cause(self) -> str:
        return rework_name(self.name)

    @property
    def subject(self) -> str:
        return f"{self.equipment}.{self.cause}" if self.equipment else self.cause


def reworked_jobs(plant: Scenario | None) -> list[ReworkedJob]:
    """A task is what the first policy to have it says, and other policies share a `rework` that is alike."""
    if not plant:
        return []
    jobs = [
        ReworkedJob(
            name,
            mode.rework,
            mode.crew,
            plant.units[kind],
            kind,
            is_failure_of(plant, kind, name),
            (f"equipment.{kind}.failures.{name}.rework",),
        )
        for kind, equipment in sorted(plant.equipment.items())
        for name, mode in sorted(equipment.failures.items())
        if mode.rework
    ]
    for name in sorted({name for policy in plant.policies.values() for name in policy.tasks}):
        tasks = {own: policy.tasks[name] for own, policy in plant.policies.items() if name in policy.tasks}
        first = next(iter(tasks.values()))
        if first.rework:
            alike = (own for own, task in tasks.items() if task.rework == first.rework)
            paths = tuple(f"policies.{own}.tasks.{name}.rework" for own in alike)
            is_done = (pl.col("type") == "planned") & pl.col("task").eq_missing(name)
            jobs.append(
                ReworkedJob(
                    name, first.rework, first.crew, plant.units_in(first.equipment), None, is_done, paths
                )
            )
    return jobs


def is_rework(jobs: list[ReworkedJob]) -> pl.Expr:
    return _IS_FAILURE & _MODE.is_in([job.cause for job in jobs]).fill_null(False)


def is_failure_of(plant: Scenario, kind: str, mode: str) -> pl.Expr:
    """Equipment with one mode fails by it, whatever the log calls that, unless it is another known cause."""
    spec, of_kind = plant.equipment[kind], _IS_FAILURE & (pl.col("equipment") == kind)
    if len(spec.failures) > 1:
        return of_kind & _MODE.eq_missing(mode)
    tasks = [task for policy in plant.policies.values() for task in policy.tasks]
    others = [*spec.wear, *plant.common_causes, START_FAILURE, *map(rework_name, [mode, *tasks])]
    return of_kind & (_MODE.eq_missing(mode) | ~_MODE.is_in(others).fill_null(False))


@dataclass(frozen=True)
class Watches:
    """Each time a job was done: the running hours until its trip, its next time, or the log's end."""

    hours: Floats
    trips: Floats
    """More than one where the log blames a job again for a trip that follows its rework."""

    @classmethod
    def of(cls, events: pl.DataFrame, job: ReworkedJob) -> "Watches":
        trips, clock = is_rework([job]), pl.col("clock")
        rows = events.filter(job.is_done | trips | (pl.col("type") == "end")).select(
            "unit",
            is_done=job.is_done,
            trips=trips,
            hours=(clock.shift(-1) - clock).over("unit"),
            time=job.is_done.cum_sum(),
        )
        rows = rows.with_columns(pl.col("trips").sum().over("unit", "time")).filter("is_done")
        return cls(rows["hours"].fill_null(0).to_numpy(), rows["trips"].to_numpy().astype(float))

    def lives_and_tries(self, guess: Rework) -> tuple[Spells, float]:
        """The lives of the faults that were left, and how many jobs have had time to show one.

        A job with no trip yet may still hide a fault. It is a censored life, weighted by that chance, which
        is found in turn with the distribution (the EM algorithm for a mixture cure model).
        """
        tripped = self.trips > 0
        hazard = np.array([derived(guess.life).hazard_at(hours) for hours in self.hours])
        for _ in range(_ROUNDS):
            unshown = np.where(tripped, 0.0, np.exp(-hazard))
            tries = max(float((1 - unshown).sum()), float(self.trips.sum()))
            share = (self.trips.sum() + 0.5) / (tries + 1)
            weights = np.where(tripped, 1.0, share * unshown / (1 - share + share * unshown))
            kept = (self.hours > 0) & (weights > 1e-3)
            order = np.flatnonzero(kept)[np.argsort(self.hours[kept])]
            lives = Spells(
                np.zeros(len(order)), self.hours[order], tripped[order].astype(float), weights[order]
            )
            if lives.failures < FEWEST or not (fit := fit_law(WEIBULL, lives) or fit_law(EXPONENTIAL, lives)):
                break
            hazard = fit.hazard(self.hours)
        return lives, tries
