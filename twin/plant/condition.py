"""Maintenance on condition: a task that falls due by a part's loss."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from scipy.special.cython_special import ndtri

from twin.plant.clock import SLACK
from twin.plant.ledger import INSPECTION
from twin.plant.random_streams import Stream
from twin.plant.task import Task
from twin.plant.wear import Part
from twin.scenario.maintenance import policies

if TYPE_CHECKING:
    from twin.plant.planner import Planner


class ConditionTask(Task):
    """The part's loss is known at all times, or else from inspections at the task's `intervals`."""

    part: Part
    limit: float  # The loss at which the task falls due.
    is_inspected: bool
    reading: float  # The loss that the last inspection measured.
    error: float  # The standard deviation of a measurement, as a share of the true loss.
    errors: Stream
    inspection_cost: float

    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        super().__init__(planner, name, spec)
        assert self.unit.drive
        self.limit = spec.above or 0.0
        self.part = next(part for part in self.unit.drive.parts if part.name == spec.wear)
        self.part.watchers.append(self)
        if inspection := spec.inspect:
            self.is_inspected = True
            self.error = inspection.error
            self.inspection_cost = inspection.cost
            self.errors = self.unit.plant.stream(*self.key, "error")

    def open(self) -> None:
        if self.is_inspected:
            date = self.interval_began + self.intervals.draw()
            while date < 0:
                date = self.unit.plant.past_date(date, self.intervals.draw())
            self.date_alarm.set(date)

    def wake(self) -> None:
        """Inspect the part."""
        plant = self.unit.plant
        plant.ledger.pay(INSPECTION, self.inspection_cost, plant.now)
        self.reading = self.part.loss_at(self.unit.running_hours())
        if self.error:
            self.reading *= 1 - self.error * ndtri(self.errors.uniform())
        if self.has_passed(1.0):
            self.fall_due()
        self.date_alarm.set(plant.now + self.intervals.draw())

    def has_passed(self, share: float) -> bool:
        known = self.reading if self.is_inspected else self.part.loss_at(self.unit.running_hours())
        return known >= share * self.limit * (1 - SLACK)

    def reset(self) -> None:
        """The part has been renewed, by this task or by anything else."""
        self.due = False
        self.early = False
        self.reading = 0.0
        self.due_at = inf if self.is_inspected else self.part.hours_at(self.limit)

    def count_hours(self, hours: float) -> None:
        """Do nothing: wear follows the hours that are really run, so a start's equivalent hours add none."""
