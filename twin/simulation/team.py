"""One repair team."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.results.totals import WAITING
from twin.simulation.causes import Job

if TYPE_CHECKING:
    from twin.simulation.crew import Crew


class Team:
    def __init__(self, crew: Crew) -> None:
        self.crew, self.clock, self.rota = crew, crew.clock, crew.rota
        self.alarm = crew.clock.alarm()
        self.job: Job | None = None
        self.travelling = False
        self.since, self.departure = 0.0, 0
        crew.clock.process(self.work())

    def work(self) -> ProcessGenerator:
        """Sleep through the journey, then through the work. The crew wakes an idle team with `take`."""
        while True:
            yield self.alarm.wait()
            job = self.job
            assert job
            if self.travelling:
                self.book_time()
                self.arrive(job)
            else:
                self.leave()
                job.unit.finish_job()

    def take(self, job: Job) -> None:
        self.job, self.since, self.departure = job, self.clock._now, self.crew.departures
        if job.team_is_there:
            job.team_is_there = False
            self.arrive(job)
        elif travel := next(job.travels):
            self.travelling, rota = True, self.rota
            # A team that arrives as its shift ends does not stop a unit for the night.
            self.alarm.set(rota.opens(rota.done_at(self.since, travel)) if rota else self.since + travel)
        else:
            self.arrive(job)

    def arrive(self, job: Job) -> None:
        self.travelling = False
        if not job.may_begin():
            self.leave()
            return
        job.begin()
        self.alarm.set(
            self.rota.done_at(self.since, job.work_left) if self.rota else self.since + job.work_left
        )

    def break_off(self) -> None:
        """Leave a task half done; its unit stays down."""
        task, working = self.job, not self.travelling
        self.leave()
        if task and working:
            task.unit.enter(WAITING, task, 0.0, "interrupted")

    def leave(self) -> None:
        self.book_time()
        self.job = None
        if self.alarm.armed:
            self.alarm.cancel()
        crew = self.crew
        crew.free.append(self)
        if crew.repairs or crew.tasks or crew.plant.log:
            crew.plant.busy_crews.append(crew)

    def hours_until(self, now: float) -> float:
        """Worked since the last booking."""
        rota = self.rota
        return rota.hours_until(now) - rota.hours_until(self.since) if rota else now - self.since

    def book_time(self) -> None:
        if not self.job:
            return
        crew, since, now = self.crew, self.since, self.clock._now
        hours = self.hours_until(now) if self.rota else now - since
        crew.worked += hours
        if not self.travelling:
            self.job.work_left = max(self.job.work_left - hours, 0.0)
        if crew.rate:
            for begin, end in self.rota.between(since, now) if self.rota else [(since, now)]:
                crew.plant.ledger.accrue("labour", crew.rate, begin, end)
        self.since = now
