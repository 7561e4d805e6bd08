"""One machine: a GPU, a turbogenerator, a line, a transformer or a breaker."""

from __future__ import annotations

from math import inf, log1p
from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.results.totals import REPAIR, RUNNING, STANDBY, STARTING, STATES, WAITING
from twin.scenario.station import equipment
from twin.simulation.causes import Cause, Job, Mode
from twin.simulation.clock import TICK
from twin.simulation.drive import Drive

if TYPE_CHECKING:
    from twin.simulation.block import Block
    from twin.simulation.planner import Planner
    from twin.simulation.plant import Plant


class Unit:
    __slots__ = (
        "age",
        "alarm",
        "blame_mark",
        "block",
        "called",
        "cause",
        "causes",
        "clock",
        "drive",
        "drivers",
        "failed_start",
        "failure_factor",
        "fit",
        "held_by",
        "hours",
        "job",
        "modes",
        "name",
        "next_mode",
        "pace",
        "planner",
        "plant",
        "since",
        "slow_start",
        "start_hazards",
        "start_risk",
        "start_times",
        "starts",
        "state",
    )  # fmt: skip
    block: Block

    def __init__(self, plant: Plant, name: str, spec: equipment.Equipment) -> None:
        self.plant, self.clock, self.name = plant, plant.clock, name
        self.alarm = plant.clock.alarm()
        self.state, self.since = STANDBY, plant.clock.now
        self.hours = [0.0] * len(STATES)
        if state := plant.scenario.unit_states.get(name):
            self.hours[RUNNING] = state.hours_run
        self.fit, self.called = True, False
        self.starts = 0
        self.age = self.pace = self.blame_mark = 0.0
        self.cause: Cause | None = None
        self.job: Job | None = None
        self.held_by: list[Cause] = []
        self.causes: list[Cause] = []
        self.modes = [Mode(self, mode, failure) for mode, failure in sorted(spec.failures.items())]
        self.next_mode: Mode | None = None
        self.failure_factor = 1.0
        self.drivers: list[int] = []
        self.planner: Planner | None = None
        self.drive = Drive(self, spec) if spec.has_drive else None
        self._prepare_starts(spec)
        plant.clock.process(self.live())

    def _prepare_starts(self, spec: equipment.Equipment) -> None:
        streams, risky = self.plant.streams, spec.start_failure
        self.failed_start = risky and Job(self, equipment.START_FAILURE, risky, risky.repair)
        if risky:
            self.start_risk = -log1p(-risky.probability) if risky.probability < 1 else inf
            self.start_hazards = streams.hazards(self.name, equipment.START_FAILURE)
        self.slow_start = Cause(self, equipment.STARTING) if spec.start_time.expected else None
        if self.slow_start:
            self.slow_start.is_repair = False
        self.start_times = streams.durations(spec.start_time, self.name, equipment.STARTING)

    def live(self) -> ProcessGenerator:
        """Sleep until the next thing that happens to this unit of its own accord."""
        while True:
            yield self.alarm.wait()
            if self.job:
                self.finish_job()  # work that needs no team is timed by the unit itself
            elif self.state == STARTING:
                self.run()
            elif self.planner or self.drive:
                self.reach_task_or_failure()
            elif self.next_mode:
                self.trip(self.next_mode)

    # What the unit's block asks of it.

    def could_give(self) -> float:
        return self.fit

    @property
    def output(self) -> float:
        return self.state == RUNNING

    def running_hours(self) -> float:
        hours = self.hours[RUNNING]
        return hours + (self.clock._now - self.since) if self.state == RUNNING else hours

    def call(self) -> None:
        if self.called or not self.fit:
            return
        self.called = True
        self.starts += not self.plant.opening
        if self.plant.opening:
            self.run()
        elif self.failed_start and next(self.start_hazards) < self.start_risk:
            self.trip(self.failed_start)
        elif self.slow_start:
            self.enter(STARTING, self.slow_start, 0.0, "start")
            self.alarm.set(self.since + next(self.start_times))
        else:
            self.run()

    def stand_by(self, pace: float, wanted: bool) -> None:
        if self.fit and (self.called or pace != self.pace):
            self.called = False
            self.enter(STANDBY, None, pace, "stop")
            self.watch_ages()

    # Running, failing and coming back.

    def run(self) -> None:
        self.enter(RUNNING, None, 1.0, "run")
        self.watch_ages()

    def watch_ages(self) -> None:
        """Set the alarm for the first failure at the present pace, or for what is due by running hours."""
        first, fails_at = None, inf
        for mode in self.modes:
            if mode.fails_at < fails_at - TICK:
                first, fails_at = mode, mode.fails_at
        self.next_mode = first
        wait = (fails_at - self.age) / self.pace if self.pace else inf
        if self.planner and self.state == RUNNING:
            wait = min(wait, self.planner.next_due_hours() - self.hours[RUNNING])
        if self.drive and self.state == RUNNING and (part := self.drive.next_break()):
            wait = min(wait, part.breaks_at - self.hours[RUNNING])
        self.alarm.set(self.since + wait if wait > 0 else self.since)

    def reach_task_or_failure(self) -> None:
        self.catch_up()
        if self.planner:
            self.planner.note_running_hours()
        part = self.drive.next_break() if self.drive and self.state == RUNNING else None
        if self.next_mode and self.next_mode.fails_at - self.age <= TICK:
            self.trip(self.next_mode)
        elif part and part.breaks_at - self.hours[RUNNING] <= TICK:
            self.trip(part)
        else:
            self.watch_ages()

    def scale_failures(self, factor: float) -> None:
        if factor != self.failure_factor:
            self.catch_up()
            for mode in self.modes:
                mode.rescale(factor / self.failure_factor)
            self.failure_factor = factor
            if self.pace:
                self.watch_ages()

    def trip(self, job: Job) -> None:
        self.job = job
        job.count += 1
        job.work_left = job.work_in_all = next(job.durations)
        job.queued_at = self.clock._now
        if job.cost:
            self.plant.ledger.pay("repair", job.cost, self.clock._now)
        if self.planner:
            self.planner.call_off()
        if job.shelf or job.crew:
            self.enter(WAITING, job, 0.0, "failure")
            self.alarm.cancel()
            (job.shelf or job.crew).call_out(job)  # type: ignore[union-attr]
        else:
            self.enter(REPAIR, job, 0.0, "failure")
            self.alarm.set(self.since + job.work_left)

    def stop_for(self, task: Job, state: int, event: str) -> None:
        self.job = task
        self.enter(state, task, 0.0, event)
        self.alarm.cancel()

    def work_alone(self, job: Job) -> None:
        job.begin()
        job.queued_at = self.since
        self.alarm.set(self.since + job.work_left)

    def finish_job(self) -> None:
        job, self.job = self.job, None
        assert job
        job.done()
        self.plant.jobs_done += 1
        if self.planner:
            self.planner.after(job)
        self.come_back()

    def come_back(self) -> None:
        if self.held_by:
            self.enter(REPAIR, self.held_by[0], 0.0, "held")
        elif self.planner and self.planner.has_work():
            # A task may follow in this same instant, so the start is left to the block's review.
            self.enter(STANDBY, None, 0.0, "fit")
            self.planner.mark()
            self.block.mark()
        elif self.block.runs_all and not (self.failed_start or self.slow_start):
            self.called = True
            self.starts += 1
            self.run()
        else:
            self.enter(STANDBY, None, 0.0, "fit")
            if self.block.runs_all:
                self.call()

    def hold(self, cause: Cause) -> None:
        """A common cause strikes."""
        self.held_by.append(cause)
        if self.fit:
            cause.count += 1
            if self.planner:
                self.planner.call_off()
            self.enter(REPAIR, cause, 0.0, "held" if self.plant.opening else "failure")
            self.alarm.cancel()

    def release(self, cause: Cause) -> None:
        self.held_by.remove(cause)
        if not self.job:
            if self.planner:
                self.planner.seize_opportunities()
            self.come_back()

    # Book-keeping.

    def enter(self, state: int, cause: Cause | None, pace: float, event: str) -> None:
        """Close the books on the present state, take up the next and tell the block."""
        now, block, was = self.clock._now, self.block, self.state
        span = now - self.since
        self.hours[was] += span
        self.age += span * self.pace
        if self.cause:
            self.cause.hours += span
            self.cause.blame += block.blame_per_unit - self.blame_mark
            block.lacking -= 1
        if cause:
            self.blame_mark = block.blame_per_unit
            block.lacking += 1
        self.state, self.since, self.cause, self.pace = state, now, cause, pace
        if self.plant.log and event:
            self.plant.log.event(now, self.name, event, STATES[state], cause.name if cause else None)
        if (state < WAITING) is not self.fit:
            self.fit = fit = not self.fit
            self.called = self.called and fit
            block.count_out(-1 if fit else 1)
            for driver in self.drivers:
                self.plant.timeline.append((now, driver, 1.0 if fit else -1.0))
        if (state == RUNNING) is not (was == RUNNING):
            if self.drive:
                self.drive.switch(state == RUNNING)
            block.running += 1 if state == RUNNING else -1
            block.refresh()

    def catch_up(self) -> None:
        self.enter(self.state, self.cause, self.pace, "")

    def failed_hours(self) -> float:
        """Down for failures so far, waiting included."""
        ongoing = self.clock.now - self.since if self.cause and self.cause.is_repair else 0.0
        return ongoing + sum(cause.hours for cause in self.causes if cause.is_repair)

    def tallies(self) -> tuple[float, ...]:
        """`UNIT_TALLIES` so far. Catching up instead would round ages anew, and so move later events."""
        ongoing = self.clock.now - self.since
        planned = sum(
            cause.hours + ongoing * (cause is self.cause)
            for cause in self.causes
            if not cause.is_repair and cause is not self.slow_start
        )
        failed_starts = self.failed_start.count if self.failed_start else 0
        return self.running_hours(), self.failed_hours(), planned, self.starts, failed_starts

    def totals(self) -> dict[str, float]:
        self.catch_up()
        drawn = self.drive.totals() if self.drive else {}
        return dict(zip(STATES, self.hours, strict=True)) | {"starts": self.starts} | drawn
