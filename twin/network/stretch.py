"""A stretch of many steps and events, dispatched at once where nothing can go short in it."""

from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from twin.jit.functions import inlined
from twin.network.bases import Shelf, holds
from twin.network.layout import Grid
from twin.network.moment import TICK, Now, set_bounds, step_at
from twin.results.totals import Floats

LEAST, MEAN, MOST = range(3)
_BASES_TRIED = 3
_BLOCK = 8


class Stretch(NamedTuple):
    """Working arrays, with a row each for the least, the mean and the most."""

    series: Any
    shifts: Any
    """How far the events within it move each bound."""
    bounds: Any
    closing_shifts: Any
    """One row only: those at its end."""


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
    """From the next `event` on. Returns the stretch's end: `last`, or an event that it cannot span."""
    shifts, closing = stretch.shifts, stretch.closing_shifts
    for column in range(len(closing)):
        closing[column] = shifts[LEAST, column] = shifts[MEAN, column] = shifts[MOST, column] = 0.0
    while event < len(events.times) and events.times[event] < last:
        time, moved = events.times[event], grid.shifts[events.drivers[event]]
        if moved.column < 0:
            last = time
            break
        column, change = moved.column, moved.size * events.changes[event]
        closing[column] = shift = closing[column] + change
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
    least, total, most = inf, 0.0, 0.0
    while begin < end:
        if begin % _BLOCK or begin + _BLOCK > end:
            low = part = high = values[begin]
            begin += 1
        else:
            block = blocks[begin // _BLOCK]
            low, part, high = block[LEAST], block[MEAN] * _BLOCK, block[MOST]
            begin += _BLOCK
        least, total, most = min(least, low), total + part, max(most, high)
    return least, total, most


@inlined
def survey_series(
    grid: Grid, values: Floats, blocks: Floats, stretch: Stretch, first: float, last: float
) -> None:
    for place in range(len(grid.series)):
        series = grid.series[place]
        opening = step_at(first, series.step)
        closing = max(ceil((last - TICK) / series.step) - 1, opening)
        least, total, most = inf, 0.0, 0.0
        at, left = opening % series.length, closing + 1 - opening
        while left:  # a series repeats
            count = min(left, series.length - at)
            low, part, high = _summary(values, blocks, series.first + at, series.first + at + count)
            least, total, most = min(least, low), total + part, max(most, high)
            at, left = 0, left - count
        # The first and the last step may lie partly outside.
        area = total * series.step
        area -= values[series.first + opening % series.length] * (first - opening * series.step)
        area -= values[series.first + closing % series.length] * ((closing + 1) * series.step - last)
        stretch.series[LEAST, place], stretch.series[MOST, place] = least, most
        stretch.series[MEAN, place] = min(max(area / (last - first), least), most)


@inlined
def is_plainly_served(grid: Grid, shelf: Shelf, now: Now, stretch: Stretch) -> bool:
    """Whether one basis serves every moment of the surveyed stretch with the stores at rest.

    Flows are then linear in the bounds, so the means of both are left in `now`.
    """
    for row in range(len(stretch.bounds)):
        set_bounds(grid, now, stretch.series[row], stretch.bounds[row])
        for column in range(len(now.upper)):
            stretch.bounds[row, column] += stretch.shifts[row, column]
    low, mean, high = stretch.bounds[LEAST], stretch.bounds[MEAN], stretch.bounds[MOST]
    for net in range(len(grid.is_gas)):
        found = False
        for place in range(min(shelf.count[net], _BASES_TRIED)):
            slot = shelf.order[net, place]
            if holds(shelf, net, slot, low, high, now.flows) and _is_quiet(grid, shelf, now, net):
                found = holds(shelf, net, slot, mean, mean, now.flows)
                break
        if not found:
            return False
    for column in range(len(mean)):
        now.upper[column] = mean[column]
    for place in range(len(now.series)):
        now.series[place] = stretch.series[MEAN, place]
    return True


@inlined
def _is_quiet(grid: Grid, shelf: Shelf, now: Now, net: int) -> bool:
    for column in range(shelf.first[net], shelf.first[net + 1]):
        if grid.columns[column].is_unserved and now.flows[column] > 0:
            return False
    for place in range(len(grid.stores)):
        store = grid.stores[place]
        if grid.columns[store.inject].net == net and now.flows[store.inject] + now.flows[store.withdraw] > 0:
            return False
    return True
