"""A line's totals: what each time step adds to them, and which station a loss is attributed to."""

from __future__ import annotations

from math import exp, inf, log1p

from twin.pipeline.accounts import Customer, DeliverySample, Shortages, Station, Tally
from twin.pipeline.grid import STAGE, Grid
from twin.plant.structs import Struct
from twin.scenario.model import Scenario
from twin.scenario.values.quantities import YEAR

# A station beyond a delivery harms it only by drawing hard to refill its own pipe.
_FROM_DOWNSTREAM = 0.01


class Accumulators(Struct):
    grid: Grid
    stations: list[Station]
    customers: list[Customer]
    entered: Tally  # The gas that has come in at the inlet.
    first_inflow: float  # The inflow in the step's first stage.
    shortages: Shortages
    tallies: list[Tally]
    memory: float  # The time constant of `Station.missed`, which is the hours of gas in the line.
    decay: float  # The discount rate for an hour.
    opens_settled: bool  # Whether there is a warm-up, so that a shortage at the start is not a new one.

    def __init__(
        self,
        scenario: Scenario,
        grid: Grid,
        stations: list[Station],
        customers: list[Customer],
        memory: float,
    ) -> None:
        self.grid = grid
        self.stations = stations
        self.customers = customers
        self.memory = memory
        self.decay = log1p(scenario.discount) / YEAR
        self.opens_settled = scenario.warmup > 0
        self.entered = Tally()
        self.shortages = Shortages()
        self.tallies = [self.entered, self.shortages.hours, self.shortages.count]
        for customer in customers:
            self.tallies += [customer.demanded, customer.unserved, customer.discounted]
            self.tallies += [customer.shortages.hours, customer.shortages.count]
        self.tallies += [tally for station in stations for tally in (station.energy, station.discounted)]

    def open(self) -> None:
        for tally in self.tallies:
            tally.value = 0.0
        for station in self.stations:
            station.blame = 0.0
            station.passed_on = 0.0
            for loss_cause in station.loss_causes:
                loss_cause.blame = 0.0
        self.shortages.is_short = False
        self.shortages.first_began = inf
        for customer in self.customers:
            customer.shortages.is_short = self.opens_settled and customer.opening.lack > 0
            customer.shortages.first_began = inf
            self.shortages.is_short |= customer.shortages.is_short

    def read_first_stage(self) -> None:
        self.first_inflow = self.grid.inflow
        for customer in self.customers:
            customer.middle.take(customer.offtake)
        for station in self.stations:
            station.first_used = station.compressor.used

    def book(self, time: float, hours: float) -> None:
        worth = exp(-self.decay * time) * self._mean_discount(self.decay * hours) if self.decay else 1.0
        retained = exp(-hours / self.memory) if self.memory else 0.0
        self.entered.value += hours * self.grid.mean(self.first_inflow, self.grid.inflow)
        for station in self.stations:
            energy = hours * self.grid.mean(station.first_used, station.compressor.used)
            station.energy.value += energy
            station.discounted.value += energy * worth
            station.remember(retained)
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
            self._book_shortages(time, STAGE * hours, True)
            self._book_shortages(time + STAGE * hours, (1 - STAGE) * hours, False)
        for customer in self.customers:
            customer.opening.take(customer.offtake)

    def _mean_discount(self, exponent: float) -> float:
        return (1 - exp(-exponent)) / exponent if exponent > 1e-5 else 1 - exponent / 2

    def _book_shortages(self, time: float, hours: float, is_first: bool) -> None:
        """The line is short while any delivery is."""
        ending = 0.0
        beginning = 1.0
        for customer in self.customers:
            before: DeliverySample = customer.opening if is_first else customer.middle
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
