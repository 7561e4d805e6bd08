"""The decisions that wait until all timed events of an instant have happened, and their order.

A shelf, planner, crew or block joins the agenda through its own `mark`. See "One instant, one settlement" in
docs/rules.md.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.structs import BoundedList, Struct

if TYPE_CHECKING:
    from twin.plant.block import Block
    from twin.plant.planner import Planner
    from twin.plant.plant import Plant
    from twin.plant.shelf import Shelf
    from twin.plant.unit import Unit


class Agenda(Struct):
    plant: Plant
    shelves: BoundedList[Shelf]
    planners: BoundedList[Planner]
    releasing: BoundedList[Planner]
    """A sorted copy of `planners`, so that one may be marked again during the round."""
    crews: int  # How many crews are marked.
    blocks: BoundedList[Block]  # Sorted so that the next block to be reviewed is at the end.
    deferring: BoundedList[Planner]  # Those that have put off a task, and look again when anything changes.
    under_way: BoundedList[Planner]  # Those with an active task.
    bound_for: BoundedList[Unit]  # Scratch list of `Planner.stop_costs_output`.

    def __init__(self, plant: Plant) -> None:
        scenario = plant.scenario
        self.plant = plant
        self.shelves = BoundedList(len(scenario.spares))
        self.blocks = BoundedList(len(scenario.blocks) + 1)
        planners = len(scenario.equipment_of)
        self.planners = BoundedList(planners)
        self.releasing = BoundedList(planners)
        self.deferring = BoundedList(planners)
        self.under_way = BoundedList(planners)
        self.bound_for = BoundedList(planners)

    def add_shelf(self, shelf: Shelf) -> None:
        self.plant.pending_decisions += 1
        self.shelves.append(shelf)

    def add_planner(self, planner: Planner) -> None:
        self.plant.pending_decisions += 1
        self.planners.append(planner)

    def add_crew(self) -> None:
        self.plant.pending_decisions += 1
        self.crews += 1

    def add_block(self, block: Block) -> None:
        self.plant.pending_decisions += 1
        place = len(self.blocks)
        while place and self.blocks[place - 1].rank < block.rank:
            place -= 1
        self.blocks.insert(place, block)

    def reconsider_deferred(self) -> None:
        """Something has changed that may let a deferred task begin."""
        for planner in self.deferring:
            planner.is_deferring = False
            planner.mark()
        self.deferring.clear()

    def take_next(self) -> None:
        """Take the most urgent decisions: those on parts and tasks, else on teams, else on one block."""
        if self.shelves or self.planners:
            self._release_work()
        elif self.crews:
            self._assign_teams()
        else:
            self.review_a_block()

    def _release_work(self) -> None:
        for shelf in self.shelves:
            shelf.hand_out()
        self.plant.pending_decisions -= len(self.shelves) + len(self.planners)
        self.shelves.clear()
        self.releasing.clear()
        for planner in self.planners:
            place = len(self.releasing)
            while place and self.releasing[place - 1].unit.number > planner.unit.number:
                place -= 1
            self.releasing.insert(place, planner)
        self.planners.clear()
        for planner in self.releasing:
            planner.release()

    def _assign_teams(self) -> None:
        for crew in self.plant.crews:
            crew.in_turn = crew.marked
            crew.marked = False
        self.plant.pending_decisions -= self.crews
        self.crews = 0
        for crew in self.plant.crews:
            if crew.in_turn:
                crew.assign()

    def review_a_block(self) -> None:
        self.plant.pending_decisions -= 1
        self.blocks.pop(len(self.blocks) - 1).review()
