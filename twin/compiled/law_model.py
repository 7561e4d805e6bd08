"""Laws and streams, as Structs."""

from __future__ import annotations

from twin.compiled.structs import Struct

EMPIRICAL, EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL, GAMMA, UNIFORM, TRIANGULAR = range(8)


class Law(Struct):
    kind: int
    a: float
    b: float
    c: float
    d: float
    values: list[float]


class Draws(Struct):
    """A keyed stream, and the law of its durations."""

    counter: int
    law: Law
