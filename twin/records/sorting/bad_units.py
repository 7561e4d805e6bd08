"""A unit that fails far more often than others of its type."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl
from scipy import special

_FEWEST, _FEWEST_UNITS, _TIMES_THE_OTHERS, _RISK = 6, 3, 2.5, 0.005


class BadUnit(NamedTuple):
    unit: str
    mode: str
    failures: int
    expected: float
    """At the rate of the other units."""


def bad_units(failures: pl.DataFrame, ends: pl.DataFrame) -> Iterator[BadUnit]:
    """At most one for each mode of each type. `ends` has each unit's running hours as `clock`."""
    groups = failures.partition_by("equipment", "mode", maintain_order=True)
    for own in groups:
        units = ends.filter(pl.col("clock") > 0, equipment=own["equipment"][0]).select("unit", "clock")
        if units.height < _FEWEST_UNITS or own.height < _FEWEST:
            continue
        units = units.join(own["unit"].value_counts(), "unit", how="left", maintain_order="left").fill_null(0)
        counts, shares = units["count"].to_numpy(), (units["clock"] / units["clock"].sum()).to_numpy()
        chances = special.bdtrc(counts.astype(float) - 1, int(counts.sum()), shares)
        worst = int(chances.argmin())
        seen, share = int(counts[worst]), float(shares[worst])
        expected = float(counts.sum() - seen) * share / (1 - share)
        # The worst of many units and modes looks bad by chance too.
        is_sure = chances[worst] * units.height * len(groups) < _RISK
        if is_sure and seen >= max(_FEWEST, _TIMES_THE_OTHERS * expected):
            yield BadUnit(units["unit"][worst], own["mode"][0], seen, expected)
