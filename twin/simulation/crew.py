"""A crew: the queue of jobs that its teams share."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.scenario.station import resources
from twin.simulation.causes import Job
from twin.simulation.clock import TICK
from twin.simulation.rota import Rota
from twin.simulation.team import Team

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


class Crew:
    def __init__(self, plant: Plant, name: str, spec: resources.Crew) -> None:
        self.plant, self.clock, self.name, self.spec = plant, plant.clock, name, spec
        self.rota = Rota(spec.shift, plant.scenario.start) if spec.shift else None
        self.rate, self.callout, self.preempt = spec.rate, spec.callout, spec.preempt
        self.repairs: deque[Job] = deque()
        self.tasks: deque[Job] = deque()
        self.jobs = self.departures = 0
        self.waited = self.worked = 0.0

    def hire(self) -> None:
        self.teams = [Team(self) for _ in range(self.spec.size)]
        self.free = self.teams[::-1]
        self.alarm = self.clock.alarm()
        if self.rota:
            self.clock.process(self.open_shifts())

    def open_shifts(self) -> ProcessGenerator:
        while True:
            yield self.alarm.wait()
            self.plant.busy_crews.append(self)

    def call_out(self, job: Job) -> None:
        job.queued_at = self.clock._now
        (self.repairs if job.is_repair else self.tasks).append(job)
        self.plant.busy_crews.append(self)

    def call_off(self, task: Job) -> None:
        """Forget a task that has not begun."""
        if task in self.tasks:
            self.tasks.remove(task)
        else:
            next(team for team in self.teams if team.job is task).leave()
        task.interrupted = False
        self.plant.busy_crews.append(self)

    @property
    def has_a_team_to_spare(self) -> bool:
        now = self.clock._now
        on_shift = not self.rota or self.rota.opens(now) <= now + TICK
        return on_shift and len(self.free) > len(self.repairs) + len(self.tasks)

    def assign(self) -> None:
        """Send free teams to the waiting jobs, repairs first."""
        now = self.clock._now
        if self.rota and (self.repairs or self.tasks) and (opens := self.rota.opens(now)) > now + TICK:
            self.alarm.set(opens)
        else:
            while self.repairs and (self.free or (self.preempt and self._interrupt_a_task())):
                self._send(self.repairs.popleft(), now)
            while self.tasks and self.free:
                self._send(self.tasks.popleft(), now)
        if log := self.plant.log:
            log.value(now, self.name, "queue", len(self.repairs) + len(self.tasks))
            log.value(now, self.name, "busy", len(self.teams) - len(self.free))

    def _send(self, job: Job, now: float) -> None:
        self.waited += now - job.queued_at
        if job.interrupted:
            job.interrupted = False
        else:
            self.jobs += 1
            if self.callout:
                self.plant.ledger.pay("labour", self.callout, now)
        self.departures += 1
        self.free.pop().take(job)

    def _interrupt_a_task(self) -> bool:
        """Free the team that set out on a task last. The task keeps its place in the queue."""
        on_tasks = [
            (team.departure, team, team.job) for team in self.teams if team.job and not team.job.is_repair
        ]
        if not on_tasks:
            return False
        _, team, task = max(on_tasks)
        team.break_off()
        task.interrupted, task.queued_at = True, self.clock._now
        self.tasks.appendleft(task)
        return True

    def totals(self) -> dict[str, float]:
        for team in self.teams:
            team.book_time()
        on_duty = self.rota.hours_until(self.clock.now) if self.rota else self.clock.now
        return {"worked": self.worked, "on_duty": on_duty, "jobs": self.jobs, "waited": self.waited}
