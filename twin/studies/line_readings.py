"""A pipeline at one moment of a history: its pressures, and how long its deliveries would last."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from twin.pipeline.history import History, history
from twin.results.line_view import LOOK_AHEAD, LineView, Served
from twin.results.unit_view import UnitStatus
from twin.sampling.options import DEFAULT_SEED
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.pipeline.drivers import station_blocks, units_behind

Change = tuple[float, str, float]
"""From this time on, this block gives this output."""
MEMORY = 720.0
"""The hours after which a line has forgotten its past."""
_JUST_AFTER = 1e-5
_GAUGES = 19
"""Along each pipe, for the start of an outlook."""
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

    def gauges(self, name: str, time: float) -> dict[str, dict[str, Any]]:
        """The pressures then, as a `state` gives them."""
        played, first, found = self._played(name, time, time, time + _JUST_AFTER), 0, {}
        bars = [f"{max(bar, 1.0):.5f} bar" for bar in played.pressures[-1]]
        for part, last in played.places.items():
            even = np.linspace(played.km[first], played.km[last], _GAUGES + 2)[1:-1]
            between = np.interp(even, played.km[first : last + 1], played.pressures[-1, first : last + 1])
            found[part] = {
                "arriving": bars[last],
                "on_the_way": [f"{max(bar, 1.0):.5f} bar" for bar in between],
            }
            first = last + (part in self.scenario.pipelines[name].stations)
            found[part] |= {"leaving": bars[first]} if first > last else {}
        return found

    def continued_by(self, plant: Scenario, time: float) -> Scenario:
        """`plant` begins at this time, and gets the gas that the lines hold then."""
        lines = [name for name, line in plant.pipelines.items() if line.line_pack]
        return load(plant, set={"state.pressures": {name: self.gauges(name, time) for name in lines}})

    def view(self, name: str, window: tuple[float, float], readings: Mapping[str, UnitStatus]) -> LineView:
        """At the window's end. It sees nothing of the history's future."""
        (first, now), route = window, self.scenario.routes[name]
        past = self._played(name, now, first, now + _JUST_AFTER)
        pressures, places = past.pressures[-1], past.places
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


def _missed(scenario: Scenario, weak: Sequence[str], outputs: Mapping[str, float]) -> set[str]:
    """The units behind the weak blocks, without those for which a reserve stands in."""
    structure = scenario.structure
    return {
        unit
        for block in weak
        for unit in units_behind(scenario, block)
        if all(outputs.get(own, 1.0) < 1 for own in structure.around(unit) if own in structure.beneath(block))
    }
