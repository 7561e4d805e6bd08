"""A metric is a ratio of sums of totals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Literal

from twin.results.totals import Key

Sum = Mapping[Key, float]


@dataclass(frozen=True)
class Metric:
    subject: str
    name: str
    unit: str
    top: Sum
    bottom: Sum | float
    form: Literal["amount", "count", "complement", "never", "chance", "success", "signed"] = "amount"
    """A count is of events. A complement is 1 - top/bottom. `never` is the chance that top is zero;
    a `chance` is of top successes in bottom trials, and `success` is 1 less that of top failures.
    Only a `signed` amount can be negative."""
    ceiling: float = inf
    """The most that top/bottom can be."""
    varies: bool = field(default=True, kw_only=True)
    """False where the plant rules out any other value, so that a zero is exact."""


def added(keys: Iterable[Key], weight: float = 1.0) -> Sum:
    return dict.fromkeys(keys, weight)
