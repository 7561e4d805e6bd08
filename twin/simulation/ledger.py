"""Costs by cause, as spent and as discounted to the start."""

from math import exp, expm1, log1p

from twin.results.totals import COST_PARTS
from twin.scenario.values.quantities import YEAR


class Ledger:
    def __init__(self, discount: float) -> None:
        self.decay = log1p(discount) / YEAR
        self.spent = dict.fromkeys(COST_PARTS, 0.0)
        self.present = dict.fromkeys(COST_PARTS, 0.0)

    def pay(self, part: str, amount: float, time: float) -> None:
        if time >= 0:
            self.spent[part] += amount
            self.present[part] += amount * exp(-self.decay * time)

    def book(self, part: str, amount: float, present: float) -> None:
        self.spent[part] += amount
        self.present[part] += present

    def accrue(self, part: str, rate: float, begin: float, end: float) -> None:
        """Money that flows at `rate` an hour."""
        begin = max(begin, 0.0)
        if (span := end - begin) > 0:
            self.spent[part] += rate * span
            worth = -expm1(-self.decay * span) / self.decay if self.decay else span
            self.present[part] += rate * worth * exp(-self.decay * begin)

    def totals(self) -> dict[str, float]:
        return self.spent | {f"{part}_npv": amount for part, amount in self.present.items()}
