"""One maintenance task on one unit: when it falls due, whether it may begin, and what it does."""

from __future__ import annotations

from math import floor, inf
from typing import TYPE_CHECKING

from twin.plant.clock import TICK, Alarm, Process
from twin.plant.jobs import Job
from twin.plant.journal import TASK, WORK
from twin.plant.ledger import TASKS
from twin.plant.mode import Mode
from twin.plant.random_streams import Durations, Stream
from twin.plant.rework import Rework
from twin.results.totals import MAINTENANCE
from twin.scenario.maintenance import policies
from twin.scenario.start.opening import calendar_offset
from twin.scenario.values.distributions import Fixed

if TYPE_CHECKING:
    from twin.plant.planner import Planner

_NEVER = Fixed.model_construct(hours=inf)


class Task(Job, Process):
    planner: Planner
    by_calendar: bool
    by_age: bool  # Whether it goes by running hours that each repair also sets back to zero.
    due: bool
    early: bool  # Whether it is done by opportunity, so that the unit stays down for it.
    begun: bool
    ordered: bool  # Whether its part has been asked for.
    has_part: bool
    is_ready: bool  # Scratch value of the planner: whether it could begin now.
    is_covered: bool  # Scratch value of the planner: whether a ready task includes it.
    due_since: float
    due_at: float  # When it falls due next: a date, or the unit's running hours.
    interval_began: float  # When the present interval began, on the same clock.  # On the same clock.
    intervals: Durations
    first_offset: float  # The first interval is this offset plus the fraction below of a usual interval.
    first_numerator: int
    first_denominator: int
    date_alarm: Alarm
    deadline_alarm: Alarm  # Rings when the task may be deferred no longer.
    defer: float  # For how many hours it may wait for a stop that costs no output.
    opportunity: float  # The share of its interval after which it may be done early, or 0 for never.
    allowed: list[bool]  # Whether it may begin in each season. Empty if it may in all.
    has_no_clock: bool  # Whether it falls due only when something else calls for it.
    in_warmup: bool
    first_date: float  # The first date on which it falls due after the warm-up.
    inspected_modes: list[Mode]  # The modes that it inspects.
    chance: float  # The probability that it finds a hidden failure or a warning sign.
    looks: Stream
    then: Task | None  # The task that such a sign calls for.
    online: bool  # Whether the unit runs on during the work.
    during_repair: bool
    outages: list[Task]  # The dated outages that stand for this task, the earliest first.
    timer: Timer | None
    """Times work that needs no team, and cannot use the unit's alarm because it may go on aside."""

    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        unit = planner.unit
        plant = unit.plant
        scenario = plant.scenario
        super().__init__(unit, name, spec, spec.duration)
        self.planner = planner
        self.is_repair = False
        self.by_calendar = spec.clock == "calendar"
        self.by_age = spec.clock == "age"
        self.defer = spec.defer
        self.opportunity = spec.opportunity or 0.0
        every = spec.inspect.every if spec.inspect else spec.every
        self.intervals = plant.durations(every or _NEVER, *self.key, "every")
        turns = scenario.turns.get(name, {unit.name: 0})
        self.first_offset, self.first_numerator, self.first_denominator = spec.first_terms(
            turns[unit.name], len(turns)
        )
        self.has_no_clock = not (spec.clock or spec.above)
        self.in_warmup = scenario.tasks_in_warmup and bool(every)
        self.online = spec.leaves_it_running
        self.during_repair = spec.during_repair
        self.rework = Rework(self, spec, spec.rework) if spec.rework else None
        self.timer = Timer(self) if (self.online or self.during_repair) and not spec.crew else None
        if self.online:
            self.shift_needed = 0.0
        if spec.finds:
            self.inspected_modes = [mode for mode in unit.all_modes if mode.name in spec.finds]
            self.chance = spec.chance
            self.looks = plant.stream(*self.key, "look")
        if self.by_calendar or spec.inspect:
            self.interval_began = calendar_offset(scenario) if every else 0.0
            self.date_alarm = plant.alarm(self)
        else:
            self.interval_began = unit.running_hours()
        if spec.defer:
            self.deadline_alarm = plant.alarm(planner)
        if spec.season:
            self.allowed = [season in spec.season for season in sorted(scenario.seasons)]

    # Falling due.

    def open(self) -> None:
        """Draw when the task first falls due."""
        usual = self.intervals.draw()
        part_of_usual = usual * self.first_numerator / self.first_denominator if self.first_numerator else 0.0
        self.due_at = self.interval_began + (self.first_offset + part_of_usual)
        if self.by_calendar:
            while self.due_at < 0:
                self.interval_began = self.due_at
                self.due_at = self.unit.plant.past_date(self.due_at, self.intervals.draw())
            self.first_date = self.due_at
            if self.in_warmup:
                earliest = self.due_at - usual * floor((self.due_at - self.unit.plant.now) / usual)
                if earliest < 0:
                    self.interval_began = earliest - usual
                    self.due_at = earliest
            self.date_alarm.set(self.due_at)

    def wake(self) -> None:
        self.pass_date()
        self.fall_due()

    def pass_date(self) -> None:
        """Move on to the next calendar date."""
        self.interval_began = self.due_at
        self.due_at = self.due_at + self.intervals.draw()
        if self.interval_began < 0 and self.due_at > -TICK and self.in_warmup:
            self.due_at = self.first_date  # the warm-up must not shift the dates that follow it
        self.date_alarm.set(self.due_at)

    def fall_due(self) -> None:
        if not self.due:
            self.due = True
            self.due_since = self.unit.plant.now
            if self.defer:
                self.deadline_alarm.set(self.due_since + self.defer)
            self.planner.mark()

    def reset(self) -> None:
        """Act as if the task had just been done. A part that was fetched is kept for next time."""
        self.due = False
        self.early = False
        if not self.by_calendar:
            self.interval_began = self.unit.running_hours()
            self.due_at = self.interval_began + self.intervals.draw()

    def count_hours(self, hours: float) -> None:
        """Bring the task nearer by a start's equivalent running hours."""
        self.interval_began = self.interval_began - hours
        self.due_at = self.due_at - hours

    def has_passed(self, share: float) -> bool:
        """Whether this share of the interval has passed."""
        if self.has_no_clock:
            return False
        reading = self.unit.plant.now if self.by_calendar else self.unit.running_hours()
        return reading >= self.interval_began + share * (self.due_at - self.interval_began) - TICK

    # Opportunities and deferrals.

    def has_opportunity(self) -> bool:
        """Whether it can be done early, while the unit is down anyway."""
        has_passed = (self.due or self.has_passed(self.opportunity)) if self.opportunity else False
        return has_passed and self.could_begin()

    def could_begin(self) -> bool:
        if self.begun or not self.in_season():
            return False
        if self.shelf and not self.has_part and (self.ordered or self.shelf.stock <= self.shelf.waiting()):
            return False
        return self.crew.has_a_team_to_spare() if self.crew else True

    def skip_covered_date(self) -> None:
        """Skip the next date, if a repair has done the work at a stop that was an opportunity for it."""
        if self.by_calendar and not self.due and self.opportunity and self.has_passed(self.opportunity):
            self.pass_date()

    def cancel_next_outage(self) -> None:
        """Cancel the outage whose work a repair has done. A second repair before it cancels no other."""
        for outage in self.outages:
            if outage.due or self.unit.plant.now <= outage.first_date < inf:
                outage.date_alarm.cancel()
                outage.due_at = inf
                outage.reset()
                return

    def bring_forward(self) -> None:
        if self.by_calendar and not self.due:
            self.pass_date()
        self.early = True
        self.fall_due()

    def in_season(self) -> bool:
        seasons = self.unit.plant.seasons
        return self.allowed[seasons.present()] if seasons and self.allowed else True

    def is_deferred(self) -> bool:
        may_wait = not self.early and self.unit.plant.now < self.due_since + self.defer - TICK
        return may_wait and self.planner.stop_costs_output()

    # The work.

    def order_part(self) -> None:
        if self.shelf and not self.ordered:
            self.ordered = True
            self.shelf.order(self)

    def take_part(self) -> None:
        self.has_part = True
        self.planner.mark()

    def may_begin(self) -> bool:
        """Ask again when the team arrives, since the season or the reserve may have gone in the meantime."""
        if self.begun or (self.in_season() and (self.unit.job is self or not self.is_deferred())):
            return True
        self.planner.drop_active()
        if self.unit.job is self:  # it was kept down for an opportunity
            self.unit.job = None
            self.unit.come_back()
        return False

    def seek_team(self) -> None:
        if self.crew:
            self.crew.call_out(self)
            return
        self.begin()
        self.queued_at = self.unit.plant.now
        alarm = self.timer.alarm if self.timer and self.is_aside else self.unit.alarm
        alarm.set(self.queued_at + self.work_left)

    def begin_work(self) -> None:
        self.begun = True
        self.due = False
        self.early = False
        self.ordered = False
        self.has_part = False
        self.work_in_all = self.durations.draw()
        self.work_left = self.work_in_all

    def begin(self) -> None:
        unit = self.unit
        event = WORK if self.begun else TASK
        if not self.begun:
            self.begin_work()
            self.count += 1
            unit.plant.ledger.pay(TASKS, self.cost, unit.plant.now)
        self.is_aside = self.online or (unit.job is not self and not unit.fit and self.during_repair)
        if not self.is_aside:
            unit.stop_for(self, MAINTENANCE, event)
        elif event == TASK:
            if unit.plant.journal:
                unit.plant.journal.event(unit.plant.now, unit.number, TASK, unit.state, self.number)
            if self.online and not self.by_calendar:
                self.reset()
                unit.watch_again()

    def end_aside(self) -> None:
        unit = self.unit
        unit.catch_up()
        self.finish()
        self.is_aside = False
        unit.plant.jobs_done += 1
        self.planner.drop_active()
        if unit.found and unit.fit:
            unit.repair_what_is_found()
        elif self.rework:
            unit.watch_again()

    def finish(self) -> None:
        self.begun = False
        self.restore_and_reset()
        if not (self.by_calendar or self.online):
            self.reset()
        if self.inspected_modes:
            self.look()
        self.look_as_included()
        if self.rework:
            self.rework.follow_job()

    def look(self) -> None:
        """Inspect the modes for hidden failures and warning signs."""
        for mode in self.inspected_modes:
            # It draws even if there is nothing to find, so that policies share their random numbers.
            if self.looks.uniform() < self.chance:
                if self.then and mode.shows_signs():
                    mode.follow_up = self.then
                    self.then.fall_due()
                mode.reveal()


class Timer(Process):
    task: Task
    alarm: Alarm

    def __init__(self, task: Task) -> None:
        self.task = task
        self.alarm = task.unit.plant.alarm(self)

    def wake(self) -> None:
        if self.task.is_aside:
            self.task.end_aside()
        else:  # the repair has ended first
            self.task.unit.finish_job(self.task)
