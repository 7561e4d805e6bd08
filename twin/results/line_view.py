"""What a pipeline's history shows at one moment, and in the window before it. Flows are in m³/h."""

from dataclasses import dataclass
from typing import NamedTuple

from twin.results.totals import Floats

LOOK_AHEAD = 720.0
"""The hours for which the stations are held as they are, to see what becomes of the deliveries."""


class Served(NamedTuple):
    pressure: float
    demand: float
    take: float
    is_short: bool
    turns_in: float | None  # The hours until a shortage begins or ends. None if that is beyond `LOOK_AHEAD`.


@dataclass(frozen=True)
class LineView:
    km: Floats
    pressures: Floats
    stations: dict[str, tuple[float, float]]  # Each station's suction and discharge pressure.
    deliveries: dict[str, Served]
    times: Floats
    pack: Floats
    demands: dict[str, Floats]
    takes: dict[str, Floats]
    is_weakened: bool  # Whether any station lacks power.
    returns: list[float]  # The hours until each unit that a station lacks is expected back, soonest first.
    is_planned: bool  # Whether all of those units are down for planned work.
