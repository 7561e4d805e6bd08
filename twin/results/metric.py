"""A metric is a ratio of sums of totals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Literal

from twin.results.totals import Key

Sum = Mapping[Key, float]
"""A weighted sum of totals."""
Form = Literal[
    "amount",  # top/bottom, which is not negative
    "count",  # the same, where top counts events
    "complement",  # 1 - top/bottom
    "never",  # the chance that top is zero
    "chance",  # of a success, from top successes in bottom trials
    "success",  # the same, from top failures in bottom trials
    "signed",  # an amount that can be negative
]


@dataclass(frozen=True)
class Metric:
    subject: str
    name: str
    unit: str
    top: Sum  # The numerator.
    bottom: Sum | float  # The denominator.
    form: Form = "amount"
    ceiling: float = inf  # The most that top/bottom can be.
    varies: bool = field(default=True, kw_only=True)
    """False where the plant rules out any other value, so that a zero is exact."""


def added(keys: Iterable[Key], weight: float = 1.0) -> Sum:
    return dict.fromkeys(keys, weight)
