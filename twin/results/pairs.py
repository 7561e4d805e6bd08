"""Differences between two plants that ran on the same random numbers."""

import numpy as np
import polars as pl
from scipy import special

from twin.results.estimates import Estimate, Estimator, percentiles
from twin.results.frames import metric_frame
from twin.results.moments import Moments
from twin.results.totals import Floats


class Pairing:
    """One plant's metrics minus another's, for the metrics that both have."""

    def __init__(self, this: Estimator, other: Estimator, only: tuple[str, str] | None = None) -> None:
        self.this = this
        self.other = other
        self.keys = [only] if only else [key for key in this.index if key in other.index]
        self.here, self.there = ([side.index[key] for key in self.keys] for side in (this, other))
        self.moments = Moments(4, len(self.keys))

    def add(self, this: Floats, other: Floats) -> None:
        self.moments.add(np.concatenate([this[:, :, self.here], other[:, :, self.there]]))

    def estimate(self, risk: float = 0.05) -> Estimate:
        this = Estimate(*(column[self.here] for column in self.this.estimate(risk)))
        other = Estimate(*(column[self.there] for column in self.other.estimate(risk)))
        gradient = np.concatenate([self.this.gradient()[:, self.here], -self.other.gradient()[:, self.there]])
        mean = this.mean - other.mean
        se = self.moments.standard_error(gradient)
        informed = np.minimum(self.this.sightings[1, self.here], self.other.sightings[1, self.there])
        half = special.stdtrit(informed - 1, 1 - risk / 2) * se
        # Where a side saw few events or none, the paired error is too small, so both intervals are used.
        unknown = np.isnan(this.se) | np.isnan(other.se)
        loose = unknown | ((self.this.rare[self.here] | self.other.rare[self.there]) & (se > 0))
        low = np.where(loose, mean - np.hypot(this.mean - this.low, other.high - other.mean), mean - half)
        high = np.where(loose, mean + np.hypot(this.high - this.mean, other.mean - other.low), mean + half)
        certain = self.this.certain[self.here] & self.other.certain[self.there]
        se = np.where(certain, mean * 0, np.where(unknown, np.nan, se))
        return Estimate(mean, se, np.where(certain, mean, low), np.where(certain, mean, high))

    def frame(self, policy: str, doubt: Floats | None = None) -> pl.DataFrame:
        metrics = (self.this.metrics[place] for place in self.here)
        labels = [(metric.subject, f"{metric.name}_change", metric.unit) for metric in metrics]
        kept = min(self.this.room, self.other.room)
        changes = self.this.values()[:kept, self.here] - self.other.values()[:kept, self.there]
        return metric_frame(
            policy, labels, [*self.estimate(), *percentiles(changes), *(() if doubt is None else doubt)]
        )
