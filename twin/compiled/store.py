"""The level of an underground gas store, and its campaigns."""

from math import inf

from twin.compiled.clock import set_alarm
from twin.compiled.drive import book_drive, level_at
from twin.compiled.ledger import log_value, write
from twin.compiled.model import SLACK, TICK
from twin.compiled.storage_model import Store
from twin.jit import helper
from twin.results.totals import FILL_DAYS

TALLIES = ("campaigns", "filled", "fill_hours", "unfilled", "shortfall")
CAMPAIGNS, FILLED, FILL_HOURS, UNFILLED, SHORTFALL, FIRST_DAY = range(6)


@helper
def room(store: Store, level: float) -> float:
    return store.capacity - level if store.rate > 0 else level


@helper
def move_to(store: Store, level: float) -> None:
    store.injected += max(level - store.level, 0.0)
    store.withdrawn += max(store.level - level, 0.0)
    store.level = level


@helper
def _against_faultless(store: Store) -> tuple[float, float]:
    now, since = store.plant.now, max(store.since, 0.0)
    if now <= 0:
        return 0.0, 0.0
    ours = level_at(store, since)
    before = store.faultless_level if since else ours
    after = min(max(before + store.rate * (now - since), 0.0), store.capacity)
    return after, store.shortfall + max(before - after, 0.0) - max(ours - level_at(store, now), 0.0)


@helper
def catch_up_store(store: Store) -> None:
    now = store.plant.now
    if now > store.since:
        for drive in store.drives:
            book_drive(drive)
        store.faultless_level, store.shortfall = _against_faultless(store)
        move_to(store, level_at(store, now))
        store.since = now


@helper
def follow_output(store: Store) -> None:
    catch_up_store(store)
    plant, block = store.plant, store.block
    store.flow = store.rate * block.output if block.need else 0.0
    set_alarm(
        plant, store.alarm, store.since + room(store, store.level) / abs(store.flow) if store.flow else inf
    )
    if plant.log_room:
        write(plant, store.topic, store.level, 1.0, 0.0)
        log_value(plant, store.topic + 1, store.flow)


@helper
def close_campaign(store: Store, tally: list[float]) -> None:
    now = store.plant.now
    if store.rate <= 0 or now <= 0:
        return
    level = level_at(store, now)
    full, hours = (
        room(store, level) <= store.rate * TICK,
        max(min(store.limit_reached, now) - store.campaign_began, 0.0),
    )
    tally[CAMPAIGNS] += 1
    tally[FILLED] += full
    tally[FILL_HOURS] += hours * full
    tally[UNFILLED] += 0.0 if full else room(store, level)
    day = int(max(hours - TICK, 0.0) // 24) if full else -1
    if day < FILL_DAYS:
        tally[FIRST_DAY + store.campaign * (FILL_DAYS + 1) + 1 + day] += 1


@helper
def read_store(store: Store) -> None:
    store.level_now = level_at(store, store.plant.now)
    change = store.level_now - store.level
    store.injected_now, store.withdrawn_now = (
        store.injected + max(change, 0.0),
        store.withdrawn + max(-change, 0.0),
    )


@helper
def report_campaigns(store: Store) -> None:
    for place in range(len(store.tally)):
        store.report[place] = store.tally[place]
    shortfall = _against_faultless(store)[1]
    store.report[SHORTFALL] = shortfall * (shortfall > SLACK * store.capacity)
    seasons = store.plant.seasons
    if (
        seasons.begins[seasons.place + 1] <= store.plant.now
        and store.opens[seasons.numbers[seasons.place + 1]]
    ):
        close_campaign(store, store.report)
