"""Tasks that fall due on real dates, and the repair of a derated unit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.model.resolved import unit_of
from twin.plant.degraded_or_hidden import Derate
from twin.plant.journal import WORK
from twin.plant.task import Task
from twin.results.totals import REPAIR
from twin.scenario.maintenance import policies
from twin.scenario.maintenance.dates import hours_of

if TYPE_CHECKING:
    from twin.plant.planner import Planner

# Dates closer than this many hours are the same: one that is read from a saved state has been rounded.
_SAME_DATE = 1e-3


class DatedTask(Task):
    dates: list[float]
    place: int  # The index of the next date.

    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        super().__init__(planner, name, spec)
        scenario = self.unit.plant.scenario
        later = spec.stagger * scenario.turns[name][self.unit.name]
        self.dates = [
            date + later
            for date in hours_of(spec.dates, scenario.start, -scenario.warmup - later, scenario.horizon)
        ]

    def open(self) -> None:
        self.due_at = (self.unit.plant.now if self.in_warmup else 0.0) - 2 * _SAME_DATE
        self.pass_date()

    def pass_date(self) -> None:
        while self.place < len(self.dates) - 1 and self.dates[self.place] <= self.due_at + _SAME_DATE:
            self.place += 1
        self.interval_began = self.dates[self.place - 1]
        self.due_at = self.dates[self.place]
        self.date_alarm.set(self.due_at)


class DeferredRepair(Task):
    """The repair of a derate. Like a task, it waits for its part, a team and a good moment."""

    derate: Derate

    def __init__(self, planner: Planner, derate: Derate) -> None:
        scenario = derate.unit.plant.scenario
        mode = unit_of(scenario, derate.unit.name).equipment.failures[derate.name]
        keys = {key: getattr(mode, key) for key in ("crew", "spare", "defer")}
        super().__init__(planner, derate.name, policies.Task.model_construct(duration=mode.repair, **keys))
        self.is_repair = True
        self.derate = derate
        derate.deferred_repair = self
        derate.booked_to = self
        self.included_tasks = list(derate.included_tasks)

    def take_part(self) -> None:
        if self.begun:  # the plant has opened with it under way
            self.seek_team()
        else:
            self.has_part = True
            self.planner.mark()

    def begin(self) -> None:
        if not self.begun:
            self.begin_work()
        self.unit.stop_for(self, REPAIR, WORK)
        self.derate.clear()

    def finish(self) -> None:
        self.begun = False
        self.derate.finish()
