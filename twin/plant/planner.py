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
    by_hours: list[Task]  # The tasks that fall due by running hours.
    active: Task | None  # The one task that is with a crew or under way.
    overlaps: bool  # Whether any task may be done during a repair.
    needs_parts: bool
    marked: bool  # Whether it is on the agenda.
    is_deferring: bool

    def __init__(self, unit: Unit, specs: dict[str, policies.Task]) -> None:
        self.unit = unit
        self.agenda = unit.plant.agenda
        tasks = {name: self._make_task(name, spec) for name, spec in specs.items()}
        for name, task in tasks.items():
            task.then = tasks.get(specs[name].then or "")
            task.included_tasks = [tasks[other] for other in policies.included(specs, name)]
            self._give_effects(task, specs, [name])
            task.first_lives = [specs[name].first_life for _ in task.restored]
        for mode in unit.all_modes:
            self._include_tasks(mode, specs, tasks)
        deferred_repairs = [
            DeferredRepair(self, failure)
            for failure in unit.degraded_or_hidden
            if isinstance(failure, Derate)
        ]
        self.tasks = [*deferred_repairs, *tasks.values()]
        self.overlaps = any(task.during_repair for task in tasks.values())
        self.needs_parts = any(task.shelf for task in self.tasks)
        self.by_hours = [task for task in self.tasks if not task.by_calendar]

    def _make_task(self, name: str, spec: policies.Task) -> Task:
        if spec.above:
            return ConditionTask(self, name, spec)
        return DatedTask(self, name, spec) if spec.dates else Task(self, name, spec)

    def _give_effects(self, job: Job, specs: dict[str, policies.Task], names: list[str]) -> None:
        """Let a job restore what the named tasks restore. A repair deals with its own mode apart."""
        ageing: list[Job] = [*self.unit.all_modes, *(self.unit.drive.parts if self.unit.drive else ())]
        shares = {other: policies.share_restored_by(specs, names, other.name) for other in ageing}
        job.restored = [other for other in ageing if shares[other] and other is not job]
        job.shares = [shares[other] for other in job.restored]

    def _include_tasks(self, mode: Mode, specs: dict[str, policies.Task], tasks: dict[str, Task]) -> None:
        """Link a mode's repair to the tasks whose work it includes."""
        scenario = self.unit.plant.scenario
        if names := scenario.tasks_in_repair(self.unit.name, mode.name):
            mode.included_tasks = [tasks[name] for name in names]
            by_date = sorted(scenario.named_outages, key=lambda named: named[1].begins)
            for task in mode.included_tasks:
                task.outages = [tasks[n] for n, own in by_date if own.stands_for == task.name and n in tasks]
            self._give_effects(mode, specs, names)
            mode.included_share = policies.share_restored_by(specs, names, mode.name)
            mode.first_lives = [policies.gives_first_life(specs, names, job.name) for job in mode.restored]
            mode.regains_first_life = policies.gives_first_life(specs, names, mode.name)

    # What the unit tells and asks.

    def next_due(self) -> float:
        """The unit's running hours at which the next task falls due."""
        hours = inf
        for task in self.by_hours:
            if not task.due:
                hours = min(hours, task.due_at)
        return hours

    def note_running_hours(self) -> None:
        for task in self.by_hours:
            if task.due_at <= self.unit.hours[RUNNING] + TICK:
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
        """Take the team off a task that has not begun, because the unit has failed.

        A team that waited at the unit might leave none for the repair.
        """
        if self.active and self.active.crew and not self.active.begun:
            self.active.crew.call_off(self.active)
            self.drop_active()

    def after(self, job: Job) -> None:
        """Decide what follows a job that has just ended."""
        if self.active is job:
            self.drop_active()
        elif self.active and self.active.is_aside and not self.active.online:
            # A task that began during the repair is not done yet, and now keeps the unit down itself.
            self.active.is_aside = False
            self.unit.stop_for(self.active, WAITING if self.active.interrupted else MAINTENANCE, WORK)
        self.seize_opportunities()
        for task in self.tasks:
            task.team_is_there = task.early and task.crew is job.crew
            if job.is_repair and task.by_age and not (task.early or task.begun):
                task.reset()

    def seize_opportunities(self) -> None:
        for task in self.tasks:
            if task.has_opportunity():
                task.bring_forward()

    def join_the_repair(self) -> None:
        """Bring forward the tasks that may be done during the repair that has just been called for."""
        for task in self.tasks:
            if task.during_repair and (task.has_opportunity() or (task.due and task.could_begin())):
                if self._is_part_of_the_repair(task):
                    continue
                task.bring_forward()
                self.mark()

    def _is_part_of_the_repair(self, task: Task) -> bool:
        job = self.unit.job
        included = False
        if job and job.is_repair:
            for other in job.included_tasks:
                included |= other is task
        return included

    # Releasing work.

    def wake(self) -> None:
        """Look at the tasks again, because one may be deferred no longer."""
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
        self._cover_included()
        for task in self.tasks:
            if task.due and not task.is_covered:
                task.order_part()

    def _cover_included(self) -> None:
        """Mark the tasks that a ready task includes, so that they are not done on their own."""
        for task in self.tasks:
            task.is_covered = False
        for task in self.tasks:
            for other in task.included_tasks:
                other.is_covered |= task.is_ready

    def _next_task(self) -> Task | None:
        for task in self.tasks:
            equipped = task.due and (task.has_part or not task.shelf)
            equipped = equipped and (
                self.unit.fit or (task.during_repair and not self._is_part_of_the_repair(task))
            )
            task.is_ready = equipped and task.in_season() and not self._puts_off(task)
        self._cover_included()
        first: Task | None = None
        for task in self.tasks:
            if task.is_ready and not task.is_covered and (not first or self._goes_before(task, first)):
                first = task
        return first

    def _goes_before(self, task: Task, other: Task) -> bool:
        """Opportunities go first, then the task due longest. Times are rounded so that equal ones tie."""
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
        # Nothing can start: the unit goes on, and included tasks stop waiting for the larger one.
        for task in self.tasks:
            if task.due:
                task.early = False
                task.order_part()

    def stop_costs_output(self) -> bool:
        """Whether stopping the unit would lower a block's output, which is a reason to defer a task.

        Units that teams are already bound for count as down. They are marked unfit for the trial, and put
        back after it.
        """
        unit = self.unit
        bound_for = self.agenda.bound_for
        bound_for.clear()
        for planner in self.agenda.under_way:
            if planner.unit.fit and planner is not self and not (planner.active and planner.active.online):
                planner.unit.fit = False
                bound_for.append(planner.unit)
        was_fit = unit.fit
        costs_output = False
        for block in unit.block.at_stake:
            unit.fit = False
            without_it = block.could_give()
            unit.fit = was_fit
            costs_output |= without_it < 1 and without_it < block.could_give() - SLACK
        for other in bound_for:
            other.fit = True
        return costs_output
