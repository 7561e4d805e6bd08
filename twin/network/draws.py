"""The plant's keyed streams, many draws at a time, for demands and the gates of sources."""

from collections.abc import Iterator
from itertools import chain, repeat
from math import exp

import numpy as np

from twin.plant.distributions import derived
from twin.plant.random_streams import Stream, uniforms
from twin.scenario.model import Scenario
from twin.scenario.start.opening import season_windows
from twin.scenario.values.distributions import Fixed, Law


class Streams:
    """The random streams of one replication."""

    def __init__(self, seed: int, replication: int) -> None:
        self.key = Stream("seed", str(seed)).key_of(replication)

    def hazards(self, *names: str) -> Iterator[float]:
        """Standard exponential draws: the cumulative hazard at which a duration of any law ends."""
        return chain.from_iterable(self._batches(names))

    def _batches(self, names: tuple[str, ...]) -> Iterator[list[float]]:
        stream = Stream(*names)
        stream.open(self.key)
        key = stream.counter
        first = 0
        count = 64
        while True:
            yield (-np.log(uniforms(key, first, count))).tolist()
            first = first + count
            count = 256

    def durations(self, law: Law, *names: str) -> Iterator[float]:
        if isinstance(law, Fixed):
            return repeat(law.hours)
        return map(derived(law).age_at, self.hazards(*names))


def season_begins(scenario: Scenario, streams: Streams) -> list[float]:
    """The drawn date of each of the scenario's `season_starts`."""
    draws = {name: streams.hazards(name, "date") for name in scenario.seasons}
    windows = zip(season_windows(scenario), scenario.season_starts, strict=True)
    return [
        earliest + (latest - earliest) * exp(-next(draws[name])) for (earliest, latest), (_, name) in windows
    ]
