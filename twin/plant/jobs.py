"""Why a unit can be down, and the jobs that bring it back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.model.resolved import unit_of
from twin.plant.journal import WORK
from twin.plant.random_streams import Durations
from twin.plant.structs import Struct, total
from twin.results.totals import REPAIR
from twin.scenario.station.work import Work
from twin.scenario.values.distributions import Law

if TYPE_CHECKING:
    from twin.plant.block import Block
    from twin.plant.crew import Crew
    from twin.plant.rework import Rework
    from twin.plant.shelf import Shelf
    from twin.plant.task import Task
    from twin.plant.unit import Unit


class Cause(Struct):
    """One reason for one unit to give nothing."""

    unit: Unit
    count: float = total()
    hours: float = total()
    blame: float = total()  # Its part of the system's lost output.
    attributing_blocks: list[Block]  # The blocks of pipeline stations whose output it can lower.
    topics: list[int]  # Its topic in the timeline, for each of those blocks.
    is_repair: bool = True  # Whether it counts as a failure, and so goes before tasks in a queue.
    number: int  # What stands for it in the journal.
    name: str

    def __init__(self, unit: Unit, name: str) -> None:
        self.unit = unit
        self.name = name
        self.key = (unit.name, name)
        self.number = unit.plant.names.number(name)
        unit.causes.append(self)

    def take_blame(self, loss: float) -> None:
        """Add a loss to this cause's total, or to the timeline if it is a pipeline station's loss."""
        plant = self.unit.plant
        if not plant.attributing_block:
            self.blame += loss
        for place in range(len(self.attributing_blocks)):
            if self.attributing_blocks[place] is plant.attributing_block and plant.timeline and loss:
                plant.timeline.write(plant.now, self.topics[place], loss)


class Job(Cause):
    """A cause that takes work. A unit has at most one job of each kind, so the object is used again."""

    durations: Durations
    work_left: float
    work_in_all: float
    cost: float
    crew: Crew | None
    shelf: Shelf | None
    queued_at: float  # When it asked for a team or, if it needs none, when its work began.
    interrupted: bool  # Whether it has had a team already, so that no second call-out is counted.
    team_is_there: bool  # Whether the next team needs no journey.
    is_short: bool  # Whether its wait for a part has been counted as a stock-out.
    shift_needed: float  # The hours of the shift that must be left before it may stop a fit unit.
    is_aside: bool  # Whether it goes on beside whatever the unit is doing, without holding the unit.
    travels: Durations
    leads: Durations  # The lead times of its spare part.
    included_tasks: list[Task]  # The tasks whose work it includes.
    restored: list[Job]  # The modes and wear parts that it acts on.
    shares: list[float]  # For each of those, the share of its age that the job removes.
    first_lives: list[bool]  # For each of those, whether it gets back the life distribution of a new part.
    rework: Rework | None

    def __init__(self, unit: Unit, name: str, work: Work, duration: Law) -> None:
        super().__init__(unit, name)
        plant = unit.plant
        scenario = unit.plant.scenario
        self.cost = work.cost
        self.durations = plant.durations(duration, *self.key, "work")
        if work.crew:
            self.crew = plant.named_crews[work.crew]
            logistics = unit_of(scenario, unit.name).logistics(work)
            self.travels = plant.durations(logistics.travel, *self.key, "travel")
            self.shift_needed = logistics.shift_needed(duration)
        if work.spare:
            self.shelf = plant.named_shelves[work.spare]
            self.leads = plant.durations(scenario.spares[work.spare].lead, *self.key, "lead")

    def seek_team(self) -> None:
        """Ask the crew for a team. Work that needs none begins now, and is timed by the unit's alarm."""
        if self.crew:
            self.crew.call_out(self)
            return
        self.begin()
        self.queued_at = self.unit.since
        self.unit.alarm.set(self.queued_at + self.work_left)

    def take_part(self) -> None:
        """Go on, now that the spare part has come."""
        self.seek_team()

    def may_begin(self) -> bool:
        """Whether the work may still begin, now that the team is there."""
        return True

    def begin(self) -> None:
        self.unit.enter(REPAIR, self, 0.0, WORK)

    def end_aside(self) -> None:
        """End work that has not held the unit."""

    def finish(self) -> None:
        """Apply the effects of the finished work to the unit."""

    def restore_and_reset(self) -> None:
        """Take age from what it acts on, and count the tasks that it includes as done."""
        for place in range(len(self.restored)):
            self.restored[place].restore(self.shares[place])
            if self.first_lives[place] and self.shares[place] == 1:
                self.restored[place].give_back_first_life()
        for task in self.included_tasks:
            task.reset()

    def look_as_included(self) -> None:
        """Carry out the inspections of the tasks that it includes."""
        for task in self.included_tasks:
            if task.inspected_modes:
                task.look()

    def restore(self, share: float) -> None:
        """A task takes away this share of the age of whatever this job repairs."""

    def give_back_first_life(self) -> None:
        """Go back from the life after a repair to that of a new part, after a renewal."""
