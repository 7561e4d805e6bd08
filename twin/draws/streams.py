"""Keyed random streams: draw n depends only on seed, replication, owner, purpose and n."""

from collections.abc import Iterator
from functools import lru_cache
from hashlib import blake2b
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from twin.draws.curves import curve
from twin.scenario.values.distributions import Fixed, Law

# SplitMix64 (Steele, Lea and Flood, 2014): a counter stepped by GOLDEN, then scrambled.
GOLDEN = 0x9E3779B97F4A7C15
SCRAMBLE_1 = 0xBF58476D1CE4E5B9
SCRAMBLE_2 = 0x94D049BB133111EB
_MASK = 2**64 - 1


def _scramble(bits: int) -> int:
    bits = (bits ^ (bits >> 30)) * SCRAMBLE_1 & _MASK
    bits = (bits ^ (bits >> 27)) * SCRAMBLE_2 & _MASK
    return bits ^ (bits >> 31)


@lru_cache(maxsize=1 << 17)
def label(*names: str) -> int:
    """64 bits that stand for an owner and a purpose."""
    return int.from_bytes(blake2b("\0".join(names).encode(), digest_size=8).digest(), "little")


def replication_key(seed: int, replication: int) -> int:
    return _scramble((label("seed", str(seed)) + GOLDEN * (replication + 1)) & _MASK)


def stream_key(replication: int, *names: str) -> int:
    return _scramble(replication ^ label(*names))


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
        self.key = replication_key(seed, replication)

    def hazards(self, *names: str) -> Iterator[float]:
        """Standard exponential draws: the cumulative hazard at which a duration of any law ends."""
        return chain.from_iterable(self._batches(names))

    def _batches(self, names: tuple[str, ...]) -> Iterator[list[float]]:
        key, first, count = stream_key(self.key, *names), 0, 64
        while True:
            yield (-np.log(uniforms(key, first, count))).tolist()
            first, count = first + count, 256

    def durations(self, law: Law, *names: str) -> Iterator[float]:
        if isinstance(law, Fixed):
            return repeat(law.hours)
        return map(curve(law).age_at, self.hazards(*names))
