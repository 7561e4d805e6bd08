"""What both engines play, and how the values that they read become totals and timelines."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from twin import limits
from twin.errors import InputError, Problem
from twin.plant.clock import Clock
from twin.plant.fleet import Fleet
from twin.plant.plant import Plant
from twin.plant.replication import NO_TIME_PASSES, Replication
from twin.plant.structs import HORIZON, MONTH, MONTH_END, YEAR, Place, Struct
from twin.results.totals import UNIT_TALLIES, Floats, Timelines, Totals
from twin.scenario.model import Scenario


class Played(NamedTuple):
    totals: Totals
    timelines: Timelines
    years: Floats
    """By calendar year, unit in the order of names, and `UNIT_TALLIES`; summed over the replications."""


def model_of(scenario: Scenario, clock: Clock, *, monthly: bool, yearly: bool) -> Replication:
    if scenario.fleet_study:
        return Fleet(scenario, clock)
    return Plant(scenario, clock, monthly=monthly, yearly=yearly)


def places_of(model: Replication) -> dict[int, list[Place]]:
    """For each kind of period, the totals that are read at its end. A month has its sums, then its levels."""
    return {
        period: [
            place
            for kind in ((MONTH, MONTH_END) if period == MONTH else (period,))
            for struct in model.accumulators(period)
            for place in struct.totals(kind)
        ]
        for period in dict.fromkeys(period_end.period for period_end in model.period_ends)
    }


class Readout:
    """A replication gives one row: the running totals at each period's end, one end after the other."""

    def __init__(self, model: Replication) -> None:
        self.places = places_of(model)
        self.width = 0
        starts: dict[int, list[int]] = {period: [] for period in self.places}
        for period_end in model.period_ends:
            starts[period_end.period].append(self.width)
            self.width += len(self.places[period_end.period])
        self.columns = {
            period: np.add.outer(starts[period], np.arange(len(own))) for period, own in self.places.items()
        }
        """For each kind of period, its columns of the row, by end and total."""
        self.keys = [place.key for place in self.places[HORIZON]]
        monthly = self.places.get(MONTH, [])
        if monthly:
            self.keys += [(month.label, *place.key) for month in model.scenario.months for place in monthly]
        self.is_sum = np.array([MONTH in type(place.struct).given[place.field].periods for place in monthly])
        """For each monthly total: whether it is summed over the month, or is a level at its end."""

    def played(self, rows: Floats, timeline: Floats, ends: list[int]) -> Played:
        """`ends` has the length of the timeline after each replication."""
        *after_warmup, at_end = (rows[:, columns[0] : columns[-1] + 1] for columns in self.columns[HORIZON])
        values = at_end - after_warmup[0] if after_warmup else at_end
        if MONTH in self.columns:
            read = rows[:, self.columns[MONTH]]
            by_month = read[:, 1:] - np.where(self.is_sum, read[:, :-1], 0.0)
            values = np.hstack([values, by_month.reshape(len(rows), -1)])
        years = np.empty(0)
        if YEAR in self.columns:
            years = np.diff(rows.sum(axis=0)[self.columns[YEAR]], axis=0)
            years = years.reshape(len(years), -1, len(UNIT_TALLIES))
        times, drivers, changes = timeline.reshape(-1, 3).T.copy()
        timelines = Timelines(np.array([0, *ends]) // 3, times, drivers.astype(np.int64), changes)
        return Played(Totals(self.keys, values), timelines, years)


def runaway(model: Replication, value_of: Callable[[Struct, str], float] = getattr) -> InputError:
    """The error for a replication that would not end. `value_of` reads a field from the engine's copy."""
    if value_of(model, "trouble") == NO_TIME_PASSES:
        what = "a loop of events in which no time passes"
    else:
        what = f"more than the limit of {limits.EVENTS_PER_REPLICATION:,} events"
    message = f"{what} at {value_of(model, 'now'):.6g} h"
    causes = [cause for unit in model.units for cause in unit.causes] if isinstance(model, Plant) else []
    busiest = max(causes, key=lambda cause: value_of(cause, "count"), default=None)
    if busiest and value_of(busiest, "count"):
        message += f", most of them {busiest.name!r} of {busiest.unit.name!r}"
    return InputError(Problem(message, model.scenario.document.name))
