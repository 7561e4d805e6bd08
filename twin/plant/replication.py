"""What a plant and a fleet share: time, luck, the log, and the moments at which totals are read."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from math import inf

from twin import limits
from twin.plant.clock import Alarm, Clock, Process
from twin.plant.distributions import Distribution, distribution_of
from twin.plant.journal import EventBuffer, Journal, Names
from twin.plant.random_streams import Durations, Hazards, Stream
from twin.plant.structs import Struct
from twin.scenario.model import Scenario
from twin.scenario.values.distributions import Law

TOO_MANY_EVENTS, NO_TIME_PASSES = 1, 2
END = "end"
"""The source of a replication's own end, where that is drawn."""


class PeriodEnd(Struct):
    time: float
    period: int

    def __init__(self, time: float, period: int) -> None:
        self.time, self.period = time, period


class Replication(Struct):
    now: float
    """Hours since the scenario's `start`; the warm-up is negative."""
    clock: Clock
    journal: Journal | None
    """If the events are kept."""
    timeline: EventBuffer | None
    """For networks and pipelines: the time, driver and size of each change of capacity."""
    pending_decisions: int
    """How many decisions wait for this instant to be settled."""
    losing: int
    """For how many blocks the passing of time needs to be booked."""
    steps: int
    instant_began: int
    """The count of steps when time last moved on."""
    most_in_an_instant: int = 10_000
    pause_at: int = limits.EVENTS_PER_REPLICATION
    """An engine may lower it, to look up from the work after so many steps."""
    trouble: int
    streams: list[Stream]
    distributions: list[Distribution]
    period_ends: list[PeriodEnd]
    """In order of time."""
    scenario: Scenario
    names: Names
    made: dict[int, tuple[Law, Distribution]]

    def __init__(self, scenario: Scenario, clock: Clock) -> None:
        self.scenario, self.clock, self.now = scenario, clock, -scenario.warmup or 0.0
        self.streams, self.distributions, self.names, self.made = [], [], Names(), {}

    def alarm(self, process: Process) -> Alarm:
        self.most_in_an_instant += 100
        return self.clock.alarm(process)

    def distribution(self, law: Law) -> Distribution:
        if id(law) not in self.made:
            self.distributions.append(distribution_of(law))
            self.made[id(law)] = law, self.distributions[-1]
        return self.made[id(law)][1]

    def stream(self, *names: str) -> Stream:
        self.streams.append(stream := Stream(*names))
        return stream

    def hazards(self, *names: str) -> Hazards:
        self.streams.append(stream := Hazards(*names))
        return stream

    def durations(self, law: Law, *names: str) -> Durations:
        return self.durations_like(self.distribution(law), *names)

    def durations_like(self, distribution: Distribution, *names: str) -> Durations:
        self.streams.append(stream := Durations(distribution, *names))
        return stream

    @abstractmethod
    def accumulators(self, period: int) -> Iterable[Struct]:
        """The parts that keep totals for this period."""

    @abstractmethod
    def begin(self) -> None:
        """The first draws, and the first instant."""

    @abstractmethod
    def update_period(self, period: int) -> None:
        """Bring this period's totals up to now."""

    def settle(self) -> None:
        """Take the next decision that is owed."""

    def pass_time(self, hours: float) -> None:
        """So many hours follow in which nothing happens."""

    def open(self, key: int) -> None:
        for distribution in self.distributions:
            distribution.derive()
        for stream in self.streams:
            stream.open(key)
        self.begin()

    def play(self, until: float) -> bool:
        """Play every instant before `until`. Returns False at a pause, or in trouble."""
        clock = self.clock
        while self.steps <= self.pause_at:
            time = clock.next_time()
            if time > self.now or time >= until:
                if self.pending_decisions and self.now < until:
                    self.settle()
                    continue
                if self.losing:
                    self.pass_time(min(time, until) - self.now)
                if time >= until:
                    self.now = until
                    return True
                self.now, self.instant_began = time, self.steps
            elif self.steps - self.instant_began > self.most_in_an_instant:
                self.trouble = NO_TIME_PASSES
                return False
            self.steps += 1
            clock.ring_next()
        if self.steps > limits.EVENTS_PER_REPLICATION:
            self.trouble = TOO_MANY_EVENTS
        return False

    def past_date(self, date: float, interval: float) -> float:
        """The next of a series of past dates. Each counts as an event, so that the series must end."""
        self.steps += 1
        self.instant_began = self.steps
        return date + interval if self.steps <= limits.EVENTS_PER_REPLICATION else inf
