"""From a known plant to a simulated log, to a fit, to a verdict: how often is the verdict's doubt right?"""

import datetime
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import twin

TRUTH = Path(__file__).with_name("known-truth.yaml")
MODE = "equipment.gpu.failures.wear"
LIVES = {
    "weibull": {"distribution": "weibull", "shape": 2.0, "scale": "10000 h"},
    "gamma": {"distribution": "gamma", "mean": "9000 h", "sd": "4000 h"},
    "lognormal": {"distribution": "lognormal", "mean": "9500 h", "sd": "6000 h"},
}
# What the engineer believed before the log, wrongly.
GUESS = {
    f"{MODE}.life": {"distribution": "exponential", "mean": "20000 h"},
    f"{MODE}.repair": {"distribution": "exponential", "mean": "150 h"},
}


class Trial(NamedTuple):
    held: dict[str, bool]
    """By policy, whether the 90% range holds its true cost."""
    half_width: float
    """Of the recommended policy's range, as a share of its cost."""
    is_sure: bool
    is_wrong: bool


@cache
def truth(family):
    return twin.compare(TRUTH, set={f"{MODE}.life": LIVES[family]}, replications=20_000, seed=99, workers=1)


def trial(family, failures, kept_under, seed):
    """The log is as long as so many failures take on average."""
    true = truth(family)
    years = failures / true.figure("gpu", "failures", kept_under)["mean"]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        twin.export_log(true.scenario, log, policy=kept_under, set={"horizon": f"{years:.2f} yr"}, seed=seed)
        plant = twin.load(TRUTH, set=GUESS)
        until = plant.start + datetime.timedelta(hours=8760 * round(years, 2))
        fitted = twin.fit(log, scenario=plant, policy=kept_under, since=plant.start, until=until).scenario
    found = twin.compare(fitted, seed=seed, workers=1)
    best, costs = (
        found.info["best"],
        {name: found.figure("total", "cost_rate", name) for name in plant.policies},
    )
    real = {name: true.figure("total", "cost_rate", name)["mean"] for name in plant.policies}
    return Trial(
        {name: cost["doubt_low"] <= real[name] <= cost["doubt_high"] for name, cost in costs.items()},
        (costs[best]["doubt_high"] - costs[best]["doubt_low"]) / 2 / costs[best]["mean"],
        found.figure("total", "chance_best", best)["mean"] >= 0.9,
        best != min(real, key=real.get),
    )
