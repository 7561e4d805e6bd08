"""Each distribution as its cumulative hazard and the inverse, which is all that drawing needs."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from math import ceil, exp, expm1, inf, log, log1p, sqrt

from scipy.special.cython_special import gamma, gammaincc, gammainccinv, log_ndtr, ndtri, ndtri_exp

from twin.plant.random_streams import Stream
from twin.plant.structs import Struct
from twin.scenario.values import distributions as written
from twin.scenario.values.doubts import Drawn

# Beyond these, CPython raises where compiled code gives infinity. Both are far past any horizon.
_HUGE = 1e200
_HUGE_LOG = 460.0
# The gamma distribution's survival underflows beyond this hazard; its rate has levelled out by then.
_FAR_HAZARD = 600.0
_LEAST_SHAPE = 0.05


class Distribution(Struct):
    @abstractmethod
    def hazard_at(self, age: float) -> float:
        """The cumulative hazard."""

    @abstractmethod
    def age_at(self, hazard: float) -> float:
        """The age at which the cumulative hazard reaches a value."""

    def draw(self, stream: Stream) -> float:
        return self.age_at(stream.hazard())

    def derive(self) -> None:
        """Work out what follows from the parameters; again in each replication, if they are drawn."""

    def hazard_of(self, survival: float) -> float:
        return -log(survival) if survival > 0 else inf


class Family(Distribution):
    """A parametric family that a fit can choose."""


class Fixed(Distribution):
    hours: float

    def __init__(self, hours: float) -> None:
        self.hours = hours

    def hazard_at(self, age: float) -> float:
        return 0.0 if age < self.hours else inf

    def age_at(self, hazard: float) -> float:
        return self.hours

    def draw(self, stream: Stream) -> float:
        return self.hours


class Exponential(Family):
    mean: float
    rate: float  # Zero unless it was given instead of the mean.

    def __init__(self, mean: float = 0.0, rate: float = 0.0) -> None:
        self.mean = mean
        self.rate = rate

    def derive(self) -> None:
        if self.rate:
            self.mean = 1 / self.rate

    def hazard_at(self, age: float) -> float:
        return age / self.mean

    def age_at(self, hazard: float) -> float:
        return self.mean * hazard

    def draw(self, stream: Stream) -> float:
        return self.mean * stream.hazard()


class Weibull(Family):
    shape: float
    scale: float
    mean: float  # Zero unless the scale must follow from it anew in each replication.
    power: float  # 1 / shape.
    most_age: float  # In units of the scale. Beyond this limit and the next, a power would overflow.
    most_hazard: float

    def __init__(self, shape: float, scale: float = 0.0, mean: float = 0.0) -> None:
        self.shape = shape
        self.scale = scale
        self.mean = mean

    def derive(self) -> None:
        self.shape = max(self.shape, _LEAST_SHAPE)
        self.power = 1 / self.shape
        if self.mean:
            self.scale = self.mean / gamma(1 + self.power)
        self.most_age = _HUGE ** min(self.power, 1.0)
        self.most_hazard = _HUGE ** min(self.shape, 1.0)

    def hazard_at(self, age: float) -> float:
        return float(min(age / self.scale, self.most_age) ** self.shape)

    def age_at(self, hazard: float) -> float:
        return self.scale * float(
            sqrt(hazard) if self.shape == 2 else min(hazard, self.most_hazard) ** self.power
        )


class MeanAndSd(Family):
    mean: float
    sd: float

    def __init__(self, mean: float, sd: float) -> None:
        self.mean = mean
        self.sd = sd


class Lognormal(MeanAndSd):
    mu: float
    sigma: float

    def derive(self) -> None:
        self.sigma = sqrt(log1p((self.sd / self.mean) ** 2))
        self.mu = log(self.mean) - self.sigma**2 / 2

    def hazard_at(self, age: float) -> float:
        return -float(log_ndtr((self.mu - log(age)) / self.sigma)) if age > 0 else 0.0

    def age_at(self, hazard: float) -> float:
        return exp(min(self.mu - self.sigma * ndtri_exp(-hazard), _HUGE_LOG))

    def draw(self, stream: Stream) -> float:
        return exp(self.mu - self.sigma * ndtri(stream.uniform()))


class Normal(MeanAndSd):
    """Truncated at zero."""

    log_above_zero: float

    def derive(self) -> None:
        self.log_above_zero = log_ndtr(self.mean / self.sd)

    def hazard_at(self, age: float) -> float:
        return self.log_above_zero - float(log_ndtr((self.mean - age) / self.sd))

    def age_at(self, hazard: float) -> float:
        return max(self.mean - self.sd * float(ndtri_exp(self.log_above_zero - hazard)), 0.0)


class Gamma(MeanAndSd):
    shape: float
    scale: float
    far_age: float
    far_rate: float

    def derive(self) -> None:
        self.shape = (self.mean / self.sd) ** 2
        self.scale = self.sd**2 / self.mean
        self.far_age = self.scale * gammainccinv(self.shape, exp(-_FAR_HAZARD))
        self.far_rate = 1 / self.scale - (self.shape - 1) / self.far_age

    def hazard_at(self, age: float) -> float:
        if age < self.far_age:
            return -log(gammaincc(self.shape, age / self.scale))
        return _FAR_HAZARD + (age - self.far_age) * self.far_rate

    def age_at(self, hazard: float) -> float:
        if hazard < _FAR_HAZARD:
            return self.scale * float(gammainccinv(self.shape, exp(-hazard)))
        return self.far_age + (hazard - _FAR_HAZARD) / self.far_rate


class Uniform(Distribution):
    low: float
    high: float

    def __init__(self, low: float, high: float) -> None:
        self.low = low
        self.high = high

    def derive(self) -> None:
        self.low, self.high = min(self.low, self.high), max(self.low, self.high)

    def hazard_at(self, age: float) -> float:
        return self.hazard_of(min((self.high - age) / (self.high - self.low), 1.0))

    def age_at(self, hazard: float) -> float:
        return self.high - (self.high - self.low) * exp(-hazard)


class Triangular(Distribution):
    low: float
    mode: float
    high: float

    def __init__(self, low: float, mode: float, high: float) -> None:
        self.low = low
        self.mode = mode
        self.high = high

    def derive(self) -> None:
        self.low, self.high = min(self.low, self.high), max(self.low, self.high)
        self.mode = min(max(self.mode, self.low), self.high)

    def hazard_at(self, age: float) -> float:
        low = self.low
        mode = self.mode
        high = self.high
        if age <= low or age >= high:
            return 0.0 if age <= low else inf
        if age < mode:
            return self.hazard_of(1 - (age - low) ** 2 / ((high - low) * (mode - low)))
        return self.hazard_of((high - age) ** 2 / ((high - low) * (high - mode)))

    def age_at(self, hazard: float) -> float:
        low = self.low
        mode = self.mode
        high = self.high
        failed = -expm1(-hazard)
        if failed < (mode - low) / (high - low):
            return low + sqrt(failed * ((high - low) * (mode - low)))
        return high - sqrt(exp(-hazard) * ((high - low) * (high - mode)))


class Empirical(Distribution):
    values: list[float]  # In ascending order.

    def __init__(self, values: tuple[float, ...]) -> None:
        self.values = sorted(values)

    def hazard_at(self, age: float) -> float:
        below = 0
        above = len(self.values)
        while below < above:
            middle = (below + above) // 2
            if age < self.values[middle]:
                above = middle
            else:
                below = middle + 1
        return self.hazard_of(1 - below / len(self.values))

    def age_at(self, hazard: float) -> float:
        return self.values[len(self.values) - ceil(max(len(self.values) * exp(-hazard), 1.0))]


class RepeatTrips(Family):
    """A steady rate, and a further hazard that gathers evenly in a life's first hours."""

    mean: float
    early_hazard: float
    early_hours: float

    def __init__(self, mean: float, early_hazard: float, early_hours: float) -> None:
        self.mean = mean
        self.early_hazard = early_hazard
        self.early_hours = early_hours

    def hazard_at(self, age: float) -> float:
        return age / self.mean + self.early_hazard * min(age / self.early_hours, 1.0)

    def age_at(self, hazard: float) -> float:
        early_rate = 1 / self.mean + self.early_hazard / self.early_hours
        return max(hazard / early_rate, (hazard - self.early_hazard) * self.mean)


class WithLongStops(Distribution):
    """Up to a threshold, the shape of the usual distribution; beyond it, a share and a tail of their own."""

    usual: Distribution
    excess: Distribution
    threshold: float
    share: float
    usual_below: float  # The usual distribution's chance of ending before the threshold.

    def __init__(self, usual: Distribution, stops: written.LongStops, stretch: float) -> None:
        self.usual = usual
        self.excess = Lognormal(stops.mean * stretch, stops.sd * stretch)
        self.threshold = written.LONG_STOP * stretch
        self.share = stops.share

    def derive(self) -> None:
        self.usual.derive()
        self.excess.derive()
        self.usual_below = max(-expm1(-self.usual.hazard_at(self.threshold)), 1 / _HUGE)

    def hazard_at(self, age: float) -> float:
        if age >= self.threshold:
            return self.excess.hazard_at(age - self.threshold) - log(self.share)
        return -log1p((1 - self.share) * expm1(-self.usual.hazard_at(age)) / self.usual_below)

    def age_at(self, hazard: float) -> float:
        beyond = hazard + log(self.share)
        if beyond > 0:
            return self.threshold + self.excess.age_at(beyond)
        survival = 1 + self.usual_below * expm1(-hazard) / (1 - self.share)
        return min(self.usual.age_at(self.hazard_of(survival)), self.threshold)


class Fitted(Distribution):
    """The family and parameters that a replication draws from a fit's doubt, or else the best estimate."""

    families: list[Family]
    choice: float  # The index of the family, as a float because it is drawn like any other input.
    chosen: Family
    oldest: float  # The oldest age in the records.
    hazard_seen: float  # The cumulative hazard at that age.
    beyond: float  # Past that age, hazard gathers this many times as fast as the family has it.

    def __init__(self, law: written.Fittable, best: Family) -> None:
        assert law.doubt
        owner = id(law)
        self.families = []
        for place, candidate in enumerate(law.doubt.families):
            kind, names = _FAMILIES[candidate.law]
            self.families.append(kind(*(Drawn.of(1.0, (owner, place, name)) for name in names)))
        if law.doubt.ahead and (trips := law.doubt.ahead.repeat_trips):
            mean = Drawn.of(1.0, (owner, len(self.families), "mean"))
            self.families.append(RepeatTrips(mean, trips.hazard, written.SOON * law.stretch))
        self.choice = Drawn.of(len(self.families), (owner, "choice"))
        self.beyond = Drawn.of(1.0, (owner, "beyond"))
        self.families.append(best)
        # Retyping a life does not change the ages that were recorded, so only a stretch from rounding counts.
        self.oldest = (law.doubt.oldest or inf) * (law.stretch if law.is_as_fitted else 1.0)

    def derive(self) -> None:
        self.chosen = self.families[int(self.choice)]
        self.chosen.derive()
        self.hazard_seen = (
            self.chosen.hazard_at(self.oldest) if self.beyond != 1 and self.oldest < inf else inf
        )

    def hazard_at(self, age: float) -> float:
        hazard = self.chosen.hazard_at(age)
        seen = self.hazard_seen
        return hazard if hazard <= seen else seen + (hazard - seen) * self.beyond

    def age_at(self, hazard: float) -> float:
        seen = self.hazard_seen
        return self.chosen.age_at(hazard if hazard <= seen else seen + (hazard - seen) / self.beyond)


_FAMILIES: dict[str, tuple[Callable[..., Family], tuple[str, ...]]] = {
    "exponential": (Exponential, ("mean",)),
    "weibull": (Weibull, ("shape", "scale")),
    "lognormal": (Lognormal, ("mean", "sd")),
    "gamma": (Gamma, ("mean", "sd")),
    "normal": (Normal, ("mean", "sd")),
}


def distribution_of(law: written.Law) -> Distribution:
    distribution = _as_written(law)
    if isinstance(law, written.Fittable) and law.has_its_doubt and isinstance(distribution, Family):
        distribution = Fitted(law, distribution)
        if law.doubt and law.doubt.ahead and (stops := law.doubt.ahead.long_stops):
            distribution = WithLongStops(distribution, stops, law.stretch)
    return distribution


def derived(law: written.Law) -> Distribution:
    """Ready for use outside a replication, with no doubt drawn."""
    distribution = distribution_of(law)
    distribution.derive()
    return distribution


def _as_written(law: written.Law) -> Distribution:
    match law:
        case written.Fixed():
            return Fixed(law.hours)
        case written.Exponential():
            return Exponential(law.mean or 0.0, law.rate or 0.0)
        case written.Weibull() if law.mean and any(
            isinstance(value, Drawn) for value in (law.shape, law.mean)
        ):
            return Weibull(law.shape, mean=law.mean)
        case written.Weibull():
            return Weibull(law.shape, law.characteristic)
        case written.Lognormal():
            return Lognormal(law.mean, law.sd)
        case written.Normal():
            return Normal(law.mean, law.sd)
        case written.Gamma():
            return Gamma(law.mean, law.sd)
        case written.Uniform():
            return Uniform(law.min, law.max)
        case written.Triangular():
            return Triangular(law.min, law.mode, law.max)
        case written.Empirical():
            return Empirical(law.values)
