"""One machine: a GPU, a turbogenerator, a line, a transformer or a breaker."""

from __future__ import annotations

from math import inf, log1p
from typing import TYPE_CHECKING

from twin.plant.clock import TICK, Alarm, Process
from twin.plant.degraded_or_hidden import DegradedOrHidden, mode_of
from twin.plant.drive import Drive
from twin.plant.jobs import Cause, Job
from twin.plant.journal import FAILURE, FIT, FOUND, HELD, NO_CAUSE, QUIET, RUN, START, STOP
from twin.plant.ledger import REPAIRS
from twin.plant.member import Member
from twin.plant.mode import Mode
from twin.plant.random_streams import Durations, Stream
from twin.plant.rework import Rework
from twin.plant.structs import BoundedList, total
from twin.results.totals import REPAIR, RUNNING, STANDBY, STARTING, STATES, WAITING
from twin.scenario.station import equipment

if TYPE_CHECKING:
    from twin.plant.block import Block
    from twin.plant.planner import Planner
    from twin.plant.plant import Plant


class Unit(Member, Process):
    plant: Plant
    block: Block
    alarm: Alarm
    state: int = STANDBY
    since: float  # When its hours and age were last brought up to date.
    age: float
    pace: float  # How fast it ages: 1 while it runs, and less as a warm reserve.
    fit: bool = True  # Whether it is able to run.
    hours: list[float] = total(names=STATES)
    starts: float = total()
    cause: Cause | None  # Why it gives nothing, unless it stands by.
    job: Job | None  # The repair or task that holds it.
    held_by: BoundedList[Cause]  # The common causes that keep it out.
    blame_mark: float  # Its block's `blame_per_unit` when the cause began.
    modes: list[Mode]  # Those that age as the unit runs.
    all_modes: list[Mode]  # Those and the hidden ones.
    next_mode: Mode | None  # The mode that will fail first.
    reworks: list[Rework]
    next_rework: Rework | None  # Of the faults that jobs have left, the first to trip it.
    degraded_or_hidden: list[DegradedOrHidden]
    has_degraded_or_hidden: bool
    found: BoundedList[DegradedOrHidden]  # The hidden failures that are now known, and are repaired next.
    strength: float = 1.0  # The share of its output that degraded and hidden failures leave.
    known_strength: float = 1.0  # The same as its operators see it, without the hidden failures.
    has_rested: bool  # Whether its block has had no use for it since it last ran.
    start_hours: float  # The equivalent running hours of one start.
    strength_topic: int
    failure_factor: float = 1.0
    planner: Planner | None
    drive: Drive | None
    failed_start: Job | None
    slow_start: Cause | None
    start_chance: float  # The probability that a start fails.
    start_risk: float  # The same as a cumulative hazard.
    start_hazards: Stream
    start_times: Durations
    causes: list[Cause]
    number: int
    name: str

    def __init__(self, plant: Plant, name: str, spec: equipment.Equipment) -> None:
        self.plant = plant
        self.name = name
        self.key = (name,)
        self.number = plant.names.number(name)
        self.alarm = plant.alarm(self)
        self.since = plant.now
        self.hours = [0.0] * len(STATES)
        if state := plant.scenario.unit_states.get(name):
            self.hours[RUNNING] = state.hours_run
        self.causes = []
        self.held_by = BoundedList(len(plant.scenario.common_causes))
        self.reworks = []
        self.all_modes = [mode_of(self, mode, failure) for mode, failure in sorted(spec.failures.items())]
        self.modes = [mode for mode in self.all_modes if not mode.by_calendar]
        self.degraded_or_hidden = [mode for mode in self.all_modes if isinstance(mode, DegradedOrHidden)]
        self.has_degraded_or_hidden = bool(self.degraded_or_hidden)
        self.found = BoundedList(len(self.degraded_or_hidden))
        self.start_hours = spec.start_hours
        self.strength_topic = plant.names.number(name, "strength")
        self.drive = Drive(self, spec) if spec.has_drive else None
        if risky := spec.start_failure:
            self.failed_start = Job(self, equipment.START_FAILURE, risky, risky.repair)
            self.start_chance = risky.probability
            self.start_hazards = plant.stream(name, equipment.START_FAILURE)
        if spec.start_time.expected:
            self.slow_start = Cause(self, equipment.STARTING)
            self.slow_start.is_repair = False
            self.start_times = plant.durations(spec.start_time, name, equipment.STARTING)

    def open(self) -> None:
        if self.failed_start:
            self.start_risk = -log1p(-self.start_chance) if self.start_chance < 1 else inf
        for mode in self.all_modes:
            mode.set_age(0.0, mode.next_hazard())
            mode.begin_life()
        if self.degraded_or_hidden:
            self.update_strength()
        if self.drive:
            for part in self.drive.parts:
                part.restore(1.0)

    def wake(self) -> None:
        if self.job:
            self.finish_job(self.job)  # work that needs no team is timed by the unit itself
        elif self.state == STARTING:
            self.run()
        elif self.planner or self.drive or self.next_rework:
            self._reach_task_or_failure()
        elif self.next_mode:
            self.trip(self.next_mode)  # with no planner, no mode can be a derate

    # What its block asks of it.

    def gives(self) -> float:
        return self.strength if self.state == RUNNING else 0.0

    def could_give(self) -> float:
        return self.known_strength if self.fit else 0.0

    def running_hours(self) -> float:
        hours = self.hours[RUNNING]
        return hours + (self.plant.now - self.since) if self.state == RUNNING else hours

    def call(self) -> None:
        if self.called or not self.fit:
            return
        # Units that run at the first instant have started before it.
        self.called = True
        tries = not self.plant.opening
        if tries:
            self._count_start()
        if self.has_degraded_or_hidden and self._call_finds_it_failed():
            self.repair_what_is_found()
        elif tries and self.failed_start and self.start_hazards.hazard() < self.start_risk:
            self.trip(self.failed_start)
        elif tries and self.slow_start:
            self.enter(STARTING, self.slow_start, 0.0, START)
            self.alarm.set(self.since + self.start_times.draw())
        else:
            self.run()

    def _count_start(self) -> None:
        self.starts += 1
        if self.start_hours:
            self.age += self.start_hours
            if self.planner:
                self.planner.count_hours(self.start_hours)

    def _call_finds_it_failed(self) -> bool:
        """A call from standby reveals hidden failures. A restart after work in a hot block does not."""
        if self.has_rested or self.block.reserves:
            for mode in self.all_modes:
                mode.reveal()
        self.has_rested = False
        return len(self.found) > 0

    def stand_by(self, pace: float, wanted: bool) -> None:
        self.has_rested = True
        if self.fit and (self.called or pace != self.pace):
            self.called = False
            self.enter(STANDBY, None, pace, STOP)
            self._watch_ages()

    # Running, failing and coming back.

    def run(self) -> None:
        self.enter(RUNNING, None, 1.0, RUN)
        self._watch_ages()

    def _watch_ages(self) -> None:
        """Set the alarm for the first failure at the present pace, or for what is due by running hours."""
        first = None
        fails_at = inf
        for mode in self.modes:
            if mode.fails_at < fails_at - TICK:
                first = mode
                fails_at = mode.fails_at
        self.next_mode = first
        wait = fails_at - self.age
        if self.pace != 1:
            wait = wait / self.pace if self.pace else inf
        if self.planner and self.state == RUNNING:
            wait = min(wait, self.planner.next_due() - self.hours[RUNNING])
        part = self.drive.next_break() if self.drive and self.state == RUNNING else None
        if part:
            wait = min(wait, part.breaks_at - self.hours[RUNNING])
        if self.next_rework and self.state == RUNNING:
            wait = min(wait, self.next_rework.trips_at - self.hours[RUNNING])
        self.alarm.set(self.since + wait if wait > 0 else self.since)

    def watch_again(self) -> None:
        """Set the alarm anew, because an age or a task's clock has been changed from outside."""
        if self.fit and self.state != STARTING:
            self.catch_up()
            self._watch_ages()

    def _reach_task_or_failure(self) -> None:
        self.catch_up()
        if self.planner:
            self.planner.note_running_hours()
        part = self.drive.next_break() if self.drive and self.state == RUNNING else None
        rework = self.next_rework if self.state == RUNNING else None
        if self.next_mode and self.next_mode.fails_at - self.age <= TICK:
            self.next_mode.strike()
        elif part and part.breaks_at - self.hours[RUNNING] <= TICK:
            self.trip(part)
        elif rework and rework.trips_at - self.hours[RUNNING] <= TICK:
            rework.strike()
        else:
            self._watch_ages()

    def scale_failures(self, factor: float) -> None:
        if factor != self.failure_factor:
            self.catch_up()
            for mode in self.all_modes:
                mode.rescale(factor / self.failure_factor)
            self.failure_factor = factor
            if self.pace:
                self._watch_ages()

    def trip(self, job: Job) -> None:
        job.count += 1
        self._go_down(job, FAILURE)

    def repair_what_is_found(self) -> None:
        failure = self.found.pop(0)
        self._go_down(failure, FOUND)
        failure.clear()

    def _go_down(self, job: Job, event: int) -> None:
        self.job = job
        job.queued_at = self.plant.now
        job.work_in_all = job.durations.draw()
        job.work_left = job.work_in_all
        if job.cost:
            self.plant.ledger.pay(REPAIRS, job.cost, self.plant.now)
        if self.planner:
            self.planner.call_off()
        self.enter(WAITING if job.shelf or job.crew else REPAIR, job, 0.0, event)
        if job.shelf:
            self.alarm.cancel()
            job.shelf.order(job)
        elif job.crew:
            self.alarm.cancel()
            job.crew.call_out(job)
        else:
            self.alarm.set(self.since + job.work_left)
        if self.planner and self.planner.overlaps:
            self.planner.join_the_repair()

    def stop_for(self, job: Job, state: int, event: int) -> None:
        self.job = job
        self.enter(state, job, 0.0, event)
        self.alarm.cancel()

    def finish_job(self, job: Job) -> None:
        self.job = None
        job.finish()
        self.plant.jobs_done += 1
        if self.planner:
            self.planner.after(job)
        if not self.job:  # else a task that began during the repair holds it on
            self.come_back()

    def come_back(self) -> None:
        if self.has_degraded_or_hidden and self.found:
            self.repair_what_is_found()
        elif self.held_by:
            self.enter(REPAIR, self.held_by[0], 0.0, HELD)
        elif self.planner and self.planner.has_work():
            # A task may follow in this same instant, so the start is left to the block's review.
            self.enter(STANDBY, None, 0.0, FIT)
            self.planner.mark()
            self.block.mark()
        elif self.block.runs_all and not self.failed_start and not self.slow_start:
            self.called = True
            self.has_rested = False
            self._count_start()
            self.run()
        else:
            self.enter(STANDBY, None, 0.0, FIT)
            if self.block.runs_all:
                self.call()

    def hold(self, cause: Cause) -> None:
        """Keep the unit out, because a common cause has struck."""
        self.held_by.append(cause)
        if self.fit:
            cause.count += 1
            if self.planner:
                self.planner.call_off()
            self.enter(REPAIR, cause, 0.0, HELD if self.plant.opening else FAILURE)
            self.alarm.cancel()

    def release(self, cause: Cause) -> None:
        self.held_by.discard(cause)
        if not self.job:
            if self.planner:
                self.planner.seize_opportunities()
            self.come_back()

    # Degraded and hidden failures.

    def update_strength(self) -> None:
        before = self.strength
        self.strength = 1.0
        self.known_strength = 1.0
        for failure in self.degraded_or_hidden:
            if failure.is_present:
                self.strength *= 1 - failure.loss
                self.known_strength *= 1.0 if failure.by_calendar else 1 - failure.loss
        self.plant.note(self.strength_topic, self.strength)
        if self.strength != before:
            if self.fit:
                self.plant.trace(self, self.strength - before)
            self.block.weigh_again()

    def take_blame(self, loss: float) -> None:
        if self.cause:
            self.cause.take_blame(loss)
            return
        losses = 0.0
        for failure in self.degraded_or_hidden:
            losses += failure.loss if failure.is_present else 0.0
        for failure in self.degraded_or_hidden:
            failure.booked_to.take_blame(loss * failure.loss / losses if failure.is_present else 0.0)

    # Book-keeping.

    def enter(self, state: int, cause: Cause | None, pace: float, event: int) -> None:
        """Add the time in the present state to the totals, take up the next state, and tell the block."""
        plant = self.plant
        block = self.block
        was = self.state
        span = plant.now - self.since
        self.hours[was] += span
        self.age += span * self.pace
        if self.cause:
            self.cause.hours += span
            self.cause.blame += block.blame_per_unit - self.blame_mark
            block.lacking -= 1
        if cause:
            self.blame_mark = block.blame_per_unit
            block.lacking += 1
        self.state = state
        self.since = plant.now
        self.cause = cause
        self.pace = pace
        if plant.journal and event:
            plant.journal.event(plant.now, self.number, event, state, cause.number if cause else NO_CAUSE)
        fit = state < WAITING  # the states of a fit unit are numbered first
        if fit != self.fit:
            self.fit = fit
            self.called = self.called and fit
            block.count_out(-1 if fit else 1)
            if plant.timeline:
                plant.trace(self, self.strength if fit else -self.strength)
        if (state == RUNNING) != (was == RUNNING):
            if self.drive:
                self.drive.switch(state == RUNNING)
            block.running += 1 if state == RUNNING else -1
            block.refresh()

    def catch_up(self) -> None:
        self.enter(self.state, self.cause, self.pace, QUIET)

    def hours_out_for(self, cause: Cause) -> float:
        return cause.hours + (self.plant.now - self.since if cause is self.cause else 0.0)
