"""A line's steady flow by shooting from the inlet, with the pipe's equation in closed form."""

from collections.abc import Mapping
from typing import NamedTuple

from twin.scenario.pipeline.pipelines import Delivery, LineStation
from twin.scenario.pipeline.route import Leg, Route

_HALVINGS = 48
Stream = tuple[float, float]
"""A pressure and a flow."""


class Steady(NamedTuple):
    takes: dict[str, float]
    arriving: dict[str, float]
    leaving: dict[str, float]
    """The pressures at each station and delivery."""
    power: dict[str, float]
    """What each station uses."""


def steady_flow(route: Route, demands: Mapping[str, float], powers: Mapping[str, float]) -> Steady:
    """Too much flow at the inlet leaves some over at the end, and too little runs out on the way.

    Between the two may lie a jump, at a station or a delivery that holds its least pressure. Shooting then
    begins anew from there, between what leaves that place on either side of the jump.
    """

    def past(leg: Leg, stream: Stream) -> Stream:
        bar, flow = leg.arriving(*stream), stream[1]
        if isinstance(leg.part, Delivery):
            return bar, flow - demands[leg.name] * (bar >= leg.part.least_pressure)
        return leg.leaving(bar, flow, powers.get(leg.name, 0.0)), flow

    def leaves_some_over(legs: list[Leg], stream: Stream) -> bool:
        for leg in legs:
            if (stream := past(leg, stream))[1] < 0:
                return False
        return stream[1] > rounding

    total, found = sum(demands.values()), Steady({}, {}, {}, {})
    rounding, inlet = 1e-12 * total, route.line.inlet.pressure
    low, high = (inlet, 0.0 if route.first_short(demands, powers) else total), (inlet, total)
    before: tuple[Leg, Stream] | None = None
    for place in range(len(route.legs) + 1):
        if abs(high[0] - low[0]) > 1e-7 * inlet or abs(high[1] - low[1]) > 1e-7 * total:
            for _ in range(_HALVINGS):
                middle = (low[0] + high[0]) / 2, (low[1] + high[1]) / 2
                is_over = middle[1] >= 0 and leaves_some_over(route.legs[place:], middle)
                low, high = (low, middle) if is_over else (middle, high)
        if before:
            _note(found, *before, high)
        if place < len(route.legs):
            leg = route.legs[place]
            before, low, high = (leg, high), past(leg, low), past(leg, high)
    return found


def _note(found: Steady, leg: Leg, entering: Stream, leaving: Stream) -> None:
    if leg.part:
        found.arriving[leg.name], found.leaving[leg.name] = leg.arriving(*entering), leaving[0]
    if isinstance(leg.part, Delivery):
        found.takes[leg.name] = entering[1] - leaving[1]
    elif isinstance(leg.part, LineStation):
        ratio = max(leaving[0] / max(found.arriving[leg.name], 1e-9), 1.0)
        found.power[leg.name] = leg.head * leaving[1] * (ratio**leg.exponent - 1)
