"""One replication: the plant's processes, put together and run."""

from collections.abc import Iterator, Sequence
from heapq import heappop
from typing import Protocol

from twin import limits
from twin.draws.streams import Streams
from twin.errors import InputError, Problem
from twin.results.log import Log
from twin.results.totals import Key
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.network import wiring
from twin.scenario.station import blocks
from twin.simulation.block import Block
from twin.simulation.clock import Clock
from twin.simulation.common_cause import CommonCause
from twin.simulation.crew import Crew
from twin.simulation.ledger import Ledger
from twin.simulation.opening import take_state
from twin.simulation.periods import by_month
from twin.simulation.planner import Planner
from twin.simulation.seasons import Seasons
from twin.simulation.shelf import Shelf
from twin.simulation.store import Store
from twin.simulation.unit import Unit

_ALWAYS_RUNNING = blocks.Block.model_construct(of=())


class _Counted(Protocol):
    name: str

    def totals(self) -> dict[str, float]: ...


class Plant:
    def __init__(self, scenario: Scenario, seed: int, replication: int, log: Log | None = None) -> None:
        self.scenario, self.log = scenario, log
        self.clock = Clock(-scenario.warmup or 0.0, scenario.horizon)
        self.streams = Streams(seed, replication)
        self.ledger = Ledger(scenario.discount)
        # Who has something to decide when this instant is settled.
        self.unsettled = False
        self.busy_shelves: list[Shelf] = []
        self.marked_planners: list[Planner] = []
        self.deferring: list[Planner] = []
        self.busy_crews: list[Crew] = []
        self.under_way: dict[Planner, None] = {}
        self.marked_blocks: list[int] = []
        self.jobs_done = self.steps = 0
        self.timeline: list[tuple[float, int, float]] = []
        self.tally_times: Sequence[float] = ()
        self.tallies: list[list[tuple[float, ...]]] = []
        """Of every unit, at each of the `tally_times` passed."""

        # Built in the order of names: that is the order within an instant, whatever the file's.
        self.stores = {name: Store(self, name, spec) for name, spec in sorted(scenario.storage.items())}
        self.seasons = Seasons(self) if scenario.seasons else None
        self.shelves = {name: Shelf(self, name, spec) for name, spec in sorted(scenario.spares.items())}
        self.crews = {name: Crew(self, name, spec) for name, spec in sorted(scenario.crews.items())}
        self.common_causes = [CommonCause(self, *item) for item in sorted(scenario.common_causes.items())]
        self.units = {
            name: Unit(self, name, scenario.equipment[equipment])
            for name, equipment in sorted(scenario.equipment_of.items())
        }
        for crew in self.crews.values():
            crew.hire()
        for cause in self.common_causes:
            cause.reach_units()
        self._build_blocks()
        for name, tasks in sorted(scenario.tasks_of.items()):
            self.units[name].planner = Planner(self.units[name], tasks)

        self.opening = True
        if scenario.state:
            take_state(self)
        if self.seasons:
            self.seasons.begin()
        for block in self.blocks:
            block.mark()
        while self.marked_blocks:
            self.blocks[heappop(self.marked_blocks)].review()
        self.opening = False

    def _build_blocks(self) -> None:
        scenario, structure = self.scenario, self.scenario.structure
        named = {
            name: Block(self, name, scenario.blocks[name], rank) for rank, name in enumerate(structure.order)
        }
        for name, block in named.items():
            block.adopt([named.get(member) or self.units[member] for member in structure.members[name]])
            affected = [named[other] for other in structure.affected_by(name)]
            block.deciders = [other for other in affected if other.decides]
            block.at_stake = [b for b in affected if b.name not in structure.parent or b.spec.downtime_cost]
            if supply := block.spec.powered_by:
                block.supply = named[supply]
                block.supply.feeds.append(block)
        loose = Block(self, "", _ALWAYS_RUNNING, len(named))
        loose.adopt([unit for name, unit in self.units.items() if name not in structure.parent])
        for store in self.stores.values():
            named[store.spec.by].stores.append(store)
        for driver, name in enumerate(wiring.drivers(scenario)):
            for part in scenario.units_in([name]):
                (named.get(part) or self.units[part]).drivers.append(driver)
        self.named = named
        self.blocks = [*named.values(), loose]
        self.system = named[scenario.headline] if scenario.headline else None

    def run(self, *, monthly: bool = False, tally_times: Sequence[float] = ()) -> dict[Key, float]:
        """Simulate the warm-up and the horizon, and return the totals of the horizon."""
        self.tally_times = tally_times
        self.advance(0.0)
        before = dict(self.totals())
        self.ledger.accrue("fixed", self.scenario.fixed_cost, 0.0, self.scenario.horizon)
        months = by_month(self) if monthly else {}
        self.advance(self.scenario.horizon)
        return {key: value - before[key] for key, value in self.totals()} | months

    def advance(self, until: float) -> None:
        """Play every instant before `until`, and take the tallies that fall due."""
        while (taken := len(self.tallies)) < len(self.tally_times) and self.tally_times[taken] <= until:
            self._play(self.tally_times[taken])
            self.tallies.append([unit.tallies() for unit in self.units.values()])
        self._play(until)

    def _play(self, until: float) -> None:
        clock, queue, step = self.clock, self.clock._queue, self.clock.step
        busy_crews, marked_blocks = self.busy_crews, self.marked_blocks
        meter = self.system.meter if self.system else None
        steps, instant_began = self.steps, self.steps
        most_in_an_instant = 10_000 + 100 * clock.alarms
        while True:
            time = queue[0][0] if queue else until
            if time > clock._now or time >= until:
                if (busy_crews or marked_blocks or self.unsettled) and clock._now < until:
                    self.settle()
                    continue
                if meter and meter.output < 1 and meter.need and self.system:
                    self.system.blame((min(time, until) - clock._now) * (1 - meter.output) * meter.need)
                if time >= until:
                    break
                if steps > limits.EVENTS_PER_REPLICATION:
                    raise self._runaway(f"more than the limit of {limits.EVENTS_PER_REPLICATION:,} events")
                instant_began = steps
            elif steps - instant_began > most_in_an_instant:
                raise self._runaway("a loop of events in which no time passes")
            step()
            steps += 1
        self.steps, clock._now = steps, until

    def settle(self) -> None:
        """Take the first step that is owed: parts and tasks, then teams, then blocks."""
        if self.unsettled:
            self._release_work()
        elif self.busy_crews:
            crews = self.busy_crews
            in_turn = crews[:] if len(crews) == 1 else sorted(set(crews), key=lambda crew: crew.name)
            crews.clear()
            for crew in in_turn:
                crew.assign()
        else:
            marked, queue, now = self.marked_blocks, self.clock._queue, self.clock._now
            while marked:
                self.blocks[heappop(marked)].review()
                if self.unsettled or self.busy_crews or (queue and queue[0][0] <= now):
                    return

    def _release_work(self) -> None:
        for shelf in self.busy_shelves:
            shelf.hand_out()
        self.busy_shelves.clear()
        self.unsettled = False
        planners, self.marked_planners = self.marked_planners, []
        for planner in sorted(planners, key=lambda planner: planner.unit.alarm.rank):
            planner.release()

    def reconsider_deferred(self) -> None:
        for planner in self.deferring:
            planner.mark()
        self.deferring.clear()

    def _runaway(self, what: str) -> InputError:
        busiest = max((cause for unit in self.units.values() for cause in unit.causes), key=lambda c: c.count)
        message = f"{what} at {self.clock.now:.6g} h, most of them {busiest.name!r} of {busiest.unit.name!r}"
        return InputError(Problem(message, self.scenario.document.name))

    def totals(self) -> Iterator[tuple[Key, float]]:
        for owner, totals in self._books():
            for field, value in totals.items():
                yield (*owner, field), value

    def _books(self) -> Iterator[tuple[tuple[str, ...], dict[str, float]]]:
        failures, blame = 0, 0.0
        for unit in self.units.values():
            yield (unit.name,), unit.totals()
            for cause in unit.causes:
                yield (unit.name, cause.name), cause.totals()
                failures += cause.count
                blame += cause.blame
        parts: list[_Counted] = [
            *self.blocks[:-1],
            *self.crews.values(),
            *self.shelves.values(),
            *self.stores.values(),
            *self.common_causes,
        ]
        for part in parts:
            yield (part.name,), part.totals()
        yield (TOTAL,), {**self.ledger.totals(), "blame": blame, "events": failures + self.jobs_done}
