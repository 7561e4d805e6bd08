"""The record of one block's output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.clock import TICK
from twin.plant.ledger import DOWNTIME
from twin.plant.structs import HORIZON, MONTH, Struct, total
from twin.scenario.station.blocks import Block

if TYPE_CHECKING:
    from twin.plant.plant import Plant


class OutputMeter(Struct):
    """Books a stretch of constant output when it ends, so that what lasts no time leaves no trace."""

    plant: Plant
    since: float
    output: float
    need: float  # A number of members, or the demand.
    was_short: bool
    is_blamed: bool  # Whether its losses are attributed to their causes.
    is_losing: bool  # Whether it has such a loss now.
    needed: float = total(HORIZON, MONTH)  # The hours with a need.
    short: float = total(HORIZON, MONTH)  # Of those, the hours below full output.
    partial: float = total(HORIZON, MONTH)  # Of those, the hours with some output.
    demanded: float = total(HORIZON, MONTH)  # In hours of one member's output, or in the demand's m³ or MWh.
    lost: float = total(HORIZON, MONTH)  # In the same unit.
    falls: float = total(HORIZON, MONTH)  # How often the output has fallen short.
    downtime_cost: float
    shortage_cost: float
    is_priced: bool
    output_topic: int
    need_topic: int
    noted_need: float = -1.0

    def __init__(self, plant: Plant, name: str, spec: Block) -> None:
        self.plant = plant
        self.key = (name,)
        self.since = plant.now
        self.downtime_cost = spec.downtime_cost
        self.shortage_cost = spec.shortage_cost
        self.is_priced = bool(spec.downtime_cost or spec.shortage_cost)
        self.output_topic = plant.names.number(name, "output")
        self.need_topic = plant.names.number(name, "need")

    def read(self, output: float, need: float) -> None:
        """From now on the block gives `output` against `need`."""
        plant = self.plant
        span = self.plant.now - self.since
        if span > TICK:
            self._book(span)
            self.since = plant.now
        self.output = output
        self.need = need
        if self.is_blamed:
            is_losing = output < 1 and need > 0
            plant.losing += is_losing - self.is_losing  # +1 when a loss begins, and -1 when it ends
            self.is_losing = is_losing
        if plant.journal:
            plant.note(self.output_topic, output)
            if need != self.noted_need:
                self.noted_need = need
                plant.note(self.need_topic, need)

    def _book(self, span: float) -> None:
        need = self.need
        lack = 1 - self.output
        if need:
            self.needed += span
            self.demanded += need * span
        is_short = need > 0 and lack != 0
        if is_short:
            # Conditions are added as 0 or 1, since this runs at every event and a branch is hard to predict.
            self.falls += not self.was_short
            self.short += span
            self.lost += need * span * lack
            self.partial += span * (lack < 1)
            if self.is_priced:
                rate = (self.downtime_cost + self.shortage_cost * need) * lack
                self.plant.ledger.accrue(DOWNTIME, rate, self.since, self.plant.now)
        self.was_short = is_short

    def update_totals(self) -> None:
        self.read(self.output, self.need)
