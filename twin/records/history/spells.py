"""Lives as the likelihood sees them: spells from one age to another, which end in a failure or not."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from twin.records.history.ages import Ages
from twin.records.history.openings import Openings
from twin.records.history.tasks import Tasks
from twin.results.totals import Floats
from twin.scenario.station.equipment import START_FAILURE

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Spells:
    entry: Floats
    exit: Floats
    failed: Floats
    """How many of the `alike` spells end in a failure."""
    alike: Floats
    openings: Openings | None = None
    """Further spells, whose ages are not known."""

    @classmethod
    def of(cls, entry: Floats, exit: Floats, failed: Flags, *, ties: bool = False) -> "Spells":
        """Those that last no time tell nothing of a life, but with `ties` a failure at any age counts."""
        kept = (exit > entry) | (ties & failed & (exit > 0))
        frame = pl.DataFrame({"entry": entry[kept], "exit": exit[kept], "failed": failed[kept].astype(float)})
        counted = (
            frame.group_by("exit", "entry")
            .agg(pl.sum("failed"), alike=pl.len().cast(pl.Float64))
            .sort("exit", "entry")
        )
        entry, exit, fail, alike = (counted[name].to_numpy() for name in ("entry", "exit", "failed", "alike"))
        return cls(entry, exit, fail, alike)

    @property
    def failures(self) -> int:
        return int(self.failed.sum() + (self.openings.failed @ self.openings.alike if self.openings else 0))

    @property
    def count(self) -> float:
        return float(self.alike.sum() + (self.openings.alike.sum() if self.openings else 0))

    @property
    def hours(self) -> float:
        opening = self.openings.ran @ self.openings.alike if self.openings else 0
        return float(self.alike @ (self.exit - self.entry) + opening)

    def thinned(self, most: int) -> "Spells":
        if len(self.exit) <= most:
            return self
        step = len(self.exit) // most + 1
        return Spells(self.entry[::step], self.exit[::step], self.failed[::step], self.alike[::step])


@dataclass(frozen=True)
class Clock:
    """What each event of a history does to the age of one mode, or of whole units."""

    reading: Floats
    """The unit's running hours in the log."""
    fails: Flags
    counts: Flags
    restores: Floats
    """The share of the age that the event removes, where it is not this mode's own failure."""
    by_task: Flags
    first: Flags
    """Whether it is its unit's first event."""
    opening: Floats
    """There, the age as the log opens; if that is `vague`, the hours run before, perhaps infinite."""
    vague: Flags
    repaired: Floats
    """There, the age if repairs before the period made it new; NaN if that is not known."""

    def head(self, count: int) -> "Clock":
        return Clock(*(getattr(self, column.name)[:count] for column in fields(self)))

    @cached_property
    def ran(self) -> Floats:
        return np.where(self.first, self.reading, np.diff(self.reading, prepend=0.0))

    def _since_renewal(self, shares: Floats) -> NDArray[np.int64]:
        """For each event, the first one of its unit since the last full renewal."""
        begins = self.first | np.roll(shares == 1, 1)
        return np.maximum.accumulate(np.where(begins, np.arange(len(begins)), 0))

    def _opening(self, restores: float) -> Floats:
        as_old = np.where(np.isfinite(self.opening), self.opening, 0.0)
        as_new = np.where(np.isnan(self.repaired), as_old, self.repaired)
        return np.asarray(as_new + (1 - restores) * np.maximum(as_old - as_new, 0.0))

    def last_ages(self, restores: float) -> list[float | None]:
        """Each unit's at its end, where that rests on no guess."""
        last = np.roll(self.first, -1)
        ages, unsure = self.ages(restores)[1][last], self._unsure(restores)[0][last]
        return [None if is_guess else age for age, is_guess in zip(ages.tolist(), unsure, strict=True)]

    def ages(
        self, restores: float = 1.0, kijima: int = 2, opening: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Before and after each run, if this mode's repairs remove the share `restores`."""
        opening = self._opening(restores) if opening is None else opening
        shares, before = (
            np.where(self.fails, restores, self.restores),
            np.where(self.first, 0, np.roll(self.reading, 1)),
        )
        if np.isin(shares, (0, 1)).all():
            begun = self._since_renewal(shares)
            born = before[begun] - (opening * self.first)[begun]
            return before - born, self.reading - born
        entry, age, kept = np.zeros(len(shares)), 0.0, 0.0
        columns = (self.ran, shares, self.fails, self.first, opening)
        for place, (ran, share, fails, first, old) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        ):
            if first:
                age = kept = old
            entry[place] = age
            if fails and kijima == 1:
                age = kept = kept + (1 - share) * (age + ran - kept)
            else:
                age, kept = (age + ran) * (1 - share), kept * (1 - share)
        return entry, entry + self.ran

    def _unsure(self, restores: float) -> tuple[Flags, Floats, float]:
        """The events whose age rests on a vague opening, its hours, and the most that planned work allows."""
        begun = self._since_renewal(np.where(self.fails, restores, self.restores))
        vague = self.vague & np.isnan(self.repaired) if restores == 1 else self.vague
        unsure = (vague & self.first)[begun]
        renewed_at = self.ages(restores)[1][self.by_task & (self.restores == 1) & ~unsure]
        return unsure, self.opening[begun], float(renewed_at.max()) if len(renewed_at) > 1 else np.inf

    def _spells(self, ages: tuple[Floats, Floats], kept: Flags, *, ties: bool = False) -> Spells:
        kept = kept & (self.counts | ~self.fails)
        return Spells.of(ages[0][kept], ages[1][kept], self.fails[kept], ties=ties)

    def as_new(self, *, first_lives: bool) -> Spells:
        """With `first_lives`, a unit that shows its hours has never been renewed, and is met at that age."""
        ages = self.ages()
        if not self.vague.any():
            return self._spells(ages, ~self.vague)
        unsure, hours, most = self._unsure(1.0)
        if first_lives:
            unsure &= np.isinf(hours)
        met = unsure & self.first & (self.ran > 0)
        typical = float(self.ran.sum() / max((self.fails & self.counts).sum(), 1))
        openings = (
            Openings.of(self.ran[met], self.fails[met], hours[met], typical, most) if met.any() else None
        )
        return replace(self._spells(ages, ~unsure), openings=openings)

    @cached_property
    def _overhauled_before(self) -> Flags:
        """Events whose age is unknown under any repair, as the unit is too old not to have been renewed."""
        if not self.vague.any():
            return self.vague
        unsure, hours, most = self._unsure(0.0)
        return unsure & (hours > most)

    def as_old(self) -> Spells:
        return self._spells(self.ages(0.0), ~self._overhauled_before, ties=True)

    def virtual(self, restores: float, kijima: int) -> Spells:
        """Kijima's virtual ages. A vague opening is put where repairs would have left it, and not fitted."""
        opening = self._opening(restores)
        if self.vague.any():
            left = (1 - restores) * np.where(np.isfinite(self.opening), self.opening, 0.0)
            if kijima == 2 and restores:
                settled = (1 - restores) / restores * self.ran.sum() / max(self.fails.sum(), 1)
                left = np.where(np.isinf(self.opening), settled, np.minimum(left, settled))
            opening = np.where(self.vague, left, opening)
        kept = ~(self._overhauled_before | (self.vague & self.first))
        return self._spells(self.ages(restores, kijima, opening), kept)


def clock_of(events: pl.DataFrame, mode: str | None, tasks: Tasks, ages: Ages) -> Clock:
    """With no `mode`, every failure counts. Other modes' repairs change the age by the tasks they include."""
    kind, name, scenario = pl.col("type"), pl.col("mode"), tasks.scenario
    fails = (kind == "failure") & (name == mode if mode else name.ne_missing(START_FAILURE)).fill_null(False)
    renews = (kind == "end") | ((kind == "failure") & name.is_null())
    is_part = scenario and any(mode in spec.wear for spec in scenario.equipment.values())
    frame = events.select(
        "unit",
        reading="aged" if "aged" in events.columns and not is_part else "clock",
        fails=fails,
        counts=pl.col("counts").fill_null(False),
        restores=pl.when(kind == "planned").then(tasks.restores(mode)).otherwise(renews.cast(pl.Float64)),
        by_task=kind == "planned",
        included=tasks.restored_by_repair(mode),
    )
    if (frame["included"] > 0).any():
        # The included work is an event of its own, straight after the repair.
        frame = frame.with_row_index("place")
        work = frame.filter(pl.col("included") > 0).with_columns(fails=False, restores="included")
        frame = pl.concat([frame, work]).sort("place", maintain_order=True).drop("place")
    frame = frame.drop("included").filter(pl.col("fails") | (pl.col("restores") > 0))
    first = frame["unit"].ne_missing(frame["unit"].shift()).to_numpy()
    opening, vague = np.zeros(frame.height), np.zeros(frame.height, bool)
    repaired = np.full(frame.height, np.nan)
    for place, unit in zip(np.flatnonzero(first), frame["unit"].filter(first), strict=True):
        age, as_new = ages.lived(unit, mode)
        repaired[place] = np.nan if as_new is None else as_new
        opening[place], vague[place] = (ages.hours[unit], True) if age is None else (age, False)
    return Clock(
        first=first,
        opening=opening,
        vague=vague,
        repaired=repaired,
        **{c.name: c.to_numpy() for c in frame.drop("unit")},
    )
