"""The search: candidates run on the same random numbers, and those that fall behind drop out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import inf, isnan

import numpy as np

from twin.doubt.figures import Choice, Side
from twin.doubt.surface import Points, enough_for
from twin.errors import InputError
from twin.results.catalogue import station_metrics
from twin.results.estimates import Estimate, Estimator
from twin.results.pairs import Pairing
from twin.results.totals import Floats, Totals
from twin.sampling import long_run
from twin.sampling.batches import Batch, batch_size
from twin.sampling.doubts import inputs_of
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
_MOST_SETTLED = 40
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
    longer: "Candidate | None" = None
    """The same plant played on past its horizon, if the objective is judged there."""
    random_end_share: float = 0.0
    batches: list[Floats] = field(default_factory=list)

    def __post_init__(self) -> None:
        metrics = {(metric.subject, metric.name): metric for metric in station_metrics(self.plant)}
        if missing := [key for key in self.keys if key not in metrics]:
            raise InputError(f"{'.'.join(missing[0])} does not exist for every setting that is tried")
        self.metrics = [metrics[key] for key in self.keys]
        self.random = is_random(self.plant)
        self.estimator = Estimator(self.metrics, random=self.random, kept_values=0)

    @property
    def judged(self) -> "Candidate":
        return self.longer or self

    @property
    def count(self) -> int:
        return self.judged.estimator.count

    def tracks(self) -> list["Candidate"]:
        """What must be played. Requirements hold for the horizon itself."""
        return [self.judged, *[self] * bool(self.longer and len(self.keys) > 1)]

    def side(self, rows: int) -> Side:
        """The objective in its first replications."""
        own = self.judged
        estimator, batch = Estimator(own.metrics, random=own.random, kept_values=0), own.batches[0][:, :rows]
        estimator.take(batch)
        return Side(estimator, [0], batch[:, :, :1])

    def add(self, totals: Totals) -> None:
        self.batches = [np.concatenate([*self.batches, self.estimator.add(totals)], axis=1)]

    def figure(self, key: tuple[str, str], risk: float = 0.05) -> list[float]:
        """Mean, standard error, low and high."""
        own = self.judged if key == self.keys[0] else self
        return [float(column[own.estimator.index[key]]) for column in own.estimator.estimate(risk)]

    def less(self, other: "Candidate", risk: float = 0.05) -> Estimate:
        """The paired difference of the objective, over the replications that both have."""
        sides = [side.side(min(self.count, other.count)) for side in (self, other)]
        pairing = Pairing(sides[0].estimator, sides[1].estimator, self.keys[0])
        pairing.add(*(side.sums for side in sides))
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
        played_on: float | None = None,
    ) -> None:
        self.played_on, self.impossible = played_on, dict[tuple[Setting, ...], InputError]()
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
        if not (field := self._enter(product(*grids))):
            raise next(iter(self.impossible.values()))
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
        return self.settle(self.ranked(field + self._look_around(field, steps, most, moves=20)), most)

    def _enter(self, points: Iterable[Point]) -> list[Candidate]:
        entered = []
        for point in points:
            settings = tuple(axis.at(position) for axis, position in zip(self.axes, point, strict=True))
            if settings in self.candidates or settings in self.impossible:
                continue
            try:
                candidate = Candidate(settings, point, self.build(settings), self.keys)
            except InputError as error:
                self.impossible[settings] = error
                continue
            if self.played_on:
                longer = long_run.played_on(candidate.plant, self.played_on)
                candidate.longer = Candidate(
                    settings,
                    point,
                    longer,
                    self.keys[:1],
                    random_end_share=long_run.random_end_share_of(longer),
                )
            entered.append(candidate)
            self.candidates[settings] = candidate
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
        engine, seed = self.workers.engine, int(self.options.seed)
        for track in (track for candidate in candidates for track in candidate.tracks()):
            size, numbers = batch_size(track.plant, engine), range(track.estimator.count, count)
            for start in range(0, len(numbers), size):
                owners.append(track)
                batches.append(
                    Batch(
                        track.plant,
                        engine,
                        seed,
                        numbers[start : start + size],
                        random_end_share=track.random_end_share,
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

    def doubt_in_gap(self, candidate: Candidate, leader: Candidate) -> list[float] | None:
        """The 5% and 95% points of the expected difference in the objective, over doubt and noise."""
        rows = min(candidate.count, leader.count)
        if not self.points or rows < enough_for(self.points.inputs):
            return None
        sides = {"this": candidate.side(rows), "leader": leader.side(rows)}
        return Choice(self.points, int(self.options.seed), 0, sides, self.goal.sign).range_with_noise(
            "this", "leader"
        )

    @cached_property
    def points(self) -> Points | None:
        inputs = inputs_of(candidate.plant for candidate in self.candidates.values())
        return Points(inputs) if inputs else None

    def settle(self, finalists: list[Candidate], most: int) -> list[Candidate]:
        """Give all the replications to those that could yet be as good as the winner, and rank again."""
        others = [c for c in self.candidates.values() if c.count < most and self.standing(c, _DROP_RISK) < 3]
        others.sort(key=lambda other: abs(float(other.less(finalists[0]).mean[0])))
        unsettled = [c for c in others if self.points or not self.is_behind(c, finalists[0], _DROP_RISK)]
        self.replicate(unsettled := unsettled[:_MOST_SETTLED], most)
        return self.ranked(finalists + unsettled)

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
