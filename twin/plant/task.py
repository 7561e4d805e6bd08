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
    by_age: bool
    due: bool
    early: bool
    """It is done by opportunity, so the unit stays down for it."""
    begun: bool
    ordered: bool
    has_part: bool
    is_ready: bool
    is_covered: bool
    """While its planner chooses: whether it could begin, and whether such a task includes it."""
    due_since: float
    mark: float
    last_mark: float
    """When it falls due next, and when it did last: dates, or the unit's running hours."""
    intervals: Durations
    first_offset: float
    first_top: int
    first_bottom: int
    """The first interval is the offset and this fraction of a usual one."""
    date_alarm: Alarm
    deadline_alarm: Alarm
    defer: float
    opportunity: float
    allowed: list[bool]
    """By season; empty for any."""
    has_no_clock: bool
    in_warmup: bool
    first_date: float
    sought: list[Mode]
    chance: float
    looks: Stream
    then: Task | None
    online: bool
    during_repair: bool
    outages: list[Task]
    """The dated outages that stand for it, the earliest first."""
    timer: Timer | None
    """For work that needs no team, and may go on beside the unit's own."""

    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        unit, plant, scenario = planner.unit, planner.unit.plant, planner.unit.plant.scenario
        super().__init__(unit, name, spec, spec.duration)
        self.planner, self.is_repair = planner, False
        self.by_calendar, self.by_age = spec.clock == "calendar", spec.clock == "age"
        self.defer, self.opportunity = spec.defer, spec.opportunity or 0.0
        every = spec.inspect.every if spec.inspect else spec.every
        self.intervals = plant.durations(every or _NEVER, *self.key, "every")
        turns = scenario.turns.get(name, {unit.name: 0})
        self.first_offset, self.first_top, self.first_bottom = spec.first_terms(turns[unit.name], len(turns))
        self.has_no_clock, self.in_warmup = (
            not (spec.clock or spec.above),
            scenario.tasks_in_warmup and bool(every),
        )
        self.online = spec.leaves_it_running
        self.during_repair = spec.during_repair
        self.rework = Rework(self, spec, spec.rework) if spec.rework else None
        self.timer = Timer(self) if (self.online or self.during_repair) and not spec.crew else None
        self.shift_needed *= not self.online
        if spec.finds:
            self.sought = [mode for mode in unit.all_modes if mode.name in spec.finds]
            self.chance, self.looks = spec.chance, plant.stream(*self.key, "look")
        if self.by_calendar or spec.inspect:
            self.last_mark = calendar_offset(scenario) if every else 0.0
            self.date_alarm = plant.alarm(self)
        else:
            self.last_mark = unit.running_hours()
        if spec.defer:
            self.deadline_alarm = plant.alarm(planner)
        if spec.season:
            self.allowed = [season in spec.season for season in sorted(scenario.seasons)]

    # Falling due.

    def open(self) -> None:
        usual = self.intervals.draw()
        part_of_usual = usual * self.first_top / self.first_bottom if self.first_top else 0.0
        self.mark = self.last_mark + (self.first_offset + part_of_usual)
        if self.by_calendar:
            while self.mark < 0:
                self.last_mark, self.mark = (
                    self.mark,
                    self.unit.plant.past_date(self.mark, self.intervals.draw()),
                )
            self.first_date = self.mark
            if self.in_warmup:
                earliest = self.mark - usual * floor((self.mark - self.unit.plant.now) / usual)
                if earliest < 0:
                    self.last_mark, self.mark = earliest - usual, earliest
            self.date_alarm.set(self.mark)

    def wake(self) -> None:
        self.pass_date()
        self.fall_due()

    def pass_date(self) -> None:
        self.last_mark, self.mark = self.mark, self.mark + self.intervals.draw()
        if self.last_mark < 0 and self.mark > -TICK and self.in_warmup:
            self.mark = self.first_date
        self.date_alarm.set(self.mark)

    def fall_due(self) -> None:
        if not self.due:
            self.due, self.due_since = True, self.unit.plant.now
            if self.defer:
                self.deadline_alarm.set(self.due_since + self.defer)
            self.planner.mark()

    def reset(self) -> None:
        """As if the task had just been done. A part that was fetched is kept for next time."""
        self.due = self.early = False
        if not self.by_calendar:
            self.last_mark = self.unit.running_hours()
            self.mark = self.last_mark + self.intervals.draw()

    def count_hours(self, hours: float) -> None:
        """As if the unit had run so many more."""
        self.last_mark, self.mark = self.last_mark - hours, self.mark - hours

    def has_come(self, share: float) -> bool:
        """Whether this share of the way to falling due lies behind."""
        if self.has_no_clock:
            return False
        reading = self.unit.plant.now if self.by_calendar else self.unit.running_hours()
        return reading >= self.last_mark + share * (self.mark - self.last_mark) - TICK

    # Opportunities and deferrals.

    def is_ripe(self) -> bool:
        """Whether it can be done early, while the unit is down anyway."""
        has_come = (self.due or self.has_come(self.opportunity)) if self.opportunity else False
        return has_come and self.could_begin()

    def could_begin(self) -> bool:
        if self.begun or not self.in_season():
            return False
        if self.shelf and not self.has_part and (self.ordered or self.shelf.stock <= self.shelf.waiting()):
            return False
        return self.crew.has_a_team_to_spare() if self.crew else True

    def skip_ripe_date(self) -> None:
        """A repair has done its work, at a stop that it would have taken as an opportunity."""
        if self.by_calendar and not self.due and self.opportunity and self.has_come(self.opportunity):
            self.pass_date()

    def cancel_next_outage(self) -> None:
        """A repair has done its work. A second repair before that date cancels no further one."""
        for outage in self.outages:
            if outage.due or self.unit.plant.now <= outage.first_date < inf:
                outage.date_alarm.cancel()
                outage.mark = inf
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
        """The moment may have passed while the team was on its way."""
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
        (self.timer.alarm if self.timer and self.is_aside else self.unit.alarm).set(
            self.queued_at + self.work_left
        )

    def begin_work(self) -> None:
        self.begun = True
        self.due = self.early = self.ordered = self.has_part = False
        self.work_left = self.work_in_all = self.durations.draw()

    def begin(self) -> None:
        unit, event = self.unit, WORK if self.begun else TASK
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
        if self.sought:
            self.look()
        self.look_as_included()
        if self.rework:
            self.rework.follow_job()

    def look(self) -> None:
        for mode in self.sought:
            # It draws whatever there is to find, so that policies share their luck.
            if self.looks.uniform() < self.chance:
                if self.then and mode.shows_signs():
                    mode.follow_up = self.then
                    self.then.fall_due()
                mode.be_seen()


class Timer(Process):
    task: Task
    alarm: Alarm

    def __init__(self, task: Task) -> None:
        self.task, self.alarm = task, task.unit.plant.alarm(self)

    def wake(self) -> None:
        if self.task.is_aside:
            self.task.end_aside()
        else:  # the repair has ended first
            self.task.unit.finish_job(self.task)
