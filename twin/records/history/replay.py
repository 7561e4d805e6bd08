"""The blocks' calls on their members, played over the outages that a log shows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from heapq import heapify, heappop, heappush

from twin.model.resolved import model_of
from twin.scenario.model import Scenario

RUNNING, STANDBY, DOWN = "running", "standby", "down"


class Replay:
    """Tell it all that happens at one moment, and then `settle`. Times are in hours."""

    def __init__(self, scenario: Scenario, season: str) -> None:
        self.model = model_of(scenario)
        self.structure = scenario.structure
        self.now = 0.0
        self.states = {unit: [(0.0, STANDBY)] for unit in self.model.units}
        """For each unit, when it entered each of its states."""
        self.standby_paces = {name: [(0.0, 0.0)] for name in self.model.blocks}
        """For each block, from when on its stopped members aged at each share of the running pace."""
        self.surprises: Counter[str] = Counter()
        """For each block, the failures of members that its rotation had in reserve."""
        self.surprises_by_chance: dict[str, float] = defaultdict(float)
        """How many there would be if the rotation had no bearing on which members ran."""
        self._outages: Counter[str] = Counter()
        self._hours_before = dict.fromkeys(self.model.units, 0.0)
        """The running hours of each unit as it entered its present state."""
        blocks = self.model.blocks
        self._called = {name: blocks.keys() & block.members for name, block in blocks.items()}
        """For each block, the members that it calls. As in the twin, member blocks open as called."""
        self._live: set[str] = set()
        """The blocks that are called, needed and powered, and that no interlock holds."""
        self._rank = {name: place for place, name in enumerate(self.structure.order)}
        self._affected = {name: self.structure.affected_by(name) for name in self.model.blocks}
        self.begin_season(season)

    def begin_season(self, season: str) -> None:
        blocks = self.model.blocks
        self._targets = {name: block.target_in(season) for name, block in blocks.items()}
        self._sizes = {
            member: self.model.size_of(member, season) if block.spec.demand else 1.0
            for block in blocks.values()
            for member in block.members
        }
        self._possible_outputs: dict[str, float] = {}
        self._to_review = set(blocks)

    def count_outage(self, unit: str, step: int) -> None:
        """`step` is +1 as an outage begins, and -1 as it ends. A unit's outages may overlap."""
        block = self.structure.parent[unit]
        self._outages[unit] += step
        self._called[block].discard(unit)
        self._enter(unit, DOWN if self._outages[unit] else STANDBY, self.now)
        for name in self._affected[block]:
            self._possible_outputs.pop(name, None)
            self._to_review.add(name)

    def settle(self) -> None:
        for unit, state in self._review().items():
            self._enter(unit, state, self.now)

    def expect_running(self, unit: str) -> None:
        """The unit fails now. If it was thought to be in reserve, it must have taken over from another."""
        around = self.structure.around(unit)
        if any(self.model.blocks[name].spec.reserve_pace for name in around):
            return  # a warm reserve can fail on standby
        is_surprise = False
        for member, name in zip((unit, *around), around, strict=False):
            block, called = self.model.blocks[name], self._called[name]
            if block.spec.keeps_reserves and called and self._could_give(member):
                fit = sum(self._could_give(other) > 0 for other in block.members)
                self.surprises_by_chance[name] += 1 - len(called) / fit
                if member not in called:
                    self.surprises[name] += 1
                    is_surprise = True
        if is_surprise:
            self._to_review.update(around)
            changes = self._review(seen_running={unit, *around})
            # Half-way since the last known change is the best guess of when it took over.
            last_change = max((self.states[other][-1][0] for other in changes), default=self.now)
            for other, state in changes.items():
                self._enter(other, state, (last_change + self.now) / 2)
            self._to_review.update(around)

    def _enter(self, unit: str, state: str, time: float) -> None:
        since, before = self.states[unit][-1]
        if state != before:
            if before == RUNNING:
                self._hours_before[unit] += time - since
            self.states[unit].append((time, state))

    def running_hours(self, member: str) -> float:
        """A block has the mean of its members'."""
        if block := self.model.blocks.get(member):
            return sum(map(self.running_hours, block.members)) / len(block.members)
        since, state = self.states[member][-1]
        return self._hours_before[member] + (self.now - since if state == RUNNING else 0.0)

    def _could_give(self, member: str) -> float:
        """The share of its full output that it would give if it were called."""
        if member not in self.model.blocks:
            return 0.0 if self._outages[member] else 1.0
        if member not in self._possible_outputs:
            self._possible_outputs[member] = self._possible_output(member)
        return self._possible_outputs[member]

    def _possible_output(self, name: str) -> float:
        block = self.model.blocks[name]
        if not self._targets[name]:
            # A block that the season does not need holds up no series.
            parent = self.structure.parent.get(name)
            return 1.0 if parent and self.model.blocks[parent].spec.series else 0.0
        supply = block.spec.powered_by
        if supply and not (self._targets[supply] and self._could_give(supply)):
            return 0.0
        return block.output(self._shares(block.members).values(), self._targets[name])

    def _shares(self, members: Iterable[str]) -> dict[str, float]:
        return {member: self._sizes[member] * self._could_give(member) for member in members}

    def _is_needed_and_powered(self, name: str) -> bool:
        supply = self.model.blocks[name].spec.powered_by
        has_power = not supply or (supply in self._live and self._could_give(supply) > 0)
        return self._targets[name] > 0 and has_power

    def _standby_pace(self, name: str) -> float:
        if name in self._live:
            return self.model.blocks[name].spec.reserve_pace
        parent = self.structure.parent.get(name)
        if not parent or name in self._called[parent] or not self._is_needed_and_powered(name):
            return 0.0
        if parent in self._live and not self._could_give(name):
            return 0.0  # a broken block is not kept warm
        return self.standby_paces[parent][-1][1]

    def _is_live(self, name: str) -> bool:
        block = self.model.blocks[name]
        parent = self.structure.parent.get(name)
        if not self._is_needed_and_powered(name) or (parent and name not in self._called[parent]):
            return False
        return not block.spec.interlock or all(map(self._could_give, block.members))

    def _review(self, seen_running: Collection[str] = ()) -> dict[str, str]:
        """Let the blocks call their members, from the outside in. Returns the units' new states."""
        changes = {}
        queue = [(self._rank[name], name) for name in self._to_review]
        heapify(queue)
        while queue:
            _, name = heappop(queue)
            block, before, was_live = self.model.blocks[name], self._called[name], name in self._live
            if self._is_live(name):
                self._live.add(name)
                self._called[name] = block.members_to_run(
                    self._shares(block.members),
                    self._targets[name],
                    before,
                    self.running_hours,
                    seen_running,
                )
            else:
                self._live.discard(name)
                self._called[name] = set()
            concerned = before ^ self._called[name]
            if was_live != (name in self._live):
                concerned.update(self.structure.powers.get(name, ()), block.members)
            if (pace := self._standby_pace(name)) != self.standby_paces[name][-1][1]:
                self.standby_paces[name].append((self.now, pace))
                concerned.update(block.members)
            for other in (concerned & self._rank.keys()) - self._to_review:
                self._to_review.add(other)
                heappush(queue, (self._rank[other], other))
            for member in block.members:
                state = RUNNING if member in self._called[name] else STANDBY
                if member in self.states and self.states[member][-1][1] not in (state, DOWN):
                    changes[member] = state
        self._to_review.clear()
        return changes
