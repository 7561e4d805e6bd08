"""The tasks that a unit's log shows as done, and the faults that its last jobs may have left."""

from typing import Any

import polars as pl

from twin.model.resolved import unit_of
from twin.records.history import unnamed
from twin.records.history.stated import written
from twin.records.history.tasks import Tasks
from twin.scenario.maintenance.policies import Task, included, with_included
from twin.scenario.model import Scenario
from twin.scenario.station.work import rework_name


class FinishedJobs:
    def __init__(
        self, scenario: Scenario, tasks: dict[str, Task], logged: Tasks, unit: str, events: pl.DataFrame
    ) -> None:
        """`tasks` are those of all policies, which one state must serve."""
        self.tasks = tasks
        self.own_tasks = {name: t for name, t in tasks.items() if unit in scenario.units_in(t.equipment)}
        self.modes = unit_of(scenario, unit).equipment.failures
        self.hours_run = float(events["clock"][-1])
        if self.modes and not events.filter(unnamed.UNNAMED).is_empty():
            events = unnamed.named(events, self.modes)
        self.rows = events.filter(pl.col("type").is_in(["planned", "failure"])).with_columns(
            is_task=pl.col("type") == "planned", is_whole=logged.is_undescribed & ~pl.col("minor")
        )

    def tasks_done_at(self, reading: str) -> dict[str, float]:
        """This column's reading when each task was last done, alone or as part of another job.

        A planned stop that is under way counts as done. A repair under way restarts its clocks as it ends.
        """
        restarted = {
            mode: [
                n for n in with_included(self.own_tasks, spec.includes) if self.tasks[n].clock != "calendar"
            ]
            for mode, spec in self.modes.items()
        }
        done_at: dict[str, float] = {}
        rows = self.rows.select("is_task", "task", "mode", "is_whole", "open", reading).rows()
        for is_task, task, mode, is_whole, is_open, hours in rows:
            if is_task and task in self.tasks:
                done_at |= dict.fromkeys([task, *included(self.tasks, task)], hours)
            elif is_task and is_whole:
                done_at |= dict.fromkeys(self.tasks, hours)
            elif not (is_task or is_open):
                done_at |= dict.fromkeys(restarted.get(mode, ()), hours)
        return done_at

    def faults(self, stated: dict[str, Any]) -> dict[str, Any]:
        """The state's `rework`: the running hours since each job, unless its fault has shown since.

        The `stated` entries hold for the jobs that the log does not show.
        """
        faults = dict(stated)
        lesser = {part for name in self.own_tasks for part in included(self.own_tasks, name)}
        for name, job in (self.modes | self.own_tasks).items():
            if not job.rework:
                continue
            is_trip = ~pl.col("is_task") & (pl.col("mode") == rework_name(name))
            if name in self.modes:
                is_job = ~pl.col("is_task") & (pl.col("mode") == name)
            else:
                # Work that the scenario does not describe counts as its greatest tasks.
                is_job = (pl.col("task") == name) | (pl.col("is_whole") & (name not in lesser))
            last = self.rows.filter(is_job | is_trip).select("clock", over=is_trip | pl.col("open")).tail(1)
            if last.height and last["over"].item():
                faults.pop(name, None)
            elif last.height:
                faults[name] = written(self.hours_run - last["clock"].item())
        return faults
