"""One line through time: it follows the stations' outputs and the demands, with an adaptive time step.

Where demands or the air vary, the line is first played with nothing down. A replication then plays only from
before each outage until it is back at that usual history.
"""

from __future__ import annotations

from math import inf, sqrt

from twin.pipeline import series
from twin.pipeline.accounts import Customer, Station
from twin.pipeline.accumulators import Accumulators
from twin.pipeline.grid import LONGEST_STEP, Fineness, Grid
from twin.pipeline.timeline import Timeline
from twin.pipeline.usual import UsualHistory
from twin.plant.clock import TICK
from twin.plant.random_streams import Stream
from twin.plant.structs import BoundedList, Struct
from twin.scenario.model import Scenario

_SHORTEST_STEP = 1e-6
"""The solver has failed if it needs a step below this share of the first step."""
_NODE_STEPS_AT_A_TIME = 5_000_000


class Line(Struct):
    grid: Grid
    stations: list[Station]
    customers: list[Customer]
    timeline: Timeline
    accumulators: Accumulators
    usual: UsualHistory | None
    has_pack: bool  # Whether the line stores gas. If not, it is always in the steady state.
    is_opened_by_state: bool
    first_step: float  # The step after any change, and the shortest that the error control may ask for.
    # What the caller sets for each history.
    is_usual_history: bool
    seed: Stream
    replication: int
    now: float
    end: float
    is_open: bool
    samples: BoundedList[float]
    most_samples: int
    longest_step: float = LONGEST_STEP
    sampled_from: float = inf
    """From this time on, samples are kept: the time, the pack, each demand and take, and each pressure."""
    # The progress of a history.
    has_failed: bool
    step: float  # The hours of the next step.
    steps: int
    next_change: float
    sampled: int  # How many samples were due, whether or not they had room.
    last_sampled: float = -inf
    opening_pack: float

    def __init__(self, scenario: Scenario, name: str, fineness: Fineness, *, at_means: bool = False) -> None:
        """`at_means` holds the demands at their means, and the stations at their rated power."""
        route = scenario.routes[name]
        horizon = scenario.horizon
        line = route.line
        order = [leg.name for leg in route.legs]
        self.grid = Grid(route, fineness)
        self.has_pack = line.line_pack
        self.seed = Stream()
        self.is_opened_by_state = self.has_pack and not at_means
        if scenario.state and name in scenario.state.pressures:
            self.grid.set_start_pressures(scenario.state.pressures[name])
        self.customers = []
        self.stations = []
        for own, offtake in zip(route.deliveries, self.grid.offtakes, strict=True):
            amount = line.deliveries[own].demand
            demands = series.constant(amount.mean) if at_means else series.demands(amount, horizon, name, own)
            upstream = set(order[: order.index(own)])
            self.customers.append(Customer(offtake, demands, len(upstream.intersection(route.stations))))
        specs = [line.stations[own] for own in route.stations]
        for spec, compressor in zip(specs, self.grid.compressors, strict=True):
            shares = series.power_shares(None if at_means else spec.warm_air, scenario, horizon)
            self.stations.append(Station(compressor, spec.power, shares))
        hours_of_gas = (
            route.mean_pressure * sum(leg.storage for leg in route.legs) / sum(route.mean_demands.values())
        )
        self.first_step = fineness.moment * hours_of_gas / (1 + len(specs))
        self.timeline = Timeline(scenario, self.stations, [spec.by for spec in specs])
        memory = hours_of_gas if self.has_pack else 0.0
        self.accumulators = Accumulators(scenario, self.grid, self.stations, self.customers, memory)

    def play(self) -> None:
        """Returns now and then, to be called again, so that Python can heed Ctrl-C."""
        if not self.is_open:
            self._open()
        pause = self.steps + _NODE_STEPS_AT_A_TIME // len(self.grid.nodes)
        while self.now < self.end - TICK and self.steps < pause and not self.has_failed:
            if self.usual and self.now >= self.usual.times[self.usual.coming] - TICK:
                if self.is_usual_history:
                    self.usual.keep()
                else:
                    self.now = self.usual.skip(min(self.timeline.next_event, self.end))
            if self.now >= min(self.timeline.next_event, self.next_change) - TICK:
                self._follow_changes()
            until = min(min(self.timeline.next_event, self.next_change), self.end)
            if until <= self.now + TICK:
                self.now = max(self.now, until)
            elif self.has_pack:
                self._advance(until)
            else:
                self._hold_steady(until)
        if self.now >= self.end - TICK:
            self.now = self.end
            for station in self.stations:
                station.pass_on_blame(0.0)

    # The first instant.

    def _open(self) -> None:
        """Begin in the steady state, unless the scenario's state gives pressures or tells when a station
        stopped.
        """
        key = self.seed.key_of(self.replication)
        begins = self.now
        for customer in self.customers:
            customer.demands.draw(key)
            customer.demands.place = 0
        for station in self.stations:
            station.power_shares.place = 0
            station.missed = 0.0
            # A timeline holds changes, which begin from zero.
            station.coming = 0.0 if station.is_driven and not self.is_usual_history else 1.0
            station.output = station.coming
            for loss_cause in station.loss_causes:
                loss_cause.weight = 0.0
        self.timeline.read_until(begins)
        earliest = begins
        for station in self.stations:
            is_recent = self.is_opened_by_state and station.coming < 1 and station.down_for < inf
            station.output = 1.0 if is_recent else station.coming
            earliest = min(earliest, begins - station.down_for) if is_recent else earliest
        self._read_series()
        self.grid.fill()
        self._settle()
        if not (self.is_opened_by_state and self.grid.nodes[0].at_start):
            self._replay_stops(earliest, begins)
        elif not self.is_usual_history:
            self._take_given_pressures()
        self.accumulators.open()
        self.is_open = True
        self.timeline.next_event = begins
        if self.usual:
            self.usual.coming = 0
        self._follow_changes()
        self.opening_pack = self.grid.pack()
        self._sample(True)

    def _take_given_pressures(self) -> None:
        for station in self.stations:
            station.output = station.coming
        for node in self.grid.nodes:
            node.pressure = node.at_start
            for customer in self.customers:
                if customer.offtake is node.offtake and node.at_start > customer.offtake.least + 0.01:
                    customer.opening.lack = 0.0
                    customer.opening.margin = node.at_start - customer.offtake.least

    def _replay_stops(self, earliest: float, begins: float) -> None:
        """Play from the earliest stop before the start, so that the line opens as drained as it would be."""
        sampled_from = self.sampled_from
        self.sampled_from = inf
        self.now = earliest
        while self.now < begins - TICK and not self.has_failed:
            until = begins
            for station in self.stations:
                if station.output != station.coming and begins - station.down_for > self.now + TICK:
                    until = min(until, begins - station.down_for)
                elif station.output != station.coming:
                    station.output = station.coming
                    self.step = self.first_step
                    self._read_series()
            self._advance(until)
        self.sampled_from = sampled_from
        self.now = begins

    # What changes.

    def _follow_changes(self) -> None:
        if self.now >= self.timeline.next_event - TICK:
            for station in self.stations:
                if station.coming < 1:
                    station.pass_on_blame(station.missed / station.rated * self.accumulators.memory)
                station.output = station.coming
            self.timeline.read_ahead()
        self._read_series()
        self.step = min(self.step, self.first_step)
        if not self.has_pack:
            self._settle()

    def _read_series(self) -> None:
        self.next_change = inf
        for customer in self.customers:
            customer.ask_for(customer.demands.value_at(self.now))
            self.next_change = min(self.next_change, customer.demands.until())
        for station in self.stations:
            station.compressor.power = (
                station.rated * station.output * station.power_shares.value_at(self.now)
            )
            self.next_change = min(self.next_change, station.power_shares.until())

    # Passing time.

    def _settle(self) -> None:
        self.has_failed |= not self.grid.settle()
        self.step = self.first_step
        self.steps += 5
        for customer in self.customers:
            customer.opening.take(customer.offtake)

    def _hold_steady(self, until: float) -> None:
        self._sample(True)
        self.accumulators.read_first_stage()
        self.accumulators.book(self.now, until - self.now)
        self.now = until
        self._sample(True)

    def _advance(self, until: float) -> None:
        """Try one step, and size the next by its error."""
        grid = self.grid
        left = until - self.now
        longest = self.longest_step if self.now >= self.sampled_from - TICK else LONGEST_STEP
        # Stretch or halve the last steps before `until`, so that no sliver is left.
        hours = left if left < min(1.3 * self.step, longest) else min(min(self.step, longest), left / 2)
        if self.now + TICK < self.sampled_from < self.now + hours:
            hours = self.sampled_from - self.now
        self.steps += 1
        is_solved = grid.first_stage(hours)
        if is_solved:
            self.accumulators.read_first_stage()
            is_solved = grid.second_stage()
        error = grid.error() if is_solved else inf
        growth = min(max(0.85 / sqrt(error + 1e-9), 0.2), 30.0)
        if not is_solved or (error > 1.5 and hours > 1.3 * self.first_step):
            grid.take_back()
            self.step = max(hours * growth, self.first_step) if is_solved else hours / 4
            self.has_failed = not self.step > _SHORTEST_STEP * self.first_step
            return
        self.accumulators.book(self.now, hours)
        self.now = until if hours == left else self.now + hours
        self.step = max(hours * growth, min(self.first_step, 4 * self.step))
        self._sample(hours == left)

    def _sample(self, always: bool) -> None:
        is_due = always or self.now > self.last_sampled + self.longest_step / 5
        if self.now < self.sampled_from - TICK or not is_due:
            return
        self.last_sampled = self.now
        self.sampled = self.sampled + 1
        if self.sampled <= self.most_samples:
            self.samples.append(self.now)
            self.samples.append(self.grid.pack())
            for customer in self.customers:
                self.samples.append(customer.offtake.demand)
                self.samples.append(customer.offtake.demand - customer.opening.lack)
            for node in self.grid.nodes:
                self.samples.append(node.pressure)
