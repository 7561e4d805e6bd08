"""From a scenario's own belief and the records to the distribution and the doubt that `fit` writes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import e, exp, log, sqrt
from typing import Any

import numpy as np
from pydantic import TypeAdapter
from scipy import special

from twin.doubt.draws import value_at
from twin.doubt.families import BY_NAME, EXPONENTIAL, Family
from twin.plant.distributions import derived
from twin.records.fitting.posterior import Posterior, oldest_age, under_prior
from twin.records.fitting.subject_fit import Laws, rounded, written
from twin.results.totals import Floats
from twin.scenario.values.distributions import Duration, Exponential, Fittable, Law, Weibull
from twin.scenario.values.doubts import Z_90, Doubted

FEWEST = 5
"""With fewer events than this, the scenario's guess is the middle of the prior."""
# Such a guess is trusted within a factor of three in size, and of 1.5 in spread, nine times in ten.
_GUESS, _GUESSED_SPREAD = log(3) / Z_90, log(1.5) / Z_90
# Any prior may be plain wrong. With this chance, its size is known only within a factor of a hundred.
_WRONG, _IF_WRONG = 0.02, log(100) / Z_90
_NEGLIGIBLE = 0.01
_BEYOND = [0.6, 1.67]
_USUAL_SCATTER = 0.5


@dataclass(frozen=True)
class Learned:
    estimate: Any
    """As a scenario writes it; None if the scenario's own stands."""
    doubt: dict[str, Any] | None = None
    is_refuted: bool = False


def as_law(estimate: Any) -> Law:
    return _reader().validate_python(estimate)


@cache
def _reader() -> TypeAdapter[Law]:
    return TypeAdapter(Duration)


def is_doubted(law: Law | Fittable) -> bool:
    return any(isinstance(value, Doubted) for value in vars(law).values())


def learn(laws: Laws, guess: Law, *, is_life: bool) -> Learned:
    spells, enough = laws.spells, laws.spells.failures >= FEWEST
    if enough and laws.constant:
        return Learned(laws.best())
    has_prior = isinstance(guess, Fittable) and is_doubted(guess)
    if (
        not enough
        and isinstance(guess, Fittable)
        and guess.doubt
        and not (is_life and is_refuted(laws, guess))
    ):
        return Learned(None)  # it may rest on these very records
    if not (enough or isinstance(guess, Fittable)):
        if not (is_life and is_refuted(laws, guess)):
            return Learned(None)
        return _without(learn(laws, Exponential(mean=f"{guess.expected!r} h"), is_life=True), guess)  # type: ignore[arg-type]
    found = [(weak, 0.0) for weak, _ in laws.posteriors.values()] if enough else []
    if isinstance(guess, Fittable) and (has_prior or not enough):
        # The flat prior is given the density of one that is as wide as a wrong guess's.
        found = [(weak, log(_WRONG / len(found) / (2.5 * _IF_WRONG))) for weak, _ in found] + _around(
            laws, guess, enough
        )
    if not found:
        return Learned(laws.best() if enough else None)
    chances = special.softmax([posterior.log_evidence + prior for posterior, prior in found])
    kept = [
        (found[place][0], chances[place]) for place in np.argsort(-chances) if chances[place] >= _NEGLIGIBLE
    ]
    at = _best_known_age(kept, oldest_age(spells))
    top, estimate, refuted = kept[0][0], laws.best() if enough and not has_prior else None, False
    if not estimate:
        low, middle, high = top.quantiles(top.log_hazard(at), 0.05, 0.5, 0.95)
        refuted = not (enough or exp(low) <= derived(guess).hazard_at(at) <= exp(high))
        if enough or has_prior or refuted:
            shape = top.quantiles(top.parameters[1], 0.5)
            estimate = written(top.family, top.family.through(at, np.exp([middle]), np.array(shape))[:, 0])
    law = as_law(estimate) if estimate else guess
    assert isinstance(law, Fittable)
    doubt: dict[str, Any] = {
        "around": {"mean": f"{rounded(law.expected, 6)} h", "shape": rounded(law.form, 5)}
    }
    doubt["at"] = f"{rounded(at, 3)} h"
    if is_life:
        doubt["oldest"] = f"{rounded(oldest_age(spells), 4)} h"
        # Where few failures were seen, the guess's own tail is all that there is.
        doubt |= {"beyond": {"between": list(_BEYOND)}} if enough else {}
    doubt["families"] = [_candidate(posterior, share, at) for posterior, share in kept]
    return Learned(estimate, doubt, refuted and not has_prior)


def _without(learned: Learned, guess: Law) -> Learned:
    estimate = learned.estimate or {"distribution": "exponential", "mean": f"{rounded(guess.expected, 6)} h"}
    return Learned(estimate, learned.doubt, True)


def expected_failures(laws: Laws, guess: Law) -> float:
    hazard, spells = np.vectorize(derived(guess).hazard_at, otypes=[float]), laws.spells
    opened = spells.openings.ran @ spells.openings.alike / guess.expected if spells.openings else 0.0
    if not len(spells.exit):
        return float(opened)
    return float(
        opened + spells.alike @ (np.minimum(hazard(spells.exit), 1e3) - np.minimum(hazard(spells.entry), 999))
    )


def is_refuted(laws: Laws, guess: Any) -> bool:
    """Whether so few failures would hardly ever come, if the guess were true."""
    return bool(special.pdtr(laws.spells.failures, expected_failures(laws, guess)) < 0.01)


def _around(laws: Laws, guess: Fittable, enough: bool) -> list[tuple[Posterior, float]]:
    family, still = BY_NAME[vars(guess)["law"]], np.zeros((2, 1))
    power = 0.0 if family is EXPONENTIAL else family.start(1.0, e)[1]

    def widened(size: float) -> Callable[[Floats], Floats]:
        return lambda z: _parameters(guess, still) + z * [[size], [power * _GUESSED_SPREAD]]

    priors = [((lambda z: _parameters(guess, z)) if is_doubted(guess) else widened(_GUESS), 1 - _WRONG)]
    priors += [] if enough else [(widened(_IF_WRONG), _WRONG)]
    if not (enough or is_doubted(guess)) and is_refuted(laws, guess):
        del priors[0]
    fit = next((fit for fit in laws.fits if fit.family is family), None)
    found = ((under_prior(family, laws.spells, fit, parameters), log(share)) for parameters, share in priors)
    return [(posterior, prior) for posterior, prior in found if posterior]


def _parameters(law: Any, z: Floats) -> Floats:
    """Of a distribution as it is written, with its doubts at these standard normals."""
    if isinstance(law, Exponential):
        return np.log(
            [1 / value_at(law.rate, z[0]) if law.rate else value_at(law.expected, z[0]), 1 + 0 * z[1]]
        )
    if isinstance(law, Weibull):
        shape, size = value_at(law.shape, z[1]), value_at(law.scale or law.mean or 0.0, z[0])
        return np.log([size if law.scale else size / special.gamma(1 + 1 / shape), shape])
    mean = value_at(law.mean, z[0])
    spread = value_at(law.sd, z[1]) / mean
    if law.law == "lognormal":
        return np.log([mean / np.sqrt(1 + spread**2), np.sqrt(np.log1p(spread**2))])
    return np.log([mean, spread**-2 if law.law == "gamma" else spread])


def _best_known_age(kept: list[tuple[Posterior, float]], oldest: float) -> float:
    """Where the cumulative hazard is least in doubt, and so nearly independent of the shape."""
    top = kept[0][0]
    family, middle = top.family, np.array([top.quantiles(row, 0.5) for row in top.parameters])
    most = float(np.clip(-family.log_survival(np.array(oldest), middle)[0], 1.5, 300))
    ages = np.exp(middle[0]) * family.age_at(np.geomspace(1e-3, most, 40), np.exp(middle[1]))

    def doubt(age: float) -> float:
        widths = (share * np.ptp(one.quantiles(one.log_hazard(age), 0.05, 0.95)) for one, share in kept)
        return float(sum(widths) * (1 + 0.01 * abs(log(age / oldest))))

    return float(rounded(min(ages[ages > 0], key=doubt), 3))


def _candidate(posterior: Posterior, share: float, at: float) -> dict[str, Any]:
    hazard, shape, weights = posterior.log_hazard(at), posterior.parameters[1], posterior.weights
    low, middle, high = posterior.quantiles(hazard, 0.05, 0.5, 0.95)
    # With hardly a failure the lower side is very long, and would stretch a lognormal's upper tail too.
    low = max(low, high - 2.5 * (high - middle))
    family: Family = posterior.family
    entry = {"distribution": family.name, "chance": round(float(share), 2), "hazard": _between(low, high)}
    if family is not EXPONENTIAL:
        entry["shape"] = _between(*(ends := posterior.quantiles(shape, 0.05, 0.95)))
        if ends[1] - ends[0] > 1e-6:
            spread = np.cov(np.clip(hazard, 2 * low - middle, None), shape, aweights=weights, ddof=0)
            entry["correlation"] = (
                round(float(spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1] + 1e-300)), 2) + 0.0
            )
    return entry


def _between(low: float, high: float) -> Any:
    ends = [rounded(exp(end), 3 if high - low > 0.2 else 5) for end in (low, high)]
    return {"between": ends} if ends[0] < ends[1] else ends[0]


def learn_mean(values: Floats, guess: float) -> tuple[float, list[float]]:
    """The estimate, and the ends of its doubt. Few values are weighed against the scenario's guess."""
    count, mean = len(values), float(values.mean())
    # One more value, as scattered as costs usually are, keeps a few alike from passing for certainty.
    variance = (count * float(values.var()) / mean**2 + _USUAL_SCATTER**2) / count**2
    middle = log(mean)
    has_prior = isinstance(guess, Doubted) and not guess.is_fitted
    if guess and (has_prior or count < FEWEST):
        believed, sd = (
            guess.middle_and_sd if isinstance(guess, Doubted) and has_prior else (log(guess), _GUESS)
        )
        if abs(believed - middle) < 3 * sqrt(variance + sd**2):
            weight = variance / (variance + sd**2)
            middle, variance = middle + weight * (believed - middle), variance * (1 - weight)
    ends = [rounded(exp(middle + way * Z_90 * sqrt(variance)), 4) for way in (-1, 1)]
    return rounded(exp(middle), 4), ends


def learn_probability(failed: int, tries: float, guess: float) -> tuple[float, list[float]]:
    """The estimate, and the ends of its doubt. With enough failures and no doubt, the prior is Jeffreys's."""
    logits = np.linspace(-25, 12, 7401)
    chance = special.expit(logits)
    prior = np.sqrt(chance * (1 - chance))
    has_prior = isinstance(guess, Doubted) and not guess.is_fitted
    if 0 < guess < 1 and (has_prior or failed < FEWEST):
        middle, sd = (
            guess.middle_and_sd
            if isinstance(guess, Doubted) and has_prior
            else (special.logit(guess), _GUESS)
        )
        parts = ((1 - _WRONG, max(sd, 0.01)), (_WRONG, _IF_WRONG))
        prior = sum(share / width * np.exp(-(((logits - middle) / width) ** 2) / 2) for share, width in parts)
    weights = special.softmax(
        np.log(prior + 1e-300) + failed * np.log(chance) + (tries - failed) * np.log1p(-chance)
    )
    low, middle, high = np.interp([0.05, 0.5, 0.95], np.cumsum(weights) - weights / 2, logits)
    ends = special.expit([max(low, high - 2.5 * (high - middle)), high])
    estimate = failed / tries if failed >= FEWEST and not has_prior else special.expit(middle)
    if failed < FEWEST and not has_prior and special.expit(low) <= guess <= ends[1]:
        estimate = guess
    return rounded(min(max(estimate, ends[0]), ends[1]), 3), [min(rounded(end, 3), 0.999) for end in ends]
