"""The record of one block's output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.simulation.clock import TICK

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


class OutputMeter:
    """Books a stretch of time when it ends, so that what lasts no time leaves no trace."""

    __slots__ = (
        "demanded", "downtime_cost", "falls", "lost", "name", "need", "needed", "output", "partial", "plant",
        "short", "since", "was_short",
    )  # fmt: skip

    def __init__(self, plant: Plant, name: str, downtime_cost: float) -> None:
        self.plant, self.name, self.downtime_cost = plant, name, downtime_cost
        self.since = plant.clock.now
        self.output, self.need = 0.0, 0
        self.was_short = False
        self.needed = self.demanded = self.short = self.partial = self.lost = 0.0
        self.falls = 0

    def read(self, now: float, output: float, need: int) -> None:
        """From now on the block gives `output` against `need`."""
        span = now - self.since
        if span > TICK:
            self._book(now, span)
            self.since = now
        self.output, self.need = output, need
        if log := self.plant.log:
            log.value(now, self.name, "output", output)
            log.value(now, self.name, "need", need)

    def _book(self, now: float, span: float) -> None:
        need, lack = self.need, 1 - self.output
        if need:
            self.needed += span
            self.demanded += need * span
        if need and lack:
            self.falls += not self.was_short
            self.was_short = True
            self.short += span
            self.lost += need * span * lack
            if lack < 1:
                self.partial += span
            if self.downtime_cost:
                self.plant.ledger.accrue("downtime", self.downtime_cost * lack, self.since, now)
        else:
            self.was_short = False

    def totals(self) -> dict[str, float]:
        self.read(self.plant.clock.now, self.output, self.need)
        return {
            "needed": self.needed,
            "demanded": self.demanded,
            "short": self.short,
            "partial": self.partial,
            "lost": self.lost,
            "falls": self.falls,
        }
