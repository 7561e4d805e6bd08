"""Lives as the likelihood sees them: spells from one age to another, which end in a failure or not."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import polars as pl

from twin.results.totals import Floats
from twin.scenario.equipment import START_FAILURE
from twin.scenario.model import Scenario
from twin.scenario.policies import restored_share


class Spells(NamedTuple):
    entry: Floats
    exit: Floats
    failed: Floats
    """How many of the `alike` spells end in a failure."""
    alike: Floats

    @classmethod
    def of(cls, entry: Floats, exit: Floats, failed: Floats) -> "Spells":
        """Those that last no time tell nothing of a law with a density."""
        frame = pl.DataFrame({"entry": entry, "exit": exit, "failed": failed.astype(float)}).filter(
            pl.col("exit") > pl.col("entry")
        )
        counted = (
            frame.group_by("exit", "entry")
            .agg(pl.sum("failed"), alike=pl.len().cast(pl.Float64))
            .sort("exit", "entry")
        )
        return cls(*(counted[name].to_numpy() for name in cls._fields))

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    def thinned(self, most: int) -> "Spells":
        return Spells(*(column[:: len(column) // most + 1] for column in self))


class Clock(NamedTuple):
    """What each event of a history does to the age of one mode, or of whole units."""

    ran: Floats
    """Running hours since the event before."""
    fails: Floats
    restores: Floats
    """The share of the age that the event removes, where it is not this mode's own failure."""
    known: Floats
    """Whether the age is known while those hours are run."""

    def ages(self, restores: float = 1.0, kijima: int = 2) -> tuple[Floats, Floats]:
        """Before and after each run, if this mode's repairs remove the share `restores`."""
        entry = np.zeros(len(self.ran))
        shares, age, kept = np.where(self.fails, restores, self.restores), 0.0, 0.0
        for place, (ran, share, fails) in enumerate(
            zip(self.ran.tolist(), shares.tolist(), self.fails.tolist(), strict=True)
        ):
            entry[place] = age
            if fails and kijima == 1:
                age = kept = kept + (1 - share) * (age + ran - kept)
            else:
                age, kept = (age + ran) * (1 - share), kept * (1 - share)
        return entry, entry + self.ran

    def spells(self, restores: float = 1.0, kijima: int = 2) -> Spells:
        entry, exit = self.ages(restores, kijima)
        return Spells.of(entry[self.known > 0], exit[self.known > 0], self.fails[self.known > 0])


def task_effect(scenario: Scenario | None, mode: str | None) -> Callable[[str], float]:
    """What a planned outage of a given name does to a mode. One that no policy describes renews it."""

    def effect(name: str) -> float:
        for policy in scenario.policies.values() if scenario and mode else ():
            if name in policy.tasks:
                return restored_share(policy.tasks, name, mode or "")
        return 0.0 if scenario and name.startswith("outage-") else 1.0

    return effect


def clock_of(
    events: pl.DataFrame, mode: str | None, scenario: Scenario | None, *, new_at_first: bool = True
) -> Clock:
    """With no `mode`, every failure counts. Else other modes' failures leave the age as it is."""
    kind, name = pl.col("type"), pl.col("mode")
    fails = (kind == "failure") & (name == mode if mode else name.ne_missing(START_FAILURE)).fill_null(False)
    effect = task_effect(scenario, mode)
    effects = {task: effect(task) for task in events.filter(kind == "planned")["mode"].drop_nulls().unique()}
    by_task = pl.when(kind == "planned").then(
        name.replace_strict(effects, default=1.0, return_dtype=pl.Float64)
    )
    restores = by_task.otherwise(((kind == "end") | ((kind == "failure") & name.is_null())).cast(pl.Float64))
    is_part = scenario and any(mode in spec.wear for spec in scenario.equipment.values())
    clock = "aged" if "aged" in events.columns and not is_part else "clock"
    frame = events.select("unit", clock=clock, fails=fails, restores=restores).filter(
        pl.col("fails") | (pl.col("restores") > 0)
    )
    renewed = (pl.col("fails") | (pl.col("restores") == 1)).cum_sum().shift(fill_value=0).over("unit") > 0
    frame = frame.with_columns(
        ran=pl.col("clock").diff().fill_null(pl.col("clock")).over("unit"), known=renewed | new_at_first
    )
    return Clock(*(frame[column].cast(pl.Float64).to_numpy() for column in Clock._fields))
