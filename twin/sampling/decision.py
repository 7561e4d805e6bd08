"""Which of several plants is best, counting the doubt and what each leaves behind."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from twin.doubt.figures import SURE, Choice
from twin.results.frames import METRICS
from twin.sampling import long_run
from twin.sampling.objectives import Objective
from twin.sampling.options import Options
from twin.sampling.ranking import Ranking
from twin.sampling.sample import Sample
from twin.scenario.model import TOTAL, Scenario

_IN_THE_RUNNING = 0.05


@dataclass
class Decision:
    sample: Sample
    """What it rests on: the horizon's own replications, or longer ones."""
    standings: Ranking
    ranking: list[dict[str, Any]]
    choice: Choice | None
    played_on: float | None = None
    """The hours of the longer ones."""

    @classmethod
    def of(cls, sample: Sample, standings: Ranking, played_on: float | None = None) -> "Decision":
        ranking, choice = standings.ranking(), standings.choice()
        if choice:
            rivals = sorted(ranking[1:], key=lambda row: -choice.chances[row["policy"]])
            is_open = choice.chances[ranking[0]["policy"]] < SURE
            for place, row in enumerate(rivals):
                row["told_apart"] = not (
                    is_open and (not place or choice.chances[row["policy"]] >= _IN_THE_RUNNING)
                )
        return cls(sample, standings, ranking, choice, played_on)

    @classmethod
    def in_the_long_run(
        cls, plants: Mapping[str, Scenario], goal: Objective, options: Options, hours: float, first: int = 0
    ) -> "Decision":
        longer = {name: long_run.played_on(plant, hours) for name, plant in plants.items()}
        random_end_share = min(map(long_run.random_end_share_of, plants.values()))
        sample = Sample(
            longer,
            replace(options, precision=None),
            keep=0,
            first=first,
            only=goal.key,
            random_end_share=random_end_share,
        )
        standings = Ranking(sample, goal)
        return cls.of(sample.fill(), standings, hours)

    @property
    def best(self) -> str:
        return str(self.ranking[0]["policy"])

    @property
    def ties(self) -> list[str]:
        return [row["policy"] for row in self.ranking[1:] if not row["told_apart"]]

    @property
    def unit(self) -> str:
        estimator = self.sample.estimators[self.best]
        return estimator.metrics[estimator.index[self.standings.goal.key]].unit

    def figure(self, name: str) -> dict[str, Any]:
        """The objective, as a row of metrics."""
        estimator = self.sample.estimators[name]
        mean, _, low, high = (
            float(column[estimator.index[self.standings.goal.key]]) for column in estimator.estimate()
        )
        return self._row(mean, low, high, self.choice.range_of(name) if self.choice else [None, None])

    def gap(self, name: str, other: str) -> dict[str, Any]:
        """Its range holds the noise too, or a doubt that is lost in the noise would seem to be none."""
        doubt = self.choice.range_with_noise(name, other) if self.choice else [None, None]
        return self._row(*self.standings.gap(name, other, 0.05), doubt)

    def _row(self, mean: float, low: float, high: float, doubt: list[Any]) -> dict[str, Any]:
        figures = {"mean": mean, "low": low, "high": high, "doubt_low": doubt[0], "doubt_high": doubt[1]}
        return {"unit": self.unit} | {
            name: value if value == value else None for name, value in figures.items()
        }

    def metrics(self) -> pl.DataFrame:
        by_metric = {"chance_best": self.choice.chances, "regret": self.choice.regrets} if self.choice else {}
        rows = [
            {"policy": name, "subject": TOTAL, "metric": metric, "mean": value}
            | {"unit": self.unit if metric == "regret" else "probability"}
            for metric, values in by_metric.items()
            for name, value in values.items()
        ]
        return pl.DataFrame(rows, schema=METRICS)
