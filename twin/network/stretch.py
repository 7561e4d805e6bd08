"""A stretch of many steps and events, dispatched at once where nothing can go short in it."""

from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from twin.jit.functions import inlined
from twin.network.bases import BasisCache, holds
from twin.network.layout import Grid
from twin.network.moment import TICK, Now, set_bounds, step_at
from twin.results.totals import Floats

LEAST, MEAN, MOST = range(3)
_BASES_TRIED = 3
_BLOCK = 8


class Stretch(NamedTuple):
    """Working arrays, with a row each for the least, the mean and the most."""

    series: Any
    shifts: Any  # How far the events within the stretch move each bound.
    bounds: Any
    closing_shifts: Any  # The shifts at the stretch's end, in a single row.


class Events(NamedTuple):
    """Changes of the drivers, in the order of time."""

    times: Any
    drivers: Any
    changes: Any


def blocks_of(values: Floats) -> Floats:
    """The least, mean and most of each whole block in each row, so that a survey need not read them all."""
    whole = values.shape[1] // _BLOCK * _BLOCK
    members = np.array([values[:, offset:whole:_BLOCK] for offset in range(_BLOCK)])
    return np.stack([members.min(axis=0), members.mean(axis=0), members.max(axis=0)], axis=-1)


@inlined
def survey_events(
    grid: Grid, stretch: Stretch, events: Events, event: int, first: float, last: float
) -> float:
    """Sum up the events from `event` on. Returns the end: `last`, or an event that cannot be spanned."""
    shifts = stretch.shifts
    closing = stretch.closing_shifts
    for column in range(len(closing)):
        closing[column] = 0.0
        shifts[LEAST, column] = 0.0
        shifts[MEAN, column] = 0.0
        shifts[MOST, column] = 0.0
    while event < len(events.times) and events.times[event] < last:
        time = events.times[event]
        moved = grid.shifts[events.drivers[event]]
        if moved.column < 0:
            last = time
            break
        column = moved.column
        change = moved.size * events.changes[event]
        shift = closing[column] + change
        closing[column] = shift
        shifts[LEAST, column] = min(shifts[LEAST, column], shift)
        shifts[MOST, column] = max(shifts[MOST, column], shift)
        shifts[MEAN, column] += change * (time - first)
        event += 1
    # The mean is the closing shift, less each change for the time before it.
    for column in range(len(closing)):
        shifts[MEAN, column] = closing[column] - shifts[MEAN, column] / (last - first)
    return last


@inlined
def _summary(values: Floats, blocks: Floats, begin: int, end: int) -> tuple[float, float, float]:
    """The least, the sum and the most of the values from `begin` up to `end`."""
    least = inf
    total = 0.0
    most = 0.0
    while begin < end:
        if begin % _BLOCK or begin + _BLOCK > end:
            low = values[begin]
            part = low
            high = low
            begin += 1
        else:
            block = blocks[begin // _BLOCK]
            low = block[LEAST]
            part = block[MEAN] * _BLOCK
            high = block[MOST]
            begin += _BLOCK
        least = min(least, low)
        total = total + part
        most = max(most, high)
    return least, total, most


@inlined
def survey_series(
    grid: Grid, values: Floats, blocks: Floats, stretch: Stretch, first: float, last: float
) -> None:
    """Find the least, the mean and the most of each series from `first` to `last`."""
    for place in range(len(grid.series)):
        series = grid.series[place]
        opening = step_at(first, series.step)
        closing = max(ceil((last - TICK) / series.step) - 1, opening)
        least = inf
        total = 0.0
        most = 0.0
        at = opening % series.length
        left = closing + 1 - opening
        while left:  # a series repeats
            count = min(left, series.length - at)
            low, part, high = _summary(values, blocks, series.first + at, series.first + at + count)
            least = min(least, low)
            total = total + part
            most = max(most, high)
            at = 0
            left = left - count
        # The first and the last step may lie partly outside.
        area = total * series.step
        area -= values[series.first + opening % series.length] * (first - opening * series.step)
        area -= values[series.first + closing % series.length] * ((closing + 1) * series.step - last)
        stretch.series[LEAST, place] = least
        stretch.series[MOST, place] = most
        stretch.series[MEAN, place] = min(max(area / (last - first), least), most)


@inlined
def is_plainly_served(grid: Grid, cache: BasisCache, now: Now, stretch: Stretch) -> bool:
    """Whether one basis serves every moment of the surveyed stretch with the stores at rest.

    Flows are then linear in the bounds, so the means of both are left in `now`.
    """
    for row in range(len(stretch.bounds)):
        set_bounds(grid, now, stretch.series[row], stretch.bounds[row])
        for column in range(len(now.upper)):
            stretch.bounds[row, column] += stretch.shifts[row, column]
    low = stretch.bounds[LEAST]
    mean = stretch.bounds[MEAN]
    high = stretch.bounds[MOST]
    for net in range(len(grid.is_gas)):
        found = False
        for place in range(min(cache.count[net], _BASES_TRIED)):
            slot = cache.order[net, place]
            if holds(cache, net, slot, low, high, now.flows) and _is_served_without_stores(
                grid, cache, now, net
            ):
                found = holds(cache, net, slot, mean, mean, now.flows)
                break
        if not found:
            return False
    for column in range(len(mean)):
        now.upper[column] = mean[column]
    for place in range(len(now.series)):
        now.series[place] = stretch.series[MEAN, place]
    return True


@inlined
def _is_served_without_stores(grid: Grid, cache: BasisCache, now: Now, net: int) -> bool:
    """Whether nothing goes unserved in this network, and its stores are at rest."""
    for column in range(cache.first[net], cache.first[net + 1]):
        if grid.columns[column].is_unserved and now.flows[column] > 0:
            return False
    for place in range(len(grid.stores)):
        store = grid.stores[place]
        if grid.columns[store.inject].net == net and now.flows[store.inject] + now.flows[store.withdraw] > 0:
            return False
    return True
