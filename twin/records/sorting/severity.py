"""Whether some stops of one cause are far longer or dearer than the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import optimize, special

from twin.results.totals import Floats

_FEWEST, _MOST_CLASSES = 6, 4
_FAR = log(4)
_LEAST_SPREAD = 0.25
"""Of the logarithm. Times that were rounded to whole shifts must not pass for classes."""
_MOST_FITTED = 600
_AGEING_RISK = 0.005
_NAMES = {
    "hours": (("short", "long"), ("short", "medium", "long"), ("short", "medium", "long", "very long")),
    "cost": (
        ("cheap", "costly"),
        ("cheap", "medium", "costly"),
        ("cheap", "medium", "costly", "very costly"),
    ),
}


@dataclass(frozen=True)
class _Split:
    gain: float
    """In Schwarz's criterion, over one class."""
    classes: NDArray[np.int64]


def severity_classes(failures: pl.DataFrame) -> pl.Series | None:
    """A name such as "long stops" for each row, or None if they are all of a kind."""
    if failures.height < _FEWEST or not (measures := list(_measures(failures))):
        return None
    splits = [split for split in map(_mixture, measures) if split]
    classes = max(splits, key=lambda split: split.gain).classes if splits else _by_age(failures, measures[-1])
    if classes is None:
        return None
    ends = (failures["hours"].filter(classes == place).mean() for place in (0, classes.max()))
    shortest, longest = (float(hours or 0) for hours in ends)  # type: ignore[arg-type]
    names = _NAMES["hours" if longest > 1.5 * shortest else "cost"][classes.max() - 1]
    return pl.Series([f"{name} stops" for name in names]).gather(classes)


def _measures(failures: pl.DataFrame) -> Iterator[Floats]:
    """The logarithms of the hours, of the cost, and their mean. A missing one is taken from the other."""
    known = [name for name in ("hours", "cost") if (failures[name] > 0).sum() > failures.height / 2]
    logs = [pl.when(pl.col(name) > 0).then(pl.col(name).log()) for name in known]
    centred = [one - one.median() for one in logs]
    if centred:
        both = pl.mean_horizontal(centred).fill_null(0)
        for measure in [*centred, both] if len(centred) > 1 else centred:
            yield failures.select(measure.fill_null(both)).to_series().to_numpy()


def _mixture(values: Floats) -> _Split | None:
    """The best mixture of normal classes with one spread, if it beats a single class."""
    sample = np.sort(values)[np.linspace(0, len(values) - 1, min(len(values), _MOST_FITTED)).astype(int)]
    if np.ptp(sample) < _FAR:
        return None
    single, best = _one_class(sample), None
    for count in range(2, min(_MOST_CLASSES, len(sample) // 3) + 1):
        fits = [_fitted(sample, means) for means in _first_means(sample, count)]
        likelihood, means, shares, spread = max(fits, key=lambda fit: fit[0])
        gain = 2 * (likelihood - single) - 2 * (count - 1) * log(len(sample))
        if gain > (best.gain if best else 0):
            nearest = _log_densities(values, means, shares, spread).argmax(axis=1)
            # Classes that lie close together are one.
            apart = np.cumsum(np.diff(means, prepend=means[0]) >= _FAR)
            classes = np.unique(apart[nearest], return_inverse=True)[1]
            best = _Split(gain, classes) if classes.max() else best
    return best


def _one_class(logs: Floats) -> float:
    """The better of a lognormal and a Weibull, whose many very short stops are no class of their own."""
    spread = max(float(logs.std()), _LEAST_SPREAD)
    normal = _log_densities(logs, np.array([logs.mean()]), np.ones(1), spread).sum()

    def weibull_loss(shape: float) -> float:
        reduced = shape * logs - special.logsumexp(shape * logs) + log(len(logs))
        return -float((log(shape) + reduced - np.exp(reduced)).sum())

    return max(float(normal), -optimize.minimize_scalar(weibull_loss, bounds=(0.2, 5), method="bounded").fun)


def _first_means(ordered: Floats, count: int) -> Iterator[Floats]:
    yield np.linspace(ordered[len(ordered) // 10], ordered[-1], count)
    yield np.quantile(ordered, (np.arange(count) + 0.5) / count)


def _log_densities(values: Floats, means: Floats, shares: Floats, spread: float) -> Floats:
    return np.asarray(
        np.log(shares / spread / np.sqrt(2 * np.pi)) - ((values[:, None] - means) / spread) ** 2 / 2
    )


def _fitted(values: Floats, means: Floats) -> tuple[float, Floats, Floats, float]:
    """The log-likelihood, means, shares and spread, by expectation and maximisation."""
    shares = np.full(len(means), 1 / len(means))
    spread = max(float(values.std()) / len(means), _LEAST_SPREAD)
    likelihood = -np.inf
    for _ in range(60):
        densities = np.exp(_log_densities(values, means, shares, spread)) + 1e-300
        totals = densities.sum(axis=1, keepdims=True)
        before, likelihood = likelihood, float(np.log(totals).sum())
        if likelihood - before < 0.01:
            break
        belongs = densities / totals
        shares = belongs.mean(axis=0)
        means = values @ belongs / belongs.sum(axis=0)
        variance = (belongs * (values[:, None] - means) ** 2).sum() / len(values)
        spread = max(float(np.sqrt(variance)), _LEAST_SPREAD)
    order = np.argsort(means)
    return likelihood, means[order], shares[order], spread


def _by_age(failures: pl.DataFrame, severity: Floats) -> NDArray[np.int64] | None:
    """Stops that grow worse with age are wear-out even at a level rate, and one mode could not show that."""
    aged = pl.DataFrame({"age": failures["age"], "severity": severity}).drop_nulls()
    if aged.height < 2 * _FEWEST:
        return None
    correlation = aged.select(pl.corr("age", "severity", method="spearman")).item()
    if not special.ndtr(-correlation * np.sqrt(aged.height - 1)) < _AGEING_RISK:
        return None
    classes = (severity > np.quantile(severity, 0.6)).astype(np.int64)
    return classes if classes.any() else None
