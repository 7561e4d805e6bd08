"""The dispatch of all networks at one moment."""

from math import floor, inf
from typing import Any, NamedTuple

from twin.jit.functions import inlined
from twin.network.bases import BasisCache, solve
from twin.network.layout import APART, JOINT, Grid
from twin.results.totals import Floats
from twin.scenario.network.wiring import ROUNDING

TICK = 1e-6


class Now(NamedTuple):
    """Working arrays: the first three by driver, series and store, and the rest by column."""

    drivers: Any
    series: Any
    levels: Any
    upper: Any
    flows: Any
    binding: Any
    wanted: Any
    """For a gas-fired source, its capacity with all the gas that it needs. For its fuel, the gas that it
    first asked for.
    """


@inlined
def step_at(time: float, step: float) -> int:
    return floor((time + TICK) / step)


@inlined
def read_series(grid: Grid, values: Floats, now: Now, time: float) -> None:
    for place in range(len(grid.series)):
        series = grid.series[place]
        now.series[place] = values[series.first + step_at(time, series.step) % series.length]


@inlined
def next_change(grid: Grid, time: float) -> float:
    change = inf
    for place in range(len(grid.series)):
        step = grid.series[place].step
        change = min(change, (step_at(time, step) + 1) * step)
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
def _solve_all(grid: Grid, cache: BasisCache, now: Now, gas: bool, time: float) -> None:
    for net in range(len(grid.is_gas)):
        if grid.is_gas[net] == gas:
            solve(cache, net, now.upper, now.flows, now.binding, time)


@inlined
def dispatch(grid: Grid, cache: BasisCache, now: Now, time: float) -> None:
    """Dispatch power first, as if fuel were there. Gas-fired sources then ask for what they would burn."""
    upper = now.upper
    flows = now.flows
    wanted = now.wanted
    set_bounds(grid, now, now.series, upper)
    _solve_all(grid, cache, now, False, time)
    for burner in grid.burners:
        if grid.coupling != APART:
            upper[burner.fuel] = flows[burner.source] * burner.use
        wanted[burner.source] = upper[burner.source]
        wanted[burner.fuel] = upper[burner.fuel]
    _solve_all(grid, cache, now, True, time)
    starved = False
    for burner in grid.burners:
        starved = starved or flows[burner.fuel] > ROUNDING
    if starved and grid.coupling == JOINT:
        _redispatch_for_fuel(grid, cache, now, time)


@inlined
def _redispatch_for_fuel(grid: Grid, cache: BasisCache, now: Now, time: float) -> None:
    """Sources that got their gas ask for all they could burn, to stand in for those that did not."""
    upper = now.upper
    flows = now.flows
    wanted = now.wanted
    standing_in = False
    for burner in grid.burners:
        if flows[burner.fuel] <= ROUNDING:
            upper[burner.fuel] = upper[burner.source] * burner.use
            standing_in = True
    if standing_in:
        _solve_all(grid, cache, now, True, time)
    for burner in grid.burners:
        upper[burner.source] = max(upper[burner.fuel] - flows[burner.fuel], 0.0) / burner.use
    _solve_all(grid, cache, now, False, time)
    if standing_in:
        # Gas that was offered and not burnt goes back to the other consumers.
        for burner in grid.burners:
            upper[burner.fuel] = flows[burner.source] * burner.use
        _solve_all(grid, cache, now, True, time)
        for burner in grid.burners:
            starved = upper[burner.source] * burner.use < wanted[burner.fuel]
            lacking = max(wanted[burner.fuel] - upper[burner.fuel], 0.0) if starved else 0.0
            upper[burner.fuel] += lacking
            flows[burner.fuel] += lacking
