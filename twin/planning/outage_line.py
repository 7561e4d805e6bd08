"""What a pipeline fails to deliver in steady flow, when its stations' outputs are left to chance."""

from collections.abc import Sequence
from functools import cache
from heapq import nlargest

from twin.scenario.pipeline.route import Route

Flows = tuple[float, ...]
"""By delivery, in their order along the line."""
Powers = tuple[float, ...]
_MOST_STATES, _HALVINGS = 150, 12


class SteadyLine:
    def __init__(self, route: Route) -> None:
        self.route, self.lacks = route, cache(self._lacks)

    def _lacks(self, demands: Flows, powers: Powers) -> Flows:
        """Those nearest the inlet are served first."""
        route, takes = self.route, dict.fromkeys(self.route.deliveries, 0.0)
        given = dict(zip(route.stations, powers, strict=True))
        for name, demand in zip(route.deliveries, demands, strict=True):
            low, high = (0.0, demand) if route.first_short(takes | {name: demand}, given) else (demand,) * 2
            for _ in range(_HALVINGS * (low < high)):
                middle = (low + high) / 2
                is_short = route.first_short(takes | {name: middle}, given)
                low, high = (low, middle) if is_short else (middle, high)
            takes[name] = low
        return tuple(demand - take for demand, take in zip(demands, takes.values(), strict=True))

    def loss(self, demands: Sequence[Flows], stations: Sequence[dict[float, float]], prices: Flows) -> float:
        """For an hour. The `demands` are equally likely; `stations` has the chance of each one's powers."""
        states: list[tuple[float, Powers]] = [(1.0, ())]
        for chances in stations:
            more = ((p * q, (*powers, power)) for p, powers in states for power, q in chances.items())
            states = nlargest(_MOST_STATES, more)
        return sum(
            p * price * lack
            for flows in demands
            for p, powers in states
            for price, lack in zip(prices, self.lacks(flows, powers), strict=True)
        ) / (len(demands) * sum(p for p, _ in states))
