"""Repair teams, and the queue of jobs that they share."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.scenario import resources
from twin.simulation.causes import Job

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


class Crew:
    def __init__(self, plant: Plant, name: str, spec: resources.Crew) -> None:
        self.plant, self.clock, self.name, self.spec = plant, plant.clock, name, spec
        self.queue: deque[Job] = deque()
        self.jobs = 0
        self.waited = self.worked = 0.0

    def hire(self) -> None:
        self.teams = [Team(self) for _ in range(self.spec.size)]
        self.free = self.teams[::-1]

    def call_out(self, job: Job) -> None:
        job.queued_at = self.clock._now
        self.queue.append(job)
        self.plant.busy_crews.append(self)

    def assign(self) -> None:
        """Send free teams to the jobs at the head of the queue."""
        now = self.clock._now
        while self.queue and self.free:
            job = self.queue.popleft()
            self.jobs += 1
            self.waited += now - job.queued_at
            self.free.pop().take(job)
        if log := self.plant.log:
            log.value(now, self.name, "queue", len(self.queue))
            log.value(now, self.name, "busy", len(self.teams) - len(self.free))

    def totals(self) -> dict[str, float]:
        for team in self.teams:
            team.book_time()
        return {"worked": self.worked, "jobs": self.jobs, "waited": self.waited}


class Team:
    def __init__(self, crew: Crew) -> None:
        self.crew, self.clock = crew, crew.clock
        self.alarm = crew.clock.alarm()
        self.job: Job | None = None
        self.since = 0.0
        crew.clock.process(self.work())

    def work(self) -> ProcessGenerator:
        crew = self.crew
        while True:
            yield self.alarm.wait()
            assert self.job
            self.book_time()
            unit, self.job = self.job.unit, None
            crew.free.append(self)
            crew.plant.busy_crews.append(crew)
            unit.finish_job()

    def take(self, job: Job) -> None:
        self.job, self.since = job, self.clock._now
        job.unit.begin_work(job)
        self.alarm.set(self.since + job.work_left)

    def book_time(self) -> None:
        if self.job:
            now = self.clock._now
            self.crew.worked += now - self.since
            self.since = now
