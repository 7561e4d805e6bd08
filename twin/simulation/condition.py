"""Maintenance on condition: a task that falls due by a part's loss."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.draws.curves import standard_normal
from twin.scenario.maintenance import policies
from twin.scenario.start.opening import calendar_offset
from twin.simulation.task import Task

if TYPE_CHECKING:
    from twin.simulation.planner import Planner


class ConditionTask(Task):
    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        super().__init__(planner, name, spec)
        assert self.unit.drive
        assert spec.above
        self.limit = spec.above
        self.part = next(part for part in self.unit.drive.parts if part.name == spec.wear)
        self.part.watchers.append(self)
        self.reset()
        if spec.inspect:
            self.clock.process(self.inspect(spec.inspect))

    def inspect(self, spec: policies.Inspection) -> ProcessGenerator:
        unit, plant = self.unit, self.unit.plant
        intervals = plant.streams.durations(spec.every, unit.name, self.name, "every")
        errors = plant.streams.hazards(unit.name, self.name, "error")
        date = calendar_offset(plant.scenario)
        while True:
            if (date := date + next(intervals)) < 0:
                continue
            self.date_alarm.set(date)
            yield self.date_alarm.wait()
            plant.ledger.pay("inspection", spec.cost, date)
            self.reading = self.part.loss_at(unit.running_hours())
            if spec.error:
                self.reading *= 1 + spec.error * standard_normal(next(errors))
            if self.reading >= self.limit * (1 - 1e-9):
                self.fall_due()

    def has_come(self, share: float) -> bool:
        known = self.reading if self.spec.inspect else self.part.loss_at(self.unit.running_hours())
        return known >= share * self.limit * (1 - 1e-9)

    def reset(self) -> None:
        """The part has been renewed, by this task or by anything else."""
        self.due = self.early = False
        self.reading = 0.0
        self.mark = inf if self.spec.inspect else self.part.hours_at(self.limit)
