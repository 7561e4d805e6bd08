"""The fault that a repair or a task may leave, and the repair of the trip that it causes."""

from __future__ import annotations

from math import inf

from twin.plant.jobs import Job
from twin.plant.random_streams import Durations, Stream
from twin.scenario.station import work


class Rework(Job):
    probability: float
    chances: Stream
    lives: Durations
    trips_at: float = inf  # The unit's running hours at the trip. Infinite while no fault is left.
    job_ended_at: float = inf  # In running hours too. Infinite before the first job, and after the trip.
    is_known: bool  # Whether the starting state has said that the present fault is there.
    job_name: str

    def __init__(self, job: Job, job_spec: work.Work, spec: work.Rework) -> None:
        super().__init__(job.unit, work.rework_name(job.name), spec.work_after(job_spec), spec.repair)
        self.job_name = job.name
        self.probability = spec.probability
        self.chances = job.unit.plant.stream(*self.key, "chance")
        self.lives = job.unit.plant.durations(spec.life, *self.key, "life")
        job.unit.reworks.append(self)

    def follow_job(self) -> None:
        """Draw whether the job that has just ended leaves a fault.

        Both draws are made every time, so that policies share their random numbers.
        """
        life = self.lives.draw()
        self.expect(0.0, life if self.chances.uniform() < self.probability else inf)

    def expect(self, ran: float, left: float) -> None:
        """Replace any earlier fault: the job ended `ran` running hours ago, and the trip is `left` away."""
        hours = self.unit.running_hours()
        self.is_known = False
        self.job_ended_at = hours - ran
        self.trips_at = hours + left
        self._find_first()

    def strike(self) -> None:
        self.job_ended_at = inf
        self.trips_at = inf
        self._find_first()
        self.unit.trip(self)

    def _find_first(self) -> None:
        """Tell the unit which of its faults will trip it first."""
        first: Rework | None = None
        for rework in self.unit.reworks:
            if rework.trips_at < (first.trips_at if first else inf):
                first = rework
        self.unit.next_rework = first
