"""Distributions of durations, as parameters only: engines and formulas each do their own sums."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    GetJsonSchemaHandler,
    Tag,
    ValidationInfo,
    model_validator,
)

from twin.errors import unknown
from twin.scenario.loading.spellings import as_written
from twin.scenario.values import quantities
from twin.scenario.values.doubts import Doubtable, Doubted, is_between, or_between, read_doubtable
from twin.scenario.values.fields import (
    Hours,
    Number,
    PositiveHours,
    Section,
    SectionWithRenamedKeys,
    Share,
    quantity,
    written_as,
)


def _per_hour(value: object, info: ValidationInfo) -> float:
    rate, dimension = quantities.parse(value, quantities.RATE, quantities.RATE_PER_LENGTH)
    if rate <= 0:
        raise ValueError(f"{value!r} must be above zero; leave out what never happens")
    if dimension is quantities.RATE:
        return rate
    if info.context is None or info.context.length is None:
        raise ValueError(f"{value!r} is a rate per length, which needs equipment with a 'length'")
    return float(rate * info.context.length)


PerHour = Annotated[float, BeforeValidator(_per_hour), written_as(quantities.RATE), Doubtable()]
Time = Annotated[PositiveHours, Doubtable()]
Bound = Annotated[Hours, Doubtable()]
Positive = Annotated[Number, Field(gt=0), Doubtable()]
WEIBULL_SHAPES = (0.05, 100)


class Fixed(Section):
    """A duration with no randomness, written as a plain quantity."""

    hours: float

    @property
    def expected(self) -> float:
        return self.hours

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return or_between({"type": "string", "examples": ["70 h"]})


class Candidate(SectionWithRenamedKeys):
    """One family that the records leave open."""

    law: Literal["exponential", "weibull", "lognormal", "gamma", "normal"]
    chance: Annotated[Share, Field(gt=0)]
    hazard: Positive
    """The cumulative hazard at the age `at`."""
    shape: Positive = 1.0
    """For the lognormal, sigma; for the normal, sd over mean."""
    correlation: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    """Of the logarithms of those two."""


class Estimate(Section):
    mean: PositiveHours
    shape: Number
    """The Weibull's own, and else sd over mean."""


SOON = 72.0
"""A failure within so many running hours of a renewal may be a repeat trip."""
LONG_STOP = 72.0


class RepeatTrips(Section):
    """A steady rate, with a further hazard in the first `SOON` hours of each life."""

    chance: Share
    """That this takes the place of a drawn distribution that does not wear out."""
    hazard: Annotated[Number, Field(ge=0)]
    """What gathers in those hours, beside the steady rate."""
    life: Time
    """The mean at the steady rate alone."""


class LongStops(Section):
    """They take the place of the part of a repair's distribution that lies beyond `LONG_STOP` hours."""

    share: Annotated[Share, Field(gt=0, lt=1)]
    mean: PositiveHours
    sd: PositiveHours
    """Of the hours beyond it, which are lognormal."""


class Ahead(Section):
    """What a forecast allows for beyond the records."""

    drift: Annotated[Number, Field(ge=0, le=3)] = 0.0
    """The sd of the logarithm of a factor on the hazard, whose mean is 1. An equipment's modes share it."""
    repeat_trips: RepeatTrips | None = None
    long_stops: LongStops | None = None


def _in_forecasts_only(ahead: Ahead | None, info: ValidationInfo) -> Ahead | None:
    document = info.context and info.context.document
    return ahead if document and document.looks_ahead else None


class FittedDoubt(Section):
    """What a fit has left open."""

    around: Estimate
    """The estimate beside which it was written, to tell when that is changed."""
    at: PositiveHours
    oldest: PositiveHours | None = None
    """The greatest age in the records."""
    beyond: Positive = 1.0
    """A factor on the hazard that gathers past that age."""
    families: Annotated[tuple[Candidate, ...], Field(min_length=1, max_length=20)]
    ahead: Annotated[Ahead | None, AfterValidator(_in_forecasts_only)] = None


class Fittable(SectionWithRenamedKeys):
    doubt: FittedDoubt | None = None

    @model_validator(mode="after")
    def _one_kind_of_doubt(self) -> Self:
        if self.doubt and any(isinstance(value, Doubted) for value in vars(self).values()):
            raise ValueError("has both a fit's 'doubt' and a parameter with 'between'; keep one of them")
        return self

    @property
    def expected(self) -> float:
        raise NotImplementedError

    @property
    def form(self) -> float:
        """What stays the same when all times are stretched alike."""
        return 1.0

    @property
    def stretch(self) -> float:
        """How much longer it has been made since the fit. Its doubt is stretched, but not the ages seen."""
        return self.expected / self.doubt.around.mean if self.doubt else 1.0

    @property
    def has_its_doubt(self) -> bool:
        """Not if it has been given another shape since the fit."""
        return bool(self.doubt and math.isclose(self.form, self.doubt.around.shape, rel_tol=1e-3))

    @property
    def is_as_fitted(self) -> bool:
        return self.has_its_doubt and math.isclose(self.stretch, 1, rel_tol=1e-3)


class Exponential(Fittable):
    law: Literal["exponential"] = "exponential"
    mean: Time | None = None
    rate: PerHour | None = None

    @model_validator(mode="after")
    def _one_parameter(self) -> Self:
        if (self.mean is None) == (self.rate is None):
            raise ValueError("give either 'mean' or 'rate'")
        return self

    @property
    def expected(self) -> float:
        return 1 / self.rate if self.rate else self.mean or 0.0


class Weibull(Fittable):
    law: Literal["weibull"] = "weibull"
    shape: Annotated[Number, Field(ge=WEIBULL_SHAPES[0], le=WEIBULL_SHAPES[1]), Doubtable()]
    scale: Time | None = None
    mean: Time | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.mean is None) == (self.scale is None):
            raise ValueError("give either 'scale' or 'mean'")
        return self

    @property
    def form(self) -> float:
        return self.shape

    @property
    def characteristic(self) -> float:
        """The scale, however the distribution was written."""
        return self.scale or self.expected / math.gamma(1 + 1 / self.shape)

    @property
    def expected(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape) if self.scale else self.mean or 0.0


class _MeanAndSd(Fittable):
    mean: Time
    sd: Time

    @model_validator(mode="after")
    def _sane_spread(self) -> Self:
        if not 1e-6 <= self.sd / self.mean <= 1e3:
            raise ValueError("'sd' must be between a millionth of 'mean' and a thousand times it")
        return self

    @property
    def expected(self) -> float:
        return self.mean

    @property
    def form(self) -> float:
        return self.sd / self.mean


class Lognormal(_MeanAndSd):
    law: Literal["lognormal"] = "lognormal"


class Gamma(_MeanAndSd):
    law: Literal["gamma"] = "gamma"


class Normal(_MeanAndSd):
    """Cut at zero: `mean` and `sd` are those before the cut."""

    law: Literal["normal"] = "normal"

    @property
    def expected(self) -> float:
        z = self.mean / self.sd
        above_zero = math.erfc(-z / math.sqrt(2)) / 2
        return self.mean + self.sd * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / above_zero


class _Bounded(SectionWithRenamedKeys):
    min: Bound
    max: Bound

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min >= self.max:
            raise ValueError("'min' must be less than 'max'")
        return self


class Uniform(_Bounded):
    law: Literal["uniform"] = "uniform"

    @property
    def expected(self) -> float:
        return (self.min + self.max) / 2


class Triangular(_Bounded):
    law: Literal["triangular"] = "triangular"
    mode: Bound

    @model_validator(mode="after")
    def _mode_within(self) -> Self:
        if not self.min <= self.mode <= self.max:
            raise ValueError("'mode' must lie between 'min' and 'max'")
        return self

    @property
    def expected(self) -> float:
        return (self.min + self.mode + self.max) / 3


class Empirical(SectionWithRenamedKeys):
    """Each of the values is equally likely."""

    law: Literal["empirical"] = "empirical"
    values: Annotated[tuple[Hours, ...], Field(min_length=1)]

    @property
    def expected(self) -> float:
        return math.fsum(self.values) / len(self.values)


Law = Fixed | Exponential | Weibull | Lognormal | Gamma | Normal | Uniform | Triangular | Empirical
LAW_NAMES = ("exponential", "weibull", "lognormal", "gamma", "normal", "uniform", "triangular", "empirical")
_read_hours: Any = quantity(quantities.TIME).func


def _as_law(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, Section):
        return value
    if not isinstance(value, dict) or is_between(value):
        return Fixed.model_construct(hours=read_doubtable(value, _read_hours, info.context))
    if (key := as_written("distribution", value)) not in value:
        raise ValueError("the key 'distribution' is missing; choose from " + ", ".join(LAW_NAMES))
    if value[key] not in LAW_NAMES:
        raise ValueError(unknown("distribution", value[key], LAW_NAMES))
    return value


def _tag(value: Any) -> str:
    # The brackets tell the reader that this part of an error's path is no key of the file.
    if isinstance(value, dict):
        return f"[{value[as_written('distribution', value)]}]"
    return f"[{getattr(value, 'law', 'fixed')}]"


def _takes_time(law: Law) -> Law:
    if law.expected <= 0:
        raise ValueError("must be above zero")
    return law


Duration = Annotated[
    Annotated[Fixed, Tag("[fixed]")]
    | Annotated[Exponential, Tag("[exponential]")]
    | Annotated[Weibull, Tag("[weibull]")]
    | Annotated[Lognormal, Tag("[lognormal]")]
    | Annotated[Gamma, Tag("[gamma]")]
    | Annotated[Normal, Tag("[normal]")]
    | Annotated[Uniform, Tag("[uniform]")]
    | Annotated[Triangular, Tag("[triangular]")]
    | Annotated[Empirical, Tag("[empirical]")],
    Discriminator(_tag),
    BeforeValidator(_as_law),
]
PositiveDuration = Annotated[Duration, AfterValidator(_takes_time)]
NO_TIME = Fixed.model_construct(hours=0.0)
BOUNDED = (Fixed, Empirical, Uniform, Triangular)
