"""Costs by cause."""

from twin.results.totals import COST_PARTS


class Ledger:
    def __init__(self) -> None:
        self.spent = dict.fromkeys(COST_PARTS, 0.0)

    def pay(self, part: str, amount: float, time: float) -> None:
        self.spent[part] += amount

    def accrue(self, part: str, rate: float, begin: float, end: float) -> None:
        """Money that flows at `rate` an hour."""
        self.spent[part] += rate * (end - begin)

    def totals(self) -> dict[str, float]:
        return dict(self.spent)
