"""Keyed random streams: draw n depends only on seed, replication, owner, purpose and n."""

from collections.abc import Iterator
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from twin.plant.distributions import distribution_of
from twin.plant.luck import GOLDEN, SCRAMBLE_1, SCRAMBLE_2, Stream
from twin.plant.luck import label as label
from twin.scenario.values.distributions import Fixed, Law


def uniforms(key: int, first: int, count: int) -> NDArray[np.float64]:
    """Draws `first`, `first` + 1, … of a stream, strictly between 0 and 1."""
    bits = np.arange(first + 1, first + count + 1, dtype=np.uint64) * np.uint64(GOLDEN) + np.uint64(key)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(SCRAMBLE_1)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(SCRAMBLE_2)
    bits ^= bits >> np.uint64(31)
    steps: NDArray[np.float64] = (bits >> np.uint64(12)).astype(np.float64)
    return (steps + 0.5) / 2.0**52


class Streams:
    """The luck of one replication."""

    def __init__(self, seed: int, replication: int) -> None:
        self.key = Stream("seed", str(seed)).key_of(replication)

    def hazards(self, *names: str) -> Iterator[float]:
        """Standard exponential draws: the cumulative hazard at which a duration of any law ends."""
        return chain.from_iterable(self._batches(names))

    def _batches(self, names: tuple[str, ...]) -> Iterator[list[float]]:
        (stream := Stream(*names)).open(self.key)
        key, first, count = stream.counter, 0, 64
        while True:
            yield (-np.log(uniforms(key, first, count))).tolist()
            first, count = first + count, 256

    def durations(self, law: Law, *names: str) -> Iterator[float]:
        if isinstance(law, Fixed):
            return repeat(law.hours)
        return map(distribution_of(law).age_at, self.hazards(*names))
