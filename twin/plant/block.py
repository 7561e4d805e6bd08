"""A block: who is called to run, and what the members give together."""

from __future__ import annotations

from math import floor
from typing import TYPE_CHECKING

from twin.model.resolved import unit_of
from twin.plant.clock import SLACK
from twin.plant.demand import Demand
from twin.plant.loss_attribution import LossAttribution
from twin.plant.member import Member
from twin.plant.meter import OutputMeter
from twin.plant.reserves import Reserves
from twin.plant.structs import BoundedList, total
from twin.plant.unit import Unit
from twin.results.totals import MOST_OUT
from twin.scenario.station.blocks import Block as BlockSpec

if TYPE_CHECKING:
    from twin.plant.plant import Plant
    from twin.plant.store import Store


class Block(Member):
    plant: Plant
    running: int  # How many of its own units run.
    lacking: int  # How many of its own units are down or starting.
    out: int  # How many members are down, or contain a unit that is.
    need: int
    target: float  # What the members must give for full output: the need, or the demand.
    demand: Demand | None
    weighs: bool  # Whether members differ in size or can be weakened, so that counting them is not enough.
    counts_units: bool  # Whether the output follows from `running` alone, which is the usual case.
    slack: float  # The rounding error that is allowed against `target`.
    output: float  # As a share of `target`.
    live: bool  # Whether it is called, needed and powered, and no interlock holds it.
    runs_all: bool  # Whether a unit that comes back may start without a review of the block.
    series: bool
    stages: int
    interlock: bool
    leads: bool  # Whether members early in the list take over again once they are fit.
    reserve_pace: float  # How fast a reserve ages, as a share of the running pace.
    reserves: Reserves | None  # None if all members run.
    blame_per_unit: float  # The running sum of the lost output that falls to each lacking unit.
    out_since: float  # When `hours_out` was last brought up to date.
    hours_out: list[float] = total(names=[f"out_{count}" for count in range(MOST_OUT + 1)])
    unready: float = total()  # The hours with any member out.
    parent: Block | None
    supply: Block | None  # The block that powers it.
    members: list[Member]
    units: list[Unit]
    blocks: list[Block]
    short: BoundedList[Block]
    """The member blocks below full output, so that a change need not visit the others."""
    feeds: list[Block]  # The blocks that it powers.
    stores: list[Store]
    deciders: list[Block]  # The blocks that may call other members when a unit of this one fails or returns.
    at_stake: list[Block]
    """The blocks whose output a deferred task on a unit of this one must not lower."""
    beneath: list[Block]
    """The blocks that its output depends on, each after its own members and supply, and itself last."""
    possible_output: float  # What `could_give` found when it was last asked.
    blame: LossAttribution
    meter: OutputMeter
    marked: bool  # Whether it is on the agenda.
    rank: int  # Its place in the order of reviews.
    wanted: bool = True  # Whether output that it does not give counts as lost.
    pace: float  # How fast its units age while it is itself a reserve.

    def __init__(self, plant: Plant, name: str, spec: BlockSpec, rank: int, members: list[Member]) -> None:
        self.plant = plant
        self.key = (name,)
        self.rank = rank
        self.called = True
        self.out_since = plant.now
        self.series = spec.series is not None
        self.need = spec.need
        self.stages = spec.stages
        self.interlock = spec.interlock
        self.reserve_pace = spec.reserve_pace
        self.leads = spec.keeps_reserves and spec.rotation == "lead"
        self.meter = OutputMeter(plant, name, spec)
        self.members = members
        self.hours_out = [0.0] * (len(members) + 1)
        self.units = [member for member in members if isinstance(member, Unit)]
        self.blocks = [member for member in members if isinstance(member, Block)]
        self.short = BoundedList(len(self.blocks), self.blocks)
        self.reserves = Reserves(self, spec.rotation) if spec.keeps_reserves else None
        self.target = spec.need
        self.slack = SLACK * (spec.usual_need if spec.demand else 1)
        self.blame = LossAttribution(self)
        self.demand = Demand(self, name, spec.demand) if spec.demand else None
        self.weighs = bool(spec.demand) or any(unit.degraded_or_hidden for unit in self.units)
        self.counts_units = not (self.weighs or self.series or self.blocks) and self.stages == 1
        self.size = spec.capacity.size if spec.capacity else 1.0
        for unit in self.units:
            unit.block = self
            rating = unit_of(plant.scenario, unit.name).equipment.capacity
            unit.size = rating.size if rating and spec.demand else 1.0
        for block in self.blocks:
            block.parent = self

    # What a parent block asks of it.

    def gives(self) -> float:
        return self.output

    def could_give(self) -> float:
        for block in self.beneath:
            block.possible_output = block._could_with_those_beneath()
        return self.possible_output

    def _could_with_those_beneath(self) -> float:
        """The possible output, once that of each member block and of the supply is known."""
        if not self.need:
            return 1.0 if self.parent and self.parent.series else 0.0
        if self.supply and not (self.supply.need and self.supply.possible_output > 0):
            return 0.0
        least = 1.0
        shares = 0.0
        for unit in self.units:
            least = min(least, unit.could_give())
            shares = shares + unit.size * unit.could_give()
        for block in self.blocks:
            least = min(least, block.possible_output)
            shares = shares + self.size_of(block) * block.possible_output
        return least if self.series else self.usable(shares) / self.target

    def size_of(self, member: Member) -> float:
        """Capacities count only against a demand. Against a `need`, every member counts as one."""
        return member.size if self.demand else 1.0

    def running_hours(self) -> float:
        hours = 0.0
        for member in self.members:
            hours += member.running_hours()
        return hours / len(self.members)

    def call(self) -> None:
        self._take_orders(True, True, 0.0)

    def stand_by(self, pace: float, wanted: bool) -> None:
        self._take_orders(False, wanted, pace)

    def _take_orders(self, called: bool, wanted: bool, pace: float) -> None:
        if called != self.called or wanted != self.wanted or pace != self.pace:
            self.called = called
            self.wanted = wanted
            self.pace = pace
            self.mark()

    # Calling members.

    def set_need(self, need: int) -> None:
        if self.demand:
            self.demand.switch(need > 0)
        else:
            self.aim_at(need, float(need))

    def aim_at(self, need: int, target: float) -> None:
        if target != self.target or need != self.need:
            self.need = need
            self.target = target
            self.mark()
            self.weigh_again()
            if self.parent:
                self.parent.refresh()

    def weigh_again(self) -> None:
        """React to a change in the need or in a member's capacity, where no unit has stopped or come back."""
        for decider in self.deciders:
            decider.mark()
        self.plant.agenda.reconsider_deferred()
        self.refresh()

    def mark(self) -> None:
        """Ask for a review when this instant is settled."""
        if not self.marked:
            self.marked = True
            self.plant.agenda.add_block(self)

    def review(self) -> None:
        """Decide whether the block can work, and call or stand down its members accordingly."""
        self.marked = False
        able = self.need > 0 and (self.supply.output > 0 if self.supply else True)
        live = able and self.called
        need = self.target if self.wanted else 0.0
        if live and self.interlock:
            for member in self.members:
                live = live and member.could_give() > 0
        if live != self.live or need != self.meter.need:
            self.live = live
            self.runs_all = live and not self.reserves and not self.interlock
            self.meter.read(self.output, need)
            for unit in self.units:
                if live and unit.pace and not unit.called:
                    unit.stand_by(self.reserve_pace, wanted=False)  # no longer at a warm parent's pace
            self.refresh()
        if not live:
            for member in self.members:
                member.stand_by(self.pace if able else 0.0, need > 0)
        elif self.reserves:
            self.reserves.call_enough()
        else:
            for member in self.members:
                member.call()

    # Following the members.

    def usable(self, shares: float) -> float:
        """How much of the members' summed output serves the need."""
        if shares > self.target - self.slack:
            return self.target
        return shares if self.stages == 1 else float(floor((shares + SLACK) / self.stages) * self.stages)

    def _present_output(self) -> float:
        if not (self.live and self.need):
            return 0.0
        if self.counts_units:
            return 1.0 if self.running >= self.need else self.running / self.target
        if self.weighs:
            return self._weighed_output()
        if self.series:
            output = 1.0 if self.running == len(self.units) else 0.0
            for block in self.short:
                if block.need and block.output < output:
                    output = block.output
            return output
        shares = float(self.running)
        if self.blocks:
            weakened = 0.0
            for block in self.short:
                weakened += block.output
            shares += len(self.blocks) - len(self.short) + weakened
        return 1.0 if shares >= self.need else self.usable(shares) / self.need

    def _weighed_output(self) -> float:
        least = 1.0
        given = 0.0
        for unit in self.units:
            least = min(least, unit.gives())
            given = given + unit.size * unit.gives()
        for block in self.blocks:
            least = min(least, block.output if block.need else 1.0)
            given = given + self.size_of(block) * block.output
        return least if self.series else self.usable(given) / self.target

    def refresh(self) -> None:
        """Work out the output again, and pass any change on."""
        output = self._present_output()
        if self.leads:
            self.mark()
        if output != self.output:
            self._change_output(output)

    def _change_output(self, output: float) -> None:
        before = self.output
        self.output = output
        if not (output and before):  # power has come or gone
            for block in self.feeds:
                block.mark()
        if self.plant.timeline:
            self.plant.trace(self, output - before)
        self.meter.read(output, self.meter.need)
        for store in self.stores:
            store.follow_output()
        if self.parent:
            if output >= 1:
                self.parent.short.discard(self)
            elif before >= 1:
                self.parent.short.append(self)
            self.parent.refresh()

    def count_out(self, change: int) -> None:
        """A unit of this block has gone down (+1) or come back (-1)."""
        for decider in self.deciders:
            # A cold unit that comes back to a block at full output simply joins the reserve.
            if change > 0 or decider is not self or self.output < 1 or self.leads or self.reserve_pace:
                decider.mark()
        if self.plant.agenda.deferring:
            self.plant.agenda.reconsider_deferred()
        block: Block | None = self
        while block:
            block._book_time_out()
            block.out += change
            # A parent counts a member block as out from its first unit down to its last one back.
            block = block.parent if block.out == (1 if change > 0 else 0) else None

    def _book_time_out(self) -> None:
        self.hours_out[self.out] += self.plant.now - self.out_since
        self.out_since = self.plant.now

    def update_totals(self) -> None:
        self._book_time_out()
        self.meter.update_totals()
        self.unready = 0.0
        for out in range(1, len(self.hours_out)):
            self.unready += self.hours_out[out]
