"""The birth-death chain of a station, and the ranking of connection schemes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from twin.results.totals import Floats

UNIT_TYPES = {
    "GTK-10-2": 0.003,
    "GTK-10-4": 0.0227,
    "GTN-16": 0.09289,
    "GTNR-10": 0.0593,
    "GTK-25i": 0.02145,
    "GTK-10i": 0.0764,
}
_SCHEMES = {1: ("1+0", "1+1", "2+1", "3+1"), 2: ("2+1", "4+0", "4+1", "4+2", "6+2", "6+2+1")}


def birth_death(up: Sequence[float], down: Sequence[float]) -> Floats:
    """State probabilities, given the rates from k to k + 1 and from k + 1 to k."""
    with np.errstate(divide="ignore"):
        logs = np.concatenate([[0.0], np.cumsum(np.log(up) - np.log(down))])
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())


@dataclass(frozen=True)
class Readiness:
    full_readiness: float
    availability: float
    partial_availability: float
    partial_weighted: float
    production_availability: float


def readiness(
    working: int, reserve: int, stages: int, nu: float, teams: int, *, published: bool
) -> Readiness:
    """The figures of a station with cold reserves, where `nu` is the failure rate over the repair rate.

    The published chain also lets units fail that stand idle for want of a partner.
    """
    fit = np.arange(working + reserve, -1, -1)
    output = np.minimum(fit, working) // stages * stages / working
    exposed = np.minimum(fit, working) if published else output * working
    shares = birth_death(list(nu * exposed[:-1]), [min(out, teams) for out in range(1, len(fit))])
    partial = (output > 0) & (output < 1)
    sums = (shares[0], shares[output == 1], shares[partial], (shares * output)[partial], shares * output)
    return Readiness(*(float(np.sum(terms)) for terms in sums))


@dataclass(frozen=True)
class SchemeRow:
    scheme: str
    type: str
    working: int
    reserve: int
    published: Readiness
    exact: Readiness


def rank_schemes(nu: float, teams: int) -> list[SchemeRow]:
    rows = []
    for stages, names in _SCHEMES.items():
        for name in names:
            working, *reserves = map(int, name.split("+"))
            chains = (
                readiness(working, sum(reserves), stages, nu, teams, published=way) for way in (True, False)
            )
            label = f"{name} in pairs" if stages == 2 and name in _SCHEMES[1] else name
            rows.append(SchemeRow(label, "I" * stages, working, sum(reserves), *chains))
    return sorted(rows, key=lambda row: -row.exact.production_availability)
