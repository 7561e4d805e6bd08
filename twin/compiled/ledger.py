"""Costs, the output meter, and what is written to the log and the timeline."""

from math import exp, expm1

from twin.compiled.lists import push
from twin.compiled.model import TICK, Meter, Plant
from twin.jit import helper, inlined
from twin.results.totals import COST_PARTS

REPAIRS, TASKS, LABOUR, PARTS, HOLDING, DOWNTIME, WEAR, INSPECTION, FIXED = map(
    COST_PARTS.index,
    ("repair", "task", "labour", "parts", "holding", "downtime", "wear", "inspection", "fixed"),
)
OUT_OF_ROOM, TOO_MANY_EVENTS, NO_TIME_PASSES = 1, 2, 3
LOG_WIDTH = 5


@inlined
def pay(plant: Plant, part: int, amount: float) -> None:
    if amount and plant.now >= 0:
        plant.spent[part] += amount
        plant.present[part] += amount * exp(-plant.decay * plant.now)


@helper
def accrue(plant: Plant, part: int, rate: float, begin: float, end: float) -> None:
    begin = max(begin, 0.0)
    span, decay = end - begin, plant.decay
    if rate and span > 0:
        plant.spent[part] += rate * span
        plant.present[part] += (
            rate * (-expm1(-decay * span) / decay) * exp(-decay * begin) if decay else rate * span
        )


@helper
def write(plant: Plant, topic: int, first: float, second: float, third: float) -> None:
    """A unit's event, state and cause; for other topics, a value and whether to keep it if unchanged."""
    if len(plant.log) + LOG_WIDTH > plant.log_room:
        plant.trouble = OUT_OF_ROOM
        return
    for word in (plant.now, float(topic), first, second, third):
        push(plant.log, word)


@inlined
def log_value(plant: Plant, topic: int, value: float) -> None:
    if plant.log_room:
        write(plant, topic, value, 0.0, 0.0)


@helper
def trace(plant: Plant, drivers: list[int], change: float) -> None:
    for driver in drivers:
        if len(plant.timeline) + 3 > plant.timeline_room:
            plant.trouble = OUT_OF_ROOM
            return
        for word in (plant.now, float(driver), change):
            push(plant.timeline, word)


@helper
def read_meter(plant: Plant, meter: Meter, output: float, need: int) -> None:
    span, lack = plant.now - meter.since, 1 - meter.output
    if span > TICK:
        if meter.need:
            meter.needed += span
            meter.demanded += meter.need * span
        is_short = meter.need > 0 and lack != 0
        if is_short:
            meter.falls += not meter.was_short
            meter.short += span
            meter.lost += meter.need * span * lack
            meter.partial += span * (lack < 1)
            accrue(plant, DOWNTIME, meter.downtime_cost * lack, meter.since, plant.now)
        meter.was_short, meter.since = is_short, plant.now
    meter.output, meter.need = output, need
    log_value(plant, meter.topic, output)
    log_value(plant, meter.topic + 1, float(need))
