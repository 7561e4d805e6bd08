"""Which mode a failure was, if its record does not say. A trip tag never does."""

from collections.abc import Mapping
from math import log1p

import polars as pl

from twin.plant.distributions import derived
from twin.records.history.ages import UNLIKELY
from twin.scenario.station.equipment import FailureMode

UNNAMED = (pl.col("type") == "failure") & pl.col("mode").is_null()
_NO_MODE = "\0none"


def by_frequency(modes: Mapping[str, FailureMode]) -> list[str]:
    """Those that can stop a unit, the commonest first."""
    sudden = [name for name, mode in modes.items() if not (mode.derates or mode.hidden)] or list(modes)
    return sorted(sudden, key=lambda name: modes[name].life.expected)


def _long_enough_for(mode: FailureMode) -> pl.Expr:
    """Waits can make any stop long, but a stop of minutes was no repair of weeks."""
    shortest = min(derived(mode.repair).age_at(-log1p(-UNLIKELY)), mode.repair.expected / 10)
    return pl.col("open") | ~pl.col("lasted").is_between(0, shortest, closed="none").fill_null(False)


def named(events: pl.DataFrame, modes: Mapping[str, FailureMode], first: str | None = None) -> pl.DataFrame:
    """Each as the commonest mode whose repair it leaves time for, if any; the `first` goes before all."""
    order = [*filter(None, [first]), *by_frequency(modes)]
    fitting = (pl.when(_long_enough_for(modes[name])).then(pl.lit(name)) for name in order)
    return events.with_columns(
        mode=pl.when(UNNAMED).then(pl.coalesce(*fitting, pl.lit(_NO_MODE))).otherwise("mode")
    )
