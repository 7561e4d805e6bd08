"""The tasks of one unit: which is done next, and whether now."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from twin.plant.clock import SLACK, TICK, Process
from twin.plant.condition import ConditionTask
from twin.plant.degraded_or_hidden import Derate
from twin.plant.jobs import Job
from twin.plant.journal import HELD, WORK
from twin.plant.mode import Mode
from twin.plant.task import Task
from twin.plant.task_kinds import DatedTask, DeferredRepair
from twin.results.totals import MAINTENANCE, RUNNING, WAITING
from twin.scenario.maintenance import policies

if TYPE_CHECKING:
    from twin.plant.agenda import Agenda
    from twin.plant.unit import Unit


class Planner(Process):
    unit: Unit
    agenda: Agenda
    tasks: list[Task]
    by_hours: list[Task]
    active: Task | None
    """The one task that is in a crew's hands."""
    overlaps: bool
    """Whether any task may be done during a repair."""
    needs_parts: bool
    marked: bool
    is_deferring: bool

    def __init__(self, unit: Unit, specs: dict[str, policies.Task]) -> None:
        self.unit, self.agenda = unit, unit.plant.agenda
        tasks = {
            name: (ConditionTask if spec.above else DatedTask if spec.dates else Task)(self, name, spec)
            for name, spec in specs.items()
        }
        for name, task in tasks.items():
            task.then = tasks.get(specs[name].then or "")
            task.lesser = [tasks[lesser] for lesser in policies.included(specs, name)]
            self._give_effects(task, specs, [name])
            task.first_lives = [specs[name].first_life for _ in task.restored]
        for mode in unit.all_modes:
            self._include_tasks(mode, specs, tasks)
        deferred_repairs = [
            DeferredRepair(self, failure)
            for failure in unit.degraded_or_hidden
            if isinstance(failure, Derate)
        ]
        self.tasks, self.overlaps = (
            [*deferred_repairs, *tasks.values()],
            any(task.during_repair for task in tasks.values()),
        )
        self.needs_parts = any(task.shelf for task in self.tasks)
        self.by_hours = [task for task in self.tasks if not task.by_calendar]

    def _give_effects(self, job: Job, specs: dict[str, policies.Task], names: list[str]) -> None:
        """It does the work of the named tasks, on all that ages but itself."""
        ageing: list[Job] = [*self.unit.all_modes, *(self.unit.drive.parts if self.unit.drive else ())]
        shares = {other: policies.share_restored_by(specs, names, other.name) for other in ageing}
        job.restored = [other for other in ageing if shares[other] and other is not job]
        job.shares = [shares[other] for other in job.restored]

    def _include_tasks(self, mode: Mode, specs: dict[str, policies.Task], tasks: dict[str, Task]) -> None:
        scenario = self.unit.plant.scenario
        if names := scenario.tasks_in_repair(self.unit.name, mode.name):
            mode.lesser = [tasks[name] for name in names]
            by_date = sorted(scenario.named_outages, key=lambda named: named[1].begins)
            for task in mode.lesser:
                task.outages = [tasks[n] for n, own in by_date if own.stands_for == task.name and n in tasks]
            self._give_effects(mode, specs, names)
            mode.included_share = policies.share_restored_by(specs, names, mode.name)
            mode.first_lives = [policies.gives_first_life(specs, names, job.name) for job in mode.restored]
            mode.regains_first_life = policies.gives_first_life(specs, names, mode.name)

    # What the unit tells and asks.

    def next_due(self) -> float:
        """In running hours."""
        hours = inf
        for task in self.by_hours:
            if not task.due:
                hours = min(hours, task.mark)
        return hours

    def note_running_hours(self) -> None:
        for task in self.by_hours:
            if task.mark <= self.unit.hours[RUNNING] + TICK:
                task.fall_due()

    def count_hours(self, hours: float) -> None:
        for task in self.by_hours:
            task.count_hours(hours)

    def has_work(self) -> bool:
        due = False
        for task in self.tasks:
            due |= task.due
        return due

    def call_off(self) -> None:
        """The unit has failed: the team must not wait at it, or the repair might never get one."""
        if self.active and self.active.crew and not self.active.begun:
            self.active.crew.call_off(self.active)
            self.drop_active()

    def after(self, job: Job) -> None:
        if self.active is job:
            self.drop_active()
        elif self.active and self.active.is_aside and not self.active.online:
            self.active.is_aside = False
            self.unit.stop_for(self.active, WAITING if self.active.interrupted else MAINTENANCE, WORK)
        self.seize_opportunities()
        for task in self.tasks:
            task.team_is_there = task.early and task.crew is job.crew
            if job.is_repair and task.by_age and not (task.early or task.begun):
                task.reset()

    def seize_opportunities(self) -> None:
        for task in self.tasks:
            if task.is_ripe():
                task.bring_forward()

    def join_the_repair(self) -> None:
        for task in self.tasks:
            if task.during_repair and (task.is_ripe() or (task.due and task.could_begin())):
                if self._is_part_of_the_repair(task):
                    continue
                task.bring_forward()
                self.mark()

    def _is_part_of_the_repair(self, task: Task) -> bool:
        job = self.unit.job
        included = False
        if job and job.is_repair:
            for lesser in job.lesser:
                included |= lesser is task
        return included

    # Releasing work.

    def wake(self) -> None:
        """A task may be deferred no longer."""
        self.mark()

    def mark(self) -> None:
        if not self.marked:
            self.marked = True
            self.agenda.add_planner(self)

    def take_up(self, task: Task) -> None:
        self.active = task
        self.agenda.under_way.append(self)
        self.agenda.reconsider_deferred()

    def drop_active(self) -> None:
        self.active = None
        self.agenda.under_way.discard(self)
        self.agenda.reconsider_deferred()
        self.mark()

    def release(self) -> None:
        """Order parts, then hand the longest-due task that may start to its crew."""
        self.marked = False
        if not self.has_work():
            return
        if self.needs_parts:
            self._order_parts()
        if self.agenda.shelves:
            self.mark()  # again, once the parts are handed out
        elif self.unit.fit and not self.active:
            self._start(self._next_task())
        elif self.overlaps and not self.active and self.unit.job:
            chosen = self._next_task()
            if chosen:
                self.take_up(chosen)
                chosen.seek_team()

    def _order_parts(self) -> None:
        for task in self.tasks:
            task.is_ready = task.due
        self._cover_lesser()
        for task in self.tasks:
            if task.due and not task.is_covered:
                task.order_part()

    def _cover_lesser(self) -> None:
        for task in self.tasks:
            task.is_covered = False
        for task in self.tasks:
            for lesser in task.lesser:
                lesser.is_covered |= task.is_ready

    def _next_task(self) -> Task | None:
        for task in self.tasks:
            equipped = task.due and (task.has_part or not task.shelf)
            equipped = equipped and (
                self.unit.fit or (task.during_repair and not self._is_part_of_the_repair(task))
            )
            task.is_ready = equipped and task.in_season() and not self._puts_off(task)
        self._cover_lesser()
        first: Task | None = None
        for task in self.tasks:
            if task.is_ready and not task.is_covered and (not first or self._goes_before(task, first)):
                first = task
        return first

    def _goes_before(self, task: Task, other: Task) -> bool:
        if task.early != other.early:
            return task.early
        return int(task.due_since * 1e4 + 0.5) < int(other.due_since * 1e4 + 0.5)

    def _puts_off(self, task: Task) -> bool:
        deferred = task.is_deferred()
        if deferred and not self.is_deferring:
            self.is_deferring = True
            self.agenda.deferring.append(self)
        return deferred

    def _start(self, chosen: Task | None) -> None:
        if chosen:
            self.take_up(chosen)
            if chosen.crew and chosen.early:
                self.unit.stop_for(chosen, WAITING, HELD)
            chosen.seek_team()
            return
        # Nothing can start: the unit goes on, and lesser tasks stop waiting for a greater one.
        for task in self.tasks:
            if task.due:
                task.early = False
                task.order_part()

    def stop_costs_output(self) -> bool:
        """Judged as if the units that teams are already bound for were down too."""
        unit, bound_for = self.unit, self.agenda.bound_for
        bound_for.clear()
        for planner in self.agenda.under_way:
            if planner.unit.fit and planner is not self and not (planner.active and planner.active.online):
                planner.unit.fit = False
                bound_for.append(planner.unit)
        was_fit, costs_output = unit.fit, False
        for block in unit.block.at_stake:
            unit.fit = False
            without_it, unit.fit = block.could_give(), was_fit
            costs_output |= without_it < 1 and without_it < block.could_give() - SLACK
        for other in bound_for:
            other.fit = True
        return costs_output
