"""One maintenance task on one unit: when it falls due, whether it may begin, and what it does."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from twin.plant.clock import TICK, Alarm, Sleeper
from twin.plant.jobs import Job
from twin.plant.journal import TASK, WORK
from twin.plant.ledger import TASKS
from twin.plant.luck import Durations
from twin.results.totals import MAINTENANCE
from twin.scenario.maintenance import policies
from twin.scenario.start.opening import calendar_offset
from twin.scenario.values.distributions import Fixed

if TYPE_CHECKING:
    from twin.plant.planner import Planner

_NEVER = Fixed.model_construct(hours=inf)


class Task(Job, Sleeper):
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
    lesser: list[Task]
    restored: list[Job]
    shares: list[float]
    """The modes and wear parts that it acts on, and how much of their age it removes."""
    date_alarm: Alarm
    deadline_alarm: Alarm
    defer: float
    opportunity: float
    allowed: list[bool]
    """By season; empty for any."""

    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        unit, plant, scenario = planner.unit, planner.unit.plant, planner.unit.plant.scenario
        super().__init__(unit, name, spec, spec.duration)
        self.planner, self.is_repair = planner, False
        self.by_calendar, self.by_age = spec.clock == "calendar", spec.clock == "age"
        self.defer, self.opportunity = spec.defer, spec.opportunity or 0.0
        every = spec.inspect.every if spec.inspect else spec.every
        self.intervals = plant.durations(every or _NEVER, *self.key, "every")
        turns = scenario.turns[name]
        self.first_offset, self.first_top, self.first_bottom = spec.first_terms(turns[unit.name], len(turns))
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
            self.date_alarm.set(self.mark)

    def wake(self) -> None:
        self._pass_date()
        self.fall_due()

    def _pass_date(self) -> None:
        self.last_mark, self.mark = self.mark, self.mark + self.intervals.draw()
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

    def has_come(self, share: float) -> bool:
        """Whether this share of the way to falling due lies behind."""
        reading = self.unit.plant.now if self.by_calendar else self.unit.running_hours()
        return reading >= self.last_mark + share * (self.mark - self.last_mark) - TICK

    # Opportunities and deferrals.

    def is_ripe(self) -> bool:
        """Whether it can be done early, while the unit is down anyway."""
        if not (self.opportunity and (self.due or self.has_come(self.opportunity)) and self.in_season()):
            return False
        if self.shelf and not self.has_part and (self.ordered or self.shelf.stock <= self.shelf.waiting()):
            return False
        return self.crew.has_a_team_to_spare() if self.crew else True

    def bring_forward(self) -> None:
        if self.by_calendar and not self.due:
            self._pass_date()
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

    def begin(self) -> None:
        if self.begun:
            self.unit.stop_for(self, MAINTENANCE, WORK)
            return
        self.begun = True
        self.due = self.early = self.ordered = self.has_part = False
        self.count += 1
        self.work_left = self.work_in_all = self.durations.draw()
        self.unit.plant.ledger.pay(TASKS, self.cost, self.unit.plant.now)
        self.unit.stop_for(self, MAINTENANCE, TASK)

    def finish(self) -> None:
        self.begun = False
        for place in range(len(self.restored)):
            self.restored[place].restore(self.shares[place])
        if not self.by_calendar:
            self.reset()
        for task in self.lesser:
            task.reset()
