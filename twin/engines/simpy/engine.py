"""Playing replications under SimPy."""

import sys
from collections.abc import Mapping

import numpy as np

from twin.doubt.draws import Values
from twin.engines.readout import Played, Readout, model_of, places_of, runaway
from twin.engines.simpy.clock import SimPyClock
from twin.plant.journal import EventBuffer, Journal
from twin.plant.plant import Plant
from twin.plant.random_streams import Stream
from twin.plant.replication import Replication
from twin.plant.structs import drawn_in
from twin.results.log import Log
from twin.scenario.model import Scenario


def _open(model: Replication, seed: int, replication: int, logged: bool) -> None:
    model.journal = Journal(sys.maxsize) if logged else None
    model.open(Stream("seed", str(seed)).key_of(replication))


def opened_plant(scenario: Scenario, seed: int, replication: int, *, logged: bool = False) -> Plant:
    """A plant at its first instant, for the caller to advance and look at."""
    plant = Plant(scenario, SimPyClock())
    _open(plant, seed, replication, logged)
    return plant


def advance(model: Replication, until: float) -> None:
    if not model.play(until):
        raise runaway(model)


def write_log(model: Replication, log: Log) -> None:
    assert model.journal
    model.names.replay(model.journal.words, log)


def play(
    scenario: Scenario,
    seed: int,
    replications: range,
    logs: Mapping[int, Log],
    drawn: Values | None = None,
    *,
    monthly: bool,
    yearly: bool,
) -> Played:
    values: list[float] = []
    timeline = EventBuffer(sys.maxsize)
    ends = []
    for number in replications:
        model = model_of(scenario, SimPyClock(), monthly=monthly, yearly=yearly)
        model.timeline = timeline if scenario.carriers else None
        places = places_of(model)
        if drawn:
            for place in drawn_in(model):
                if (column := drawn.of(place.read())) is not None:
                    place.write(float(column[number - replications.start]))
        _open(model, seed, number, number in logs)
        for period_end in model.period_ends:
            advance(model, period_end.time)
            model.update_period(period_end.period)
            values += (place.read() for place in places[period_end.period])
        ends.append(len(timeline.words))
        if number in logs:
            write_log(model, logs[number])
    rows = np.array(values).reshape(len(replications), -1)
    return Readout(model).played(rows, np.array(timeline.words), ends)
