"""A crew: the queue of jobs that its teams share, and the teams that travel and work."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.clock import TICK, Alarm, Process
from twin.plant.jobs import Job
from twin.plant.journal import INTERRUPTED
from twin.plant.ledger import LABOUR
from twin.plant.rota import Rota, Shifts
from twin.plant.structs import BoundedList, total
from twin.results.totals import WAITING
from twin.scenario.station import resources

if TYPE_CHECKING:
    from twin.plant.plant import Plant


class Crew(Process):
    plant: Plant
    repairs: BoundedList[Job]
    tasks: BoundedList[Job]
    teams: list[Team]
    free: BoundedList[Team]
    rota: Rota
    alarm: Alarm  # Rings at the start of the next shift.
    marked: bool  # Whether it is on the agenda.
    in_turn: bool  # Whether it was marked when the present round of assigning began.
    rate: float
    callout: float
    preempt: bool
    departures: int  # A count that tells which team set out last.
    around_the_clock: Rota | None  # The rota for repairs, if the crew is on call.
    overtime_rate: float
    overtime_callout: float
    standing_cost: float
    overtime: float = total()
    jobs: float = total()
    waited: float = total()
    worked: float = total()
    on_duty: float = total()
    queue_topic: int
    busy_topic: int

    def __init__(self, plant: Plant, name: str, spec: resources.Crew) -> None:
        self.plant = plant
        self.key = (name,)
        self.rota = Shifts(spec.shift, plant.scenario.start) if spec.shift else Rota()
        self.rate = spec.rate
        self.callout = spec.callout
        self.preempt = spec.preempt
        self.standing_cost = spec.standing_cost
        if spec.on_call:
            self.around_the_clock = Rota()
            self.overtime_rate = spec.on_call.rate
            self.overtime_callout = spec.on_call.callout
        self.repairs = BoundedList(plant.most_jobs)
        self.tasks = BoundedList(plant.most_jobs)
        self.queue_topic = plant.names.number(name, "queue")
        self.busy_topic = plant.names.number(name, "busy")

    def hire(self, size: int) -> None:
        """Make the teams. This is apart from the constructor, so that their alarms ring after the units'."""
        self.teams = [Team(self) for _ in range(size)]
        self.free = BoundedList(size, reversed(self.teams))
        self.alarm = self.plant.alarm(self)

    def wake(self) -> None:
        self.mark()

    def mark(self) -> None:
        """Ask to assign teams when this instant is settled."""
        if not self.marked:
            self.marked = True
            self.plant.agenda.add_crew()

    def call_out(self, job: Job) -> None:
        """Put a job in the queue for a team."""
        job.queued_at = self.plant.now
        queue = self.repairs if job.is_repair else self.tasks
        queue.append(job)
        self.mark()

    def call_off(self, task: Job) -> None:
        """Forget a task that has not begun."""
        queue = self.repairs if task.is_repair else self.tasks
        if not queue.discard(task):  # a team is already on its way
            for team in self.teams:
                if team.job is task:
                    team.leave()
        task.interrupted = False
        self.mark()

    def waiting(self) -> int:
        return len(self.repairs) + len(self.tasks)

    def has_a_team_to_spare(self) -> bool:
        now = self.plant.now
        return self.rota.opens(now) <= now + TICK and len(self.free) > self.waiting()

    def assign(self) -> None:
        """Send free teams to the waiting jobs, repairs first."""
        plant = self.plant
        opens = self.rota.opens(plant.now) if self.repairs or self.tasks else plant.now
        is_off = opens > plant.now + TICK
        if self.repairs and (self.around_the_clock or not is_off):
            self._send_to_repairs(is_off)
        if is_off:
            self.alarm.set(opens)
        elif self.tasks:
            self._send_to_tasks()
        if plant.journal:
            plant.note(self.queue_topic, self.waiting())
            plant.note(self.busy_topic, len(self.teams) - len(self.free))

    def _send_to_repairs(self, is_off: bool) -> None:
        place = 0
        while place < len(self.repairs):
            if (
                self.repairs[place].shift_needed
                and not self.around_the_clock
                and self._is_too_late_for(self.repairs[place])
            ):
                place += 1
                continue
            if not (self.free or (self.preempt and self._interrupt_a_task())):
                return
            if is_off:
                self.plant.ledger.pay(LABOUR, self.overtime_callout, self.plant.now)
            self._send(self.repairs.pop(place))

    def _send_to_tasks(self) -> None:
        place = 0
        while place < len(self.tasks) and self.free:
            if self.tasks[place].shift_needed and self._is_too_late_for(self.tasks[place]):
                place += 1
            else:
                self._send(self.tasks.pop(place))

    def _is_too_late_for(self, job: Job) -> bool:
        """Whether too little of the shift is left to stop a fit unit. If so, the crew tries next shift."""
        now = self.plant.now
        is_late = job.unit.fit and self.rota.done_at(now, job.shift_needed) > now + job.shift_needed + TICK
        if is_late:
            self.alarm.set(self.rota.opens(self.rota.stretch_from(now)[1]))
        return is_late

    def rota_for(self, job: Job) -> Rota:
        return self.around_the_clock if self.around_the_clock and job.is_repair else self.rota

    def _send(self, job: Job) -> None:
        self.waited += self.plant.now - job.queued_at
        if not job.interrupted:
            self.jobs += 1
            if self.callout:
                self.plant.ledger.pay(LABOUR, self.callout, self.plant.now)
        job.interrupted = False
        self.departures += 1
        self.free.pop(len(self.free) - 1).take(job)

    def _interrupt_a_task(self) -> bool:
        """Free the team that set out on a task last. The task keeps its place in the queue."""
        latest: Team | None = None
        for team in self.teams:
            if team.job and not team.job.is_repair and (not latest or team.departure > latest.departure):
                latest = team
        if not latest or not latest.job:
            return False
        task = latest.job
        at_work = not latest.travelling
        latest.leave()
        if at_work and not task.is_aside:
            task.unit.enter(WAITING, task, 0.0, INTERRUPTED)
        task.interrupted = True
        task.queued_at = self.plant.now
        self.tasks.insert(0, task)
        return True

    def update_totals(self) -> None:
        for team in self.teams:
            team.book_time()
        self.plant.ledger.accrue(LABOUR, self.standing_cost * len(self.teams), 0.0, self.plant.now)
        self.on_duty = self.rota.hours_until(self.plant.now)


class Team(Process):
    """Its alarm rings when it arrives at a job, and again when the work is done."""

    crew: Crew
    alarm: Alarm
    job: Job | None
    travelling: bool
    since: float  # When its time was last booked.
    departure: int  # The crew's count of departures when this team set out.

    def __init__(self, crew: Crew) -> None:
        self.crew = crew
        self.alarm = crew.plant.alarm(self)

    def take(self, job: Job) -> None:
        rota = self.crew.rota_for(job)
        self.job = job
        self.since = self.crew.plant.now
        self.departure = self.crew.departures
        travel = 0.0 if job.team_is_there else job.travels.draw()
        job.team_is_there = False
        self.travelling = travel > 0
        if travel:
            # A team that arrives as its shift ends does not stop a unit for the night.
            self.alarm.set(rota.opens(rota.done_at(self.since, travel)))
        else:
            self._arrive(job)

    def wake(self) -> None:
        job = self.job
        if job and self.travelling:
            self.book_time()
            self._arrive(job)
        elif job:
            self.leave()
            if job.is_aside:
                job.end_aside()
            else:
                job.unit.finish_job(job)

    def _arrive(self, job: Job) -> None:
        self.travelling = False
        if job.may_begin():
            job.begin()
            self.alarm.set(self.crew.rota_for(job).done_at(self.since, job.work_left))
        else:
            self.leave()

    def leave(self) -> None:
        self.book_time()
        crew = self.crew
        self.job = None
        self.alarm.cancel()
        crew.free.append(self)
        if crew.repairs or crew.tasks or crew.plant.journal:
            crew.mark()

    def book_time(self) -> None:
        """Add the hours since the last booking to the job's progress, the crew's totals and the costs."""
        if not self.job:
            return
        crew = self.crew
        now = self.crew.plant.now
        hours = crew.rota.hours_until(now) - crew.rota.hours_until(self.since)
        if crew.around_the_clock and self.job.is_repair:
            hours = self._book_overtime(hours)
        crew.worked += hours
        if not self.travelling:
            self.job.work_left = max(self.job.work_left - hours, 0.0)
        while crew.rate and self.since < now:
            begins, self.since = crew.rota.stretch_from(self.since)
            crew.plant.ledger.accrue(LABOUR, crew.rate, begins, min(self.since, now))
        self.since = now

    def _book_overtime(self, in_shift: float) -> float:
        """Book the hours outside the shift. Returns the hours worked in all, in and out of the shift."""
        crew = self.crew
        now = self.crew.plant.now
        time = self.since
        crew.overtime += now - time - in_shift
        while crew.overtime_rate and time < now:
            begins, ends = crew.rota.stretch_from(time)
            crew.plant.ledger.accrue(LABOUR, crew.overtime_rate, time, min(begins, now))
            time = ends
        return now - self.since
