"""The doubt in the figures of plants that ran on the same draws."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.doubt.surface import POINTS, Points, Surface
from twin.results.estimates import Estimator
from twin.results.totals import Floats

SURE = 0.9
"""From this chance on, a policy is called the best."""
ENDS = (0.05, 0.95)
_POINTS_FOR_RANGES = 2000
_METRICS_AT_ONCE = 2000


class Side(NamedTuple):
    """Some metrics of one plant, which is one side of a comparison."""

    estimator: Estimator
    places: Sequence[int]
    sums: Floats  # Indexed by numerator or denominator, replication and metric, for the first replications.

    def part(self, places: Sequence[int] | slice) -> "Side":
        return Side(self.estimator, np.asarray(self.places)[places].tolist(), self.sums[:, :, places])

    @property
    def means(self) -> Floats:
        return self.estimator.moments.mean[:, self.places]

    def values(self, sums: Floats) -> Floats:
        """The metrics at these expected numerators and denominators."""
        own = self.estimator
        places = self.places
        least = 0.02 * self.means[1]
        with np.errstate(all="ignore"):
            ratio = sums[0] / np.where(least > 0, np.maximum(sums[1], least), np.nan)
        ratio = np.clip(ratio, own.floor[places], own.ceiling[places])
        return np.asarray(np.where(own.flipped[places], 1 - ratio, ratio))

    def linear(self) -> Floats:
        """Each replication's own effect on the metrics, to first order."""
        effects = (self.sums - self.means[:, None]) * self.estimator.gradient()[:, None, self.places]
        return np.asarray(np.nan_to_num(effects.sum(axis=0)))


def _expected(surface: Surface, sums: Floats, means: Floats, points: int) -> Floats:
    return np.stack([surface.expected(sums[part], means[part], points) for part in range(2)])


def _beside(surface: Surface, this: Side, other: Side, others: Floats) -> Floats:
    """The expected sums of `this`: those of `other` plus the paired difference, which is the less noisy."""
    return others + _expected(surface, this.sums - other.sums, this.means - other.means, others.shape[1])


def ranges(surface: Surface, this: Side, other: Side | None = None) -> Floats:
    """The 5% and 95% points of each metric's expected value, or of its change from the `other`."""
    found = []
    for first in range(0, len(this.places), _METRICS_AT_ONCE):
        own, base = (side.part(slice(first, first + _METRICS_AT_ONCE)) for side in (this, other or this))
        sums = _expected(surface, base.sums, base.means, _POINTS_FOR_RANGES)
        values = (
            own.values(_beside(surface, own, base, sums)) - base.values(sums) if other else own.values(sums)
        )
        found.append(np.sort(values.T)[:, [round(end * _POINTS_FOR_RANGES) for end in ENDS]].T)
    return np.hstack(found)


class Choice:
    """One objective of several plants, at each point of the doubt. `sign` is 1 where less is better."""

    def __init__(self, points: Points, seed: int, first: int, sides: Mapping[str, Side], sign: int) -> None:
        self.points = points
        self.names = list(sides)
        self.sign = sign
        means = [float(side.values(side.means)[0]) for side in sides.values()]
        self.leader = int(np.nanargmin(sign * np.array(means)))
        effects = np.hstack([side.linear() for side in sides.values()])
        leader = sides[self.names[self.leader]]
        leading = np.column_stack([effects[:, self.leader], effects - effects[:, [self.leader]]])
        surface = Surface(points, seed, range(first, first + len(effects)), leading)
        sums = _expected(surface, leader.sums, leader.means, len(POINTS))
        self.values = np.hstack(
            [side.values(_beside(surface, side, leader, sums)) for side in sides.values()]
        )
        """The expected objective, by point and plant."""
        self.losses = sign * (self.values + surface.noise(effects))
        """The same with less as better, and with the simulation's noise, which can leave a choice open."""

    @cached_property
    def chances(self) -> dict[str, float]:
        """Each plant's chance of being the best. Plants that are equal in every replication share theirs."""
        least = self.losses.min(axis=1, keepdims=True)
        is_best = self.losses <= least + 1e-9 * np.abs(least)
        return dict(
            zip(self.names, (is_best / is_best.sum(axis=1)[:, None]).mean(axis=0).tolist(), strict=True)
        )

    @cached_property
    def regrets(self) -> dict[str, float]:
        """What choosing each plant is expected to lose against the best."""
        regrets = (self.losses - self.losses.min(axis=1, keepdims=True)).mean(axis=0)
        regrets *= regrets > 1e-9 * np.abs(self.losses).mean()  # a mask: what is below it is rounding
        return dict(zip(self.names, regrets.tolist(), strict=True))

    def chance_of_beating(self, name: str, other: str) -> float:
        return float(
            (self.losses[:, self.names.index(name)] < self.losses[:, self.names.index(other)]).mean()
        )

    def noise_between(self, this: int, other: int) -> float:
        noise = self.sign * self.losses - self.values
        return float((noise[:, this] - noise[:, other]).std())

    def range_with_noise(self, name: str, less: str) -> list[float]:
        gaps = self.sign * (self.losses[:, self.names.index(name)] - self.losses[:, self.names.index(less)])
        return list(map(float, np.quantile(gaps, ENDS)))

    def range_of(self, name: str) -> list[float]:
        return list(map(float, np.quantile(self.values[:, self.names.index(name)], ENDS)))

    def along(self, place: int, values: Floats) -> Floats:
        """Each plant's expected objective at these values of one input, averaged over all other doubt."""
        own = self.points.draws[place].values
        terms = np.column_stack([np.ones(len(own)), own / own.mean(), np.log(own), own.mean() / own])
        weights = np.linalg.lstsq(terms, self.values, rcond=1e-9)[0]
        at = np.column_stack([np.ones(len(values)), values / own.mean(), np.log(values), own.mean() / values])
        return np.asarray(at @ weights)

    def worth(self, place: int) -> float:
        """What knowing one input before choosing is worth (the expected value of partial perfect
        information).
        """
        losses = self.sign * self.points.given(place, self.values)
        return float(losses.mean(axis=0).min() - losses.min(axis=1).mean())

    def shares(self, place: int) -> tuple[float, float]:
        """The share that one input explains of the doubt in the leader's objective, and in its lead."""
        rival = max(
            self.names,
            key=lambda name: (name != self.names[self.leader], self.chances[name], -self.regrets[name]),
        )
        own = self.values[:, self.leader]
        both = np.column_stack([own, self.values[:, self.names.index(rival)] - own])
        whole = both.var(axis=0)
        shares = self.points.given(place, both).var(axis=0) / np.where(
            whole > 1e-18 * own.mean() ** 2, whole, np.inf
        )
        return float(shares[0]), float(shares[1])

    def most_worth_measuring(self) -> int:
        """The input of the greatest `worth`. If none has any, the one that moves the lead most."""
        return max(
            range(len(self.points.inputs)),
            key=lambda place: (round(self.worth(place), 9), self.shares(place)[1]),
        )
