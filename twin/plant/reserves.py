"""Which members of a cold or warm block run, and which stand by."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.member import Member
from twin.plant.structs import BoundedList, Struct

if TYPE_CHECKING:
    from twin.plant.block import Block


class Reserves(Struct):
    block: Block
    by_hours: bool  # Whether the member with the fewest running hours is called first.
    working: BoundedList[Member]
    """Scratch list for a review: the members that could give output and are called."""
    resting: BoundedList[Member]
    """Scratch list for a review: those that could give output and are not called."""

    def __init__(self, block: Block, rotation: str) -> None:
        self.block = block
        self.by_hours = rotation == "least_hours"
        self.working = BoundedList(len(block.members))
        self.resting = BoundedList(len(block.members))

    def call_enough(self) -> None:
        block = self.block
        if block.blocks or block.weighs or block.leads or block.reserve_pace or not self._top_up():
            self._weigh_all()

    def _top_up(self) -> bool:
        """Call cold units by counting alone, which is quick. Returns False if too many run, which it cannot
        mend.
        """
        block = self.block
        resting = self.resting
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
        """Call and stand down members by what each could give. This covers every kind of block."""
        block = self.block
        resting = self.resting
        running = 0.0
        idle = 0.0
        self.working.clear()
        resting.clear()
        for member in block.members:
            member.share = block.size_of(member) * member.could_give()
            if member.share:
                # Under `lead` all are called afresh, in the order of the list.
                group = self.working if member.called and not block.leads else resting
                group.append(member)
                if member.called:
                    running += member.share
                else:
                    idle += member.share
            elif block.blocks or block.weighs:
                member.stand_by(0.0, wanted=True)
        target = block.usable(running + idle) - block.slack
        called = 0
        handing_over = False
        if block.leads:
            called = self._call(target)
            given = 0.0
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
        """Sort by running hours if the rotation asks for it. An insertion sort keeps ties in their order."""
        if len(members) < 2 or not self.by_hours:
            return
        for place in range(len(members)):
            member = members[place]
            member.rounded_hours = int(member.running_hours() * 1e4 + 0.5)
            while place and members[place - 1].rounded_hours > member.rounded_hours:
                members[place] = members[place - 1]
                place = place - 1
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
        """Pick the working members that can be spared, beginning with the last in rank."""
        self._rank(self.working)
        for place in range(len(self.working) - 1, -1, -1):
            member = self.working[place]
            if member.share <= excess:
                excess -= member.share
                self.resting.append(member)
