"""A pipeline at one moment of a history: its pressures, and how long its deliveries would last."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from twin.pipeline.history import History, history
from twin.results.line_view import LOOK_AHEAD, LineView, Served
from twin.results.unit_view import Reading
from twin.sampling.options import DEFAULT_SEED
from twin.scenario.model import Scenario
from twin.scenario.pipeline.drivers import station_blocks, units_behind

Change = tuple[float, str, float]
"""From this time on, this block gives this output."""
MEMORY = 720.0
"""The hours after which a line has forgotten its past."""
_JUST_AFTER = 1e-5
_SHORT = 1e-4
"""Of the demand; a smaller lack is the solver's."""


def station_changes(scenario: Scenario, outputs: pl.DataFrame) -> list[Change]:
    """Of all the blocks that the stations depend on."""
    blocks = {inner for block in station_blocks(scenario) for inner in scenario.structure.beneath(block)}
    own = outputs.filter(pl.col("subject").is_in(blocks), quantity="output")
    return own.select("time", "subject", "value").rows()


def outputs_at(changes: Sequence[Change], time: float) -> dict[str, float]:
    return {block: output for when, block, output in changes if when <= time}


@dataclass(frozen=True)
class LinePast:
    scenario: Scenario
    changes: Sequence[Change]
    """In order of time."""
    opens: float = 0.0
    """Nothing is known of the time before, and the line is steady then."""
    seed: int = DEFAULT_SEED
    replication: int = 0

    def _played(self, name: str, now: float, first: float, last: float) -> History:
        """Kept from `first` to `last`, with the stations held as they are from `now` on."""
        remembered = MEMORY if self.scenario.pipelines[name].line_pack else 0.0
        return history(
            self.scenario,
            name,
            [change for change in self.changes if change[0] <= now],
            last,
            begins=max(first - remembered, self.opens),
            sampled_from=first,
            seed=self.seed,
            replication=self.replication,
        )

    def pack(self, name: str, time: float) -> float:
        return float(self._played(name, time, time, time + _JUST_AFTER).pack[-1])

    def view(self, name: str, window: tuple[float, float], readings: Mapping[str, Reading]) -> LineView:
        """At the window's end. It sees nothing of the history's future."""
        (first, now), route = window, self.scenario.routes[name]
        past = self._played(name, now, first, now + _JUST_AFTER)
        pressures, places = past.pressures[-1], _places(self.scenario, name, past)
        ahead, served = self._played(name, now, now, now + LOOK_AHEAD), {}
        for own in route.deliveries:
            is_short = bool(_is_short(past, own)[-1])
            served[own] = Served(
                float(pressures[places[own]]),
                float(past.demands[own][-1]),
                float(past.takes[own][-1]),
                is_short,
                self._turns_in(name, own, now, ahead, is_short),
            )
        outputs = outputs_at(self.changes, now)
        weak = [s.by for s in route.line.stations.values() if s.by and outputs.get(s.by, 1.0) < 1]
        missed = [
            readings[unit] for unit in sorted(_missed(self.scenario, weak, outputs)) if unit in readings
        ]
        return LineView(
            past.km,
            pressures,
            {own: (pressures[places[own]], pressures[places[own] + 1]) for own in route.stations},
            served,
            past.times,
            past.pack,
            past.demands,
            past.takes,
            bool(weak),
            sorted(one.back_in for one in missed if one.back_in is not None),
            not any(one.tripped for one in missed),
        )

    def _turns_in(self, name: str, delivery: str, now: float, ahead: History, is_short: bool) -> float | None:
        def turned(played: History) -> np.ndarray:
            return np.flatnonzero((_is_short(played, delivery) != is_short) & (played.times > now))

        if not len(later := turned(ahead)):
            return None
        # A month is sampled in steps of hours, so the step in which it turns is played again.
        before, after = max(ahead.times[max(later[0] - 1, 0)], now), ahead.times[later[0]]
        if not self.scenario.pipelines[name].line_pack:
            return float(after - now)
        closer = self._played(name, now, float(before), float(after))
        return float(next(iter(closer.times[turned(closer)]), after) - now)


def _is_short(played: History, delivery: str) -> np.ndarray:
    return played.takes[delivery] < played.demands[delivery] * (1 - _SHORT)


def _places(scenario: Scenario, name: str, played: History) -> dict[str, int]:
    """The node at which gas reaches each part. A station's discharge is the next one, at the same place."""
    places, node = {}, 0
    for leg in scenario.routes[name].legs:
        node += 1 + int(np.argmax(played.km[node + 1 :] >= leg.ends - 1e-9))
        places[leg.name] = node
        node += leg.name in scenario.routes[name].stations
    return places


def _missed(scenario: Scenario, weak: Sequence[str], outputs: Mapping[str, float]) -> set[str]:
    """The units behind the weak blocks, without those for which a reserve stands in."""
    structure = scenario.structure
    return {
        unit
        for block in weak
        for unit in units_behind(scenario, block)
        if all(outputs.get(own, 1.0) < 1 for own in structure.around(unit) if own in structure.beneath(block))
    }
