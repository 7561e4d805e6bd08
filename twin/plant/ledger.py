"""Costs by cause, as spent and as discounted to the start."""

from __future__ import annotations

from math import exp, expm1, log1p

from twin.plant.structs import Struct, total
from twin.results.totals import COST_PARTS
from twin.scenario.model import TOTAL
from twin.scenario.values.quantities import YEAR

REPAIRS, TASKS, LABOUR, PARTS, HOLDING, DOWNTIME, WEAR, INSPECTION, FIXED, GAS, EMISSIONS = map(
    COST_PARTS.index,
    (
        "repair",
        "task",
        "labour",
        "parts",
        "holding",
        "downtime",
        "wear",
        "inspection",
        "fixed",
        "gas",
        "emissions",
    ),
)


class Ledger(Struct):
    decay: float  # The discount rate for an hour, compounded continuously.
    spent: list[float] = total(names=COST_PARTS)
    present: list[float] = total(names=[f"{part}_npv" for part in COST_PARTS])

    def __init__(self, discount: float) -> None:
        self.key = (TOTAL,)
        self.decay = log1p(discount) / YEAR
        self.spent = [0.0] * len(COST_PARTS)
        self.present = [0.0] * len(COST_PARTS)

    def book(self, part: int, amount: float, present: float) -> None:
        self.spent[part] += amount
        self.present[part] += present

    def pay(self, part: int, amount: float, time: float) -> None:
        """Book a single payment. Those of the warm-up are not counted."""
        if amount and time >= 0:
            self.book(part, amount, amount * exp(-self.decay * time))

    def accrue(self, part: int, rate: float, begin: float, end: float) -> None:
        """Book money that flows at `rate` an hour."""
        begin = max(begin, 0.0)
        span = end - begin
        if rate and span > 0:
            amount = rate * span
            self.book(part, amount, amount * self._mean_discount(span) * exp(-self.decay * begin))

    def _mean_discount(self, span: float) -> float:
        """The mean discount factor over a span, relative to its beginning.

        For a span of days the Taylor series is exact to rounding, and quicker than `expm1`.
        """
        x = self.decay * span
        if abs(x) < 0.001:
            return 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120))))
        return -expm1(-x) / x
