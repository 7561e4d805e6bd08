"""The fleet study: how many units, what they cost, and the overhaul plans to choose from."""

from functools import lru_cache
from itertools import pairwise, product
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from twin import limits
from twin.scenario.values import quantities
from twin.scenario.values.distributions import Fixed, Gamma, Law, Lognormal, Normal, PositiveDuration
from twin.scenario.values.fields import (
    CostRate,
    Hours,
    Money,
    Number,
    PositiveHours,
    Section,
    SectionWithRenamedKeys,
    Share,
    Whole,
    listed,
    measured,
)

FLEET = "fleet"
MOST_OPTIONS = 20_000
Pace = Annotated[float, *measured(quantities.RATE)]
Count = Annotated[Whole, Field(ge=0, le=limits.UNITS)]
Family = Literal["normal", "lognormal", "gamma"]
Choices = Annotated[tuple[PositiveHours, ...], Field(min_length=1), BeforeValidator(listed)]


class Units(Section):
    start: Count
    end: Count | None = None
    ages: dict[Hours, Count] = Field(default_factory=dict)
    """How many of the first units have each age; the rest are new."""

    @model_validator(mode="after")
    def _ages_fit(self) -> Self:
        if (aged := sum(self.ages.values())) > self.start:
            raise ValueError(f"'ages' counts {aged} units, and 'start' is {self.start}")
        return self

    @property
    def cohorts(self) -> list[tuple[float, int]]:
        counts = {0.0: 0} | self.ages
        counts[0.0] += self.start - sum(self.ages.values())
        return sorted((age, count) for age, count in counts.items() if count)


class Supply(Section):
    rate: Pace | None = None
    """Deliveries at the start, in place of `units.end`."""
    growth: Annotated[float, *measured(quantities.RATE_GROWTH, signed=True)] = 0.0


class Price(Section):
    new: Money
    decline: Annotated[float, *measured(quantities.RATE, signed=True)] = 0.0


class Residual(Section):
    share: Share = 0.0
    decay: Pace = 0.0
    floor: Share = 0.0


class Operating(Section):
    cost: CostRate = 0.0
    age_terms: tuple[Number, Number, Number] = (1.0, 0.0, 0.0)


class Repair(Section):
    quality: Annotated[Number, Field(ge=0.01, le=10)]
    planned_cost: Money
    emergency_cost: Money


class Vintage(Section):
    begins: Hours = Field(alias="from")
    life_to_failure: PositiveDuration


class Options(Section):
    service_life: Choices
    first_overhaul: Choices


class Option(NamedTuple):
    service_life: float
    first_overhaul: float
    repair: Repair


@lru_cache(maxsize=256)
def _spread_around(mean: float, spread: float, family: str) -> Law:
    laws: dict[str, Any] = {"normal": Normal, "lognormal": Lognormal, "gamma": Gamma}
    return laws[family].model_construct(mean=mean, sd=spread * mean) if spread else Fixed(hours=mean)


class FleetStudy(SectionWithRenamedKeys):
    units: Units
    supply: Supply = Field(default_factory=Supply)
    discount_rate: Pace = 0.0
    price: Price
    residual: Residual = Field(default_factory=Residual)
    operating: Operating = Field(default_factory=Operating)
    life_to_failure: PositiveDuration
    vintages: tuple[Vintage, ...] = ()
    planned_spread: Share = 0.0
    planned_law: Family = "normal"
    service_life_spread: Share = 0.0
    service_life_law: Family = "normal"
    repairs: Annotated[tuple[Repair, ...], Field(min_length=1)]
    options: Options

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.units.end is None) == (self.supply.rate is None):
            raise ValueError("give either 'units.end' or 'supply.rate'")
        if any(earlier.begins >= later.begins for earlier, later in pairwise(self.vintages)):
            raise ValueError("list the 'vintages' in the order of their dates")
        size = len(self.repairs) * len(self.options.service_life) * len(self.options.first_overhaul)
        if size > MOST_OPTIONS:
            raise ValueError(f"{size:,} combinations are over the limit of {MOST_OPTIONS:,}")
        return self

    @property
    def combinations(self) -> list[Option]:
        return [
            Option(*parts)
            for parts in product(self.options.service_life, self.options.first_overhaul, self.repairs)
        ]

    @property
    def shortest_cycle(self) -> float:
        lives = [self.life_to_failure, *(vintage.life_to_failure for vintage in self.vintages)]
        first = min(*self.options.first_overhaul, *(life.expected for life in lives))
        return first * min(1.0, *(repair.quality for repair in self.repairs))

    def planned(self, option: Option) -> Law:
        return _spread_around(option.first_overhaul, self.planned_spread, self.planned_law)

    def service_life(self, option: Option) -> Law:
        return _spread_around(option.service_life, self.service_life_spread, self.service_life_law)
