"""How often does the last check fail a true model, and how often a wrong one?

Each log is simulated from a random plant, and kept in one of the ways in which plants keep theirs.
"""

import datetime
from collections import Counter
from copy import deepcopy
from random import Random
from typing import Any, NamedTuple

import polars as pl

import twin

FAULTS = ("another policy", "a mode left out", "common cause too rare", "waits that the plant has not")
_LIFE = 4000
_NEW = datetime.datetime(2001, 1, 1)


class Case(NamedTuple):
    log: bytes
    plant: dict[str, Any]
    period: dict[str, datetime.datetime]
    size: str


def _mode(rng, life):
    mean = rng.choice([8, 24, 100])
    spread = rng.choice([0, 0.5, 1, 3])
    repair = {"distribution": "lognormal", "mean": f"{mean} h", "sd": f"{spread * mean} h"}
    return {
        "life": {"distribution": "weibull", "shape": rng.choice([0.8, 1, 2, 4, 10]), "mean": f"{life} h"},
        "repair": repair if spread else f"{mean} h",
    }


def _truth(rng, fault):
    count = rng.choice([2, 3, 6, 20])
    names = "abc"[: 3 if fault == "a mode left out" else rng.choice([1, 2, 3])]
    modes = {name: _mode(rng, round(_LIFE * len(names) * rng.uniform(0.8, 1.2))) for name in names}
    plant = {
        "format": 1,
        "horizon": "1 yr",
        "equipment": {"gpu": {"kind": "gpu", "count": count, "failures": modes}},
        "blocks": {"shop": {"of": ["gpu"], "standby": "cold", "need": count - rng.choice([0, 1])}},
    }
    if fault == "another policy" or rng.random() < 0.5:
        every = f"{round(_LIFE * len(names) * rng.uniform(1, 2))} h"
        task = {"equipment": "gpu", "clock": "running", "every": every, "duration": "72 h"}
        plant["policies"] = {"today": {"tasks": {"overhaul": task | {"stagger": rng.random() < 0.5}}}}
        if rng.random() < 0.3:
            modes["a"]["includes"] = ["overhaul"]
    if fault == "common cause too rare" or rng.random() < 0.25:
        life = {"distribution": "exponential", "mean": f"{_LIFE * (1 if fault else 3)} h"}
        plant["common_causes"] = {"grid": {"life": life, "repair": "6 h", "units": ["gpu"]}}
    if rng.random() < 0.2:
        life = {"distribution": "exponential", "mean": "48 h"}
        modes["a"]["rework"] = {"probability": 0.3, "life": life, "repair": "12 h"}
    return plant


def _believed(truth, fault):
    plant = deepcopy(truth)
    modes = plant["equipment"]["gpu"]["failures"]
    if fault == "another policy":
        task = plant["policies"]["today"]["tasks"]["overhaul"]
        task["every"] = f"{int(task['every'].split()[0]) // 3} h"
    elif fault == "a mode left out":
        del modes["c"]
    elif fault == "common cause too rare":
        plant["common_causes"]["grid"]["life"]["mean"] = f"{10 * _LIFE} h"
    elif fault:
        plant["crews"] = {"fitters": {"size": 20, "travel": "100 h"}}
        for mode in modes.values():
            mode["crew"] = "fitters"
    return plant


def scenario(data, **values):
    return twin.load(twin.loads("{format: 1, horizon: 1 yr, equipment: {x: {kind: gpu}}}"), set=data | values)


def case(seed, fault=None, failures=None):
    rng = Random(f"{seed} {fault}")
    truth = _truth(rng, fault)
    failures = failures or rng.choice([10, 20, 100, 300])
    hours = round(failures * _LIFE / truth["blocks"]["shop"]["need"])
    opening = rng.choice(["new", "on a row", "on a row", "at a date"])
    before = 0 if opening == "new" else round(_LIFE * rng.uniform(6, 10))
    log = twin.export_log(scenario(truth, horizon=f"{before + hours} h"), seed=seed)
    log = log.select("unit", "start", "end", "type", "mode").filter(pl.col("type") != "standby")
    since, until = (_NEW + datetime.timedelta(hours=time) for time in (before, before + hours))
    period = {} if opening == "on a row" else {"since": since, "until": until}
    # A log that is cut at a date has some rows from before it, or its units would be taken as new.
    first = since - (until - since) / 2 if opening == "at a date" else since
    log = log.filter(pl.col("start") >= first)
    ends = rng.choice(["all"] * 5 + ["none", "empty", "most"])
    if ends == "none":
        log = log.drop("end")
    elif ends != "all":
        # A unit's last row with no end would say that it is still out.
        kept = (pl.int_range(pl.len()) % 4 > 0) | (pl.col("start") == pl.col("start").max().over("unit"))
        log = log.with_columns(end=pl.when(kept & (ends == "most")).then("end"))
    text = log.write_csv(datetime_format="%Y-%m-%d %H:%M:%S").encode()
    return Case(text, _believed(truth, fault), period, "small" if failures <= 20 else "large")


def fitted(case):
    return twin.fit(twin.read_log(case.log, name="log.csv"), scenario=scenario(case.plant), **case.period)


def main(logs=265):
    for fault in (None, *FAULTS):
        tried, failed = Counter(), Counter()
        for seed in range(FAULTS.index(fault), logs, 8) if fault else range(logs):
            own = case(seed, fault)
            tried[own.size] += 1
            failed[own.size] += fitted(own).info["last_check"]["agrees"] is False
        rates = ", ".join(f"{failed[size]} of {tried[size]} {size} logs" for size in ("small", "large"))
        print(f"{fault or 'true model'}: fails {rates}", flush=True)
