"""What is kept for each delivery, each station, and each cause behind a station."""

from __future__ import annotations

from math import inf

from twin.pipeline.parts import Compressor, Offtake
from twin.pipeline.series import Series
from twin.plant.structs import Struct


class Tally(Struct):
    value: float


class Shortages(Struct):
    hours: Tally
    count: Tally
    is_short: bool
    first_began: float = inf

    def __init__(self) -> None:
        self.hours, self.count = Tally(), Tally()

    def book(self, time: float, hours: float, begins: float, ends: float) -> None:
        """In the `hours` from `time`, a shortage lasts between these two shares of them, if there are any."""
        if ends > begins:
            self.hours.value += hours * (ends - begins)
            self.count.value += begins > 0 or not self.is_short
            self.first_began = min(self.first_began, time + hours * begins)
        self.is_short = ends > begins and ends == 1


class DeliverySample(Struct):
    """A delivery at one moment."""

    lack: float
    margin: float
    surplus: float

    def take(self, offtake: Offtake) -> None:
        self.lack, self.margin, self.surplus = offtake.lack(), offtake.margin, offtake.surplus


class Customer(Struct):
    offtake: Offtake
    demands: Series
    stations_before: int
    demanded: Tally
    unserved: Tally
    discounted: Tally
    """The gas not delivered, discounted as money is."""
    shortages: Shortages
    opening: DeliverySample
    middle: DeliverySample
    closing: DeliverySample
    """At the beginning of a time step, and after each of its stages."""
    begins: float
    ends: float

    def __init__(self, offtake: Offtake, demands: Series, stations_before: int) -> None:
        self.offtake, self.demands, self.stations_before = offtake, demands, stations_before
        self.demanded, self.unserved, self.discounted = (Tally() for _ in range(3))
        self.shortages = Shortages()
        self.opening, self.middle, self.closing = DeliverySample(), DeliverySample(), DeliverySample()

    def ask_for(self, demand: float) -> None:
        if self.opening.lack:
            self.opening.lack = max(self.opening.lack + demand - self.offtake.demand, 0.0)
        self.offtake.demand = demand

    def find_shortage(self, before: DeliverySample, after: DeliverySample) -> None:
        """The shares of the time between two readings at which it `begins` and `ends`, by interpolation."""
        self.begins, self.ends = 0.0, 1.0 if after.lack else 0.0
        if after.lack and not before.lack and before.margin > 0:
            self.begins = min(before.margin / (before.margin - min(after.margin, 0.0)), 1 - 1e-9)
        elif before.lack and not after.lack:
            self.ends = min(before.lack / (before.lack + max(after.surplus, 0.0)), 1 - 1e-9)


class LossCause(Struct):
    """One cause on one unit, behind one station."""

    station: Station
    weight: float
    blame: float

    def __init__(self, station: Station) -> None:
        self.station = station


class Station(Struct):
    compressor: Compressor
    rated: float
    power_shares: Series
    output: float
    coming: float
    """Its block's output now, and after the events that have been read ahead."""
    down_for: float
    """For how long before the start it has been below full output, if that is known."""
    is_driven: bool
    first_used: float
    energy: Tally
    discounted: Tally
    missed: float
    """The power that it has lacked where more would have moved more gas, as a fading mean."""
    blame: float
    passed_on: float
    """Of its blame, what its suspects have been given."""
    loss_causes: list[LossCause]

    def __init__(self, compressor: Compressor, rated: float, power_shares: Series) -> None:
        self.compressor, self.rated, self.power_shares, self.down_for = compressor, rated, power_shares, inf
        self.energy, self.discounted = Tally(), Tally()

    def remember(self, retained: float) -> None:
        lacking = (1 - self.output) * self.rated if self.compressor.lacks_power() else 0.0
        self.missed = lacking + (self.missed - lacking) * retained if self.missed > 1e-100 or lacking else 0.0

    def pass_on_blame(self, carried: float) -> None:
        """Share out what is new. The weights so far then count for `carried` hours of a full stop."""
        weights = 0.0
        for loss_cause in self.loss_causes:
            weights += loss_cause.weight
        if weights:
            for loss_cause in self.loss_causes:
                loss_cause.blame += (self.blame - self.passed_on) * loss_cause.weight / weights
                loss_cause.weight *= max(carried, 1e-9) / weights
        self.passed_on = self.blame
