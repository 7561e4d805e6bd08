"""What a plant and a fleet share: the event loop, the random streams and the journal."""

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

TOO_MANY_EVENTS = 1
NO_TIME_PASSES = 2
END = "end"
"""The name under which a replication's end is drawn, where the horizon is randomised."""


class PeriodEnd(Struct):
    """A moment at which the totals of a month, a year or the horizon are read."""

    time: float
    period: int

    def __init__(self, time: float, period: int) -> None:
        self.time = time
        self.period = period


class Replication(Struct):
    now: float  # Hours since the scenario's `start`. The warm-up is negative.
    clock: Clock
    journal: Journal | None  # None unless this replication keeps its events.
    timeline: EventBuffer | None  # The changes of capacity, which networks and pipelines read afterwards.
    pending_decisions: int  # How many decisions wait for this instant to be settled.
    losing: int  # How many blocks have a loss that must be attributed as time passes.
    steps: int  # How many alarms have rung.
    instant_began: int  # The count of steps when time last moved on.
    most_in_an_instant: int = 10_000  # More steps than this in one instant mean an endless loop.
    pause_at: int = limits.EVENTS_PER_REPLICATION
    """The step at which `play` returns. An engine lowers it in order to heed Ctrl-C."""
    trouble: int  # TOO_MANY_EVENTS or NO_TIME_PASSES if the replication has run away, and otherwise 0.
    streams: list[Stream]
    distributions: list[Distribution]
    period_ends: list[PeriodEnd]  # In order of time.
    scenario: Scenario
    names: Names
    made: dict[int, tuple[Law, Distribution]]
    """By the id of the scenario's distribution, which is held here so that its id is not used again."""

    def __init__(self, scenario: Scenario, clock: Clock) -> None:
        self.scenario = scenario
        self.clock = clock
        self.now = -scenario.warmup if scenario.warmup else 0.0  # never -0.0, which a log would show
        self.streams = []
        self.distributions = []
        self.names = Names()
        self.made = {}

    def alarm(self, process: Process) -> Alarm:
        self.most_in_an_instant += 100
        return self.clock.alarm(process)

    def distribution(self, law: Law) -> Distribution:
        if id(law) not in self.made:
            self.distributions.append(distribution_of(law))
            self.made[id(law)] = law, self.distributions[-1]
        return self.made[id(law)][1]

    def stream(self, *names: str) -> Stream:
        stream = Stream(*names)
        self.streams.append(stream)
        return stream

    def hazards(self, *names: str) -> Hazards:
        stream = Hazards(*names)
        self.streams.append(stream)
        return stream

    def durations(self, law: Law, *names: str) -> Durations:
        return self.durations_like(self.distribution(law), *names)

    def durations_like(self, distribution: Distribution, *names: str) -> Durations:
        stream = Durations(distribution, *names)
        self.streams.append(stream)
        return stream

    @abstractmethod
    def accumulators(self, period: int) -> Iterable[Struct]:
        """The parts that keep totals for this period."""

    @abstractmethod
    def begin(self) -> None:
        """Make the first draws, and settle the first instant."""

    @abstractmethod
    def update_period(self, period: int) -> None:
        """Bring this period's totals up to now."""

    def settle(self) -> None:
        """Take the next pending decision."""

    def pass_time(self, hours: float) -> None:
        """Account for so many hours in which nothing happens."""

    def open(self, key: int) -> None:
        for distribution in self.distributions:
            distribution.derive()
        for stream in self.streams:
            stream.open(key)
        self.begin()

    def play(self, until: float) -> bool:
        """Play every instant before `until`. Returns False if it stops early, at a pause or in `trouble`."""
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
                self.now = time
                self.instant_began = self.steps
            elif self.steps - self.instant_began > self.most_in_an_instant:
                self.trouble = NO_TIME_PASSES
                return False
            self.steps += 1
            clock.ring_next()
        if self.steps > limits.EVENTS_PER_REPLICATION:
            self.trouble = TOO_MANY_EVENTS
        return False

    def past_date(self, date: float, interval: float) -> float:
        """Step along a series of dates before the start. Each counts as an event, so that the series ends."""
        self.steps += 1
        self.instant_began = self.steps
        return date + interval if self.steps <= limits.EVENTS_PER_REPLICATION else inf
