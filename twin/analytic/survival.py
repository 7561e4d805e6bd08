"""Chances of survival in closed form. They spare a study the slow import of `scipy.stats`."""

from math import log1p, sqrt

import numpy as np
from scipy import special

from twin.analytic import distributions
from twin.results.totals import Floats
from twin.scenario.values.distributions import Exponential, Gamma, Law, Lognormal, Normal, Weibull


@np.errstate(divide="ignore", over="ignore")
def log_survival(law: Law, times: Floats) -> Floats:
    """Of a continuous distribution, at times from zero on."""
    match law:
        case Exponential():
            logs = -times / law.expected
        case Weibull():
            logs = -((times / law.characteristic) ** law.shape)
        case Lognormal():
            variance = log1p((law.sd / law.mean) ** 2)
            logs = special.log_ndtr(-(np.log(times / law.mean) + variance / 2) / sqrt(variance))
        case Gamma():
            logs = np.log(special.gammaincc((law.mean / law.sd) ** 2, times * law.mean / law.sd**2))
        case Normal():
            logs = special.log_ndtr((law.mean - times) / law.sd) - special.log_ndtr(law.mean / law.sd)
        case _:
            logs = distributions.distribution(law).logsf(times)
    return np.asarray(logs)


def failed_by(law: Law, times: Floats) -> Floats:
    if distributions.atoms(law):
        return distributions.failed_by(law, times)
    return -np.expm1(log_survival(law, times))
