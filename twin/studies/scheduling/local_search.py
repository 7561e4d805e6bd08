"""Jobs are tried on other days on the twin itself, which sees the waits that the quick model misses.

The days are narrowed down by successive halving (Karnin, Koren and Somekh, 2013). The last one left must then
beat the present plan on further replications. None of these is one that the confirmation plays.
"""

from collections.abc import Callable, Sequence
from math import ceil, log2, prod

import numpy as np

from twin.planning.outage_jobs import Days, Job
from twin.planning.outage_search import Plan
from twin.planning.outage_variants import variants
from twin.planning.usage import PLANNING_SEED, UNSEEN
from twin.results.catalogue import station_metrics
from twin.results.totals import Floats, Key
from twin.sampling.batches import COMPILED, Batch, batch_size, effort
from twin.sampling.objectives import Objective
from twin.sampling.options import DEFAULT_REPLICATIONS, Options
from twin.sampling.workers import Workers
from twin.scenario.model import Scenario
from twin.scenario.workload import is_random

# Work is counted in events, not seconds, so that a plan does not depend on the machine. These take a few.
_EVENTS = 30_000_000
_SLOWER_UNDER_SIMPY, _SLOWER_WITH_A_LINE, _TO_BUILD_A_PART = 100, 6, 2_500
_TRIED, _TRIED_WITHOUT_CHANCE = 8, 30
_FEWEST, _MOST = 200, 20_000
_STANDARD_ERRORS = 1.5


def events_in(plant: Scenario) -> float:
    """The work of one replication."""
    return effort(plant) * (_SLOWER_WITH_A_LINE if plant.pipelines else 1)


class LocalSearch:
    def __init__(
        self, plan: Plan, plant_of: Callable[[Days], Scenario], goal: Objective, options: Options, engine: str
    ) -> None:
        self.plan, self.plant_of, self.options, self.engine = plan, plant_of, options, engine
        plant, self.own = plan.board.plant, plan.board.own
        self.is_random, self.played = is_random(plant), UNSEEN
        self.to_play = events_in(plant) * (1 if engine == COMPILED else _SLOWER_UNDER_SIMPY)
        self.to_build = _TO_BUILD_A_PART * (len(plant.equipment_of) + len(plan.days))
        self.to_build *= _SLOWER_WITH_A_LINE if plant.pipelines else 1
        # Who asks for only a few replications wants a quick answer.
        self.events = _EVENTS * (min(options.most / DEFAULT_REPLICATIONS, 1) if self.is_random else 1)
        self.prices = {job: self.own.price(job, at_the_end=True) for job in plan.days}
        metric = next(own for own in station_metrics(plant) if (own.subject, own.name) == goal.key)
        # Work that is begun counts as a gain, so that nothing is won by putting it past the horizon.
        self.weights: dict[Key, float] = dict(metric.top)
        self.weights |= {(u, job.name, "count"): -self.prices[job] for job in plan.days for u in job.units}
        self.tried: set[Job] = set()

    def improve(self) -> "LocalSearch":
        """Single jobs, then pairs, and single jobs again if that has changed anything."""
        plan, before = self.plan, self.plan.days
        self._move_each([(job,) for job in plan.free], 0.55)
        pairs = [(job, other) for job in plan.free for other in plan.near(job) if job.name < other.name]
        self._move_each(pairs, 0.3)
        if plan.days != before:
            self._move_each([(job,) for job in plan.free], 0.15)
        return self

    def _move_each(self, groups: Sequence[tuple[Job, ...]], share: float) -> None:
        """The longest jobs get the most of this share of the work, and go first."""
        sizes = {
            jobs: prod(job.task.duration.expected * len(job.units) + 1 for job in jobs) for jobs in groups
        }
        each = share * self.events / (sum(sizes.values()) or 1)
        for jobs in sorted(sizes, key=lambda jobs: -sizes[jobs]):
            self._move(jobs, each * sizes[jobs])

    def _move(self, jobs: tuple[Job, ...], events: float) -> None:
        each = self.to_build + self.to_play * (3 * _FEWEST if self.is_random else 1)
        most = min(int(events // each) - 1, len(jobs) * (_TRIED if self.is_random else _TRIED_WITHOUT_CHANCE))
        if most < 2:
            return
        self.tried.update(jobs)
        if not (plans := variants(self.plan, jobs, most)):
            return
        plans.append(self.plan.days)
        plants, sums = list(map(self.plant_of, plans)), np.zeros(len(plans))
        left, rounds = list(range(len(plans) - 1)), ceil(log2(len(plans) - 1)) if self.is_random else 1
        each_round = (events - len(plans) * self.to_build) / (rounds + 1) / self.to_play
        # Processes would take longer to start than a job's trials last.
        options = Options(workers=self.options.workers if self.engine == COMPILED else 1)
        with Workers(plants, options, self.engine) as workers:

            def losses(places: Sequence[int]) -> Floats:
                count = int(min(max(each_round / len(places), _FEWEST), _MOST)) if self.is_random else 1
                return self._losses([(plans[place], plants[place]) for place in places], count, workers)

            while len(left) > 1:
                sums[left] += losses(left).sum(axis=1)
                left = sorted(left, key=lambda place: sums[place])[
                    : ceil(len(left) / 2) if self.is_random else 1
                ]
            moved, present = losses([left[0], -1])
        error = (moved - present).std() / len(moved) ** 0.5
        if (present - moved).mean() > _STANDARD_ERRORS * error + 1e-9 * abs(present.mean()):
            self.plan.days = plans[left[0]]

    def _losses(self, trials: Sequence[tuple[Days, Scenario]], count: int, workers: Workers) -> Floats:
        """By plan and replication, on the same new random numbers."""
        numbers, self.played = range(self.played, self.played + count), self.played + count
        size = batch_size(trials[0][1], self.engine)
        batches = [
            Batch(plant, self.engine, PLANNING_SEED, numbers[first : first + size])
            for _, plant in trials
            for first in range(0, count, size)
        ]
        found = []
        for totals, _, _ in workers.outcomes(batches, len(batches)):
            found.append(totals.values @ np.array([self.weights.get(key, 0.0) for key in totals.keys]))
            if self.options.progress:
                self.options.progress(0, self.options.most)  # which may cancel the study
        later = [[self.own.left_behind_by(days)] for days, _ in trials]
        return np.asarray(np.concatenate(found).reshape(len(trials), count) + later)
