"""What a sample keeps to tell the doubt in its figures from luck."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from twin.doubt.figures import Choice, Side, ranges
from twin.doubt.surface import Points, Surface, enough_for
from twin.results.estimates import Estimator
from twin.results.totals import Floats
from twin.sampling.objectives import Objective
from twin.scenario.doubted import Input
from twin.scenario.model import TOTAL, Scenario

# A regression takes the first replications: as many as fit in so many values, within these limits.
_KEPT_VALUES, _FEWEST_ROWS, _MOST_ROWS = 16_000_000, 400, 40_000
_LEADING = ("cost_rate", "npv", "production_availability", "unserved", "availability")
Key = tuple[str, str]


def inputs_of(plants: Iterable[Scenario]) -> list[Input]:
    """One of each name."""
    found: dict[str, Input] = {}
    for plant in plants:
        for input in plant.doubts:
            found.setdefault(input.name, input)
    return [found[name] for name in sorted(found)]


class Doubts:
    """Keeps the metrics of the first replications; all of them, or `only` one."""

    def __init__(
        self,
        points: Points,
        estimators: Mapping[str, Estimator],
        seed: int,
        first: int,
        only: Key | None = None,
    ) -> None:
        self.points, self.estimators, self.seed, self.first = points, estimators, seed, first
        self.keys = {name: [only] if only else list(own.index) for name, own in estimators.items()}
        self.places = {
            name: [estimators[name].index[key] for key in keys] for name, keys in self.keys.items()
        }
        width = 2 * sum(map(len, self.places.values()))
        self.room = min(max(_KEPT_VALUES // width, _FEWEST_ROWS, enough_for(points.inputs)), _MOST_ROWS)
        self.batches: dict[str, list[Floats]] = {name: [] for name in estimators}
        self.rows = 0

    def add(self, batches: Mapping[str, Floats]) -> None:
        if (room := self.room - self.rows) > 0:
            for name, batch in batches.items():
                self.batches[name].append(batch[:, :room, self.places[name]])
            self.rows += self.batches[name][-1].shape[1]

    @property
    def can_tell(self) -> bool:
        return self.rows >= enough_for(self.points.inputs)

    @cached_property
    def sides(self) -> dict[str, Side]:
        return {
            name: Side(
                self.estimators[name], self.places[name], np.concatenate(self.batches.pop(name), axis=1)
            )
            for name in self.estimators
        }

    def side(self, name: str, keys: Sequence[Key]) -> Side:
        place = {key: place for place, key in enumerate(self.keys[name])}
        return self.sides[name].part([place[key] for key in keys])

    @cached_property
    def surface(self) -> Surface:
        chief = (
            self.side(
                name,
                [key for key in keys if key[1] in _LEADING and key[0] in (TOTAL, keys[0][0])] or keys[:1],
            )
            for name, keys in self.keys.items()
        )
        leading = np.hstack([side.linear() for side in chief])
        return Surface(self.points, self.seed, range(self.first, self.first + self.rows), leading)

    def ranges(self, name: str) -> Floats | None:
        return ranges(self.surface, self.sides[name]) if self.can_tell else None

    def ranges_of_change(self, name: str, baseline: str, keys: Sequence[Key]) -> Floats | None:
        return (
            ranges(self.surface, self.side(name, keys), self.side(baseline, keys)) if self.can_tell else None
        )

    def choice(self, goal: Objective) -> Choice | None:
        sides = {name: self.side(name, [goal.key]) for name in self.estimators}
        return Choice(self.points, self.seed, self.first, sides, goal.sign) if self.can_tell else None
