"""The tasks of one unit: which is done next, and whether now."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from twin.results.totals import RUNNING, WAITING
from twin.scenario.maintenance import policies
from twin.simulation.causes import Job, Mode
from twin.simulation.clock import TICK
from twin.simulation.condition import ConditionTask
from twin.simulation.reserves import SLACK
from twin.simulation.task import Task
from twin.simulation.wear import Part

if TYPE_CHECKING:
    from twin.simulation.unit import Unit


class Planner:
    def __init__(self, unit: Unit, specs: dict[str, policies.Task]) -> None:
        self.unit, self.plant = unit, unit.plant
        tasks = {
            name: (ConditionTask if spec.above else Task)(self, name, spec) for name, spec in specs.items()
        }
        ageing: list[Mode | Part] = [*unit.modes, *(unit.drive.parts if unit.drive else ())]
        for name, task in tasks.items():
            task.lesser = [tasks[lesser] for lesser in policies.included(specs, name)]
            shares = ((mode, policies.restored_share(specs, name, mode.name)) for mode in ageing)
            task.restores = [(mode, share) for mode, share in shares if share]
        self.tasks = list(tasks.values())
        self.by_hours = [task for task in self.tasks if not task.by_calendar]
        self.active: Task | None = None
        """The one task that is in the crew's hands."""
        self.marked = False

    # What the unit tells and asks.

    def next_due_hours(self) -> float:
        return min([task.mark for task in self.by_hours if not task.due], default=inf)

    def note_running_hours(self) -> None:
        for task in self.by_hours:
            if task.mark <= self.unit.hours[RUNNING] + TICK:
                task.fall_due()

    def has_work(self) -> bool:
        return any(task.due for task in self.tasks)

    def call_off(self) -> None:
        """The unit has failed: the team must not wait at it, or the repair might never get one."""
        if self.active and self.active.crew:
            self.active.crew.call_off(self.active)
            self.drop_active()

    def after(self, job: Job) -> None:
        if not job.is_repair:
            self.drop_active()
        self.seize_opportunities()
        for task in self.tasks:
            task.team_is_there = task.early and task.crew is job.crew
        if job.is_repair:
            for task in self.by_hours:
                if task.spec.clock == "age" and not task.early:
                    task.reset()

    def seize_opportunities(self) -> None:
        for task in self.tasks:
            if task.is_ripe():
                task.bring_forward()

    # Releasing work.

    def mark(self) -> None:
        if not self.marked:
            self.marked = self.plant.unsettled = True
            self.plant.marked_planners.append(self)

    def drop_active(self) -> None:
        self.active = None
        self.plant.under_way.pop(self, None)
        self.plant.reconsider_deferred()
        self.mark()

    def release(self) -> None:
        """Order parts, then hand the longest-due task that may start to its crew."""
        self.marked = False
        due = [task for task in self.tasks if task.due]
        covered = {lesser for task in due for lesser in task.lesser}
        for task in due:
            if task not in covered:
                task.order_part()
        if self.plant.busy_shelves:
            self.mark()  # again, once the parts are handed out
        elif self.unit.fit and not self.active:
            ready = [task for task in due if task.equipped and task.in_season() and not self._put_off(task)]
            covered = {lesser for task in ready for lesser in task.lesser}
            if ready := [task for task in ready if task not in covered]:
                self._start(min(ready, key=lambda task: (not task.early, int(task.due_since * 1e4 + 0.5))))
            else:
                self._carry_on(due)

    def _put_off(self, task: Task) -> bool:
        if deferred := task.is_deferred():
            self.plant.deferring.append(self)
        return deferred

    def _start(self, task: Task) -> None:
        self.active = task
        self.plant.under_way[self] = None
        self.plant.reconsider_deferred()
        if not task.crew:
            self.unit.work_alone(task)
            return
        if task.early:
            self.unit.stop_for(task, WAITING, "held")
        task.crew.call_out(task)

    def _carry_on(self, due: list[Task]) -> None:
        """Nothing can start: the unit goes on, and lesser tasks stop waiting for a greater one."""
        for task in due:
            task.early = False
            task.order_part()

    def stop_costs_output(self) -> bool:
        """Judged as if the units that teams are already bound for were down too."""
        bound_for = [
            planner.unit for planner in self.plant.under_way if planner.unit.fit and planner is not self
        ]
        for unit in bound_for:
            unit.fit = False
        with_it = [block.could_give() for block in self.unit.block.at_stake]
        self.unit.fit = False
        without = [block.could_give() for block in self.unit.block.at_stake]
        for unit in (self.unit, *bound_for):
            unit.fit = True
        return any(less < more - SLACK for less, more in zip(without, with_it, strict=True))
