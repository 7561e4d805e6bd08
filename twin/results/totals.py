"""What an engine hands back for each replication: sums over the horizon, by key."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Key = tuple[str, ...]
"""A subject and a field, such as ("gpu-1", "running"); for a unit's causes, ("gpu-1", "trip", "count")."""

STATES = ("running", "starting", "standby", "waiting", "repair", "maintenance")
RUNNING, STARTING, STANDBY, WAITING, REPAIR, MAINTENANCE = range(6)
# The totals of each unit that are read at the end of every calendar year.
UNIT_TALLIES = ("running", "forced", "planned", "starts", "failed_starts")
COST_PARTS = (
    "repair",
    "task",
    "labour",
    "parts",
    "holding",
    "downtime",
    "wear",
    "inspection",
    "fixed",
    "supply",
    "shortage",
    "gas",
    "emissions",
)
# The most days that an injection campaign can last, with uncertain dates.
FILL_DAYS = 550
# Blocks of up to this many units report their time by the number of units that are out.
MOST_OUT = 12


@dataclass(frozen=True)
class Totals:
    keys: Sequence[Key]
    values: Floats
    """A row for each replication, a column for each key."""

    def with_columns(self, other: "Totals") -> "Totals":
        """These columns and the other's. Where both have a key, the other's column is taken."""
        replaced = set(other.keys)
        kept = [place for place, key in enumerate(self.keys) if key not in replaced]
        return Totals(
            [*(self.keys[place] for place in kept), *other.keys],
            np.hstack([self.values[:, kept], other.values]),
        )


class Timelines(NamedTuple):
    """How the strength of each of `wiring.drivers` changes: an equipment's fit units, or a block's output.

    Equipment begins whole, and blocks at zero. `starts` has the index of each replication's first change, and
    lastly the end.

    A row with a driver of −1 − n is no change but a loss, due to the nth of the pipelines' `loss_causes`. Its
    value is the hours of the station's full output that this cause loses until the next instant.
    """

    starts: NDArray[np.int64]
    times: Floats
    drivers: NDArray[np.int64]
    changes: Floats

    def without_blame(self) -> "Timelines":
        kept = self.drivers >= 0
        if kept.all():
            return self
        starts = np.append(0, np.cumsum(kept))[self.starts]
        return Timelines(starts, self.times[kept], self.drivers[kept], self.changes[kept])

    @classmethod
    def of(cls, replications: Sequence[Sequence[tuple[float, int, float]]]) -> "Timelines":
        flat = (
            np.fromiter(chain.from_iterable(chain.from_iterable(replications)), float).reshape(-1, 3).T.copy()
        )
        return cls(np.cumsum([0, *map(len, replications)]), flat[0], flat[1].astype(np.int64), flat[2])
