"""Tasks that fall due on real dates, and the repair of a derated unit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.degraded_or_hidden import Derate
from twin.plant.journal import WORK
from twin.plant.task import Task
from twin.results.totals import REPAIR
from twin.scenario.maintenance import policies
from twin.scenario.maintenance.dates import hours_of

if TYPE_CHECKING:
    from twin.plant.planner import Planner

# A date that a state gives back may be off by its rounding.
_SAME_DATE = 1e-3


class DatedTask(Task):
    dates: list[float]
    place: int

    def __init__(self, planner: Planner, name: str, spec: policies.Task) -> None:
        super().__init__(planner, name, spec)
        scenario = self.unit.plant.scenario
        later = spec.stagger * scenario.turns[name][self.unit.name]
        self.dates = [
            date + later
            for date in hours_of(spec.dates, scenario.start, -scenario.warmup - later, scenario.horizon)
        ]

    def open(self) -> None:
        self.mark = (self.unit.plant.now if self.in_warmup else 0.0) - 2 * _SAME_DATE
        self.pass_date()

    def pass_date(self) -> None:
        while self.place < len(self.dates) - 1 and self.dates[self.place] <= self.mark + _SAME_DATE:
            self.place += 1
        self.last_mark, self.mark = self.dates[self.place - 1], self.dates[self.place]
        self.date_alarm.set(self.mark)


class DeferredRepair(Task):
    """It waits for its part, a team and its moment as a task does, and counts as the mode's repair."""

    derate: Derate

    def __init__(self, planner: Planner, derate: Derate) -> None:
        scenario = derate.unit.plant.scenario
        mode = scenario.equipment[scenario.equipment_of[derate.unit.name]].failures[derate.name]
        keys = {key: getattr(mode, key) for key in ("crew", "spare", "defer")}
        super().__init__(planner, derate.name, policies.Task.model_construct(duration=mode.repair, **keys))
        self.is_repair, self.derate, derate.deferred_repair, derate.booked_to = True, derate, self, self
        self.lesser = list(derate.lesser)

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
