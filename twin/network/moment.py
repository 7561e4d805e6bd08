"""The dispatch of all networks at one moment, or over a stretch in which nothing goes short."""

from math import floor, inf
from typing import Any, NamedTuple

import numba

from twin.jit import inlined
from twin.network.bases import Shelf, holds, solve
from twin.network.layout import APART, JOINT, Grid
from twin.network.solver import SHORT
from twin.results.totals import Floats

TICK = 1e-6


class Now(NamedTuple):
    """Working arrays: by driver, by series (least, mean, most), by store, and the rest by column."""

    drivers: Any
    least: Any
    mean: Any
    most: Any
    levels: Any
    low: Any
    upper: Any
    high: Any
    flows: Any
    binding: Any
    wanted: Any
    """For a gas-fired source, its capacity with all the gas that it needs; for its fuel, what it asked."""


@inlined
def read_series(grid: Grid, values: Floats, now: Now, first: float, last: float) -> None:
    for place in range(len(grid.series)):
        series = grid.series[place]
        index = floor((first + TICK) / series.step)
        at, time = index % series.length, first
        least, most, area = inf, 0.0, 0.0
        while time < last:
            index += 1
            until = index * series.step if index * series.step < last - TICK else last
            value = values[series.first + at]
            least, most, area = min(least, value), max(most, value), area + value * (until - time)
            at, time = at + 1 if at + 1 < series.length else 0, until
        now.least[place], now.most[place] = least, most
        now.mean[place] = least if least == most else area / (last - first)


@inlined
def next_change(grid: Grid, time: float) -> float:
    change = inf
    for place in range(len(grid.series)):
        step = grid.series[place].step
        change = min(change, (floor((time + TICK) / step) + 1) * step)
    return change


@inlined
def size_of(element: Any, series: Floats) -> float:
    return element.size * series[element.series] if element.series >= 0 else element.size  # type: ignore[no-any-return]


@inlined
def set_bounds(grid: Grid, now: Now, series: Floats, bounds: Floats) -> None:
    for column in range(len(bounds)):
        bounds[column] = 0.0
    for place in range(len(grid.elements)):
        element = grid.elements[place]
        bounds[element.column] += (
            size_of(element, series) * now.drivers[element.driver] * now.drivers[element.gate]
        )
    for place in range(len(grid.stores)):
        store = grid.stores[place]
        if now.levels[place] >= store.capacity:
            bounds[store.inject] = 0.0
        if now.levels[place] <= 0:
            bounds[store.withdraw] = 0.0


@inlined
def is_plainly_served(grid: Grid, shelf: Shelf, now: Now) -> bool:
    """Whether one basis serves every hour of the stretch with the stores at rest.

    Flows are then linear in the bounds, so their means are left in `flows`.
    """
    set_bounds(grid, now, now.least, now.low)
    set_bounds(grid, now, now.most, now.high)
    set_bounds(grid, now, now.mean, now.upper)
    for net in range(len(grid.is_gas)):
        found = False
        for place in range(min(shelf.count[net], 3)):
            slot = shelf.order[net, place]
            if holds(shelf, net, slot, now.low, now.high, now.flows) and _is_quiet(grid, shelf, now, net):
                found = holds(shelf, net, slot, now.upper, now.upper, now.flows)
                break
        if not found:
            return False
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


@numba.njit
def _solve_all(grid: Grid, shelf: Shelf, now: Now, gas: bool, time: float) -> None:
    for net in range(len(grid.is_gas)):
        if grid.is_gas[net] == gas:
            solve(shelf, net, now.upper, now.flows, now.binding, time)


@numba.njit
def dispatch(grid: Grid, shelf: Shelf, now: Now, time: float) -> None:
    """Power first, as if fuel were there; gas-fired sources then ask for what they would burn."""
    upper, flows, wanted = now.upper, now.flows, now.wanted
    set_bounds(grid, now, now.mean, upper)
    _solve_all(grid, shelf, now, False, time)
    for burner in grid.burners:
        if grid.coupling != APART:
            upper[burner.fuel] = flows[burner.source] * burner.use
        wanted[burner.source], wanted[burner.fuel] = upper[burner.source], upper[burner.fuel]
    _solve_all(grid, shelf, now, True, time)
    starved = False
    for burner in grid.burners:
        starved = starved or flows[burner.fuel] > SHORT
    if starved and grid.coupling == JOINT:
        _make_do(grid, shelf, now, time)


@numba.njit
def _make_do(grid: Grid, shelf: Shelf, now: Now, time: float) -> None:
    """Sources that got their gas ask for all they could burn, to stand in for those that did not."""
    upper, flows, wanted = now.upper, now.flows, now.wanted
    standing_in = False
    for burner in grid.burners:
        if flows[burner.fuel] <= SHORT:
            upper[burner.fuel], standing_in = upper[burner.source] * burner.use, True
    if standing_in:
        _solve_all(grid, shelf, now, True, time)
    for burner in grid.burners:
        upper[burner.source] = max(upper[burner.fuel] - flows[burner.fuel], 0.0) / burner.use
    _solve_all(grid, shelf, now, False, time)
    if standing_in:
        # Gas that was offered and not burnt goes back to the other consumers.
        for burner in grid.burners:
            upper[burner.fuel] = flows[burner.source] * burner.use
        _solve_all(grid, shelf, now, True, time)
        for burner in grid.burners:
            starved = upper[burner.source] * burner.use < wanted[burner.fuel]
            lacking = max(wanted[burner.fuel] - upper[burner.fuel], 0.0) * starved
            upper[burner.fuel] += lacking
            flows[burner.fuel] += lacking
