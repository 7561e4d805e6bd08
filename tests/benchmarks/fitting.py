"""Fitting a million-row log against a tenth of it."""

import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks.measure import command, report


def write_log(path, units, outages=200):
    rng, size = np.random.default_rng(1), (units, outages)
    repairs = rng.lognormal(3.5, 0.6, size)
    ends = np.cumsum(2000 * rng.weibull(2, size) + repairs, axis=1)
    moments = {
        name: np.datetime64("1980-01-01", "ms") + (hours.ravel() * 60).astype("timedelta64[m]")
        for name, hours in (("start", ends - repairs), ("end", ends))
    }
    tags = np.repeat([f"gpu-{number}" for number in range(units)], outages)
    kinds = np.where(rng.random(tags.size) < 0.1, "planned", "failure")
    modes = rng.choice(["seals", "bearings"], tags.size)
    pl.DataFrame({"unit": tags, **moments, "type": kinds, "mode": modes}).write_csv(
        path, datetime_format="%F %R"
    )


def main():
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for units in (500, 5000):
            write_log(path := Path(folder, "log.csv"), units)
            began = time.perf_counter()
            _, memory = command("fit", path, "--from", "1980-01-01")
            seconds.append(time.perf_counter() - began)
    report(
        "fit, time for 1,000,000 rows / 100,000",
        seconds[1] / seconds[0],
        most=15,
        detail=f"{seconds[1]:.0f} s",
    )
    report("fit, peak MB at 1,000,000 rows", memory, most=1000)
