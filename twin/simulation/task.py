"""One maintenance task on one unit: when it falls due, and what it does."""

from __future__ import annotations

from itertools import repeat
from math import inf
from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.results.totals import MAINTENANCE
from twin.scenario.maintenance import policies
from twin.scenario.start.opening import calendar_offset
from twin.simulation.causes import Job, Mode
from twin.simulation.clock import TICK
from twin.simulation.wear import Part

if TYPE_CHECKING:
    from twin.simulation.planner import Planner


class Task(Job):
    is_repair = False

    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        unit, plant = planner.unit, planner.unit.plant
        super().__init__(unit, name, spec, spec.duration)
        self.planner, self.spec, self.clock = planner, spec, plant.clock
        self.by_calendar = spec.clock == "calendar"
        self.lesser: list[Task] = []
        self.restores: list[tuple[Mode | Part, float]] = []
        self.due = self.early = self.begun = self.ordered = self.has_part = False
        self.due_since = 0.0

        self.intervals = (
            plant.streams.durations(spec.every, unit.name, name, "every") if spec.every else repeat(inf)
        )
        place, units = plant.scenario.turns[name][unit.name], len(plant.scenario.turns[name])
        # Marks are dates, or the unit's running hours.
        self.last_mark = (
            calendar_offset(plant.scenario) * bool(spec.every) if self.by_calendar else unit.running_hours()
        )
        self.mark = (
            inf if spec.above else self.last_mark + spec.first_interval(next(self.intervals), place, units)
        )
        self.date_alarm, self.deadline_alarm = plant.clock.alarm(), plant.clock.alarm()
        if self.by_calendar:
            while self.mark < 0:
                self.last_mark, self.mark = self.mark, self.mark + next(self.intervals)
            self.date_alarm.set(self.mark)
            plant.clock.process(self.follow_calendar())
        if spec.defer:
            plant.clock.process(self.end_deferrals())

    def follow_calendar(self) -> ProcessGenerator:
        while True:
            yield self.date_alarm.wait()
            self.pass_date()
            self.fall_due()

    def end_deferrals(self) -> ProcessGenerator:
        while True:
            yield self.deadline_alarm.wait()
            self.planner.mark()

    def pass_date(self) -> None:
        self.last_mark, self.mark = self.mark, self.mark + next(self.intervals)
        self.date_alarm.set(self.mark)

    def fall_due(self) -> None:
        if self.due:
            return
        self.due, self.due_since = True, self.clock.now
        if self.spec.defer:
            self.deadline_alarm.set(self.due_since + self.spec.defer)
        self.planner.mark()

    def order_part(self) -> None:
        if self.shelf and not self.ordered:
            self.ordered = True
            self.shelf.call_out(self)

    def take_part(self) -> None:
        self.has_part = True
        self.planner.mark()

    @property
    def equipped(self) -> bool:
        return self.has_part or not self.shelf

    def is_ripe(self) -> bool:
        """Whether enough of the interval has passed to do the task while the unit is down anyway."""
        if not self.spec.opportunity:
            return False
        ripe = (self.due or self.has_come(self.spec.opportunity)) and self.in_season()
        part = self.has_part or not self.shelf or (not self.ordered and self.shelf.has_one_to_spare)
        return ripe and part and (not self.crew or self.crew.has_a_team_to_spare)

    def has_come(self, share: float) -> bool:
        """Whether this share of the way to falling due lies behind."""
        reading = self.clock.now if self.by_calendar else self.unit.running_hours()
        return reading >= self.last_mark + share * (self.mark - self.last_mark) - TICK

    def in_season(self) -> bool:
        seasons = self.unit.plant.seasons
        return not (self.spec.season and seasons) or seasons.name in self.spec.season

    def bring_forward(self) -> None:
        if self.by_calendar and not self.due:
            self.pass_date()
        self.early = True
        self.fall_due()

    def is_deferred(self) -> bool:
        waits = not self.early and self.clock.now < self.due_since + self.spec.defer - TICK
        return waits and self.planner.stop_costs_output()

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
            self.unit.stop_for(self, MAINTENANCE, "work")
            return
        self.begun, self.due, self.early = True, False, False
        self.ordered = self.has_part = False
        self.count += 1
        self.work_left = self.work_in_all = next(self.durations)
        self.unit.plant.ledger.pay("task", self.cost, self.clock.now)
        self.unit.stop_for(self, MAINTENANCE, "task")

    def done(self) -> None:
        self.begun = False
        for mode, share in self.restores:
            mode.restore(share)
        if not self.by_calendar:
            self.reset()
        for task in self.lesser:
            task.reset()

    def reset(self) -> None:
        """As if the task had just been done. A part that was fetched is kept for next time."""
        self.due = self.early = False
        if not self.by_calendar:
            self.last_mark = self.unit.running_hours()
            self.mark = self.last_mark + next(self.intervals)
