"""Single histories of a line, by the full transient."""

from collections.abc import Iterable, Mapping
from math import inf
from typing import NamedTuple

import numpy as np

from twin.pipeline.chronology import Line
from twin.pipeline.grid import COARSE, FINE, Fineness
from twin.pipeline.player import Player
from twin.plant.structs import BoundedList
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.pipeline.drivers import station_blocks
from twin.scenario.values.quantities import YEAR

Outputs = Iterable[tuple[float, str, float]]
"""From each time on, a block's output. One that is not named by the beginning gives its full output."""
_USUAL_SAMPLES = 2_000
_STOPS_AT = 1.0


class History(NamedTuple):
    km: Floats
    places: dict[str, int]
    """The index in `km` at which gas reaches each part. A station's discharge is the next."""
    times: Floats
    pressures: Floats  # By time and place.
    pack: Floats
    demands: dict[str, Floats]
    takes: dict[str, Floats]
    unserved: dict[str, float]
    entered: float  # The m³ that came in at the inlet.
    packed: float  # The m³ that the line gained.
    demanded: float  # The m³ that the deliveries asked for.


def history(
    scenario: Scenario,
    name: str,
    outputs: Outputs,
    end: float,
    *,
    begins: float = 0.0,
    sampled_from: float = inf,
    seed: int = 0,
    replication: int = 0,
    fineness: Fineness = FINE,
) -> History:
    """Play a line from the steady state at `begins`, and keep its state from `sampled_from` on."""
    line = Line(scenario, name, fineness)
    route = scenario.routes[name]
    width = 2 + 2 * len(line.customers) + len(line.grid.nodes)
    span = max(end - sampled_from, 0.0)
    line.sampled_from = sampled_from
    line.longest_step = max(span / 200, 0.01)
    if begins:  # the scenario's state is that of time zero
        line.is_opened_by_state = False
    rows = _rows(scenario, outputs, begins)
    wanted = _USUAL_SAMPLES if sampled_from < inf else 0
    while True:  # a second time with more room, if the samples did not fit
        line.most_samples = wanted
        line.samples = BoundedList(wanted * width)
        player = Player(scenario, name, line)
        player.play(rows, end, seed=seed, replication=replication, begins=begins)
        wanted = int(player.value_of(line, "sampled"))
        if wanted <= line.most_samples:
            break
    samples = player.items_of(line, "samples").view(np.float64).reshape(-1, width).copy()
    customers = dict(zip(route.deliveries, line.customers, strict=True))
    pack = sum(node.storage * player.value_of(node, "pressure") for node in line.grid.nodes)
    return History(
        np.array([node.km for node in line.grid.nodes]),
        line.grid.places,
        samples[:, 0],
        samples[:, 2 + 2 * len(customers) :],
        samples[:, 1],
        {own: samples[:, 2 + 2 * place] for place, own in enumerate(customers)},
        {own: samples[:, 3 + 2 * place] for place, own in enumerate(customers)},
        {own: float(player.value_of(c.unserved, "value")) for own, c in customers.items()},
        float(player.value_of(line.accumulators.entered, "value")),
        float(pack - player.value_of(line, "opening_pack")),
        float(sum(player.value_of(customer.demanded, "value") for customer in line.customers)),
    )


def _rows(scenario: Scenario, outputs: Outputs, begins: float) -> Floats:
    """The outputs as an engine's timeline has them: as changes, beginning from zero."""
    topics = {name: topic for topic, name in enumerate(wiring.drivers(scenario))}
    levels: dict[str, float] = dict.fromkeys(station_blocks(scenario), 1.0)
    rows = [(begins, topics[block], 1.0) for block in levels]
    for time, block, output in sorted(outputs, key=lambda change: change[0]):
        if block in levels:
            rows.append((max(time, begins), topics[block], output - levels[block]))
            levels[block] = output
    return np.array(rows, float).reshape(-1, 3)


def survival_times(scenario: Scenario, name: str) -> Mapping[str, float | None]:
    """For each station, the hours from its stop in the steady state to the first shortage, if one comes."""
    found: dict[str, float | None] = {}
    for station in scenario.routes[name].stations:
        player = _after_a_stop(scenario, name, station, FINE)
        began = float(player.value_of(player.line.accumulators.shortages, "first_began"))
        found[station] = max(began - _STOPS_AT, 0.0) if began < inf else None
    return found


def settled_takes(scenario: Scenario, name: str) -> dict[str | None, dict[str, float]]:
    """What each delivery gets in the end after each station's stop, and (under None) with no stop."""
    route = scenario.routes[name]
    found = {}
    for station in (None, *route.stations):
        player = _after_a_stop(scenario, name, station, FINE if route.line.full_transient else COARSE)
        found[station] = {
            delivery: route.mean_demands[delivery] - float(player.value_of(customer.opening, "lack"))
            for delivery, customer in zip(route.deliveries, player.line.customers, strict=True)
        }
    return found


def _after_a_stop(scenario: Scenario, name: str, station: str | None, fineness: Fineness) -> Player:
    """Play ten years at the mean demands. Only this station stops, even if its block drives others."""
    line = Line(scenario, name, fineness, at_means=True)
    stations = scenario.routes[name].stations
    line.timeline.by_driver = [[line.stations[stations.index(station)]] if station else []]
    for own in line.stations:
        own.is_driven = own in line.timeline.by_driver[0]
    player = Player(scenario, name, line)
    player.play(np.array([(0.0, 0, 1.0), (_STOPS_AT, 0, -1.0)]), 10 * YEAR)
    return player
