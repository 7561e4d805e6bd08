"""How often the bands of four-month forecasts hold what real fleets then did, and at what loss."""

import json

import numpy as np
import polars as pl
import pytest

import twin
from tests.benchmarks.measure import report
from tests.support import exponential, machine, scenario, shared_data

SINCE, LEVELS = "2024-01-01", np.array([0.1, 0.5, 0.9])
METRICS = ("failures", "down_hours")


def backtest(log, case):
    equipment = machine(exponential(2000), exponential(50), count=len(case["units"]), tags=case["units"])
    plant = scenario(horizon="1 yr", equipment={"unit": equipment})
    records = twin.read_log(log, kind="outages")
    result = twin.backtest(plant, records, since=SINCE, at=case["at"], until=case["until"], workers=1)
    return {row["metric"]: row for row in result["deviations"].to_dicts()}


def naive_bands(log, case):
    """Poisson failures at the rate so far, with the durations so far resampled."""

    def hours(dates):
        return (np.array(dates, "datetime64[m]") - np.datetime64(SINCE)) / np.timedelta64(1, "h")

    rows, rng = pl.read_csv(log), np.random.default_rng(1)
    starts, ends = hours(rows["start"].to_list()), hours(rows["end"].to_list())
    at, until = hours([case["at"], case["until"]])
    past = (np.minimum(ends, at) - starts)[(starts >= 0) & (starts < at)]
    counts = rng.poisson(len(past) * (until - at) / at, 2000)
    down = [np.minimum(rng.choice(past, count), rng.uniform(0, until - at, count)).sum() for count in counts]
    return dict(zip(METRICS, np.quantile([counts, down], LEVELS, axis=1).T, strict=True))


def pinball_loss(band, actual):
    """On log(1 + x), so that a needlessly wide band loses too, and no one fleet rules the sum."""
    gaps = np.log1p(actual) - np.log1p(band)
    return np.maximum(LEVELS * gaps, (LEVELS - 1) * gaps).sum()


def main():
    try:
        listing = shared_data("fleets/cases.json")
    except pytest.skip.Exception:
        print("Forecasts of real fleets: skipped, as their logs are absent")
        return
    scores = {metric: [] for metric in METRICS}
    for case in json.loads(listing.read_text()):
        log = listing.parent / case["log"]
        rows, naive = backtest(log, case), naive_bands(log, case)
        for metric in METRICS:
            row = rows[metric]
            bands = [row["p10"], row["p50"], row["p90"]], naive[metric]
            scores[metric].append([row["inside"], *(pinball_loss(band, row["actual"]) for band in bands)])
    for metric, own in scores.items():
        held, loss, naive_loss = np.mean(own, axis=0)
        report(f"Share of bands that hold the actual: {metric}", held, least=0.78, detail=f"{len(own)} cases")
        report(f"Pinball loss / the naive forecast's: {metric}", loss / naive_loss, most=0.9)
