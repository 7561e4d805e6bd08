"""Whether doubts are as wide as they should be, and what they cost."""

import multiprocessing
import os
from itertools import product
from statistics import fmean, median

import twin
from tests.benchmarks.measure import best_rates, report
from tests.doubt.calibration import LIVES, MODE, TRUTH, trial

LOGS = int(os.environ.get("LOGS", "10"))
CELLS = list(product(LIVES, (10, 25, 80), ("rtf", "pm5000")))


def calibration():
    cases = [(*cell, 1000 * place + log) for place, cell in enumerate(CELLS) for log in range(LOGS)]
    with multiprocessing.get_context("spawn").Pool() as pool:
        trials = dict(zip(cases, pool.starmap(trial, cases, LOGS), strict=True))
    for label in ("all", *LIVES, 10, 25, 80, "rtf", "pm5000"):
        own = [found for case, found in trials.items() if label in ("all", *case[:3])]
        wrong, sure = sum(one.is_sure and one.is_wrong for one in own), sum(one.is_sure for one in own)
        report(
            f"Share of 90% ranges that hold the true cost: {label}",
            fmean(held for one in own for held in one.held.values()),
            least=0.85,
            detail=f"{len(own)} logs; {sure} sure verdicts, {wrong} of them wrong",
        )
    report(
        "Share of logs with a sure verdict that is wrong",
        fmean(t.is_sure and t.is_wrong for t in trials.values()),
        most=0.05,
    )
    widths = [found.half_width for case, found in trials.items() if case[1:3] == (80, "rtf")]
    report(
        "Widest half-width, 80 failures, no overhauls",
        max(widths),
        most=0.25,
        detail=f"median {median(widths):.3f}",
    )


def cost():
    life = {
        "distribution": "weibull",
        "shape": {"between": [1.5, 2.7]},
        "scale": {"between": ["8000 h", "12500 h"]},
    }
    exact, doubted = twin.load(TRUTH), twin.load(TRUTH, set={f"{MODE}.life": life})
    quick, slow = best_rates(
        *(lambda plant=plant: bool(twin.compare(plant)) for plant in (exact, doubted)), rounds=3
    )
    report("Comparison with doubt / without", quick / slow, most=10)
    for name, plant in (("known-truth", doubted), ("gk1-station-c", "gk1-station-c")):
        results = [twin.compare(plant, seed=seed) for seed in range(1, 7)]
        chances = [
            result.figure("total", "chance_best", results[0].info["best"])["mean"] for result in results
        ]
        report(
            f"Range of chance_best over six seeds, {name}",
            max(chances) - min(chances),
            most=0.05,
            detail=f"about {fmean(chances):.2f}",
        )


def main():
    cost()
    calibration()
