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
    is_short: bool  # Whether the last step ended in a shortage.
    first_began: float = inf

    def __init__(self) -> None:
        self.hours = Tally()
        self.count = Tally()

    def book(self, time: float, hours: float, begins: float, ends: float) -> None:
        """Book a shortage that lasts from the share `begins` to the share `ends` of these hours, if any."""
        if ends > begins:
            self.hours.value += hours * (ends - begins)
            if begins > 0 or not self.is_short:
                self.count.value += 1
            self.first_began = min(self.first_began, time + hours * begins)
        self.is_short = ends > begins and ends == 1


class DeliverySample(Struct):
    """A delivery at one moment."""

    lack: float  # The demand that is not met.
    margin: float  # See `Offtake`, for this and the next.
    surplus: float

    def take(self, offtake: Offtake) -> None:
        self.lack = offtake.lack()
        self.margin = offtake.margin
        self.surplus = offtake.surplus


class Customer(Struct):
    offtake: Offtake
    demands: Series
    stations_before: int  # How many stations lie upstream of it.
    demanded: Tally
    unserved: Tally
    discounted: Tally  # The gas not delivered, discounted as money is.
    shortages: Shortages
    opening: DeliverySample  # At the beginning of a time step.
    middle: DeliverySample  # After the step's first stage.
    closing: DeliverySample  # At the step's end.
    begins: float  # This and `ends` are the result of `find_shortage`.
    ends: float

    def __init__(self, offtake: Offtake, demands: Series, stations_before: int) -> None:
        self.offtake = offtake
        self.demands = demands
        self.stations_before = stations_before
        self.demanded = Tally()
        self.unserved = Tally()
        self.discounted = Tally()
        self.shortages = Shortages()
        self.opening = DeliverySample()
        self.middle = DeliverySample()
        self.closing = DeliverySample()

    def ask_for(self, demand: float) -> None:
        if self.opening.lack:
            self.opening.lack = max(self.opening.lack + demand - self.offtake.demand, 0.0)
        self.offtake.demand = demand

    def find_shortage(self, before: DeliverySample, after: DeliverySample) -> None:
        """Interpolate the shares of the time between two samples at which a shortage begins and ends."""
        self.begins = 0.0
        self.ends = 1.0 if after.lack else 0.0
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
    output: float  # Its block's output now.
    coming: float  # Its block's output after the events that have been read ahead.
    down_for: float  # For how long before the start it has been below full output, if that is known.
    is_driven: bool  # Whether a block of the plant sets its output.
    first_used: float  # The power used in the step's first stage.
    energy: Tally
    discounted: Tally
    missed: float  # A decaying mean of the power that it lacked when more would have moved more gas.
    blame: float
    passed_on: float  # The part of its blame that its causes have been given.
    loss_causes: list[LossCause]

    def __init__(self, compressor: Compressor, rated: float, power_shares: Series) -> None:
        self.compressor = compressor
        self.rated = rated
        self.power_shares = power_shares
        self.down_for = inf
        self.energy = Tally()
        self.discounted = Tally()

    def remember(self, retained: float) -> None:
        """Update `missed`, of which the share `retained` carries over. A tiny value is cut to zero."""
        lacking = (1 - self.output) * self.rated if self.compressor.lacks_power() else 0.0
        self.missed = lacking + (self.missed - lacking) * retained if self.missed > 1e-100 or lacking else 0.0

    def pass_on_blame(self, carried: float) -> None:
        """Share the new blame among the causes by their weights.

        The weights are then scaled to sum to `carried` hours of a full stop, since a shortage can follow long
        after its cause.
        """
        weights = 0.0
        for loss_cause in self.loss_causes:
            weights += loss_cause.weight
        if weights:
            for loss_cause in self.loss_causes:
                loss_cause.blame += (self.blame - self.passed_on) * loss_cause.weight / weights
                loss_cause.weight *= max(carried, 1e-9) / weights
        self.passed_on = self.blame
