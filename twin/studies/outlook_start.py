"""What an outlook that starts in the middle of a history must know of the time before."""

from copy import deepcopy
from math import sqrt

from twin.engines.simpy.engine import opened_plant
from twin.sampling.options import DEFAULT_SEED
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.pipeline.drivers import hours_down, station_blocks
from twin.studies.line_readings import MEMORY, LinePast

_SAME_PACK = 0.005


def with_its_pack(plant: Scenario, past: LinePast, time: float) -> tuple[Scenario, list[str]]:
    """`plant` begins at this time of the past. Its lines get the gas that they hold then, or a note.

    A state takes each station to have had its full power until its last unit went down. Where the line was
    drawn down before that, the stops count as so much longer that the pack is right.
    """
    lines = [name for name, line in plant.pipelines.items() if line.line_pack]
    blocks = opened_plant(plant, DEFAULT_SEED, 0).named_blocks
    weak = {name: blocks[name].output for name in station_blocks(plant) if blocks[name].output < 1}

    def pack_after(least: float) -> float:
        stops = sorted(
            (time - min(max(hours_down(plant, name), least), MEMORY), name, output)
            for name, output in weak.items()
        )
        told = LinePast(past.scenario, stops, time - MEMORY, past.seed, past.replication)
        return sum(told.pack(name, time) for name in lines)

    held, opening, notes = sum(past.pack(name, time) for name in lines), pack_after(0.0), []
    state = deepcopy(plant.document.data["state"])
    downs = [own["down"] for own in state["units"].values() if "lasted" in (own.get("down") or {})]
    if weak and downs and opening > held * (1 + _SAME_PACK):
        short, long = 0.01, MEMORY
        while long > 1.05 * short:
            middle = sqrt(short * long)
            short, long = (middle, long) if pack_after(middle) > held else (short, middle)
        for unit, own in plant.unit_states.items():
            if own.down and own.down.lasted is not None and own.down.lasted < long and unit in state["units"]:
                state["units"][unit]["down"]["lasted"] = f"{long:.6f} h"
        plant, opening = load(plant, set={"state": state}), pack_after(long)
        notes.append(
            "The line was drawn down before the latest stop, so its pressures at first are approximate."
        )
    if abs(opening - held) > _SAME_PACK * held:
        notes.append(
            f"The outlook begins with {opening / 1e6:,.1f} Mm³ of line pack where there are "
            f"{held / 1e6:,.1f}, so its first hours are too {'good' if opening > held else 'bad'}."
        )
    return plant, notes


def patterns_begin_anew(plant: Scenario) -> list[str]:
    """A note, if the plant has series that are counted from `start`, which an outlook moves."""
    amounts = [block.demand for block in plant.blocks.values() if block.demand]
    amounts += [amount for season in plant.seasons.values() for amount in season.demand.values()]
    amounts += [own.demand for line in plant.pipelines.values() for own in line.deliveries.values()]
    varies = any(len(set(amount.values)) > 1 for amount in amounts)
    note = (
        "A demand or air temperature that follows a series begins with its first value in this outlook, "
        "whatever the date and hour."
    )
    return [note] * bool(varies or (plant.air_temperature and plant.air_temperature.step))
