"""The compiled loop through time, and the totals that it keeps."""

from math import exp, expm1, inf
from typing import Any, NamedTuple

from twin.jit.functions import entry, inlined
from twin.network.bases import BasisCache
from twin.network.layout import APART, Grid
from twin.network.moment import TICK, Now, dispatch, next_change, read_series, size_of
from twin.network.stretch import Events, Stretch, is_plainly_served, survey_events, survey_series
from twin.results.totals import Floats, Timelines
from twin.scenario.network.wiring import ROUNDING

_SHORTEST_STRETCH = 4
"""The shortest stretch that is tried, in steps of the finest series."""
_LONGEST_PAUSE = 48
"""The most steps that are taken one by one before a stretch is tried again."""


class Accumulators(NamedTuple):
    """Each array has a row for each replication."""

    carried: Any  # By column.
    flows: Any  # The net flow, by link.
    binding: Any  # By column: the hours in which its limit was a bottleneck.
    demanded: Any
    unserved: Any  # By demand and month of the year.
    short: Any
    falls: Any
    blame: Any
    costs: Any  # Supply and shortage as spent, and then both as discounted.


class Scratch(NamedTuple):
    was_short: Any
    weights: Any
    steps: Any  # Each step's time, bounds, flows and levels, as far as there is room. Tests check them.
    filled: Any  # How many rows of `steps` are written, and the replication that is being played.


@inlined
def _demand_now(grid: Grid, now: Now, element: Any) -> float:
    return (
        now.upper[element.column]
        if grid.columns[element.column].burner >= 0
        else size_of(element, now.series)
    )


@inlined
def _book(
    grid: Grid, now: Now, accumulators: Accumulators, run: int, month: int, time: float, span: float
) -> bool:
    """Add a span to the totals, and return whether any demand goes short."""
    supply = 0.0
    shortage = 0.0
    short = False
    for column in range(len(grid.columns)):
        accumulators.carried[run, column] += now.flows[column] * span
        supply += now.flows[column] * grid.columns[column].price
    for place in range(len(grid.elements)):
        element = grid.elements[place]
        if element.link >= 0 and now.flows[element.column] > 0 and now.upper[element.column] > 0:
            share = size_of(element, now.series) * now.drivers[element.driver] / now.upper[element.column]
            accumulators.flows[run, element.link] += element.sign * share * now.flows[element.column] * span
        elif element.demand >= 0:
            amount = _demand_now(grid, now, element)
            accumulators.demanded[run, element.demand] += amount * span
            if now.flows[element.column] > ROUNDING:
                amount *= now.flows[element.column] / now.upper[element.column]
                accumulators.unserved[run, element.demand, month] += amount * span
                shortage = shortage + amount * grid.demands[element.demand].price
                short = True
    if grid.is_priced:
        worth = -expm1(-grid.decay * span) / grid.decay * exp(-grid.decay * time) if grid.decay else span
        accumulators.costs[run, 0] += supply * span
        accumulators.costs[run, 1] += shortage * span
        accumulators.costs[run, 2] += supply * worth
        accumulators.costs[run, 3] += shortage * worth
    return short


@inlined
def _count_shortages(
    grid: Grid, now: Now, accumulators: Accumulators, scratch: Scratch, run: int, span: float, counts: bool
) -> None:
    for consumer in range(len(scratch.was_short)):
        short = False
        for member in range(grid.consumer_starts[consumer], grid.consumer_starts[consumer + 1]):
            short = short or now.flows[grid.consumer_columns[member]] > ROUNDING
        if short:
            accumulators.short[run, consumer] += span
            accumulators.falls[run, consumer] += counts and not scratch.was_short[consumer]
        scratch.was_short[consumer] = short


@inlined
def _blame(
    grid: Grid,
    cache: BasisCache,
    now: Now,
    accumulators: Accumulators,
    scratch: Scratch,
    run: int,
    net: int,
    span: float,
) -> None:
    """Attribute what goes unserved in proportion to the capacity that is missing at the bottlenecks."""
    first = cache.first[net]
    last = cache.first[net + 1]
    lost = 0.0
    total = 0.0
    for column in range(first, last):
        if grid.columns[column].is_unserved and now.flows[column] > ROUNDING:
            lost += now.flows[column] * span
    if not lost:
        return
    for cause in range(len(scratch.weights)):
        scratch.weights[cause] = 0.0
    for column in range(first, last):
        accumulators.binding[run, column] += span * now.binding[column]
        burner = grid.columns[column].burner
        if now.binding[column] and burner >= 0 and not grid.is_gas[net]:
            scratch.weights[grid.burners[burner].cause] += max(now.wanted[column] - now.upper[column], 0.0)
    for place in range(len(grid.elements)):
        element = grid.elements[place]
        if first <= element.column < last and now.binding[element.column]:
            size = size_of(element, now.series)
            strength = now.drivers[element.driver]
            burner = grid.columns[element.column].burner
            if element.cause >= 0:
                scratch.weights[element.cause] += size * max(element.full - strength, 0.0)
            if burner >= 0 and not grid.is_gas[net]:
                scratch.weights[grid.burners[burner].cause] += (
                    size * strength * (1 - now.drivers[element.gate])
                )
    for weight in scratch.weights:
        total += weight
    if total < ROUNDING:
        accumulators.blame[run, grid.intact_causes[net]] += lost
        return
    for cause in range(len(scratch.weights)):
        accumulators.blame[run, cause] += lost * scratch.weights[cause] / total


@inlined
def _move_stores(grid: Grid, now: Now, span: float) -> float:
    """Move the levels on by `span` hours, or until a store is full or empty. Returns the hours."""
    for place in range(len(grid.stores)):
        store = grid.stores[place]
        gain = now.flows[store.inject] - now.flows[store.withdraw]
        if abs(gain) > 1e-12:
            span = min(
                span, (store.capacity - now.levels[place]) / gain if gain > 0 else now.levels[place] / -gain
            )
    for place in range(len(grid.stores)):
        store = grid.stores[place]
        gain = now.flows[store.inject] - now.flows[store.withdraw]
        level = now.levels[place] + gain * span
        near = abs(gain) * TICK
        if gain > 0 and level > store.capacity - near:
            level = store.capacity
        elif gain < 0 and level < near:
            level = 0.0
        now.levels[place] = level
    return span


@inlined
def _note_step(now: Now, scratch: Scratch, time: float) -> None:
    row = scratch.filled[0]
    if row < len(scratch.steps):
        width = len(now.flows)
        scratch.filled[0] = row + 1
        scratch.steps[row, 0] = time
        for column in range(width):
            scratch.steps[row, 1 + column] = now.upper[column]
            scratch.steps[row, 1 + width + column] = now.flows[column]
        for place in range(len(now.levels)):
            scratch.steps[row, 1 + 2 * width + place] = now.levels[place]


@inlined
def _replicate(
    grid: Grid,
    cache: BasisCache,
    now: Now,
    stretch: Stretch,
    accumulators: Accumulators,
    scratch: Scratch,
    run: int,
    values: Floats,
    blocks: Floats,
    events: Events,
) -> None:
    """Play one replication, in stretches of many steps where nothing can go short.

    The stretch that is tried grows after a success and shrinks after a failure. If even the shortest fails,
    some steps are taken one by one.
    """
    time = 0.0
    month = 0
    event = 0
    was_short = True
    shortest = next_change(grid, 0.0) * _SHORTEST_STRETCH
    reach = shortest
    pause = 0
    steps_to_take = 0
    at_once = grid.coupling == APART and not (grid.is_priced and grid.decay)
    while time < grid.month_ends[-1] - TICK:
        while event < len(events.times) and events.times[event] <= time + TICK:
            strength = now.drivers[events.drivers[event]] + events.changes[event]
            now.drivers[events.drivers[event]] = strength if strength > 1e-9 else 0.0
            event = event + 1
        while grid.month_ends[month] <= time + TICK:
            month += 1
        month_end = grid.month_ends[month]
        next_event = events.times[event] if event < len(events.times) else inf
        until = min(month_end, next_event, next_change(grid, time))
        far = until
        if at_once and not steps_to_take:
            far = min(month_end, next_change(grid, min(time + reach, month_end)))
            far = survey_events(grid, stretch, events, event, time, far)
        if far > until:
            survey_series(grid, values, blocks, stretch, time, far)
            if not is_plainly_served(grid, cache, now, stretch):
                if reach <= shortest:
                    pause = min(2 * pause + 1, _LONGEST_PAUSE)
                    steps_to_take = pause
                reach = max(min(reach, far - time) / 4, shortest)
                continue
            until = far
            reach = max(reach, 2 * (far - time))
            pause = 0
        else:
            steps_to_take = max(steps_to_take - 1, 0)
            read_series(grid, values, now, time)
            dispatch(grid, cache, now, time)
            span = _move_stores(grid, now, until - time)
            if span < until - time - TICK:
                until = time + span
        _note_step(now, scratch, time)
        short = _book(grid, now, accumulators, run, grid.month_numbers[month], time, until - time)
        if (short or was_short) and until - time > TICK:
            _count_shortages(
                grid, now, accumulators, scratch, run, until - time, time > 0 or not grid.opens_settled
            )
            was_short = short
        if short:
            for net in range(len(grid.is_gas)):
                _blame(grid, cache, now, accumulators, scratch, run, net, until - time)
        time = until


@entry("the network dispatch")
def play(
    grid: Grid,
    cache: BasisCache,
    now: Now,
    stretch: Stretch,
    accumulators: Accumulators,
    scratch: Scratch,
    values: Floats,
    blocks: Floats,
    timelines: Timelines,
) -> None:
    """`values` has a row of all series for each replication, or one for all."""
    for run in range(len(timelines.starts) - 1):
        scratch.filled[1] = run
        for place in range(len(now.drivers)):
            now.drivers[place] = grid.opening_drivers[place]
        for place in range(len(now.levels)):
            now.levels[place] = grid.stores[place].initial
        for place in range(len(scratch.was_short)):
            scratch.was_short[place] = False
        own = slice(timelines.starts[run], timelines.starts[run + 1])
        events = Events(timelines.times[own], timelines.drivers[own], timelines.changes[own])
        row = run % len(values)
        _replicate(grid, cache, now, stretch, accumulators, scratch, run, values[row], blocks[row], events)
