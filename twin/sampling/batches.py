"""A batch of replications: the unit of work that a worker takes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from twin.doubt.draws import Values, shares
from twin.engines.simpy import engine as simpy_engine
from twin.plant.replication import END
from twin.results.log import Log
from twin.results.totals import UNIT_TALLIES, Floats, Totals
from twin.scenario.loading.reader import loads
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.values.quantities import YEAR
from twin.scenario.workload import expected_events

if TYPE_CHECKING:
    from twin.engines.compiled.engine import Engine
    from twin.pipeline.totals import Hydraulics

SIMPY, COMPILED = "simpy", "compiled"
# The events in a batch, and its most replications: a tenth of a second or so.
_SIZES = {SIMPY: (20_000, 200), COMPILED: (500_000, 2000)}
# The events in a batch with networks. Each batch learns its own optimal bases, so it should not be small.
_EVENTS_WITH_NETWORKS = {SIMPY: 100_000, COMPILED: 400_000}
# The smallest scenario and network that can be played, for `warm_up`.
_SMALLEST_PLANT = "format: 1\nhorizon: 1 h\nequipment: {unit: {kind: gpu}}\n"
_SMALLEST_NETWORK = (
    "networks: {n: {carrier: power, sources: {s: {node: a, capacity: "
    "1 MW}}, demands: {d: {node: a, demand: 1 MW}}}}"
)
# Packed scenarios are kept for later batches, up to this many of them and this many words in all.
_MOST_KEPT = 64
_MOST_KEPT_WORDS = 20_000_000
_engines: OrderedDict[tuple[int, bool, bool], "Engine"] = OrderedDict()
_lines: OrderedDict[int, "Hydraulics"] = OrderedDict()
Packed = TypeVar("Packed", "Engine", "Hydraulics")
_lock = threading.Lock()


def effort(plant: Scenario) -> float:
    """The work of one replication, in events."""
    return expected_events(plant) + 20 * len(plant.equipment_of) + 1


def batch_size(plant: Scenario, engine: str, *, monthly: bool = False, yearly: bool = False) -> int:
    """Depends on the plant and the engine alone, so that sums are rounded alike for any number of workers."""
    events, most = _SIZES[engine]
    work = effort(plant)
    # Monthly and yearly totals take room in a batch as events take time.
    if monthly:
        work += len(plant.months) * (5 + len(plant.units))
    if yearly:
        work += plant.horizon / YEAR * len(plant.equipment_of) * len(UNIT_TALLIES) / 10
    for line in plant.pipelines.values():
        # A line's own work for a change of demand is that of some fifty events.
        work += 50 * sum(
            plant.horizon / own.demand.step
            for own in line.deliveries.values()
            if own.demand.law and own.demand.step
        )
    if plant.networks:
        drawn = sum(
            plant.horizon / amount.step for _, amount in wiring.amounts(plant) if amount.law and amount.step
        )
        events = _EVENTS_WITH_NETWORKS[engine]
        work += drawn / 2
    return int(min(max(events // work, 1), most))


def _engine_for(scenario: Scenario, monthly: bool, yearly: bool) -> "Engine":
    from twin.engines.compiled.engine import Engine

    return _kept(
        _engines, (id(scenario), monthly, yearly), lambda: Engine(scenario, monthly=monthly, yearly=yearly)
    )


def _hydraulics_for(scenario: Scenario) -> "Hydraulics":
    from twin.pipeline.totals import Hydraulics

    return _kept(_lines, id(scenario), lambda: Hydraulics(scenario))


def _kept(recent: OrderedDict[Any, Packed], key: Hashable, make: Callable[[], Packed]) -> Packed:
    """A least-recently-used cache. Each value holds its scenario, so the `id` in its key stays unique."""
    with _lock:
        made = recent.pop(key, None) or make()
        recent[key] = made
        while len(recent) > 1 and (
            len(recent) > _MOST_KEPT or sum(kept.size for kept in recent.values()) > _MOST_KEPT_WORDS
        ):
            recent.popitem(last=False)
    return made


@cache
def warm_up(engine: str, networks: bool, pipelines: bool) -> None:
    """Compile or load what a study will need, so that it is done once and not timed."""
    text = _SMALLEST_PLANT + _SMALLEST_NETWORK if networks else _SMALLEST_PLANT
    Batch(loads(text), engine, 0, range(1)).simulate()
    if pipelines:
        from twin.pipeline.player import machine_code

        machine_code()


class Outcome(NamedTuple):
    totals: Totals
    logs: dict[int, Log]
    years: Floats
    """By calendar year, unit in the order of names, and `UNIT_TALLIES`; summed over the replications."""


@dataclass(frozen=True)
class Batch:
    scenario: Scenario
    engine: str
    seed: int
    replications: range
    logged: range = range(0)
    """The replications that keep their events."""
    monthly: bool = False
    yearly: bool = False
    draws_doubts: bool = True
    random_end_share: float = 0.0
    """Each replication ends at a moment of its own within this last share of the horizon, so that no
    interval gains by falling due just after the end. Its totals are scaled up to the whole."""

    def simulate(self) -> Outcome:
        scenario = self.scenario
        logs = {number: Log(scenario.equipment_of) for number in self.logged if number in self.replications}
        drawn = Values.drawn(scenario.doubts if self.draws_doubts else (), self.seed, self.replications)
        if self.random_end_share:
            cut_short = self.random_end_share * shares(self.seed, self.replications, END)
            drawn[END] = scenario.horizon * (1 - cut_short)
        if self.engine == COMPILED:
            played = _engine_for(scenario, self.monthly, self.yearly).play(
                self.seed, self.replications, logs, drawn
            )
        else:
            played = simpy_engine.play(
                scenario, self.seed, self.replications, logs, drawn, monthly=self.monthly, yearly=self.yearly
            )
        totals = played.totals
        if scenario.networks:
            from twin.network.dispatcher import Dispatcher

            dispatched = Dispatcher(scenario).totals(
                played.timelines.without_blame(), self.seed, self.replications
            )
            totals = totals.with_columns(dispatched)
        if scenario.pipelines:
            ends = drawn.get(END, np.full(len(self.replications), scenario.horizon))
            totals = _hydraulics_for(scenario).added_to(
                totals, played.timelines, self.seed, self.replications, drawn, ends
            )
        if self.random_end_share:
            grows = [not key[-1].endswith("_npv") for key in totals.keys]
            totals.values[:, grows] *= scenario.horizon / drawn[END][:, None]
        return Outcome(totals, logs, played.years)
