"""What each overhaul interval costs by the records alone, whatever their failure modes and repairs are.

It rests on the mean cumulative cost of stops against running hours since the last renewal (Nelson, Recurrent
Events Data Analysis, 2003), and shares nothing with the fitted plant that it checks.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from twin.records.sorting.stops import FAILED, OVERHAULED, age_since
from twin.results.totals import Floats

FEWEST_CYCLES = 3
"""An age counts as seen if so many cycles reached it."""
_RESAMPLES, _STEPS, _MOST_GROUPS = 500, 100, 500
_JUST_PAST = 1.05
_WEAR_SHAPE = 3.5
"""Of a Weibull life. It is assumed."""
_REACH = 3
"""The curve is drawn on to so many times the oldest age seen."""


@dataclass(frozen=True)
class Cycles:
    """Each runs from a renewal of a unit to the next one, or to the end of the records."""

    entry: list[float]
    exit: list[float]
    repaired: list[bool]
    """Whether it ends in a repair that renews the unit."""
    stop_cycles: list[int]
    stop_ages: list[float]
    stop_costs: list[float]
    """With their lost output."""
    repairs_restart: bool
    """Whether a repair that renews the unit also restarts the clock of its overhaul."""
    followed_up: float = 1.0
    """The share of stops after which the unit was still observed. Some tables end at its last failure."""

    @property
    def oldest(self) -> float:
        return sorted(self.exit)[-FEWEST_CYCLES]

    def reaching(self, age: float) -> int:
        return sum(first < age <= last for first, last in zip(self.entry, self.exit, strict=True))


def cycles_of(stops: pl.DataFrame, renewing: Collection[str], *, repairs_restart: bool) -> Cycles | None:
    """The `stops` have a `price`, and those that are `fitted` count. Repairs of the `renewing` modes end a
    cycle. None if too few cycles have a known beginning."""
    repaired = (FAILED & pl.col("mode").is_in(list(renewing))).fill_null(False)
    closes = OVERHAULED | repaired | (pl.col("type") == "end")
    rows = stops.with_columns(
        age=age_since(OVERHAULED | repaired), cycle=closes.cum_sum().shift(fill_value=0), repaired=repaired
    )
    rows = rows.with_columns(entry=pl.col("age") - pl.col("clock") + pl.col("fitted_from"))
    rows = rows.filter(pl.col("age") > 0, pl.col("clock") > pl.col("fitted_from"))
    rows = rows.with_columns(cycle=pl.col("cycle").rank("dense") - 1)
    cycles = rows.group_by("cycle", maintain_order=True).agg(
        pl.col("entry").first().clip(0), pl.last("age", "repaired")
    )
    if cycles.height < FEWEST_CYCLES:
        return None
    priced = rows.filter(pl.col("price") > 0, ~OVERHAULED)
    ends_there = (pl.col("type").shift(-1) == "end") & (pl.col("clock").shift(-1) == pl.col("clock"))
    last = stops.filter(FAILED & ends_there).height / max(priced.height, 1)
    return Cycles(
        entry=cycles["entry"].to_list(),
        exit=cycles["age"].to_list(),
        repaired=cycles["repaired"].to_list(),
        stop_cycles=priced["cycle"].to_list(),
        stop_ages=priced["age"].to_list(),
        stop_costs=priced["price"].to_list(),
        repairs_restart=repairs_restart,
        followed_up=1.0 if renewing or last < 0.1 else max(1 - last, 0.2),
    )


class CostCurve:
    """Costs are for one running hour. Each figure is an array: the records' own, and then a resampled one
    for each of many weightings of the cycles (Rubin's Bayesian bootstrap)."""

    def __init__(self, cycles: Cycles, overhaul_price: float) -> None:
        self.cycles, self.overhaul_price = cycles, overhaul_price
        self.step = cycles.oldest / _STEPS
        random = np.random.default_rng(0)
        groups = np.arange(len(cycles.exit)) % _MOST_GROUPS
        weights = random.exponential(size=(_RESAMPLES + 1, groups.max() + 1))
        weights[0] = 1.0
        self.weights = weights[:, groups]

        def by_age(owners: ArrayLike, ages: Floats, amounts: Floats) -> Floats:
            table = np.zeros((weights.shape[1], _STEPS + 2))
            np.add.at(table, (groups[np.asarray(owners, int)], self._steps_of(ages)), amounts)
            return np.asarray(weights @ table)

        each, entry, exit = np.arange(len(groups)), np.array(cycles.entry), np.array(cycles.exit)
        owners, stop_ages = np.array(cycles.stop_cycles, int), np.array(cycles.stop_ages)
        costs, ones = np.array(cycles.stop_costs), np.ones(len(each))
        # A cycle that is followed after a stop also stands for those that were not. Else the old ages would
        # be seen only in units that had never been repaired.
        stands_for = cycles.followed_up ** -(np.arange(len(owners)) - np.searchsorted(owners, owners)).clip(
            0, 5
        )
        gained = stands_for * (1 / cycles.followed_up - 1)
        entered = by_age(each, entry, ones) + by_age(owners, stop_ages + self.step, gained)
        left = by_age(each, exit + self.step, ones) + by_age(owners, exit[owners] + self.step, gained)
        at_risk = np.maximum((entered - left).cumsum(axis=1), 1e-9)[:, :_STEPS]
        renewals = by_age(each, exit, np.array(cycles.repaired, float))[:, :_STEPS]
        spent = by_age(owners, stop_ages, costs * stands_for)[:, :_STEPS]
        if len(costs):
            # Ages that happened to see no dear stop are not sure to be free of them: each weighting gains
            # a part of one, at any age.
            unseen = random.choice(costs, _RESAMPLES, p=costs / costs.sum()) * random.gamma(
                0.5, size=_RESAMPLES
            )
            ages = random.integers(_STEPS, size=_RESAMPLES)
            spent[np.arange(1, _RESAMPLES + 1), ages] += unseen * (at_risk[0, ages] > 0.5)
        self._accumulate(_drawn_on(spent, at_risk), _drawn_on(renewals, at_risk))

    def _steps_of(self, ages: Floats) -> NDArray[np.int64]:
        return np.asarray(np.clip(np.ceil(ages / self.step - 1e-9) - 1, 0, _STEPS + 1).astype(int))

    def _accumulate(self, cost_rates: Floats, renewal_rates: Floats) -> None:
        """`spent`, `hours` and `overhauled` are for one cycle that is cut off at each step."""
        lasts = np.cumprod(1 - renewal_rates.clip(0, 1), axis=1)
        reaches = np.hstack([np.ones((len(lasts), 1)), lasts[:, :-1]])
        self.spent = np.cumsum(reaches * cost_rates, axis=1)
        if self.cycles.repairs_restart:
            self.hours, self.overhauled = self.step * np.cumsum((reaches + lasts) / 2, axis=1), lasts
            return
        # The overhaul comes on time whatever is repaired, so the lives after a repair count too.
        renewed, first_life = reaches - lasts, self.spent.copy()
        for step in range(1, lasts.shape[1]) if renewed.any() else ():
            later_lives = (renewed[:, :step] * self.spent[:, step - 1 :: -1]).sum(axis=1)
            self.spent[:, step] = first_life[:, step] + later_lives
        self.hours, self.overhauled = self.step * np.cumsum(np.ones_like(lasts), axis=1), np.ones_like(lasts)

    def band(self, intervals: Sequence[float]) -> tuple[float, float, float] | None:
        """The cost, with the ends of its 95% band. None for ages that the records do not reach."""
        if max(intervals, default=0.0) > _JUST_PAST * self.cycles.oldest:
            return None
        if not intervals and not any(self.cycles.repaired):
            return None  # with nothing to renew them, the units will grow older than any that was seen
        costs = self.at(intervals)
        low, high = np.quantile(costs[1:], (0.025, 0.975))
        return float(costs[0]), float(low), float(high)

    def chance_of_beating(self, intervals: Sequence[float], others: Sequence[float]) -> float:
        return float((self.at(intervals) < self.at(others))[1:].mean())

    def at(self, intervals: Sequence[float]) -> Floats:
        """For overhauls that come after each of the intervals equally often; with none, for no overhauls.
        Past the oldest age seen, any rise just before it is taken to go on."""
        cycles, steps = self.cycles, np.array(intervals) / self.step
        if not intervals:
            stops = self.weights[:, cycles.stop_cycles] @ np.array(cycles.stop_costs)
            return np.asarray(stops / (self.weights @ np.subtract(cycles.exit, cycles.entry)))
        places = np.clip(np.rint(steps), 1, self.spent.shape[1]).astype(int) - 1
        spent = self.spent[:, places] + self.overhaul_price * self.overhauled[:, places]
        hours = self.hours[:, places] * np.minimum(steps, self.spent.shape[1]) / (places + 1)
        return np.asarray(spent.sum(axis=1) / hours.sum(axis=1))


def _drawn_on(amounts: Floats, at_risk: Floats) -> Floats:
    """The amounts for each cycle at risk. Beyond the last step they go on at the rate of the last third.
    What that has above the earlier rate may be the beginning of a wear-out, and is taken to grow as one."""
    cut = 2 * _STEPS // 3
    early, late = (
        amounts[:, part].sum(axis=1, keepdims=True) / at_risk[:, part].sum(axis=1, keepdims=True)
        for part in (slice(cut), slice(cut, None))
    )
    growth = (np.arange(_STEPS, _REACH * _STEPS) / ((cut + _STEPS) / 2)) ** (_WEAR_SHAPE - 1)
    return np.hstack([amounts / at_risk, np.minimum(early, late) + (late - early).clip(0) * growth])
