"""Lives that were under way when a log opens, and began nobody knows when.

A unit that has run H hours is still in its first life with the chance S(H). Else it was last renewed a hours
ago, with the density m(H - a) S(a), where m is the renewal density (Cox, Renewal Theory, 1962).
That settles at 1 / mean, so with H unknown this is the stationary age.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from twin.results.totals import Floats

Curve = Callable[[Floats], Floats]
_NODES, _WIDTHS = np.polynomial.legendre.leggauss(64)
_OLDEST = 12
"""In typical lives: older ages carry no weight."""
_MOST_DISTINCT = 40
_STEPS = 512
# Damping keeps the cyclic convolution of a Fourier transform from wrapping round.
_DAMPING = 1e-9 ** (np.arange(_STEPS) / (4 * _STEPS))


@dataclass(frozen=True)
class Openings:
    """A row for each life, or group of `alike` lives; a column for each age at which it may have been met."""

    ran: Floats
    failed: Floats
    """1 where the hours `ran` end in a failure."""
    alike: Floats
    hours: Floats
    """Run before the log; infinite if unknown, or if planned work has renewed the unit since."""
    ages: Floats
    log_widths: Floats

    @classmethod
    def of(
        cls, ran: Floats, failed: NDArray[np.bool_], hours: Floats, typical: float, most: float = np.inf
    ) -> "Openings":
        """No life is older than `most`, since planned work renews it by then."""
        lives = pl.DataFrame(
            {"ran": ran, "failed": failed.astype(float), "hours": np.where(hours > most, np.inf, hours)}
        )
        lives = lives.with_columns(alike=pl.lit(1.0))
        if lives.height > _MOST_DISTINCT:
            bins = [
                (pl.col(name).log() * fine).round().alias(f"{name} bin")
                for name, fine in (("ran", 20), ("hours", 12))
            ]
            lives = lives.group_by("failed", *bins, maintain_order=True).agg(
                pl.mean("ran", "hours"), pl.sum("alike")
            )
        ran, fails, alike, hours = (lives[name].to_numpy() for name in ("ran", "failed", "alike", "hours"))
        oldest, share = np.minimum(hours, min(most, _OLDEST * typical))[:, None], (_NODES + 1) / 2
        known = np.isfinite(hours)[:, None]
        # The last column is the first life. The others lie closer together at young ages.
        ages = np.hstack([oldest * share**2, np.where(known, hours[:, None], oldest)])
        log_widths = np.hstack([np.log(oldest * share * _WIDTHS), np.where(known, 0.0, -np.inf)])
        return cls(ran, fails, alike, hours, ages, log_widths)

    def log_weights(self, log_survival: Curve, mean: float) -> Floats:
        """Of each age, short of the chance of living so long."""
        renewals = np.full(self.ages.shape, 1 / mean)
        if (known := np.isfinite(self.hours)).any():
            times, density = _renewal_density(log_survival, float(self.ages[known, :-1].max()))
            when = self.hours[known, None] - self.ages[known]
            renewals[known] = np.interp(when, times, density, right=1 / mean)
        renewals[:, -1] = 1.0
        return np.asarray(self.log_widths + np.log(renewals))

    def log_likelihood(self, log_survival: Curve, log_density: Curve, mean: float) -> float:
        weights, exits, failed = (
            self.log_weights(log_survival, mean),
            self.ages + self.ran[:, None],
            self.failed > 0,
        )
        seen = np.empty_like(exits)
        seen[failed], seen[~failed] = log_density(exits[failed]), log_survival(exits[~failed])
        each = _log_sum(weights + seen) - _log_sum(weights + log_survival(self.ages))
        return float(self.alike @ each)


def _renewal_density(log_survival: Curve, until: float) -> tuple[Floats, Floats]:
    """On a grid, from m = f + f * m."""
    step = until / (_STEPS - 2)
    failed = np.diff(-np.expm1(log_survival(step * (np.arange(_STEPS) + 0.5))), prepend=0.0)
    transform = np.fft.rfft(failed * _DAMPING, 4 * _STEPS)
    renewals = np.fft.irfft(transform / (1 - transform))[:_STEPS] / _DAMPING
    renewals[0] *= 2  # the first cell is half as wide
    return np.arange(_STEPS, dtype=float) * step, np.maximum(renewals, 1e-12) / step


def _log_sum(logs: Floats) -> Floats:
    top = logs.max(axis=1)
    return np.asarray(top + np.log(np.exp(logs - top[:, None]).sum(axis=1)))
