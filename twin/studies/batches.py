"""A batch of replications: the unit of work that a worker takes."""

from dataclasses import dataclass
from typing import NamedTuple

from twin.results.log import Log
from twin.results.totals import Timelines, Totals
from twin.scenario import wiring
from twin.scenario.model import Scenario
from twin.scenario.workload import expected_events
from twin.simulation.fleet import Fleet
from twin.simulation.plant import Plant

_EVENTS_IN_A_BATCH = 20_000


def effort(plant: Scenario) -> float:
    """The work of one replication, in events."""
    return expected_events(plant) + 20 * len(plant.equipment_of) + 1


def batch_size(plant: Scenario) -> int:
    """Depends on the plant alone, so that sums are rounded alike for any number of workers."""
    if not plant.networks:
        return int(min(max(_EVENTS_IN_A_BATCH // effort(plant), 1), 200))
    # Larger, because each batch learns its own optimal bases; but its drawn amounts must fit in memory.
    drawn = sum(
        plant.horizon / amount.step for _, amount in wiring.amounts(plant) if amount.law and amount.step
    )
    return int(min(max(5 * _EVENTS_IN_A_BATCH // (effort(plant) + drawn / 10), 1), 200))


class Outcome(NamedTuple):
    totals: Totals
    logs: dict[int, Log]


@dataclass(frozen=True)
class Batch:
    scenario: Scenario
    seed: int
    replications: range
    logged: range = range(0)
    """The replications that keep their events."""
    monthly: bool = False

    def simulate(self) -> Outcome:
        logs = {
            number: Log(self.scenario.equipment_of) for number in self.replications if number in self.logged
        }
        if self.scenario.fleet_study:
            fleets = (
                Fleet(self.scenario, self.seed, number, logs.get(number)) for number in self.replications
            )
            return Outcome(Totals.of(fleet.run() for fleet in fleets), logs)
        rows, timelines = [], []
        for number in self.replications:
            plant = Plant(self.scenario, self.seed, number, logs.get(number))
            rows.append(plant.run(monthly=self.monthly))
            timelines.append(plant.timeline)
        return Outcome(self._with_networks(Totals.of(rows), Timelines.of(timelines)), logs)

    def _with_networks(self, totals: Totals, timelines: Timelines) -> Totals:
        if not self.scenario.networks:
            return totals
        from twin.network.dispatcher import Dispatcher

        return totals.with_columns(Dispatcher(self.scenario).totals(timelines, self.seed, self.replications))
