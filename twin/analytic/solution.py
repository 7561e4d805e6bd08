"""What the formulas return."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf


class NoFormulaError(Exception):
    """The plant breaks an assumption of a method; the message says which."""


@dataclass(frozen=True)
class Basis:
    """How a figure was found, and when a simulation may be compared with it."""

    method: str
    exact: bool = True
    settles_in: float = 0.0
    """Hours from new until the long run holds; 0 for an average over the horizon."""
    cycle: float = 0.0
    """The period of a plant that repeats itself. A horizon that cuts one short shifts the mean."""
    grid_error: float = 0.0  # The relative error of a method that is solved on a grid.
    longest_warmup: float = inf
    """Calendar tasks are not done in a warm-up, so a longer one leads away from the long run."""

    @classmethod
    def of_all(cls, bases: Iterable["Basis"], method: str | None = None) -> "Basis":
        parts = list(dict.fromkeys(bases))
        return cls(
            method or "; ".join(sorted({name for part in parts for name in part.method.split("; ")})),
            all(part.exact for part in parts),
            max((part.settles_in for part in parts), default=0.0),
            max((part.cycle for part in parts), default=0.0),
            longest_warmup=min((part.longest_warmup for part in parts), default=inf),
        )


@dataclass(frozen=True)
class Figure:
    subject: str
    metric: str
    value: float | None
    basis: Basis
    unit: str | None = None
    """Only for a metric that the simulation does not have."""


@dataclass(frozen=True)
class Gap:
    subject: str
    reason: str


@dataclass(frozen=True)
class Solution:
    figures: list[Figure] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
