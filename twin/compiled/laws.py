"""A law as the four figures, or the values, from which `twin.compiled.draws` works."""

from math import exp, log, log1p, sqrt
from typing import Any

from scipy import special

from twin.compiled import law_model
from twin.draws.curves import FAR_HAZARD
from twin.scenario.values import distributions


def as_struct(law: distributions.Law) -> dict[str, Any]:
    def of(kind: int, *figures: float) -> dict[str, Any]:
        return {"kind": kind, **dict(zip("abcd", figures, strict=False))}

    match law:
        case distributions.Fixed() | distributions.Empirical():
            return of(law_model.EMPIRICAL) | {
                "values": [law.hours] if isinstance(law, distributions.Fixed) else sorted(law.values)
            }
        case distributions.Exponential():
            return of(law_model.EXPONENTIAL, law.expected)
        case distributions.Weibull():
            return of(law_model.WEIBULL, law.characteristic, law.shape, 1 / law.shape)
        case distributions.Lognormal():
            sigma = sqrt(log1p((law.sd / law.mean) ** 2))
            return of(law_model.LOGNORMAL, log(law.mean) - sigma**2 / 2, sigma)
        case distributions.Normal():
            return of(law_model.NORMAL, law.mean, law.sd, special.log_ndtr(law.mean / law.sd))
        case distributions.Gamma():
            shape, scale = (law.mean / law.sd) ** 2, law.sd**2 / law.mean
            far_age = scale * special.gammainccinv(shape, exp(-FAR_HAZARD))
            return of(law_model.GAMMA, shape, scale, far_age, 1 / scale - (shape - 1) / far_age)
        case distributions.Uniform():
            return of(law_model.UNIFORM, law.min, law.max)
        case distributions.Triangular():
            return of(law_model.TRIANGULAR, law.min, law.max, law.mode)
