"""The turn of the seasons, stores that reach a limit, and common causes."""

from math import inf

from twin.compiled.block import set_need
from twin.compiled.causes import rescale
from twin.compiled.clock import mark_planner, set_alarm
from twin.compiled.draws import next_duration
from twin.compiled.ledger import REPAIRS, log_value, pay
from twin.compiled.model import TICK, CommonCause, Plant
from twin.compiled.storage_model import Store
from twin.compiled.store import catch_up_store, close_campaign, follow_output, move_to, room
from twin.compiled.task import has_work
from twin.compiled.unit import catch_up, hold, release, watch_ages
from twin.jit import helper


@helper
def stop_store(store: Store) -> None:
    catch_up_store(store)
    move_to(store, store.capacity if store.rate > 0 else 0.0)
    store.limit_reached = min(store.limit_reached, store.since)
    set_need(store.block, 0)
    follow_output(store)


@helper
def _begin_at_store(store: Store, season: int) -> None:
    catch_up_store(store)
    seasons = store.plant.seasons
    if store.campaign < 0 or store.opens[season]:
        close_campaign(store, store.tally)
        first = seasons.place
        while not store.opens[seasons.numbers[first]]:
            first -= 1
        store.campaign_began, store.campaign = seasons.nominal[first], seasons.numbers[first]
        store.limit_reached = inf
    store.rate = store.rates[season]
    if store.rate and room(store, store.level) <= abs(store.rate) * TICK:
        stop_store(store)
    else:
        follow_output(store)


@helper
def begin_season(plant: Plant) -> None:
    seasons = plant.seasons
    season = seasons.numbers[seasons.place]
    for block in seasons.blocks:
        set_need(block, block.needs[season])
    for store in plant.stores:
        _begin_at_store(store, season)
    for unit in plant.units:
        if unit.factors[season] != unit.failure_factor:
            catch_up(unit)
            for mode in unit.modes:
                rescale(mode, unit.factors[season] / unit.failure_factor)
            unit.failure_factor = unit.factors[season]
            if unit.pace:
                watch_ages(unit)
        if unit.planner and has_work(unit.planner):
            mark_planner(unit.planner)
    log_value(plant, seasons.topic, float(season))
    set_alarm(plant, seasons.alarm, seasons.begins[seasons.place + 1])


@helper
def strike_or_pass(plant: Plant, cause: CommonCause) -> None:
    cause.active = not cause.active
    if cause.active:
        cause.strikes += 1
        pay(plant, REPAIRS, cause.cost)
        for held in cause.holds:
            hold(held)
    else:
        plant.jobs_done += 1
        for held in cause.holds:
            release(held)
    set_alarm(plant, cause.alarm, plant.now + next_duration(cause.repairs if cause.active else cause.calms))
