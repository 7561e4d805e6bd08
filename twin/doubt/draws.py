"""What the doubted inputs are in each replication."""

from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from twin.doubt.families import BY_NAME, EXPONENTIAL, Family
from twin.plant.random_streams import label, uniforms
from twin.results.totals import Floats
from twin.scenario.doubted import Input
from twin.scenario.values.distributions import Ahead, Fittable
from twin.scenario.values.doubts import Doubted, Drawn

STRATA = 40
"""Each run of this many replications takes one draw from each of as many equally likely parts of a doubt."""
# Normal scores are cut here. One draw further out could swamp a mean, and no one's judgement reaches so far.
_FARTHEST = 3.5
# The cumulative hazards between which a life is judged to wear out or not.
_YOUNG_AND_OLD = 0.1, 2.5


def shares(seed: int | str, replications: range, *names: str) -> Floats:
    """A quantile from 0 to 1 for each replication, by Latin hypercube sampling (McKay, Beckman and Conover,
    1979).
    """
    first = replications.start // STRATA
    last = (replications.stop + STRATA - 1) // STRATA
    numbers = uniforms(label("doubt", str(seed), *names), 2 * STRATA * first, 2 * STRATA * (last - first))
    order, within = numbers.reshape(-1, 2, STRATA).transpose(1, 0, 2)
    drawn: Floats = ((order.argsort(axis=1) + within) / STRATA).ravel()
    return drawn[replications.start - STRATA * first :][: len(replications)]


def _normals(drawn: Floats) -> Floats:
    return np.asarray(np.clip(special.ndtri(drawn), -_FARTHEST, _FARTHEST))


def value_at(doubt: float, normals: Floats) -> Floats:
    """A doubted number's values at these standard normal scores: lognormal, or logit-normal for a share."""
    if not isinstance(doubt, Doubted):
        return np.full(len(normals), doubt)
    middle, sd = doubt.middle_and_sd
    return np.asarray((special.expit if doubt.is_share else np.exp)(middle + sd * normals))


class Draw:
    """The values of one doubted input, for a range of replications."""

    def __init__(self, input: Input, seed: int | str, replications: range) -> None:
        self.input = input
        self.seed = seed
        self.replications = replications

    def shares(self, purpose: str) -> Floats:
        return shares(self.seed, self.replications, self.input.name, purpose)

    def normals(self, purpose: str = "") -> Floats:
        return _normals(self.shares(purpose))

    @cached_property
    def values(self) -> Floats:
        assert isinstance(self.input.doubt, Doubted)
        return value_at(self.input.doubt, self.normals())

    @property
    def shortens_life(self) -> bool:
        """Whether it measures a life, so that failures and their costs go with its inverse."""
        keys = self.input.keys
        is_of_a_life = any(str(key).startswith("life") for key in keys[-2:])
        return is_of_a_life and keys[-1] not in ("rate", "shape", "sd")

    def for_engine(self) -> dict[Hashable, Floats]:
        return {id(self.input.doubt): self.values}

    def features(self) -> list[Floats]:
        """Regression terms: the functions of the input that figures may follow, the likeliest first."""
        ways = (1 / self.values, self.values) if self.shortens_life else (self.values, 1 / self.values)
        return [ways[0], self.normals(), ways[1]]


class FittedDraw(Draw):
    """A family, and its parameters. Its `values` are the means of the drawn distributions."""

    def __init__(self, input: Input, seed: int | str, replications: range) -> None:
        super().__init__(input, seed, replications)
        law = input.doubt
        assert isinstance(law, Fittable)
        assert law.doubt
        self.doubt = law.doubt
        self.at = law.doubt.at * law.stretch
        chances = np.cumsum([candidate.chance for candidate in law.doubt.families])
        self.choice = np.searchsorted(chances / chances[-1], self.shares("family"))
        self.beyond = value_at(law.doubt.beyond, self.normals("beyond"))
        level = self.normals("hazard")
        other = self.normals("shape")
        ahead = law.doubt.ahead or Ahead()
        pace = self._pace(ahead.drift)
        self.parts: list[tuple[Family, Floats]] = []
        """Each family, with the parameters of the replications that have chosen it."""
        for place, candidate in enumerate(law.doubt.families):
            family = BY_NAME[candidate.law]
            own = self.choice == place
            tie = candidate.correlation
            shape = value_at(candidate.shape, tie * level[own] + np.sqrt(1 - tie**2) * other[own])
            hazard = value_at(candidate.hazard, level[own]) * pace[own]
            self.parts.append((family, family.through(self.at, hazard, np.log(shape))))
        if ahead.repeat_trips:
            means = value_at(ahead.repeat_trips.life, self.normals("steady life")) * law.stretch / pace
            self._take_as_repeat_trips(means, self.shares("repeat trips") < ahead.repeat_trips.chance)

    def _pace(self, drift: float) -> Floats:
        """A factor on the hazard for its drift since the records, which is the same for all modes of an
        equipment.
        """
        if not drift:
            return np.ones(len(self.replications))
        drawn = shares(self.seed, self.replications, *map(str, self.input.keys[:2]), "drift")
        return np.asarray(np.exp(drift * _normals(drawn) - drift**2 / 2))

    def _take_as_repeat_trips(self, means: Floats, may: NDArray[np.bool_]) -> None:
        """Where `may` allows, replace a life whose hazard does not rise by a steady rate with repeat trips.

        A falling hazard is how a single family mimics repeat trips, but it also predicts ever longer spells
        without a failure.
        """
        young, old = (
            self._merged(family.age_at(hazard, np.exp(p[1])) for family, p in self.parts)
            for hazard in _YOUNG_AND_OLD
        )
        # An exponential's two ages are in the ratio of the hazards. Wear-out brings them closer together.
        taken = may & (old >= 0.999 * young * _YOUNG_AND_OLD[1] / _YOUNG_AND_OLD[0])
        self.parts = [
            (family, parameters[:, ~taken[self.choice == place]])
            for place, (family, parameters) in enumerate(self.parts)
        ]
        self.choice[taken] = len(self.parts)
        self.beyond[taken] = 1.0
        self.parts.append((EXPONENTIAL, np.log([means[taken], np.ones(taken.sum())])))

    def _merged(self, parts: Iterable[Floats]) -> Floats:
        """Join one array for each family into one array over all replications."""
        merged = np.empty(len(self.choice))
        for place, part in enumerate(parts):
            merged[self.choice == place] = part
        return merged

    @cached_property
    def values(self) -> Floats:
        return self._merged(family.mean(parameters) for family, parameters in self.parts)

    def hazard_at(self, age: float) -> Floats:
        return self._merged(-family.log_survival(np.array(age), p) for family, p in self.parts)

    def for_engine(self) -> dict[Hashable, Floats]:
        owner = id(self.input.doubt)
        columns: dict[Hashable, Floats] = {
            (owner, "choice"): self.choice.astype(float),
            (owner, "beyond"): self.beyond,
        }
        for place, (family, parameters) in enumerate(self.parts):
            for name, values in family.figures(parameters).items():
                column = np.ones(len(self.choice))
                column[self.choice == place] = values
                columns[owner, place, name] = column
        return columns

    def features(self) -> list[Floats]:
        mean = self.values
        hazard = self.hazard_at(self.at)
        if not self.shortens_life:
            return [mean, np.log(hazard), np.log(mean)]
        # Failures by each of several ages decide what an overhaul at that age costs.
        failed = [-np.expm1(-self.hazard_at(share * self.at)) for share in (0.3, 0.6, 1.0, 2.0)]
        far = np.log(np.clip(self.hazard_at(4 * self.at), 1e-9, 1e3))
        tail = np.log(self.beyond)
        return [
            1 / mean,
            failed[1],
            hazard,
            failed[0],
            failed[3],
            tail,
            failed[2],
            far,
            tail / mean,
            mean**-2,
        ]


def draw_of(input: Input, seed: int | str, replications: range) -> Draw:
    return (Draw if isinstance(input.doubt, Doubted) else FittedDraw)(input, seed, replications)


class Values(dict[Hashable, Floats]):
    """For the engines: a column for each drawn number, with a row for each replication."""

    @classmethod
    def drawn(cls, inputs: Iterable[Input], seed: int, replications: range) -> "Values":
        draws = (draw_of(input, seed, replications) for input in inputs)
        return cls(column for draw in draws for column in draw.for_engine().items())

    def of(self, number: Drawn) -> Floats | None:
        return self.get(number.source or id(number))
