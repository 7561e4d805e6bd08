"""Keyed random streams: draw n depends only on seed, replication, owner, purpose and n."""

from __future__ import annotations

from functools import lru_cache
from hashlib import blake2b
from math import log
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from twin.plant.structs import Struct

if TYPE_CHECKING:
    from twin.plant.distributions import Distribution

# SplitMix64 (Steele, Lea and Flood, 2014): a counter stepped by GOLDEN, then scrambled.
GOLDEN = 0x9E3779B97F4A7C15
SCRAMBLE_1 = 0xBF58476D1CE4E5B9
SCRAMBLE_2 = 0x94D049BB133111EB
_64_BITS = 2**64 - 1


@lru_cache(maxsize=1 << 17)
def label(*names: str) -> int:
    """64 bits that stand for an owner and a purpose."""
    return int.from_bytes(blake2b("\0".join(names).encode(), digest_size=8).digest(), "little")


def uniforms(key: int, first: int, count: int) -> NDArray[np.float64]:
    """Draws `first`, `first` + 1, … of a stream at once, as `Stream.uniform` gives them."""
    bits = np.arange(first + 1, first + count + 1, dtype=np.uint64) * np.uint64(GOLDEN) + np.uint64(key)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(SCRAMBLE_1)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(SCRAMBLE_2)
    bits ^= bits >> np.uint64(31)
    steps: NDArray[np.float64] = (bits >> np.uint64(12)).astype(np.float64)
    return (steps + 0.5) / 2.0**52


class Stream(Struct):
    counter: int  # The generator's state. Until the stream is opened, it holds the stream's label.

    def __init__(self, *names: str) -> None:
        self.counter = label(*names)

    def open(self, replication_key: int) -> None:
        self.counter = self.scrambled(replication_key ^ self.counter)

    def key_of(self, replication: int) -> int:
        """The key that opens one replication's streams. Ask the stream that is labelled with the seed."""
        return self.scrambled((self.counter + GOLDEN * (replication + 1)) & _64_BITS)

    def scrambled(self, bits: int) -> int:
        # The masks make Python's unbounded integers and the processor's signed ones act alike.
        bits = (bits ^ (bits >> 30 & 0x3FFFFFFFF)) * SCRAMBLE_1 & _64_BITS
        bits = (bits ^ (bits >> 27 & 0x1FFFFFFFFF)) * SCRAMBLE_2 & _64_BITS
        return bits ^ (bits >> 31 & 0x1FFFFFFFF)

    def uniform(self) -> float:
        """Draw a number strictly between 0 and 1."""
        counter = (self.counter + GOLDEN) & _64_BITS
        self.counter = counter
        return ((self.scrambled(counter) >> 12 & 0xFFFFFFFFFFFFF) + 0.5) * 2.0**-52

    def hazard(self) -> float:
        """Draw a standard exponential: the cumulative hazard at which a duration of any distribution ends."""
        return -log(self.uniform())


class Hazards(Stream):
    """Keeps one draw ahead, so that the processor works out its logarithm while other events are played."""

    ahead: float

    def open(self, replication_key: int) -> None:
        self.counter = self.scrambled(replication_key ^ self.counter)
        self.ahead = self.hazard()

    def draw(self) -> float:
        hazard = self.ahead
        self.ahead = self.hazard()
        return hazard


class Durations(Stream):
    """Draws from a distribution, and keeps one draw ahead for the same reason as `Hazards`."""

    distribution: Distribution
    ahead: float
    behind: int  # The counter as it stood before that draw, so that the draw can be taken back.

    def __init__(self, distribution: Distribution, *names: str) -> None:
        self.counter = label(*names)
        self.distribution = distribution

    def open(self, replication_key: int) -> None:
        self.counter = self.scrambled(replication_key ^ self.counter)
        self.draw()

    def draw(self) -> float:
        hours = self.ahead
        self.behind = self.counter
        self.ahead = self.distribution.draw(self)
        return hours

    def follow(self, distribution: Distribution) -> None:
        """Use another distribution from the next draw on."""
        self.distribution = distribution
        self.counter = self.behind
        self.draw()

    def rest_after(self, lasted: float) -> float:
        """Draw what is left of a duration, given that it has lasted so long already."""
        distribution = self.distribution
        self.counter = self.behind
        rest = max(distribution.age_at(distribution.hazard_at(lasted) + self.hazard()) - lasted, 0.0)
        self.draw()
        return rest
