"""Blocks: who is called to run, and what the members give together."""

from __future__ import annotations

from heapq import heappush
from typing import TYPE_CHECKING

from twin.results.totals import MOST_OUT
from twin.scenario.station import blocks
from twin.simulation.meter import OutputMeter
from twin.simulation.reserves import SLACK, call_reserves
from twin.simulation.unit import Unit

if TYPE_CHECKING:
    from twin.simulation.plant import Plant
    from twin.simulation.store import Store


class Block:
    __slots__ = (
        "at_stake",
        "blame_per_unit",
        "blocks",
        "called",
        "clock",
        "deciders",
        "decides",
        "drivers",
        "feeds",
        "hot",
        "hours_out",
        "interlock",
        "lacking",
        "leads",
        "live",
        "marked",
        "members",
        "meter",
        "name",
        "need",
        "out",
        "out_since",
        "output",
        "pace",
        "parent",
        "plant",
        "rank",
        "reserve_pace",
        "running",
        "runs_all",
        "series",
        "short",
        "spec",
        "stages",
        "stores",
        "supply",
        "units",
        "wanted",
    )  # fmt: skip

    def __init__(self, plant: Plant, name: str, spec: blocks.Block, rank: int) -> None:
        self.plant, self.clock, self.name, self.spec, self.rank = plant, plant.clock, name, spec, rank
        self.series, self.need, self.stages = spec.series is not None, spec.need, spec.stages
        self.hot, self.interlock = not spec.keeps_reserves, spec.interlock
        self.leads, self.reserve_pace = spec.keeps_reserves and spec.rotation == "lead", spec.reserve_pace
        self.decides = spec.keeps_reserves or spec.interlock
        self.parent: Block | None = None
        self.supply: Block | None = None
        self.feeds: list[Block] = []
        self.stores: list[Store] = []
        self.drivers: list[int] = []
        self.deciders: list[Block] = []
        """The blocks that may call other members when a unit of this one fails or comes back."""
        self.at_stake: list[Block] = []
        """The blocks whose output a deferred task on a unit of this one must not lower."""
        self.called = self.wanted = True
        self.live = self.runs_all = self.marked = False
        self.pace = self.output = self.blame_per_unit = 0.0
        self.running = self.lacking = self.out = 0
        self.meter = OutputMeter(plant, name, spec.downtime_cost)

    def adopt(self, members: list[Unit | Block]) -> None:
        self.members = members
        self.units = [member for member in members if isinstance(member, Unit)]
        self.blocks = [member for member in members if isinstance(member, Block)]
        self.short = dict.fromkeys(self.blocks)
        """The member blocks below full output, so that a change need not visit the others."""
        self.hours_out, self.out_since = [0.0] * (len(members) + 1), self.clock.now
        for unit in self.units:
            unit.block = self
        for block in self.blocks:
            block.parent = self

    # What a parent block asks of this one.

    def could_give(self) -> float:
        """The output if the block were called and every start went well."""
        if not self.need:
            return float(self.parent is not None and self.parent.series)
        if self.supply and not self.supply.could_power():
            return 0.0
        shares = [member.could_give() for member in self.members]
        return float(min(shares)) if self.series else self.usable(sum(shares)) / self.need

    def could_power(self) -> bool:
        return self.need > 0 and self.could_give() > 0

    def running_hours(self) -> float:
        return sum(member.running_hours() for member in self.members) / len(self.members)

    def call(self) -> None:
        self._take_orders(True, True, 0.0)

    def stand_by(self, pace: float, wanted: bool) -> None:
        self._take_orders(False, wanted, pace)

    def _take_orders(self, called: bool, wanted: bool, pace: float) -> None:
        if (called, wanted, pace) != (self.called, self.wanted, self.pace):
            self.called, self.wanted, self.pace = called, wanted, pace
            self.mark()

    # Calling members.

    def set_need(self, need: int) -> None:
        if need != self.need:
            self.need = need
            for block in (self, *self.deciders):
                block.mark()
            self.plant.reconsider_deferred()
            self.refresh()
            if self.parent:
                self.parent.refresh()

    def mark(self) -> None:
        """Ask for a review when this instant is settled."""
        if not self.marked:
            self.marked = True
            heappush(self.plant.marked_blocks, self.rank)

    def review(self) -> None:
        self.marked = False
        able = self.need > 0 and (self.supply is None or self.supply.output > 0)
        live = able and self.called
        if live and self.interlock:
            live = all(member.could_give() for member in self.members)
        need = self.need if self.wanted else 0
        if live is not self.live or need != self.meter.need:
            self.live, self.runs_all = live, live and not self.decides
            self.meter.read(self.clock._now, self.output, need)
            for unit in self.units if live else ():
                if unit.pace and not unit.called:
                    unit.stand_by(self.reserve_pace, wanted=False)  # no longer at a warm parent's pace
            self.refresh()
        if not live:
            for member in self.members:
                member.stand_by(self.pace if able else 0.0, need > 0)
        elif self.hot:
            for member in self.members:
                member.call()
        else:
            call_reserves(self)

    # Following the members.

    def usable(self, total: float) -> float:
        """How much of the members' summed output serves the need."""
        if total > self.need - SLACK:
            return self.need
        return total if self.stages == 1 else (total + SLACK) // self.stages * self.stages

    def refresh(self) -> None:
        """Work out the output again, and pass any change on."""
        if not (self.live and self.need):
            output = 0.0
        elif self.series:
            output = 1.0 if self.running == len(self.units) else 0.0
            for block in self.short:
                if block.need and block.output < output:
                    output = block.output
        else:
            total: float = self.running
            if self.blocks:
                total += len(self.blocks) - len(self.short) + sum(block.output for block in self.short)
            output = 1.0 if total >= self.need else self.usable(total) / self.need
        if output != self.output:
            self._change_output(output)
        if self.leads:
            self.mark()

    def _change_output(self, output: float) -> None:
        if not (output and self.output):
            for block in self.feeds:
                block.mark()
        for driver in self.drivers:
            self.plant.timeline.append((self.clock._now, driver, output - self.output))
        self.output = output
        self.meter.read(self.clock._now, output, self.meter.need)
        for store in self.stores:
            store.follow_output()
        if parent := self.parent:
            if output < 1:
                parent.short[self] = None
            else:
                del parent.short[self]
            parent.refresh()

    def count_out(self, change: int) -> None:
        """A unit of this block has gone down (+1) or come back (-1)."""
        for decider in self.deciders:
            # A cold unit that comes back to a block at full output simply joins the reserve.
            if change > 0 or decider is not self or self.output < 1 or self.leads or self.reserve_pace:
                decider.mark()
        if self.plant.deferring:
            self.plant.reconsider_deferred()
        now = self.clock._now
        block: Block | None = self
        while block:
            block.hours_out[block.out] += now - block.out_since
            block.out, block.out_since = block.out + change, now
            # A parent counts a member block as out from its first unit down to its last one back.
            block = block.parent if block.out == (change > 0) else None

    def blame(self, loss: float) -> None:
        """Share out lost output among the members, by the rules in docs/rules.md."""
        if self.supply and not (self.supply.output if self.called else self.supply.could_power()):
            self.supply.blame(loss)
            return
        if not self.short:
            self.blame_per_unit += loss / self.lacking if self.lacking else 0.0
            return
        lacks = {b: 1 - (b.output if b.called else b.could_give()) for b in self.short if b.need}
        if self.series:
            worst = 1.0 if self.lacking else max(lacks.values(), default=0.0)
            lacks = {block: lack for block, lack in lacks.items() if lack > worst - SLACK}
        if total := self.lacking + sum(lacks.values()):
            self.blame_per_unit += loss / total
            for block, lack in lacks.items():
                if lack:
                    block.blame(loss * lack / total)

    def totals(self) -> dict[str, float]:
        now = self.clock.now
        self.hours_out[self.out] += now - self.out_since
        self.out_since = now
        by_count = {f"out_{count}": hours for count, hours in enumerate(self.hours_out[: MOST_OUT + 1])}
        return {**self.meter.totals(), "unready": sum(self.hours_out[1:]), **by_count}
