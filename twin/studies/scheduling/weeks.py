"""Week by week under a plan, on the twin: the need, and the share of the time for which it is not met."""

import datetime
from functools import cached_property

import numpy as np
import polars as pl

from twin.planning.outage_jobs import midnight
from twin.results.totals import Floats
from twin.sampling.batches import COMPILED, Batch, batch_size
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.seasonal.calendar import Month
from twin.scenario.station.resources import WEEK
from twin.scenario.workload import is_random
from twin.studies.scheduling.local_search import events_in

_EVENTS, _FEWEST, _MOST = 600_000, 30, 4000
_MM3_A_DAY = 24e-6


class _ReadWeekly(Scenario):
    """The engines read their totals at the end of each of a scenario's `months`. Here those are weeks."""

    @classmethod
    def of(cls, plant: Scenario) -> Scenario:
        fields = {name: getattr(plant, name) for name in Scenario.model_fields}
        weekly = cls.model_construct(plant.model_fields_set, **fields)
        weekly._document = plant.document
        return weekly

    @cached_property
    def months(self) -> list[Month]:
        edges = _edges(self).tolist()
        return [Month(week, 1, *edges[week : week + 2]) for week in range(len(edges) - 1)]


def _edges(plant: Scenario) -> Floats:
    return np.append(np.arange(midnight(plant), plant.horizon - 1e-3, WEEK).clip(0), plant.horizon)


def subject_of(plant: Scenario) -> str:
    return wiring.chief_network(plant) if plant.pipelines else plant.headline or ""


def weeks_of(plant: Scenario, seed: int, replications: int, engine: str) -> pl.DataFrame:
    """From the first of the confirmation's replications."""
    affordable = int(_EVENTS // events_in(plant)) if engine == COMPILED else 0
    numbers = range(min(replications, max(affordable, _FEWEST), _MOST) if is_random(plant) else 1)
    hours, size = np.diff(_edges(plant)), batch_size(plant, engine, monthly=True) // 4 + 1
    read = _of_a_line if plant.pipelines else _of_a_block
    if not plant.pipelines:
        plant = _ReadWeekly.of(plant)
    parts = [read(plant, seed, numbers[first : first + size], engine) for first in numbers[::size]]
    demanded, short = np.concatenate(parts, axis=1)
    unit, scale = _unit_of(plant)
    shares = short / hours
    error = shares.std(axis=0, ddof=1) / len(numbers) ** 0.5 if len(numbers) > 1 else 0 * hours
    first = plant.start.date()
    return pl.DataFrame(
        {
            "week": [str(first + datetime.timedelta(weeks=week)) for week in range(len(hours))],
            "need": scale * demanded.mean(axis=0) / hours,
            "need_unit": unit,
            "time_short": shares.mean(axis=0),
            "time_short_se": error if len(numbers) > 1 or not is_random(plant) else None,
            "replications": len(numbers),
        }
    )


def _unit_of(plant: Scenario) -> tuple[str, float]:
    demand = None if plant.pipelines else plant.blocks[subject_of(plant)].demand
    if plant.pipelines or (demand and demand.carrier == "gas"):
        return "Mm3/d", _MM3_A_DAY
    return "MW" if demand else "units", 1.0


def _of_a_block(plant: Scenario, seed: int, numbers: range, engine: str) -> Floats:
    """What was demanded and the hours short, by replication and week."""
    totals = Batch(plant, engine, seed, numbers, monthly=True).simulate().totals
    column, block = {key: place for place, key in enumerate(totals.keys)}, subject_of(plant)
    return np.array(
        [
            totals.values[:, [column[week.label, block, field] for week in plant.months]]
            for field in ("demanded", "short")
        ]
    )


def _of_a_line(plant: Scenario, seed: int, numbers: range, engine: str) -> Floats:
    from twin.pipeline.grid import COARSE
    from twin.pipeline.history import history

    found, edges = [], _edges(plant)
    for number, log in Batch(plant, engine, seed, numbers, logged=numbers).simulate().logs.items():
        outputs = [
            (time, block, value) for time, block, kind, value in log.values_in_horizon() if kind == "output"
        ]
        own = history(
            plant,
            subject_of(plant),
            outputs,
            plant.horizon,
            sampled_from=0.0,
            seed=seed,
            replication=number,
            fineness=COARSE,
        )
        demand, taken = (np.sum(list(flows.values()), axis=0) for flows in (own.demands, own.takes))
        rates = (demand, 1.0 * (taken < demand * (1 - 1e-9)))
        sums = (np.append(0.0, (np.diff(own.times) * (rate[1:] + rate[:-1]) / 2).cumsum()) for rate in rates)
        found.append([np.diff(np.interp(edges, own.times, summed)) for summed in sums])
    return np.array(found).transpose(1, 0, 2)
