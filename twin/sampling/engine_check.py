"""The two engines against each other, event for event."""

from itertools import zip_longest
from math import isclose

import numpy as np
import polars as pl

from twin.results.log import Event
from twin.sampling.batches import COMPILED, SIMPY, Batch, Outcome, effort
from twin.scenario.model import Scenario

TOLERANCE = 1e-9
_MOST_REPLICATIONS, _MOST_EVENTS = 20, 200_000
_TABLE = pl.Schema(
    {"replication": pl.Int64, "events": pl.Int64, "worst_time_error": pl.Float64, "difference": pl.String}
)


def compare_engines(
    plant: Scenario, seed: int, replications: int = _MOST_REPLICATIONS, *, monthly: bool = False
) -> pl.DataFrame:
    """A row for each replication; `difference` is null where events and totals are the same."""
    rows = []
    for number in range(max(min(replications, _MOST_REPLICATIONS, int(_MOST_EVENTS // effort(plant))), 1)):
        own = range(number, number + 1)
        outcomes = [
            Batch(plant, engine, seed, own, own, monthly, yearly=monthly).simulate()
            for engine in (SIMPY, COMPILED)
        ]
        readable, compiled = (outcome.logs[number].events_in_horizon() for outcome in outcomes)
        errors = (abs(a[0] - b[0]) / a[0] for a, b in zip(readable, compiled, strict=False) if a[0])
        rows.append(
            (
                number,
                len(readable),
                max(errors, default=0.0),
                _of_events(readable, compiled) or _of_totals(*outcomes),
            )
        )
    return pl.DataFrame(rows, schema=_TABLE, orient="row")


def _of_events(readable: list[Event], compiled: list[Event]) -> str | None:
    for place, (a, b) in enumerate(zip_longest(readable, compiled), 1):
        if not (a and b and a[1:] == b[1:] and isclose(a[0], b[0], rel_tol=TOLERANCE, abs_tol=TOLERANCE)):
            return f"event {place} is {a} in SimPy and {b} compiled"
    return None


def _of_totals(readable: Outcome, compiled: Outcome) -> str | None:
    ours, theirs = (
        dict(zip(side.totals.keys, side.totals.values[0], strict=True)) for side in (readable, compiled)
    )
    for key in sorted(ours.keys() | theirs.keys()):
        # Totals are differences of sums as large as a store's capacity, so their rounding is coarser.
        if not isclose(a := ours.get(key, np.nan), b := theirs.get(key, np.nan), rel_tol=1e-7, abs_tol=1e-4):
            return f"the total {'.'.join(key).strip(chr(0))} is {a!r} in SimPy and {b!r} compiled"
    if readable.years.size and not np.allclose(readable.years, compiled.years, rtol=1e-7, atol=1e-4):
        return "the units' tallies by year differ"
    return None
