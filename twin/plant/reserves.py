"""Which members of a cold or warm block run, and which stand by."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.member import Member
from twin.plant.structs import BoundedList, Struct

if TYPE_CHECKING:
    from twin.plant.block import Block


class Reserves(Struct):
    block: Block
    by_hours: bool
    working: BoundedList[Member]
    resting: BoundedList[Member]
    """Of those that could give output; both are filled anew at each review."""

    def __init__(self, block: Block, rotation: str) -> None:
        self.block, self.by_hours = block, rotation == "least_hours"
        self.working, self.resting = BoundedList(len(block.members)), BoundedList(len(block.members))

    def call_enough(self) -> None:
        block = self.block
        if block.blocks or block.weighs or block.leads or block.reserve_pace or not self._top_up():
            self._weigh_all()

    def _top_up(self) -> bool:
        """The usual case, by counting alone: cold units. Returns False if some are surplus."""
        block, resting = self.block, self.resting
        starting = block.lacking - block.out
        missing = block.usable(float(len(block.units) - block.out)) - block.running - starting
        if missing > 0:
            resting.clear()
            for unit in block.units:
                if unit.fit and not unit.called:
                    resting.append(unit)
            self._rank(resting)
            for place in range(min(int(missing), len(resting))):
                resting[place].call()
        return missing >= 0

    def _weigh_all(self) -> None:
        block, resting, running, idle = self.block, self.resting, 0.0, 0.0
        self.working.clear()
        resting.clear()
        for member in block.members:
            member.share = block.size_of(member) * member.could_give()
            if member.share:
                # Under `lead` all are called afresh, in the order of the list.
                (self.working if member.called and not block.leads else resting).append(member)
                running, idle = (
                    (running + member.share, idle) if member.called else (running, idle + member.share)
                )
            elif block.blocks or block.weighs:
                member.stand_by(0.0, wanted=True)
        target, called, handing_over = block.usable(running + idle) - block.slack, 0, False
        if block.leads:
            called, given = self._call(target), 0.0
            for place in range(called):
                given += block.size_of(resting[place]) * resting[place].gives()
            handing_over = given < target
        elif running < target:
            self._rank(resting)
            called = self._call(target - running)
            if block.blocks or block.weighs:
                block.mark()  # a full reserve may leave a weakened member with nothing to do
        else:
            self._rest_surplus(running - target)
        for place in range(called, len(resting)):
            # Those that hand back run on until the leaders give output.
            if not (handing_over and resting[place].gives()):
                resting[place].stand_by(block.reserve_pace, wanted=False)

    def _rank(self, members: BoundedList[Member]) -> None:
        """By insertion, which keeps ties in order."""
        if len(members) < 2 or not self.by_hours:
            return
        for place in range(len(members)):
            member = members[place]
            member.turn = int(member.running_hours() * 1e4 + 0.5)
            while place and members[place - 1].turn > member.turn:
                members[place], place = members[place - 1], place - 1
            members[place] = member

    def _call(self, missing: float) -> int:
        """Call resting members in turn until nothing is missing; return how many."""
        for place in range(len(self.resting)):
            if missing <= 0:
                return place
            self.resting[place].call()
            missing -= self.resting[place].share
        return len(self.resting)

    def _rest_surplus(self, excess: float) -> None:
        self._rank(self.working)
        for place in range(len(self.working) - 1, -1, -1):
            member = self.working[place]
            if member.share <= excess:
                excess -= member.share
                self.resting.append(member)
