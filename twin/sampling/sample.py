"""Replicating one or several plants on the same random numbers."""

import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil, inf, isnan
from typing import Any

import numpy as np
import polars as pl

from twin.doubt.surface import Points, enough_for
from twin.doubt.unseen import unseen_ages
from twin.errors import InputError
from twin.results.catalogue import station_metrics
from twin.results.estimates import ENOUGH_SIGHTINGS, KEPT_VALUES, Estimator
from twin.results.log import Log
from twin.results.metric import Metric
from twin.results.periods import indices_by_year, period_metrics, period_tables
from twin.results.totals import Floats
from twin.results.trajectory import event_frame, output_frame
from twin.sampling import options as sampling_options
from twin.sampling.batches import SIMPY, Batch, Outcome, batch_size, effort
from twin.sampling.doubts import Doubts, inputs_of
from twin.sampling.options import Options
from twin.sampling.workers import Workers, engine_for, engine_notes
from twin.scenario.cautions import cautions, medians_taken, part_year
from twin.scenario.loading.reader import load
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.network import wiring
from twin.scenario.values.quantities import YEAR
from twin.scenario.workload import is_random

KEPT_TRAJECTORIES = 3
_KEPT_EVENTS = 500_000
_EVENTS_FOR_DOUBT = 3_000_000


class Sample:
    """The replications so far of each plant, by the name of its policy."""

    def __init__(
        self,
        plants: Mapping[str, Scenario],
        options: Options,
        *,
        keep: int = KEPT_TRAJECTORIES,
        first: int = 0,
        monthly: bool = False,
        yearly: bool = False,
        counted: Sequence[str] | None = None,
        extra: Sequence[Metric] = (),
        only: tuple[str, str] | None = None,
        draws_doubts: bool = True,
        random_end_share: float = 0.0,
    ) -> None:
        """With `only`, that metric alone is estimated. See `Batch` for the last two arguments."""
        inputs = inputs_of(plants.values()) if draws_doubts else []
        if inputs and not (options.replications or options.target):
            options = replace(options, replications=doubted_replications(plants.values()))
        self.draws_doubts, self.random_end_share = draws_doubts, random_end_share
        plants = {name: _with_chances_of_gas(plant, options) for name, plant in plants.items()}
        self.plants, self.options, self.first = plants, options, first
        self.estimators = {
            name: Estimator(
                [m for m in (*station_metrics(plant), *extra) if only in (None, (m.subject, m.name))],
                random=is_random(plant),
                kept_values=KEPT_VALUES // len(plants),
            )
            for name, plant in plants.items()
        }
        self.periods = {
            name: Estimator(period_metrics(plant, counted), random=is_random(plant))
            for name, plant in plants.items()
            if monthly
        }
        self.points = Points(inputs) if inputs else None
        self.doubts, self.period_doubts = self.doubts_in(self.estimators), self.doubts_in(self.periods)
        self.years: dict[str, Floats] = {name: np.zeros(1) for name in plants if yearly}
        """The sum of every batch's `Outcome.years`."""
        self.engine = engine_for(plants.values(), options.most, options.engine)
        # Small batches let a run for a precision stop soon after it is met.
        sized_for = SIMPY if options.target else self.engine
        self.batch_size = min(
            batch_size(plant, sized_for, monthly=monthly, yearly=yearly) for plant in plants.values()
        )
        self.logged = range(first, first + min(keep, int(_KEPT_EVENTS // max(map(effort, plants.values())))))
        self.listeners: list[Callable[[dict[str, Floats]], None]] = [self.doubts.add] if self.doubts else []
        """Each is given every batch's tops and bottoms, by policy."""
        self.logs: dict[tuple[str, int], Log] = {}
        self.count = self.events = 0
        self.seconds = 0.0
        if options.target and not all(plant.headline or plant.carriers for plant in plants.values()):
            raise InputError("precision is that of the system block's unavailability, and there is no block")

    def doubts_in(
        self, estimators: Mapping[str, Estimator], only: tuple[str, str] | None = None
    ) -> Doubts | None:
        if not (self.points and estimators):
            return None
        return Doubts(self.points, estimators, int(self.options.seed), self.first, only)

    def fill(self) -> "Sample":
        """Replicate as often as the options ask."""
        options = self.options
        with Workers(self.plants.values(), options, self.engine) as workers:
            began = time.perf_counter()
            outcomes = workers.outcomes(
                self._batches(), ceil(options.most / self.batch_size) * len(self.plants)
            )
            while self.count < (expected := self._expected()):
                if options.progress:
                    options.progress(self.count, expected)
                self._take({name: next(outcomes) for name in self.plants})
        if options.progress:
            options.progress(self.count, self.count)
        self.seconds += time.perf_counter() - began
        return self

    def _batches(self) -> Iterator[Batch]:
        numbers = range(self.first, self.first + self.options.most)
        seed, monthly, yearly = int(self.options.seed), bool(self.periods), bool(self.years)
        for start in range(0, len(numbers), self.batch_size):
            replications = numbers[start : start + self.batch_size]
            for plant in self.plants.values():
                yield Batch(
                    plant,
                    self.engine,
                    seed,
                    replications,
                    self.logged,
                    monthly,
                    yearly,
                    self.draws_doubts,
                    self.random_end_share,
                )

    def _take(self, outcomes: Mapping[str, Outcome]) -> None:
        batches, periods = {}, {}
        for name, (totals, logs, years) in outcomes.items():
            batches[name] = self.estimators[name].add(totals)
            if self.periods:
                periods[name] = self.periods[name].add(totals)
            if self.years:
                self.years[name] = self.years[name] + years
            self.events += int(totals.values[:, totals.keys.index((TOTAL, "events"))].sum())
            self.logs |= {(name, number): log for number, log in logs.items()}
        self.count += len(totals.values)
        if self.period_doubts:
            self.period_doubts.add(periods)
        for listener in self.listeners:
            listener(batches)

    def _expected(self) -> int:
        """How many replications there will be in all, as far as can be told now."""
        target, most = self.options.target, self.options.most
        if not target or self.count < ENOUGH_SIGHTINGS:
            return most
        return ceil(min(self.count * (self.precision() / target) ** 2, most))

    def precision(self) -> float:
        """The worst relative half-width of a system's unavailability."""
        worst = 0.0
        for name, estimator in self.estimators.items():
            place = estimator.index[_chief_figure(self.plants[name])]
            mean, se, low, high = (float(column[place]) for column in estimator.estimate())
            if isnan(se):
                return inf
            if se:
                worst = max(worst, max(high - mean, mean - low) / (1 - mean))
        return worst

    def metrics(self) -> pl.DataFrame:
        began = time.perf_counter()
        frame = pl.concat(
            estimator.frame(name, _ranges(self.doubts, name)) for name, estimator in self.estimators.items()
        )
        self.seconds += time.perf_counter() - began
        return frame

    def tables(self) -> dict[str, pl.DataFrame]:
        periods = [
            period_tables(estimator, name, _ranges(self.period_doubts, name))
            for name, estimator in self.periods.items()
        ]
        by_period = {
            table: pl.concat(each[table] for each in periods) for table in (periods[0] if periods else ())
        }
        if self.years:
            by_period["indices"] = pl.concat(
                indices_by_year(self.plants[name], years / self.count, name)
                for name, years in self.years.items()
            )
        return {table: frame for table, frame in by_period.items() if frame.height} | {
            "replications": pl.concat(e.replication_frame(name) for name, e in self.estimators.items()),
            "events": event_frame(self.logs),
            "outputs": output_frame(self.logs),
        }

    def info(self) -> dict[str, Any]:
        facts: dict[str, Any] = {
            "replications": self.count,
            "events": self.events,
            "engine": self.engine,
            "seconds": self.seconds,
            "seed": int(self.options.seed),
        }
        if reading := next(iter(self.plants.values())).document.reading:
            facts["reading"] = reading
        if target := self.options.target:
            reached = self.precision()
            facts |= {"precision": None if reached == inf else reached, "precision_met": reached <= target}
        return facts

    def notes(self) -> list[str]:
        first = next(iter(self.plants.values()))
        notes = [*first.document.notes, *cautions(self.plants.values()), *part_year(first)]
        if self.doubts and not self.doubts.can_tell:
            notes.append(
                f"{self.count:,} replications are too few to tell the doubt in the inputs from luck: "
                f"that takes {enough_for(self.doubts.points.inputs):,}. The means and percentiles hold both."
            )
        if not self.draws_doubts:
            notes += medians_taken(first, "The twin and the formulas take")
        notes += engine_notes(self.options.engine)
        notes += unseen_ages(self.plants.values())
        if (target := self.options.target) and (reached := self.precision()) > target:
            known = (
                "too few outages were seen to tell" if reached == inf else f"it is known to ±{reached:.1%}"
            )
            notes.append(
                f"The precision of ±{target * 100:g}% was not reached within the cap of {self.count:,} "
                f"replications: {known}. Raise the cap with --replications."
            )
        for name, estimator in self.estimators.items():
            place = estimator.index.get(_chief_figure(self.plants[name]))
            if place is not None and estimator.rare[place] and estimator.sightings[1, place]:
                under = f" under {name}" if len(self.plants) > 1 else ""
                seen = f"{estimator.sightings[0, place]:.0f} of {self.count:,} replications"
                notes.append(f"Outages{under} were seen in {seen}: rely on the intervals, not the means.")
        if any(plant.coupling == "sequential" and wiring.burners(plant) for plant in self.plants.values()):
            notes.append(
                "The sequential method's intervals leave out the error of its first step, the chance of gas."
            )
        if (room := min(estimator.room for estimator in self.estimators.values())) < self.count:
            notes.append(f"Percentiles and the table of replications cover the first {room:,} replications.")
        return notes


def doubted_replications(plants: Collection[Scenario]) -> int:
    """By default. A doubt takes more than a mean does, and small plants can afford more still."""
    usual = sampling_options.DEFAULT_REPLICATIONS
    affordable = int(_EVENTS_FOR_DOUBT // (usual * sum(map(effort, plants))))
    return usual * min(max(affordable, 8), 20)


def _ranges(doubts: Doubts | None, name: str) -> Floats | None:
    return doubts.ranges(name) if doubts else None


def _chief_figure(plant: Scenario) -> tuple[str, str]:
    return (
        (wiring.chief_network(plant), "shortage_free")
        if plant.carriers
        else (plant.headline or "", "availability")
    )


def _with_chances_of_gas(plant: Scenario, options: Options) -> Scenario:
    """The first step of the sequential coupling: each gas node's chance of no shortage, at full burn."""
    fuels = {
        f"networks.{burner.network}.sources.{burner.name}.fuel": fuel
        for burner in wiring.burners(plant)
        if (fuel := burner.fuel).availability is None and plant.coupling == "sequential"
    }
    if not fuels:
        return plant
    assumed = load(plant, set={f"{path}.availability": 1 for path in fuels})
    estimator = Sample({"": assumed}, replace(options, precision=None), keep=0).fill().estimators[""]
    means, nodes, values = estimator.estimate().mean, wiring.node_subjects(plant), dict[str, object]()
    for path, fuel in fuels.items():
        hours, falls = (
            float(means[estimator.index[nodes[fuel.network, fuel.node], f"shortage_{name}"]])
            for name in ("hours", "frequency")
        )
        values[f"{path}.availability"] = max(1 - hours / YEAR, 0.0)
        values[f"{path}.mean_shortage"] = f"{hours / falls if falls else fuel.mean_shortage} h"
    return load(plant, set=values)
