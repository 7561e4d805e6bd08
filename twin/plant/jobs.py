"""Why a unit can be down, and the jobs that bring it back."""

from __future__ import annotations

from typing import TYPE_CHECKING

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
    blame: float = total()
    """Its part of the system's lost output."""
    attributing_blocks: list[Block]
    topics: list[int]
    """The pipeline stations' blocks whose output it can lower, and its topic in the timeline for each."""
    is_repair: bool = True
    number: int
    name: str

    def __init__(self, unit: Unit, name: str) -> None:
        self.unit, self.name, self.key = unit, name, (unit.name, name)
        self.number = unit.plant.names.number(name)
        unit.causes.append(self)

    def take_blame(self, loss: float) -> None:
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
    queued_at: float
    """When it asked for a team; or if it needs none, when its work began."""
    interrupted: bool
    team_is_there: bool
    is_short: bool
    """Whether its wait for a part has been counted as a stock-out."""
    shift_needed: float
    """What must be left of the shift, for it to stop a fit unit."""
    is_aside: bool
    """It goes on beside whatever the unit is doing, and does not hold it."""
    travels: Durations
    leads: Durations
    lesser: list[Task]
    """The tasks whose work it includes."""
    restored: list[Job]
    shares: list[float]
    first_lives: list[bool]
    """The modes and wear parts that it acts on, how much of their age it removes, and whether each gets
    back its first life."""
    rework: Rework | None

    def __init__(self, unit: Unit, name: str, work: Work, duration: Law) -> None:
        super().__init__(unit, name)
        plant, scenario = unit.plant, unit.plant.scenario
        self.cost, self.durations = work.cost, plant.durations(duration, *self.key, "work")
        if work.crew:
            self.crew = plant.named_crews[work.crew]
            journeys = scenario.equipment[scenario.equipment_of[unit.name]].travel
            travel, shift = (
                journeys.get(work.crew) or scenario.crews[work.crew].travel,
                scenario.crews[work.crew].shift,
            )
            self.travels = plant.durations(travel, *self.key, "travel")
            if shift and not shift.late_starts:
                usual = travel.expected + duration.expected
                self.shift_needed = usual if usual <= shift.hours else shift.hours / 2
        if work.spare:
            self.shelf = plant.named_shelves[work.spare]
            self.leads = plant.durations(scenario.spares[work.spare].lead, *self.key, "lead")

    def seek_team(self) -> None:
        if self.crew:
            self.crew.call_out(self)
            return
        self.begin()
        self.queued_at = self.unit.since
        self.unit.alarm.set(self.queued_at + self.work_left)

    def take_part(self) -> None:
        """The spare part has come."""
        self.seek_team()

    def may_begin(self) -> bool:
        """Asked when the team is there."""
        return True

    def begin(self) -> None:
        self.unit.enter(REPAIR, self, 0.0, WORK)

    def end_aside(self) -> None:
        """Work that has not held the unit is over."""

    def finish(self) -> None:
        """What the finished work does to the unit."""

    def restore_and_reset(self) -> None:
        """Take age from what it acts on, and count the tasks that it includes as done."""
        for place in range(len(self.restored)):
            self.restored[place].restore(self.shares[place])
            if self.first_lives[place] and self.shares[place] == 1:
                self.restored[place].give_back_first_life()
        for task in self.lesser:
            task.reset()

    def look_as_included(self) -> None:
        for task in self.lesser:
            if task.sought:
                task.look()

    def restore(self, share: float) -> None:
        """A task takes away this share of the age of whatever this job repairs."""

    def give_back_first_life(self) -> None:
        """After a task that has renewed it."""
