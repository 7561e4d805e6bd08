"""The search: candidates run on the same random numbers, and those that fall behind drop out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import inf, isnan

import numpy as np

from twin.errors import InputError
from twin.results.catalogue import station_metrics
from twin.results.estimates import Estimate, Estimator
from twin.results.pairs import Pairing
from twin.results.totals import Floats, Totals
from twin.sampling.batches import Batch, batch_size
from twin.sampling.objectives import Objective, Requirement
from twin.sampling.options import Options
from twin.sampling.search_space import Axis, Range, Setting
from twin.sampling.workers import Workers
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.workload import is_random

MOST_CANDIDATES = 600
_ROUNDS = 5
_FINALISTS = 5
_FIRST_LOOK = 20
# A candidate drops out when it is behind at this two-sided risk: about three standard errors.
_DROP_RISK = 0.003
Point = tuple[float, ...]


@dataclass(eq=False)
class Candidate:
    settings: tuple[Setting, ...]
    point: Point
    plant: Scenario
    keys: Sequence[tuple[str, str]]
    """The metrics that matter; the objective is first."""
    first: int = 0
    """The number of its first replication."""
    batches: list[Floats] = field(default_factory=list)

    def __post_init__(self) -> None:
        metrics = {(metric.subject, metric.name): metric for metric in station_metrics(self.plant)}
        if missing := [key for key in self.keys if key not in metrics]:
            raise InputError(f"{'.'.join(missing[0])} does not exist for every setting that is tried")
        self.metrics = [metrics[key] for key in self.keys]
        self.random = is_random(self.plant)
        self.estimator = Estimator(self.metrics, random=self.random, kept_values=0)

    @property
    def count(self) -> int:
        return self.estimator.count

    def add(self, totals: Totals) -> None:
        self.batches = [np.concatenate([*self.batches, self.estimator.add(totals)], axis=1)]

    def figure(self, key: tuple[str, str], risk: float = 0.05) -> list[float]:
        """Mean, standard error, low and high."""
        return [float(column[self.estimator.index[key]]) for column in self.estimator.estimate(risk)]

    def less(self, other: "Candidate", risk: float = 0.05) -> Estimate:
        """The paired difference of the objective, over the replications that both have."""
        shared = min(self.count, other.count)
        sides = [Estimator(side.metrics, random=side.random, kept_values=0) for side in (self, other)]
        batches = [side.batches[0][:, :shared] for side in (self, other)]
        for side, batch in zip(sides, batches, strict=True):
            side.take(batch)
        pairing = Pairing(sides[0], sides[1], self.keys[0])
        pairing.add(*batches)
        return pairing.estimate(risk)


class Race:
    def __init__(
        self,
        axes: Sequence[Axis],
        build: Callable[[tuple[Setting, ...]], Scenario],
        goal: Objective,
        requirements: Sequence[Requirement],
        options: Options,
        workers: Workers,
    ) -> None:
        self.axes, self.build, self.goal, self.requirements = axes, build, goal, requirements
        self.options, self.workers = options, workers
        self.keys = list(dict.fromkeys([goal.key, *(need.key for need in requirements)]))
        self.candidates: dict[tuple[Setting, ...], Candidate] = {}
        self.done = self.expected = self.events = 0

    def search(self, most: int) -> list[Candidate]:
        """The finalists, best first, each with `most` replications."""
        ranges = sum(isinstance(axis, Range) for axis in self.axes)
        across = {1: 9, 2: 6, 3: 4}.get(ranges, 3)
        grids = [axis.positions(across) for axis in self.axes]
        if (size := np.prod([len(grid) for grid in grids], dtype=float)) > MOST_CANDIDATES:
            raise InputError(
                f"{size:,.0f} combinations are over the limit of {MOST_CANDIDATES}; vary less at once"
            )
        steps = [
            grid[1] if isinstance(axis, Range) else 0.0 for axis, grid in zip(self.axes, grids, strict=True)
        ]
        field = self._enter(product(*grids))
        counts = [min(max(most >> halvings, _FIRST_LOOK), most) for halvings in range(_ROUNDS - 1, -1, -1)]
        for number, count in enumerate(counts):
            rounds_left = _ROUNDS - 1 - number
            self.expected = self.done + len(field) * count + _FINALISTS * (2 * most - count) + 2 * most
            self.replicate(field, count)
            if rounds_left:
                steps = [step / 2 for step in steps]
                field += self._look_around(field, steps, count)
            field = self._survivors(field)[: _FINALISTS << max(rounds_left - 1, 0)]
        # Whole numbers end with their next-door neighbours tried, however wide the range was.
        steps = [1 / (a.high - a.low) if isinstance(a, Range) and a.whole else 0.0 for a in self.axes]
        return self.ranked(field + self._look_around(field, steps, most, moves=20))

    def _enter(self, points: Iterable[Point]) -> list[Candidate]:
        entered = []
        for point in points:
            settings = tuple(axis.at(position) for axis, position in zip(self.axes, point, strict=True))
            if settings not in self.candidates:
                entered.append(Candidate(settings, point, self.build(settings), self.keys))
                self.candidates[settings] = entered[-1]
        return entered

    def _look_around(
        self, field: list[Candidate], steps: list[float], count: int, moves: int = 3
    ) -> list[Candidate]:
        """Try the leader's neighbours, and theirs if one of them takes the lead."""
        found: list[Candidate] = []
        for _ in range(moves):
            centre = self.ranked(field + found)[0].point
            ways = product(*((-step, 0, step) if step else (0,) for step in steps))
            points = (
                tuple(min(max(at + by, 0), 1) if by else at for at, by in zip(centre, way, strict=True))
                for way in ways
                if sum(map(bool, way)) <= (2 if len(steps) < 4 else 1)
            )
            if not (new := self._enter(points)):
                break
            self.replicate(new, count)
            found += new
        return found

    def replicate(self, candidates: Sequence[Candidate], count: int) -> None:
        owners, batches = [], []
        for candidate in candidates:
            size = batch_size(candidate.plant, self.workers.engine)
            numbers = range(candidate.first + candidate.count, candidate.first + count)
            for start in range(0, len(numbers), size):
                owners.append(candidate)
                batches.append(
                    Batch(
                        candidate.plant,
                        self.workers.engine,
                        int(self.options.seed),
                        numbers[start : start + size],
                    )
                )
        for owner, (totals, *_) in zip(owners, self.workers.outcomes(batches, len(batches)), strict=True):
            owner.add(totals)
            self.done += len(totals.values)
            self.events += int(totals.values[:, totals.keys.index((TOTAL, "events"))].sum())
            if self.options.progress:
                self.options.progress(self.done, max(self.expected, self.done))

    def standing(self, candidate: Candidate, risk: float = 0.1) -> int:
        """0 if the requirements surely hold, 1 if they hold on average, 2 if they may, 3 if not."""
        worst = 0
        for need in self.requirements:
            mean, _, low, high = candidate.figure(need.key, risk)
            best_case, worst_case = (low, high)[:: need.sign]
            cases = [
                need.holds(worst_case),
                need.holds(mean),
                need.holds(best_case) or isnan(best_case),
                True,
            ]
            worst = max(worst, cases.index(True))
        return worst

    def ranked(self, field: Iterable[Candidate]) -> list[Candidate]:
        def order(candidate: Candidate) -> tuple[float, float]:
            if (standing := self.standing(candidate)) >= 2:
                misses = ((n, candidate.figure(n.key)[0]) for n in self.requirements)
                return 2, sum(
                    abs(mean - n.limit) / (abs(n.limit) or 1) for n, mean in misses if not n.holds(mean)
                )
            mean = candidate.figure(self.goal.key)[0]
            return standing, inf if isnan(mean) else self.goal.sign * mean

        return sorted(field, key=order)

    def is_behind(self, candidate: Candidate, leader: Candidate, risk: float) -> bool:
        _, _, low, high = candidate.less(leader, risk)
        return bool(low[0] > 0 if self.goal.sign > 0 else high[0] < 0)

    def _survivors(self, field: list[Candidate]) -> list[Candidate]:
        leader, *others = self.ranked(field)
        sure = self.standing(leader) == 0
        others = [
            other
            for other in others
            if self.standing(other, _DROP_RISK) < 3
            and not (sure and self.is_behind(other, leader, _DROP_RISK))
        ]
        if sure:
            # Those that would be better if they met the requirements deserve the replications that tell.
            others.sort(key=lambda other: abs(float(other.less(leader).mean[0])))
        return [leader, *others]
