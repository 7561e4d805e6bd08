"""What both engines play, and how their readings become totals, logs and refusals."""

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
    return (
        Fleet(scenario, clock)
        if scenario.fleet_study
        else Plant(scenario, clock, monthly=monthly, yearly=yearly)
    )


def places_of(model: Replication) -> dict[int, list[Place]]:
    """For each period that is read, what is read: its sums, and then its levels."""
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
    """A replication gives one row: the values at each of its readings, one after the other."""

    def __init__(self, model: Replication) -> None:
        places, self.width = places_of(model), 0
        starts: dict[int, list[int]] = {period: [] for period in places}
        for period_end in model.period_ends:
            starts[period_end.period].append(self.width)
            self.width += len(places[period_end.period])
        self.columns = {
            period: np.add.outer(starts[period], np.arange(len(places[period]))) for period in places
        }
        self.keys = [place.key for place in places[HORIZON]]
        monthly = places.get(MONTH, [])
        self.keys += [
            (month.label, *place.key) for month in model.scenario.months * bool(monthly) for place in monthly
        ]
        self.is_sum = np.array([MONTH in type(place.struct).given[place.field].periods for place in monthly])

    def played(self, rows: Floats, timeline: Floats, ends: list[int]) -> Played:
        """`ends` has the length of the timeline after each replication."""
        *opening, closing = (rows[:, columns[0] : columns[-1] + 1] for columns in self.columns[HORIZON])
        values, years = closing - opening[0] if opening else closing, np.empty(0)
        if MONTH in self.columns:
            read = rows[:, self.columns[MONTH]]
            values = np.hstack([values, (read[:, 1:] - read[:, :-1] * self.is_sum).reshape(len(rows), -1)])
        if YEAR in self.columns:
            years = np.diff(rows.sum(axis=0)[self.columns[YEAR]], axis=0)
            years = years.reshape(len(years), -1, len(UNIT_TALLIES))
        times, drivers, changes = timeline.reshape(-1, 3).T.copy()
        timelines = Timelines(np.array([0, *ends]) // 3, times, drivers.astype(np.int64), changes)
        return Played(Totals(self.keys, values), timelines, years)


def runaway(model: Replication, value_of: Callable[[Struct, str], float] = getattr) -> InputError:
    loops = value_of(model, "trouble") == NO_TIME_PASSES
    what = (
        "a loop of events in which no time passes"
        if loops
        else f"more than the limit of {limits.EVENTS_PER_REPLICATION:,} events"
    )
    message = f"{what} at {value_of(model, 'now'):.6g} h"
    causes = [cause for unit in model.units for cause in unit.causes] if isinstance(model, Plant) else []
    busiest = max(causes, key=lambda cause: value_of(cause, "count"), default=None)
    if busiest and value_of(busiest, "count"):
        message += f", most of them {busiest.name!r} of {busiest.unit.name!r}"
    return InputError(Problem(message, model.scenario.document.name))
