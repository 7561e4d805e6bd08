"""The states of an exponential plant, and who runs in each once the instant is settled."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from twin.analytic import demands
from twin.analytic.groups import Group
from twin.analytic.members import MemberStatus, View, served
from twin.analytic.solution import NoFormulaError
from twin.model.resolved import unit_of
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE, FailureMode, StartFailure

Status = tuple[str, int]
"""A unit's job and its place in the crew's queue (0 while it is repaired). With no job, one of these:"""
IDLE = ("", 0)
RUNS = ("", 1)
CALLED = ("", 2)


class State(NamedTuple):
    units: tuple[Status, ...]
    called: frozenset[str]  # The member blocks that their parents have called.
    storms: frozenset[str]  # The common causes that are active.
    season: str
    level: int = 0  # The index of the present level of a drawn demand.


class Outcome(NamedTuple):
    state: State
    failed_starts: tuple[int, ...]


class Rules:
    def __init__(self, scenario: Scenario, group: Group) -> None:
        self.scenario = scenario
        self.blocks = group.blocks
        structure = scenario.structure
        self.members = {name: structure.members[name] for name in group.blocks}
        inside = [
            member for name in group.blocks for member in self.members[name] if member not in self.members
        ]
        self.loose = [unit for unit in group.units if unit not in inside]
        self.units = inside + self.loose
        self.place = {unit: place for place, unit in enumerate(self.units)}
        self.specs = [unit_of(scenario, unit).equipment for unit in self.units]
        self.work: list[dict[str, FailureMode | StartFailure]] = [
            {**s.failures, **({START_FAILURE: s.start_failure} if s.start_failure else {})}
            for s in self.specs
        ]
        self.storms_of = [
            frozenset(
                name for name, c in scenario.common_causes.items() if unit in scenario.units_in(c.units)
            )
            for unit in self.units
        ]
        self.alike = [list(run) for _, run in groupby(range(len(self.units)), self._kind)]
        self.first_alike = {place: run[0] for run in self.alike for place in run}
        self.sizes = {m: size for name in self.blocks for m, size in demands.sizes(scenario, name).items()}
        self.levels = [demands.Level(1.0, 1.0, 1.0)]
        self.step = 0.0
        for name in self.blocks:
            demand = scenario.blocks[name].demand
            if demand and demands.varies(demand):
                if not (demand.law and demand.step) or len(self.blocks) > 1 or scenario.seasons:
                    raise NoFormulaError(
                        f"the demand of {name} varies, which a Markov chain follows only if it is drawn, "
                        "for one block of units and without seasons"
                    )
                sums = {0.0}
                for size in self.sizes.values():
                    sums |= {round(total + size, 12) for total in sums if len(sums) < 1000}
                self.levels = demands.levels(scenario, demand, sums)
                self.step = demand.step
        self.guessed = False
        """Whether a choice by running hours, which no state remembers, was made among unlike members."""
        self._settled: dict[tuple[State, bool], dict[Outcome, float]] = {}

    def _kind(self, place: int) -> object:
        """What makes neighbouring units interchangeable. Their statuses are kept sorted, to save states."""
        unit = self.units[place]
        parent = self.scenario.structure.parent.get(self.units[place], "")
        if parent not in self.members:
            return place
        block = self.scenario.blocks[parent]
        members = self.members[parent]
        if block.keeps_reserves and block.rotation == "lead":
            return place
        blocks_before = sum(member in self.members for member in members[: members.index(unit)])
        return self.scenario.equipment_of[unit], parent, self.storms_of[place], blocks_before

    def sorted(self, state: State, units: list[Status]) -> State:
        for run in self.alike:
            if len(run) > 1:
                units[run[0] : run[-1] + 1] = sorted(units[run[0] : run[-1] + 1])
        return State(tuple(units), *state[1:])

    # Jobs.

    def crew_of(self, place: int, status: Status) -> str | None:
        return self.work[place][status[0]].crew if status[0] else None

    def fail(self, units: list[Status], place: int, cause: str) -> None:
        crew = self.work[place][cause].crew
        ahead = sum(self.crew_of(*item) == crew for item in enumerate(units)) if crew else 0
        units[place] = cause, max(ahead + 1 - self.scenario.crews[crew].size, 0) if crew else 0

    def repair(self, units: list[Status], place: int) -> None:
        crew = self.crew_of(place, units[place])
        units[place] = IDLE
        for other, (cause, turn) in enumerate(units):
            if cause and turn and self.work[other][cause].crew == crew:
                units[other] = cause, turn - 1

    # Reading a state.

    def need(self, state: State, block: str) -> int:
        usual = self.scenario.blocks[block].need
        return self.scenario.seasons[state.season].need.get(block, usual) if state.season else usual

    def size(self, state: State, member: str) -> float:
        """A member's size as a share of its block's demand, or 1 if there is no demand."""
        return self.sizes[member] / self.levels[state.level].mean

    def is_fit(self, state: State, place: int) -> bool:
        return not state.units[place][0] and state.storms.isdisjoint(self.storms_of[place])

    def gives(self, state: State, member: str, *, if_called: bool) -> float:
        """The output now, or that which a call with good starts would bring."""
        if member in self.place:
            place = self.place[member]
            return float(self.is_fit(state, place) if if_called else state.units[place] == RUNS)
        block = self.scenario.blocks[member]
        need = self.need(state, member)
        if not need or (block.powered_by and not self.gives(state, block.powered_by, if_called=if_called)):
            return 0.0
        if block.of:
            total = sum(
                self.size(state, inner) * self.gives(state, inner, if_called=if_called)
                for inner in self.members[member]
            )
            return served(total, need, block.stages)
        return min(
            (self.gives(state, m, if_called=if_called) for m in self._in_use(state, member)), default=1.0
        )

    def _in_use(self, state: State, block: str) -> list[str]:
        return [member for member in self.members[block] if member in self.place or self.need(state, member)]

    def has_one_out(self, state: State, member: str) -> bool:
        if member in self.place:
            return not self.is_fit(state, self.place[member])
        return any(self.has_one_out(state, inner) for inner in self.members[member])

    def _is_called(self, state: State, block: str) -> bool:
        return block in state.called or self.scenario.structure.parent.get(block) not in self.members

    def _is_able(self, state: State, name: str) -> bool:
        supply = self.scenario.blocks[name].powered_by
        return bool(self.need(state, name)) and (not supply or self.gives(state, supply, if_called=False) > 0)

    def _is_live(self, state: State, name: str) -> bool:
        live = self._is_called(state, name) and self._is_able(state, name)
        if live and self.scenario.blocks[name].interlock:
            return all(self.gives(state, member, if_called=True) for member in self._in_use(state, name))
        return live

    def _is_reserve(self, state: State, name: str, parent: str) -> bool:
        """Whether a member that is not called stands by, able to run, in a block that is live."""
        return self._is_live(state, parent) and self.gives(state, name, if_called=True) > 0

    def wanted(self, state: State, name: str) -> int:
        """The need that a block's output is judged against."""
        parent = self.scenario.structure.parent.get(name, "")
        if self._is_called(state, name):
            return self.need(state, name)
        if self._is_reserve(state, name, parent) or not self.wanted(state, parent):
            return 0
        return self.need(state, name)

    def pace(self, state: State, member: str) -> float:
        """How fast a member that is not called ages."""
        parent = self.scenario.structure.parent.get(member, "")
        if parent not in self.members:
            return 0.0
        if self._is_called(state, parent):
            is_reserve = self._is_reserve(state, member, parent)
            return self.scenario.blocks[parent].reserve_pace if is_reserve else 0.0
        return self.pace(state, parent) if self._is_able(state, parent) else 0.0

    def view(self, state: State) -> View:
        blocks = (
            MemberStatus(
                self.gives(state, name, if_called=False),
                self.wanted(state, name) * self.levels[state.level].mean,
                sum(self.has_one_out(state, member) for member in self.members[name]),
            )
            for name in self.blocks
        )
        loose = (
            MemberStatus(self.gives(state, u, if_called=False), 1, self.has_one_out(state, u))
            for u in self.loose
        )
        return (*blocks, *loose)

    # Settling an instant.

    def settle(self, state: State, *, opening: bool = False) -> dict[Outcome, float]:
        """Each state that the instant can end in, with the starts that failed on the way, and its chance."""
        if (state, opening) not in self._settled:
            outcomes: dict[Outcome, float] = defaultdict(float)
            for changed, failed, chance in self._first_change(state, opening):
                for (settled, later), then in self.settle(changed, opening=opening).items():
                    outcomes[Outcome(settled, tuple(sorted(failed + later)))] += chance * then
            self._settled[state, opening] = outcomes or {Outcome(state, ()): 1.0}
        return self._settled[state, opening]

    def _first_change(self, state: State, opening: bool) -> Iterator[tuple[State, tuple[int, ...], float]]:
        """The next step in settling: a pending start, or else the first block that changes who works."""
        if CALLED in state.units:
            place = state.units.index(CALLED)
            units = list(state.units)
            risky = self.specs[place].start_failure
            risk = risky.probability if risky and not opening else 0.0
            if risk < 1:
                yield self.sorted(state, [*units[:place], RUNS, *units[place + 1 :]]), (), 1 - risk
            if risk:
                self.fail(units, place, START_FAILURE)
                yield self.sorted(state, units), (self.first_alike[place],), risk
            return
        for name in (None, *self.blocks):
            members = self.members[name] if name else self.loose
            working = [member for member in members if self._works(state, member)]
            choices = (
                self._choose(state, name, working, opening) if name else [(self._fit(state, members), 1.0)]
            )
            if set(choices[0][0]) != set(working):
                yield from ((self._with_working(state, members, chosen), (), p) for chosen, p in choices)
                return

    def _works(self, state: State, member: str) -> bool:
        return state.units[self.place[member]] == RUNS if member in self.place else member in state.called

    def _fit(self, state: State, members: Sequence[str]) -> list[str]:
        return [m for m in members if m not in self.place or self.is_fit(state, self.place[m])]

    def _with_working(self, state: State, members: Sequence[str], chosen: list[str]) -> State:
        units = list(state.units)
        called = set(state.called)
        for member in members:
            place = self.place.get(member)
            if place is None:  # a member block
                if member in chosen:
                    called.add(member)
                else:
                    called.discard(member)
            elif not units[place][0]:  # a unit with no job
                if member not in chosen:
                    units[place] = IDLE
                elif units[place] != RUNS:
                    units[place] = CALLED
        return self.sorted(state._replace(called=frozenset(called)), units)

    def _choose(
        self, state: State, name: str, working: list[str], opening: bool
    ) -> list[tuple[list[str], float]]:
        """The members that should work, with the chance of each choice."""
        block = self.scenario.blocks[name]
        if not self._is_live(state, name):
            return [([], 1.0)]
        if not block.keeps_reserves:
            return [(self._fit(state, self.members[name]), 1.0)]
        able = {
            m: share * self.size(state, m)
            for m in self.members[name]
            if (share := self.gives(state, m, if_called=True))
        }
        need = self.need(state, name)
        target = served(sum(able.values()), need, block.stages) * need - 1e-9
        by_hours = block.rotation == "least_hours" and not opening

        def adjust(chosen: list[str], may_stop: bool) -> list[tuple[list[str], float]]:
            excess = sum(able[member] for member in chosen) - target
            if excess < 0:
                candidates = [member for member in able if member not in chosen]
            else:
                candidates = [member for member in reversed(chosen) if may_stop and able[member] <= excess]
            if not candidates:
                return [(chosen, 1.0)]
            turns = self._turns(candidates) if by_hours else [(candidates[0], 1.0)]
            return [
                (final, chance * then)
                for member, chance in turns
                for final, then in adjust([m for m in able if (m in chosen) != (m == member)], excess >= 0)
            ]

        if block.rotation == "lead":
            leaders = adjust([], False)[0][0]
            giving = {member: self.gives(state, member, if_called=False) for member in working}
            # Those that hand back run on until the leaders give output.
            handed = sum(self.size(state, member) * giving.get(member, 0.0) for member in leaders) >= target
            return [([m for m in able if m in leaders or (giving.get(m) and not handed)], 1.0)]
        choices = adjust([member for member in working if member in able], True)
        if by_hours and len({frozenset(chosen) for chosen, _ in choices}) > 1:
            differing = {member for chosen, _ in choices for member in {*chosen} ^ {*choices[0][0]}}
            unlike = len({self._likeness(member) for member in differing}) > 1
            self.guessed |= unlike or any(self.has_one_out(state, member) for member in differing)
        return choices

    def _turns(self, candidates: list[str]) -> list[tuple[str, float]]:
        """Running hours even out, so each candidate is as likely as another."""
        kinds: dict[object, list[str]] = {}
        for member in candidates:
            kinds.setdefault(self.first_alike.get(self.place.get(member, -1), member), []).append(member)
        return [(members[0], len(members) / len(candidates)) for members in kinds.values()]

    def _likeness(self, member: str) -> str:
        if member in self.place:
            place = self.place[member]
            storms = sorted(self.storms_of[place])
            return repr((self.work[place], self.sizes.get(member), storms, self._factors(member)))
        own = self.scenario.blocks[member].model_dump(exclude={"of", "series", "downtime_cost", "demand"})
        return repr((own, self.sizes.get(member), [self._likeness(inner) for inner in self.members[member]]))

    def _factors(self, unit: str) -> list[float]:
        return [
            season.factor_of(self.scenario.equipment_of[unit]) for season in self.scenario.seasons.values()
        ]
