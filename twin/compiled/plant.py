"""The event loop, and the readings that become totals."""

from math import inf
from typing import Any

import numpy as np

from twin.compiled.block import blame
from twin.compiled.clock import mark_crew, mark_planner, set_alarm
from twin.compiled.crew import assign, wake_team
from twin.compiled.draws import GOLDEN, scramble
from twin.compiled.drive import book_drive
from twin.compiled.ledger import FIXED, NO_TIME_PASSES, TOO_MANY_EVENTS, accrue, read_meter, write
from twin.compiled.lists import take
from twin.compiled.model import COMMON_CAUSE, CREW, DATE, SEASONS, SHELF, STORE, TEAM, Alarm, Plant
from twin.compiled.opening import open_plant
from twin.compiled.planner import receive, release_work
from twin.compiled.requests import book_shelf, book_team
from twin.compiled.reserves import review
from twin.compiled.rota import hours_until
from twin.compiled.seasons import begin_season, stop_store, strike_or_pass
from twin.compiled.store import read_store, report_campaigns
from twin.compiled.structs import at_address, resize
from twin.compiled.task import fall_due, inspect, pass_date
from twin.compiled.unit import catch_up, wake
from twin.jit import entry, helper, inlined
from twin.results.totals import RUNNING

_plant_at = at_address("Plant")


@inlined
def _ring(plant: Plant, alarm: Alarm) -> None:
    if alarm.kind == TEAM:
        wake_team(plant.teams[alarm.owner])
    elif alarm.kind == STORE:
        stop_store(plant.stores[alarm.owner])
    elif alarm.kind == SEASONS:
        plant.seasons.place += 1
        begin_season(plant)
    elif alarm.kind == SHELF:
        receive(plant.shelves[alarm.owner])
    elif alarm.kind == COMMON_CAUSE:
        strike_or_pass(plant, plant.common_causes[alarm.owner])
    elif alarm.kind == CREW:
        mark_crew(plant.crews[alarm.owner])
    elif alarm.kind != DATE:
        mark_planner(plant.tasks[alarm.owner].planner)
    elif plant.tasks[alarm.owner].inspections:
        inspect(plant.tasks[alarm.owner])
    else:
        pass_date(plant.tasks[alarm.owner])
        fall_due(plant.tasks[alarm.owner])


@inlined
def _settle(plant: Plant) -> None:
    """Take the first step that is owed: parts and tasks, then teams, then one block."""
    if plant.unsettled:
        release_work(plant)
    elif plant.busy_crews:
        for crew in plant.crews:
            crew.is_next, crew.marked = crew.marked, False
        plant.busy_crews = 0
        for crew in plant.crews:
            if crew.is_next:
                assign(crew)
    else:
        review(take(plant.marked_blocks, len(plant.marked_blocks) - 1))


@helper
def _play(plant: Plant, until: float) -> None:
    """Play every instant before `until`."""
    steps, in_instant, most_in_instant = plant.steps, 0, 10_000 + 100 * len(plant.alarms)
    times, system, first_unit = plant.times, plant.system, plant.first_unit_alarm
    while not plant.trouble:
        time = times[1]
        if time > plant.now or time >= until:
            if (plant.unsettled or plant.busy_crews or plant.marked_blocks) and plant.now < until:
                _settle(plant)
                continue
            if system and system.meter.output < 1 and system.meter.need:
                blame(plant, (min(time, until) - plant.now) * (1 - system.meter.output) * system.meter.need)
            if time >= until:
                plant.now = until
                break
            plant.now, in_instant = time, 0
        steps, in_instant = steps + 1, in_instant + 1
        if steps > plant.most_steps or in_instant > most_in_instant:
            plant.trouble = TOO_MANY_EVENTS if steps > plant.most_steps else NO_TIME_PASSES
        # The alarm is left in the tree, since its owner will most likely set it again.
        alarm = plant.rung = plant.winners[1]
        if 0 <= alarm - first_unit < len(plant.units):
            wake(plant.units[alarm - first_unit])
        else:
            _ring(plant, plant.alarms[alarm])
        if plant.rung >= 0:
            set_alarm(plant, alarm, inf)
    plant.steps = steps


@helper
def _advance(plant: Plant, until: float, tally_times: Any, tallies: Any) -> None:
    """Play until then, and add each unit's `UNIT_TALLIES` to `tallies` at the times that fall due."""
    while plant.tallies_taken < len(tally_times) and tally_times[plant.tallies_taken] <= until:
        _play(plant, tally_times[plant.tallies_taken])
        for place in range(len(plant.units)):
            unit, taken = plant.units[place], plant.tallies_taken
            ongoing = plant.now - unit.since
            tallies[taken, place, 0] += unit.hours[RUNNING] + ongoing * (unit.state == RUNNING)
            for cause in unit.causes:
                if cause is not unit.slow_start:
                    hours = cause.hours + ongoing * (cause is unit.cause)
                    tallies[taken, place, 1 if cause.is_repair else 2] += hours
            tallies[taken, place, 3] += unit.starts
            tallies[taken, place, 4] += unit.failed_start.count if unit.failed_start else 0.0
        plant.tallies_taken += 1
    _play(plant, until)


@helper
def _close_books(plant: Plant) -> None:
    plant.blame, plant.events = 0.0, plant.jobs_done
    for unit in plant.units:
        catch_up(unit)
        if unit.drive:
            book_drive(unit.drive)
        for cause in unit.causes:
            plant.blame, plant.events = plant.blame + cause.blame, plant.events + cause.count
    for block in plant.blocks:
        block.hours_out[block.out] += plant.now - block.out_since
        block.out_since, block.unready = plant.now, 0.0
        for out in range(1, len(block.hours_out)):
            block.unready += block.hours_out[out]
        read_meter(plant, block.meter, block.meter.output, block.meter.need)
    for crew in plant.crews:
        for team in crew.teams:
            book_team(team)
        crew.on_duty = hours_until(crew.rota, plant.now)
    for shelf in plant.shelves:
        book_shelf(shelf)
    for store in plant.stores:
        read_store(store)
        report_campaigns(store)
        if plant.log_room:
            write(plant, store.topic, store.level_now, 1.0, 0.0)


@helper
def _read_meters(plant: Plant) -> None:
    plant.energy = plant.fuel = 0.0
    for kind in plant.kinds:
        kind.failures = kind.down = 0.0
        for unit in kind.units:
            if unit.drive:
                book_drive(unit.drive)
                plant.energy, plant.fuel = plant.energy + unit.drive.energy, plant.fuel + unit.drive.fuel
            for cause in unit.causes:
                if cause.is_repair:
                    kind.failures += cause.count
                    kind.down += cause.hours + (plant.now - unit.since) * (cause is unit.cause)
    if plant.system:
        meter = plant.system.meter
        read_meter(plant, meter, meter.output, meter.need)
    for store in plant.stores:
        read_store(store)


@helper
def _gather(words: Any, places: Any, row: Any, first: int, sign: float) -> None:
    for column in range(len(places)):
        row[first + column] += sign * words[places[column]]


@entry("the simulation engine", nogil=True)
def replicate(
    opening: Any,
    arena: Any,
    address: int,
    seed: Any,
    first: int,
    totals: Any,
    sums: Any,
    meters: Any,
    levels: Any,
    recorded: Any,
    ends: Any,
    tally_times: Any,
    tallies: Any,
) -> int:
    """Fills a row of `totals` for each replication from `first` on, and returns how many were played whole.

    `sums`, `meters` and `levels` are places in the arena: of what is totalled over the horizon, totalled over
    each month, and read at each month's end. Timelines are added to `recorded`, and end at `ends`.
    """
    plant, words, width = _plant_at(address), arena.view(np.float64), len(meters) + len(levels)
    for run in range(len(totals)):
        row = totals[run]
        for place in range(len(opening)):
            arena[place] = opening[place]
        resize(plant.timeline, 0)
        open_plant(plant, scramble(np.uint64(seed) + GOLDEN * np.uint64(first + run + 1)))
        _advance(plant, 0.0, tally_times, tallies)
        _close_books(plant)
        _gather(words, sums, row, 0, -1.0)
        accrue(plant, FIXED, plant.fixed_cost, 0.0, plant.end)
        if plant.month_ends:
            _read_meters(plant)
        for month in range(len(plant.month_ends)):
            _gather(words, meters, row, len(sums) + month * width, -1.0)
            _advance(plant, plant.month_ends[month], tally_times, tallies)
            _read_meters(plant)
            _gather(words, meters, row, len(sums) + month * width, 1.0)
            _gather(words, levels, row, len(sums) + month * width + len(meters), 1.0)
        _advance(plant, plant.end, tally_times, tallies)
        _close_books(plant)
        _gather(words, sums, row, 0, 1.0)
        if plant.trouble or ends[run] + len(plant.timeline) > len(recorded):
            return run
        for place in range(len(plant.timeline)):
            recorded[ends[run] + place] = plant.timeline[place]
        ends[run + 1] = ends[run] + len(plant.timeline)
    return len(totals)
