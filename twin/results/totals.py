"""What an engine hands back for each replication: sums over the horizon, by key."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Key = tuple[str, ...]
"""A subject and a field, such as ("gpu-1", "running"); for a unit's causes, ("gpu-1", "trip", "count")."""

STATES = ("running", "starting", "standby", "waiting", "repair", "maintenance")
RUNNING, STARTING, STANDBY, WAITING, REPAIR, MAINTENANCE = range(6)
COST_PARTS = ("repair", "task", "labour", "parts", "holding", "downtime", "wear", "inspection", "fixed")
# The most days that an injection campaign can last, with uncertain dates.
FILL_DAYS = 550
# The largest block whose time is told by the number of units out.
MOST_OUT = 12


@dataclass(frozen=True)
class Totals:
    keys: Sequence[Key]
    values: Floats
    """A row for each replication, a column for each key."""

    @classmethod
    def of(cls, replications: Iterable[dict[Key, float]]) -> "Totals":
        keys: list[Key] = []
        rows = []
        for totals in replications:
            keys = keys or list(totals)
            rows.append(np.fromiter(totals.values(), float, len(totals)))
        return cls(keys, np.array(rows))
