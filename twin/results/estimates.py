"""From totals to estimates with standard errors, intervals and percentiles."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse, special

from twin.results.frames import metric_frame
from twin.results.indices import INDICES
from twin.results.metric import Metric, Sum
from twin.results.moments import Moments
from twin.results.totals import Floats, Key, Totals

# Percentiles come from the first replications, as many as fit in this many values.
KEPT_VALUES = 4_000_000
# An event seen in fewer replications than this, and not in all, is rare.
ENOUGH_SIGHTINGS = 30
_ROWS_A_CHUNK = 32_768
_ADDED_SINCE = {*INDICES, "gas_cost", "gas_npv", "emissions_cost", "emissions_npv"}


class Estimate(NamedTuple):
    """Arrays over the metrics; NaN where undefined."""

    mean: Floats
    se: Floats
    low: Floats
    high: Floats


class Estimator:
    """Estimates each metric as a ratio of means, from batches of replications."""

    def __init__(self, metrics: Sequence[Metric], *, random: bool, kept_values: int = KEPT_VALUES) -> None:
        self.metrics = metrics
        self.index = {(metric.subject, metric.name): place for place, metric in enumerate(metrics)}
        self.moments = Moments(2, len(metrics))
        self.sightings = np.zeros((2, len(metrics)))
        """In how many replications each top, and each bottom, was not zero."""
        # Metrics added since the first release do not count against the limit, so that a seed's percentiles
        # rest on the same replications in any release.
        counted = sum(metric.name not in _ADDED_SINCE for metric in metrics)
        self.room = max(kept_values // max(counted, 1), 20)
        """How many replications' own values are kept."""
        self._kept = np.empty((self.room, len(metrics)))
        self.certain = np.array([not (random and metric.varies and metric.top) for metric in metrics])
        self.ceiling = np.array([metric.ceiling for metric in metrics], dtype=float)
        self.flipped = self._are("complement", "never", "success")
        self.counted = self._are("count")
        self.never = self._are("never")
        self.chances = self._are("never", "chance", "success")
        self.floor = np.where(self._are("signed"), -np.inf, 0.0)
        self.constant_bottom = np.array(
            [m.bottom if isinstance(m.bottom, float | int) else 0 for m in metrics]
        )
        self._weights: Any = None

    def _are(self, *forms: str) -> NDArray[np.bool_]:
        return np.array([metric.form in forms for metric in self.metrics])

    @property
    def count(self) -> int:
        return self.moments.count

    @property
    def rare(self) -> NDArray[np.bool_]:
        return np.asarray((self.sightings.min(axis=0) < min(ENOUGH_SIGHTINGS, self.count)) & ~self.certain)

    def add(self, totals: Totals) -> Floats:
        """Take in a batch. Returns its sums, indexed by top or bottom, replication and metric."""
        if self._weights is None:
            summed = [{} if isinstance(m.bottom, float | int) else m.bottom for m in self.metrics]
            self._weights = _matrix([*(m.top for m in self.metrics), *summed], totals.keys)
        sums = (self._weights @ totals.values.T).reshape(2, len(self.metrics), -1)
        tops, bottoms = sums
        tops[self.never] = tops[self.never] > 0
        bottoms += self.constant_bottom[:, None]
        batch: Floats = sums.transpose(0, 2, 1)
        self.take(batch)
        return batch

    def take(self, batch: Floats) -> None:
        room = self.room - self.count
        if room > 0:
            values = self.values_of(batch[:, :room])
            self._kept[self.count : self.count + len(values)] = values
        self.moments.add(batch)
        self.sightings += (batch != 0).sum(axis=1)

    def values_of(self, batch: Floats) -> Floats:
        ratio = _divide(batch[0], batch[1])
        ratio[..., self.flipped] = 1 - ratio[..., self.flipped]
        return ratio

    def gradient(self) -> Floats:
        """The derivatives of each metric with respect to its mean top and its mean bottom."""
        top, bottom = self.moments.mean
        sign = np.where(self.flipped, -1, 1)
        return np.stack([_divide(np.ones_like(top), bottom), -_divide(top, bottom**2)]) * sign

    def estimate(self, risk: float = 0.05, *, skewed: bool = False) -> Estimate:
        """The intervals miss with a chance of about `risk`. With `skewed`, all allow for skew as rare ones
        do.
        """
        ratio = _divide(*self.moments.mean)
        # A ratio such as the mean outage learns only from replications that had an outage.
        informed = np.where(self.sightings[1] > 1, self.sightings[1], np.nan)
        se = self.moments.standard_error(self.gradient())
        se *= np.sqrt(informed / (informed - 1) * (self.count - 1) / self.count)
        half = special.stdtrit(informed - 1, 1 - risk / 2) * se
        low = ratio - half
        high = ratio + half

        with np.errstate(all="ignore"):
            rare_low, rare_high = _gamma_interval(ratio, se, risk)
            widen = (self.rare | skewed) & (se > 0) & (ratio > 0)
            low = np.where(widen, np.fmin(low, rare_low), low)
            high = np.where(widen, np.fmax(high, rare_high), high)
            unseen = (se == 0) | ((self.sightings[0] == 0) & ~np.isnan(ratio))
            low, high = np.where(unseen, self._bounds(ratio, risk), (low, high))
            trials = self.moments.mean[1] * self.count
            by_trials = self.chances & (self.never | unseen)
            low, high = np.where(by_trials, _wilson_interval(ratio, trials, risk), (low, high))
        # Multiplying by zero keeps the NaN of a metric that is undefined.
        se = np.where(self.certain, ratio * 0, np.where(unseen, np.nan, se))
        low, high = np.clip(np.where(self.certain, ratio, (low, high)), self.floor, self.ceiling)
        ratio = np.minimum(ratio, self.ceiling)
        low = np.where(np.isinf(high) & np.isinf(self.floor), np.nan, low)
        high = np.where(np.isinf(high), np.nan, high)
        flip = self.flipped
        return Estimate(
            np.where(flip, 1 - ratio, ratio), se, np.where(flip, 1 - high, low), np.where(flip, 1 - low, high)
        )

    def _bounds(self, ratio: Floats, risk: float) -> tuple[Floats, Floats]:
        """The interval where all replications agree: another outcome may be too rare to have been seen.

        Its chance is bounded by the rule of three.
        """
        other = 1 - risk ** (1 / self.count)
        poisson = ratio - np.log(risk) / (self.moments.mean[1] * self.count)
        return ratio * (1 - other), np.where(self.counted, poisson, ratio + other * (self.ceiling - ratio))

    def values(self) -> Floats:
        """Each kept replication's own value of each metric."""
        return self._kept[: self.count]

    def frame(self, policy: str, doubt: Floats | None = None) -> pl.DataFrame:
        labels = [(metric.subject, metric.name, metric.unit) for metric in self.metrics]
        return metric_frame(
            policy, labels, [*self.estimate(), *percentiles(self.values()), *(() if doubt is None else doubt)]
        )

    def replication_frame(self, policy: str, places: list[int] | None = None) -> pl.DataFrame:
        values = self.values()
        labels = pl.DataFrame(list(self.index), schema=["subject", "metric"], orient="row")
        if places is not None:
            values = values[:, places]
            labels = labels[pl.Series(places, dtype=pl.UInt32)]
        # The chunks share one copy of the labels, which would otherwise be most of the frame's memory.
        at_once = min(_ROWS_A_CHUNK // max(len(labels), 1) + 1, len(values))
        runs = pl.DataFrame({"policy": policy, "replication": np.arange(at_once, dtype=np.int64)})
        rows = runs.join(labels, how="cross", maintain_order="left_right").rechunk()
        chunks = []
        for first in range(0, len(values), at_once):
            value = pl.Series("value", values[first : first + at_once].ravel(), nan_to_null=True)
            chunks.append(rows.head(len(value)).with_columns(pl.col("replication") + first, value))
        return pl.concat(chunks, rechunk=False)


def percentiles(values: Floats) -> Floats:
    """P10, P50 and P90 of each column, exactly as `np.nanpercentile` gives them but from one quick sort."""
    ordered = values.T.copy()
    ordered.sort()  # NaN comes last
    last = np.maximum((~np.isnan(ordered)).sum(axis=1) - 1, 0)
    place = np.array([[0.1], [0.5], [0.9]]) * last
    below = place.astype(int)
    columns = np.arange(len(ordered))
    low = ordered[columns, below]
    high = ordered[columns, np.minimum(below + 1, last)]
    share = place - below
    gap = high - low
    return np.asarray(np.where(share < 0.5, low + gap * share, high - gap * (1 - share)))


def _divide(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full_like(top, np.nan), where=bottom != 0))


def _matrix(sums: Sequence[Sum], keys: Sequence[Key]) -> Any:
    column = {key: place for place, key in enumerate(keys)}
    starts = np.cumsum([0, *map(len, sums)])
    columns = np.array([column[key] for terms in sums for key in terms], dtype=np.int64)
    weights = np.array([weight for terms in sums for weight in terms.values()], dtype=float)
    return sparse.csr_array((weights, columns, starts), shape=(len(sums), len(keys)))


def _gamma_interval(mean: Floats, se: Floats, risk: float) -> tuple[Floats, Floats]:
    """For a sum of a few positive amounts (Fay and Feuer, 1997); for counts, Poisson's exact interval."""
    size = se**2 / mean
    events = np.minimum(mean / size, 1e12)
    size = mean / events
    return size * special.gammaincinv(events, risk / 2), size * special.gammainccinv(events + 1, risk / 2)


def _wilson_interval(share: Floats, trials: Floats, risk: float) -> tuple[Floats, Floats]:
    pull = special.ndtri(risk / 2) ** 2 / trials
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low = (share + pull / 2 - half) / (1 + pull)
    high = (share + pull / 2 + half) / (1 + pull)
    return np.where(share == 0, 0.0, low), np.where(share == 1, 1.0, high)
