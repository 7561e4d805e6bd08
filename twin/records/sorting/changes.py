"""A date at which a failure mode became much rarer or commoner."""

import datetime
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import optimize, special

from twin.records.sorting.stops import FAILED, OVERHAULED
from twin.results.totals import Floats

_FEWEST = 12
_LEAST_PART = 0.15
"""Of the log, on either side of the date."""
_LEAST_RATIO = 2.0
# Twice the log-likelihood ratio at the best date, which chance passes once in a hundred logs
# (Andrews, Econometrica 61, 1993: one parameter, 15% trimmed).
_SURE = 12.35
_STRETCHES = 16


class Change(NamedTuple):
    mode: str
    date: datetime.datetime
    before: int
    after: int
    expected: float
    """After the date, at the rate before it."""


def change_of(stops: pl.DataFrame, mode: str, since: datetime.datetime) -> Change | None:
    """Failures are counted against the units' ageing, so that wear-out does not pass for a change."""
    fails = (FAILED & pl.col("counts") & (pl.col("mode") == mode)).fill_null(False)
    overhauls = pl.when(OVERHAULED).then("clock")
    # The overhaul before the log is taken to lie one usual interval before the first in it.
    usual = stops.filter(OVERHAULED).select(pl.col("clock").diff().over("unit").median()).item() or 0.0
    before_the_log = (overhauls.min() - usual).clip(None, 0)
    overhauled_at = overhauls.shift().forward_fill().fill_null(before_the_log).over("unit")
    hours = (pl.col("start") - since).dt.total_seconds() / 3600
    runs = stops.filter(fails | OVERHAULED | (pl.col("type") == "end")).select(
        "start",
        fails=fails,
        begins=hours.shift(fill_value=0).over("unit"),
        ends=hours,
        ran=pl.col("clock") - pl.col("clock").shift(fill_value=0).over("unit"),
        age=pl.col("clock") - overhauled_at.fill_null(0),
    )
    failures = runs.filter("fails").sort("ends")
    if failures.height < _FEWEST:
        return None
    shares = _shares_expected(runs, failures["ends"].to_numpy())
    total = len(shares)
    # The date is just after a failure, or just before one.
    counts = np.concatenate([np.arange(total) + 1, np.arange(total)])
    parts = np.clip(np.tile(shares, 2), 1e-9, 1 - 1e-9)
    ratios = special.rel_entr(counts, total * parts) + special.rel_entr(total - counts, total * (1 - parts))
    ratios[np.minimum(parts, 1 - parts) < _LEAST_PART] = 0
    best = int(ratios.argmax())
    if not ratios[best]:
        return None
    before, part = int(counts[best]), float(parts[best])
    expected = before * (1 - part) / part
    is_marked = max(total - before, expected) >= _LEAST_RATIO * min(total - before, expected)
    if not is_marked or 2 * ratios[best] < _SURE * _dispersion(shares, before, part):
        return None
    day = datetime.datetime.combine(failures["start"][best % total].date(), datetime.time())
    return Change(mode, day + datetime.timedelta(days=int(best < total)), before, total - before, expected)


def _shares_expected(runs: pl.DataFrame, times: Floats) -> Floats:
    """Of all failures by each of the times, if their rate follows a power of the age since the overhaul."""
    exit = (runs["age"] / max(float(runs["age"].max()), 1.0)).to_numpy()  # type: ignore[arg-type]
    entry = (exit * (1 - runs["ran"] / runs["age"].clip(1e-9)).to_numpy()).clip(0)
    logs = np.log(exit[runs["fails"].to_numpy()].clip(1e-3))

    def loss(shape: float) -> float:
        exposure = (exit**shape - entry**shape).sum() + 1e-12
        return float(-len(logs) * np.log(shape / exposure) - shape * logs.sum())

    shape = optimize.minimize_scalar(loss, bounds=(1, 5), method="bounded").x
    begins, ends = runs["begins"].to_numpy(), runs["ends"].to_numpy()
    dates = np.linspace(0, ends.max(), 200)
    gathered = []
    for date in dates:
        done = np.clip((date - begins) / np.maximum(ends - begins, 1e-9), 0, 1)
        gathered.append(((entry + done * (exit - entry)) ** shape - entry**shape).sum())
    return np.asarray(np.interp(times, dates, gathered) / max(gathered[-1], 1e-12))


def _dispersion(shares: Floats, before: int, part: float) -> float:
    """How much more than Poisson's the counts vary on either side: bad months come and go by themselves."""
    squares, freedom = 0.0, 0
    for own, first, last in ((shares[:before], 0.0, part), (shares[before:], part, 1.0)):
        stretches = round(_STRETCHES * (last - first))
        if len(own):
            counts = np.histogram(own.clip(first, last), stretches, (first, last))[0]
            squares += float(((counts - counts.mean()) ** 2).sum() / counts.mean())
            freedom += stretches - 1
    # Wear-out is more regular than chance. Few stretches say little, so Poisson's 1 keeps a vote.
    return (squares + 5) / (freedom + 5)
