"""Several plants on the same random numbers, ranked."""

from collections.abc import Mapping
from itertools import combinations
from math import isnan
from typing import Any

import polars as pl

from twin.doubt.figures import Choice
from twin.errors import InputError
from twin.results.pairs import Pairing
from twin.results.totals import Floats
from twin.sampling import objectives
from twin.sampling.sample import Sample


class Ranking:
    """Every policy against the baseline on all metrics, and against every other on the objective."""

    def __init__(self, sample: Sample, goal: objectives.Objective) -> None:
        self.goal, self.estimators = goal, (estimators := sample.estimators)
        self.baseline, *others = estimators
        self.changes = {name: Pairing(estimators[name], estimators[self.baseline]) for name in others}
        self.duels = {
            (a, b): Pairing(estimators[a], estimators[b], goal.key) for a, b in combinations(estimators, 2)
        }
        self.doubts = sample.doubts_in(estimators, goal.key)
        sample.listeners.append(self.add)

    def add(self, batches: Mapping[str, Floats]) -> None:
        if self.doubts:
            self.doubts.add(batches)
        for name, pairing in self.changes.items():
            pairing.add(batches[name], batches[self.baseline])
        for (this, other), pairing in self.duels.items():
            pairing.add(batches[this], batches[other])

    def frames_of_changes(self, sample: Sample) -> list[pl.DataFrame]:
        doubts = sample.doubts
        return [
            pairing.frame(
                name, doubts.ranges_of_change(name, self.baseline, pairing.keys) if doubts else None
            )
            for name, pairing in self.changes.items()
        ]

    def choice(self) -> Choice | None:
        return self.doubts.choice(self.goal) if self.doubts else None

    def gap(self, name: str, best: str, risk: float) -> tuple[float, float, float]:
        """`name` less `best`, with its interval."""
        if (name, best) in self.duels:
            mean, _, low, high = (float(column[0]) for column in self.duels[name, best].estimate(risk))
            return mean, low, high
        mean, low, high = self.gap(best, name, risk)
        return -mean, -high, -low

    def ranking(self) -> list[dict[str, Any]]:
        means = {
            name: float(e.estimate().mean[e.index[self.goal.key]]) for name, e in self.estimators.items()
        }
        if undefined := [name for name, mean in means.items() if isnan(mean)]:
            raise InputError(f"{self.goal.metric} is undefined under {undefined[0]!r}: there is never a need")
        best, *others = sorted(means, key=lambda name: self.goal.sign * means[name])
        rows = [{"policy": best, "rank": 1, "mean": means[best], "gap": 0.0}]
        for rank, name in enumerate(others, 2):
            gap, low, high = self.gap(name, best, 0.05)
            # The best was picked after looking, so the risk is shared among all pairs.
            _, surely_low, surely_high = self.gap(name, best, 0.05 / len(self.duels))
            figures = {"mean": means[name], "gap": gap, "gap_low": low, "gap_high": high}
            rows.append(
                {"policy": name, "rank": rank, **figures, "told_apart": surely_low > 0 or surely_high < 0}
            )
        return rows
