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
    """Books a stretch of time when it ends, so that what lasts no time leaves no trace."""

    plant: Plant
    since: float
    output: float
    need: float
    """In members, or the demand."""
    was_short: bool
    is_blamed: bool
    is_losing: bool
    """Whether its losses are traced to their causes, and whether it has any now."""
    needed: float = total(HORIZON, MONTH)
    short: float = total(HORIZON, MONTH)
    partial: float = total(HORIZON, MONTH)
    """Hours with a need; of those, below full output; and of those, above none."""
    demanded: float = total(HORIZON, MONTH)
    lost: float = total(HORIZON, MONTH)
    """In hours of one member's output, or in the demand's m³ or MWh."""
    falls: float = total(HORIZON, MONTH)
    downtime_cost: float
    shortage_cost: float
    is_priced: bool
    output_topic: int
    need_topic: int
    noted_need: float = -1.0

    def __init__(self, plant: Plant, name: str, spec: Block) -> None:
        self.plant, self.key, self.since, self.downtime_cost = plant, (name,), plant.now, spec.downtime_cost
        self.shortage_cost, self.is_priced = (
            spec.shortage_cost,
            bool(spec.downtime_cost or spec.shortage_cost),
        )
        self.output_topic, self.need_topic = (
            plant.names.number(name, "output"),
            plant.names.number(name, "need"),
        )

    def read(self, output: float, need: float) -> None:
        """From now on the block gives `output` against `need`."""
        plant, span = self.plant, self.plant.now - self.since
        if span > TICK:
            self._book(span)
            self.since = plant.now
        self.output, self.need = output, need
        if self.is_blamed:
            is_losing = output < 1 and need > 0
            plant.losing += is_losing - self.is_losing
            self.is_losing = is_losing
        if plant.journal:
            plant.note(self.output_topic, output)
            if need != self.noted_need:
                self.noted_need = need
                plant.note(self.need_topic, need)

    def _book(self, span: float) -> None:
        need, lack = self.need, 1 - self.output
        if need:
            self.needed += span
            self.demanded += need * span
        is_short = need > 0 and lack != 0
        if is_short:
            self.falls += not self.was_short
            self.short += span
            self.lost += need * span * lack
            self.partial += span * (lack < 1)
            if self.is_priced:
                self.plant.ledger.accrue(
                    DOWNTIME,
                    (self.downtime_cost + self.shortage_cost * need) * lack,
                    self.since,
                    self.plant.now,
                )
        self.was_short = is_short

    def update_totals(self) -> None:
        self.read(self.output, self.need)
