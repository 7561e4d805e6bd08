"""One line through time: it reads the blocks' timelines, takes steps as long as it may, and keeps the books.

Where demands or the air vary, the line is first played with nothing down, and its state is kept at
checkpoints. A replication then plays only from before each outage until it is back at that usual state.
"""

from __future__ import annotations

from math import exp, inf, log1p, sqrt

from twin.jit.layout import peek
from twin.pipeline import series
from twin.pipeline.books import Customer, Reading, Shortages, Station, Suspect, Tally
from twin.pipeline.grid import LONGEST_STEP, STAGE, Fineness, Grid
from twin.plant.clock import TICK
from twin.plant.luck import Stream
from twin.plant.structs import Room, Struct
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.pipeline.drivers import hours_down, suspects
from twin.scenario.values.quantities import YEAR

_CHECKPOINT_HOURS, _MOST_KEPT = 24.0, 4_000_000
_SHORTEST_STEP = 1e-6
_NODE_STEPS_AT_A_TIME = 5_000_000
# A station beyond a delivery harms it only by drawing hard to refill its own pipe.
_FROM_DOWNSTREAM = 0.01


class Line(Struct):
    grid: Grid
    stations: list[Station]
    customers: list[Customer]
    has_pack: bool
    memory: float
    """The hours over which a station's lack of power fades from the blame: those of gas in the line."""
    first_step: float
    """After any change; and the shortest that an error can ask for."""
    decay: float
    opens_settled: bool
    by_driver: list[list[Station]]
    by_topic: list[list[Suspect]]
    """Whom each row of a timeline concerns."""
    tallies: list[Tally]
    entered: Tally
    shortages: Shortages
    checkpoints: list[float]
    usual: list[float]
    """At each checkpoint: each node's pressure and flow, and each delivery's lack and margin."""
    is_usual_history: bool
    # What the caller sets for each history.
    seed: Stream
    replication: int
    row: int
    last_row: int
    """The addresses of the next row of its timeline (time, topic, value), and of the end."""
    now: float
    end: float
    is_open: bool
    longest_step: float = LONGEST_STEP
    samples: Room[float]
    most_samples: int
    sampled: int
    last_sampled: float
    sampled_from: float = inf
    """From this time on, each step adds its time, the pack, each demand and take, and each pressure."""
    # How it goes.
    has_failed: bool
    step: float
    steps: int
    first_inflow: float
    next_event: float
    next_change: float
    checkpoint: int
    opening_pack: float

    def __init__(self, scenario: Scenario, name: str, fineness: Fineness, *, at_means: bool = False) -> None:
        """`at_means` holds the demands at their means, and the stations at their rated power."""
        route, horizon = scenario.routes[name], scenario.horizon
        line, order = route.line, [leg.name for leg in route.legs]
        self.grid, self.has_pack, self.opens_settled = (
            Grid(route, fineness),
            line.line_pack,
            scenario.warmup > 0,
        )
        self.decay, self.seed = log1p(scenario.discount) / YEAR, Stream()
        self.memory = (
            route.mean_pressure * sum(leg.storage for leg in route.legs) / sum(route.mean_demands.values())
        )
        self.first_step = fineness.moment * self.memory / (1 + len(route.stations))
        demands = [
            series.constant(route.mean_demands[own])
            if at_means
            else series.demands(line.deliveries[own].demand, horizon, name, own)
            for own in route.deliveries
        ]
        shares = [
            series.power_shares(None if at_means else line.stations[own].warm_air, scenario, horizon)
            for own in route.stations
        ]
        width = 2 * (len(self.grid.nodes) + len(demands))
        self.checkpoints = _spaced([*demands, *shares], max(_CHECKPOINT_HOURS, horizon * width / _MOST_KEPT))
        count = len(self.checkpoints)
        self.usual, self.entered, self.shortages = [0.0] * (count * width), Tally(count), Shortages(count)
        self.customers = [
            Customer(offtake, own, len({*order[: order.index(delivery)]} & {*route.stations}), count)
            for delivery, offtake, own in zip(route.deliveries, self.grid.offtakes, demands, strict=True)
        ]
        self.stations = [
            Station(compressor, line.stations[station].power, own, count)
            for station, compressor, own in zip(route.stations, self.grid.compressors, shares, strict=True)
        ]
        self._connect(scenario, [line.stations[station].by for station in route.stations])
        self.tallies = [self.entered, self.shortages.hours, self.shortages.count]
        for customer in self.customers:
            self.tallies += [customer.demanded, customer.unserved, customer.discounted]
            self.tallies += [customer.shortages.hours, customer.shortages.count]
        self.tallies += [tally for station in self.stations for tally in (station.energy, station.discounted)]

    def _connect(self, scenario: Scenario, blocks: list[str | None]) -> None:
        driven: dict[str, list[Station]] = {}
        for station, block in zip(self.stations, blocks, strict=True):
            station.suspects = []
            if block:
                driven.setdefault(block, []).append(station)
                station.is_driven, station.down_for = True, hours_down(scenario, block)
        self.by_driver = [driven.get(driver, []) for driver in wiring.drivers(scenario)]
        self.by_topic = [
            [Suspect(own) for own in driven.get(block, ())] for block, _, _ in suspects(scenario)
        ]
        for suspect in (suspect for own in self.by_topic for suspect in own):
            suspect.station.suspects.append(suspect)

    def play(self) -> None:
        """Returns now and then, to be called again, so that Python can heed Ctrl-C."""
        if not self.is_open:
            self._open()
        pause = self.steps + _NODE_STEPS_AT_A_TIME // len(self.grid.nodes)
        while self.now < self.end - TICK and self.steps < pause and not self.has_failed:
            if self.now >= self.checkpoints[self.checkpoint] - TICK:
                self._pass_checkpoint()
            if self.now >= min(self.next_event, self.next_change) - TICK:
                self._follow_changes()
            until = min(min(self.next_event, self.next_change), self.end)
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
        """In the steady state; but stations that are known to have stopped a while ago stop then."""
        key, begins = self.seed.key_of(self.replication), self.now
        for customer in self.customers:
            customer.demands.draw(key)
            customer.demands.place = 0
        for station in self.stations:
            station.power_shares.place, station.missed = 0, 0.0
            station.output = station.coming = 0.0 if station.is_driven and not self.is_usual_history else 1.0
            for suspect in station.suspects:
                suspect.weight = 0.0
        while self.row < self.last_row and peek(self.row) <= begins + TICK and self._read_row(begins):
            pass
        earliest = begins
        for station in self.stations:
            is_recent = self.has_pack and station.coming < 1 and station.down_for < inf
            station.output = 1.0 if is_recent else station.coming
            earliest = min(earliest, begins - station.down_for) if is_recent else earliest
        self._read_series()
        self.grid.fill()
        self._settle()
        self._replay_stops(earliest, begins)
        self._open_books()
        self.is_open, self.next_event, self.checkpoint = True, begins, 0
        self._follow_changes()
        self.opening_pack = self.grid.pack()
        self._sample(True)

    def _replay_stops(self, earliest: float, begins: float) -> None:
        sampled_from, self.sampled_from, self.now = self.sampled_from, inf, earliest
        while self.now < begins - TICK and not self.has_failed:
            until = begins
            for station in self.stations:
                if station.output != station.coming and begins - station.down_for > self.now + TICK:
                    until = min(until, begins - station.down_for)
                elif station.output != station.coming:
                    station.output, self.step = station.coming, self.first_step
                    self._read_series()
            self._advance(until)
        self.sampled_from, self.now = sampled_from, begins

    def _open_books(self) -> None:
        for tally in self.tallies:
            tally.value = 0.0
        for station in self.stations:
            station.blame = station.passed_on = 0.0
            for suspect in station.suspects:
                suspect.blame = 0.0
        self.shortages.is_short, self.shortages.first_began = False, inf
        for customer in self.customers:
            customer.shortages.is_short = self.opens_settled and customer.opening.lack > 0
            customer.shortages.first_began = inf
            self.shortages.is_short |= customer.shortages.is_short

    # What changes.

    def _read_row(self, instant: float) -> bool:
        """Unless it is blame for a time that has not come."""
        topic, value = int(peek(self.row + 8)), peek(self.row + 16)
        if topic >= 0:
            for station in self.by_driver[topic]:
                output = station.coming + value
                station.coming = 0.0 if output < 1e-9 else 1.0 if output > 1 - 1e-9 else output
        elif peek(self.row) >= instant - TICK:
            return False
        else:
            for suspect in self.by_topic[-1 - topic]:
                suspect.weight += value
        self.row += 24
        return True

    def _read_ahead(self) -> None:
        """To the next instant that leaves some station with another output."""
        while self.row < self.last_row:
            self.next_event = instant = peek(self.row)
            while self.row < self.last_row and peek(self.row) <= instant + TICK and self._read_row(instant):
                pass
            for station in self.stations:
                if abs(station.coming - station.output) > 1e-9:
                    return
            while self.row < self.last_row and peek(self.row + 8) < 0 and peek(self.row) <= instant + TICK:
                self._read_row(inf)
        self.next_event = inf

    def _follow_changes(self) -> None:
        if self.now >= self.next_event - TICK:
            for station in self.stations:
                if station.coming < 1:
                    station.pass_on_blame(station.missed / station.rated * self.memory * self.has_pack)
                station.output = station.coming
            self._read_ahead()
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
        self._read_first_stage()
        self._book(until - self.now)
        self.now = until
        self._sample(True)

    def _advance(self, until: float) -> None:
        """Try one step, and size the next by its error."""
        grid, left = self.grid, until - self.now
        longest = self.longest_step if self.now >= self.sampled_from - TICK else LONGEST_STEP
        hours = left if left < min(1.3 * self.step, longest) else min(min(self.step, longest), left / 2)
        if self.now + TICK < self.sampled_from < self.now + hours:
            hours = self.sampled_from - self.now
        self.steps += 1
        is_solved = grid.first_stage(hours)
        if is_solved:
            self._read_first_stage()
            is_solved = grid.second_stage()
        error = grid.error() if is_solved else inf
        growth = min(max(0.85 / sqrt(error + 1e-9), 0.2), 30.0)
        if not is_solved or (error > 1.5 and hours > 1.3 * self.first_step):
            grid.take_back()
            self.step = max(hours * growth, self.first_step) if is_solved else hours / 4
            self.has_failed = not self.step > _SHORTEST_STEP * self.first_step
            return
        self._book(hours)
        self.now = until if hours == left else self.now + hours
        self.step = max(hours * growth, min(self.first_step, 4 * self.step))
        self._sample(hours == left)

    def _read_first_stage(self) -> None:
        self.first_inflow = self.grid.inflow
        for customer in self.customers:
            customer.middle.take(customer.offtake)
        for station in self.stations:
            station.first_used = station.compressor.used

    def _book(self, hours: float) -> None:
        worth = exp(-self.decay * self.now) * self._mean_discount(self.decay * hours) if self.decay else 1.0
        fading = exp(-hours / self.memory) if self.has_pack else 0.0
        self.entered.value += hours * self.grid.mean(self.first_inflow, self.grid.inflow)
        for station in self.stations:
            energy = hours * self.grid.mean(station.first_used, station.compressor.used)
            station.energy.value += energy
            station.discounted.value += energy * worth
            station.remember(fading)
        is_short = self.shortages.is_short
        for customer in self.customers:
            customer.closing.take(customer.offtake)
            customer.demanded.value += hours * customer.offtake.demand
            lost = hours * self.grid.mean(customer.middle.lack, customer.closing.lack)
            is_short |= lost > 0 or customer.opening.lack > 0
            if lost:
                customer.unserved.value += lost
                customer.discounted.value += lost * worth
                self._blame(customer, lost)
        if is_short:
            self._book_shortages(self.now, STAGE * hours, True)
            self._book_shortages(self.now + STAGE * hours, (1 - STAGE) * hours, False)
        for customer in self.customers:
            customer.opening.take(customer.offtake)

    def _mean_discount(self, exponent: float) -> float:
        return (1 - exp(-exponent)) / exponent if exponent > 1e-5 else 1 - exponent / 2

    def _book_shortages(self, time: float, hours: float, is_first: bool) -> None:
        """The line is short while any delivery is."""
        ending, beginning = 0.0, 1.0
        for customer in self.customers:
            before: Reading = customer.opening if is_first else customer.middle
            customer.find_shortage(before, customer.middle if is_first else customer.closing)
            customer.shortages.book(time, hours, customer.begins, customer.ends)
            if customer.ends == 1:
                beginning = min(beginning, customer.begins)
            else:
                ending = max(ending, customer.ends)
        if 0 < ending < beginning:
            self.shortages.book(time, hours, 0.0, ending)
        self.shortages.book(time, hours, beginning if ending < beginning else 0.0, 1.0)

    def _blame(self, customer: Customer, lost: float) -> None:
        weights = 0.0
        for place in range(len(self.stations)):
            weights += self._weight(place, customer)
        for place in range(len(self.stations) if weights else 0):
            self.stations[place].blame += lost * self._weight(place, customer) / weights

    def _weight(self, place: int, customer: Customer) -> float:
        return self.stations[place].missed * (1.0 if place < customer.stations_before else _FROM_DOWNSTREAM)

    def _sample(self, always: bool) -> None:
        if self.now < self.sampled_from - TICK or not (
            always or self.now > self.last_sampled + self.longest_step / 5
        ):
            return
        self.last_sampled, self.sampled = self.now, self.sampled + 1
        if self.sampled <= self.most_samples:
            self.samples.append(self.now)
            self.samples.append(self.grid.pack())
            for customer in self.customers:
                self.samples.append(customer.offtake.demand)
                self.samples.append(customer.offtake.demand - customer.opening.lack)
            for node in self.grid.nodes:
                self.samples.append(node.pressure)

    # Skipping the usual.

    def _pass_checkpoint(self) -> None:
        here = there = self.checkpoint
        if self.is_usual_history:
            self._keep(here)
        elif self.sampled_from == inf and self._is_as_usual(here):
            while self.checkpoints[there + 1] <= min(self.next_event, self.end):
                there += 1
            if there > here:
                self._skip(here, there)
        self.checkpoint = there + 1

    def _first_kept(self, checkpoint: int) -> int:
        return checkpoint * 2 * (len(self.grid.nodes) + len(self.customers))

    def _keep(self, checkpoint: int) -> None:
        place = self._first_kept(checkpoint)
        for node in self.grid.nodes:
            self.usual[place], self.usual[place + 1], place = node.pressure, node.flow, place + 2
        for customer in self.customers:
            self.usual[place], self.usual[place + 1] = customer.opening.lack, customer.opening.margin
            place += 2
        for tally in self.tallies:
            tally.usual[checkpoint] = tally.value

    def _is_as_usual(self, checkpoint: int) -> bool:
        place, is_usual = self._first_kept(checkpoint), True
        for station in self.stations:
            is_usual &= station.output == 1
        for node in self.grid.nodes:
            is_usual &= abs(node.pressure - self.usual[place]) < 0.05 * self.grid.tolerance
            place += 2
        return is_usual

    def _skip(self, here: int, there: int) -> None:
        place, self.now = self._first_kept(there), self.checkpoints[there]
        for node in self.grid.nodes:
            node.pressure, node.flow, place = self.usual[place], self.usual[place + 1], place + 2
        self.shortages.is_short = False
        for customer in self.customers:
            customer.offtake.demand = customer.demands.value_at(self.now - 2 * TICK)
            customer.opening.lack, customer.opening.margin = self.usual[place], self.usual[place + 1]
            customer.shortages.is_short = customer.opening.lack > 0
            self.shortages.is_short |= customer.shortages.is_short
            place += 2
        for tally in self.tallies:
            tally.value += tally.usual[there] - tally.usual[here]
        for station in self.stations:
            station.missed = 0.0


def _spaced(varying: list[series.Series], apart: float) -> list[float]:
    """Moments at which something changes, at least so far apart; and last, never."""
    times = [0.0]
    for time in sorted({time for own in varying for time in own.ends}):
        if time >= times[-1] + apart:
            times.append(time)
    return times[1:] or [inf]
