"""The history of a line with nothing down, kept at checkpoints, so that replications can skip it."""

from __future__ import annotations

from twin.pipeline.accumulators import Accumulators
from twin.plant.clock import TICK
from twin.plant.structs import Struct

_APART = 24.0
_MOST_KEPT = 4_000_000


class UsualHistory(Struct):
    accumulators: Accumulators
    times: list[float]
    """The checkpoints: changes of a demand or the air, a day or more apart. The last is infinite."""
    kept: list[float]
    """For each checkpoint: each node's pressure and flow, each delivery's lack and margin, and each tally."""
    width: int  # How many numbers one checkpoint takes.
    coming: int  # The index of the next checkpoint.

    def __init__(self, accumulators: Accumulators, horizon: float) -> None:
        self.accumulators = accumulators
        self.width = 2 * (len(accumulators.grid.nodes) + len(accumulators.customers)) + len(
            accumulators.tallies
        )
        varying = [
            *(own.demands for own in accumulators.customers),
            *(own.power_shares for own in accumulators.stations),
        ]
        times = [0.0]
        apart = max(_APART, horizon * self.width / _MOST_KEPT)
        for time in sorted({time for series in varying for time in series.ends}):
            if time >= times[-1] + apart:
                times.append(time)
        self.times = times[1:]
        self.kept = [0.0] * (self.width * len(times))

    def keep(self) -> None:
        place = self.coming * self.width
        self.coming += 1
        for node in self.accumulators.grid.nodes:
            self.kept[place] = node.pressure
            self.kept[place + 1] = node.flow
            place = place + 2
        for customer in self.accumulators.customers:
            self.kept[place] = customer.opening.lack
            self.kept[place + 1] = customer.opening.margin
            place += 2
        for tally in self.accumulators.tallies:
            self.kept[place] = tally.value
            place = place + 1

    def skip(self, until: float) -> float:
        """If the line is as usual, take it to the last checkpoint before `until`. Returns the time."""
        here = self.coming
        there = here
        if self._is_as_usual(here):
            while self.times[there + 1] <= until:
                there += 1
        if there > here:
            self._jump(here, there)
        self.coming = there + 1
        return self.times[there]

    def _is_as_usual(self, checkpoint: int) -> bool:
        place = checkpoint * self.width
        grid = self.accumulators.grid
        is_usual = True
        for station in self.accumulators.stations:
            is_usual &= station.output == 1
        for node in grid.nodes:
            is_usual &= abs(node.pressure - self.kept[place]) < 0.02 * grid.tolerance
            place += 2
        return is_usual

    def _jump(self, here: int, there: int) -> None:
        """Jump between two checkpoints, and add what the usual history totals between them."""
        accumulators = self.accumulators
        place = there * self.width
        for node in accumulators.grid.nodes:
            node.pressure = self.kept[place]
            node.flow = self.kept[place + 1]
            place = place + 2
        accumulators.shortages.is_short = False
        for customer in accumulators.customers:
            customer.offtake.demand = customer.demands.value_at(self.times[there] - 2 * TICK)
            customer.opening.lack = self.kept[place]
            customer.opening.margin = self.kept[place + 1]
            customer.shortages.is_short = customer.opening.lack > 0
            accumulators.shortages.is_short |= customer.shortages.is_short
            place += 2
        for tally in accumulators.tallies:
            tally.value += self.kept[place] - self.kept[place - (there - here) * self.width]
            place += 1
        for station in accumulators.stations:
            station.missed = 0.0
