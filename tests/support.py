"""Small plants and short readings of their results."""

import json
from pathlib import Path

import polars as pl
import pytest

import twin
from twin.engines.simpy.engine import advance, opened_plant
from twin.sampling.batches import Batch

ROOT = Path(__file__).parent.parent
PLANTS = ROOT / "tests" / "plants"


def played_until(plant, hours, seed=1, replication=0):
    """The plant itself, under SimPy."""
    advance(played := opened_plant(plant, seed, replication), hours)
    return played


def totals_of(plant, seed=1, replication=0):
    totals = Batch(plant, "simpy", seed, range(replication, replication + 1)).simulate().totals
    return dict(zip(totals.keys, totals.values[0], strict=True))


def scenario(**sections):
    return twin.loads(json.dumps({"format": 1, **sections}, ensure_ascii=False))


def exponential(mean):
    return {"law": "exponential", "mean": f"{mean} h"}


def machine(life=None, repair=10, *, count=1, mode=None, **keys):
    """Equipment with one failure mode; bare numbers are fixed hours."""
    life, repair = (f"{law} h" if isinstance(law, int | float) else law for law in (life, repair))
    failures = {"trip": {"life": life, "repair": repair, **(mode or {})}} if life else {}
    return {"kind": "gpu", "count": count, "failures": failures, **keys}


def play(hours, **sections):
    return twin.run(scenario(horizon=f"{hours} h", **sections), replications=1)


def timeline(result, unit):
    """The unit's settled states, as (time, state)."""
    rows = result["events"].filter(unit=unit, replication=0).unique("time", keep="last", maintain_order=True)
    rows = rows.filter(pl.col("state").ne_missing(pl.col("state").shift()))
    return [(round(time, 6), state) for time, state in rows.select("time", "state").rows()]


def steps(result, subject, quantity="output"):
    rows = result["outputs"].filter(subject=subject, quantity=quantity, replication=0)
    return [(round(time, 6), round(value, 6)) for time, value in rows.select("time", "value").rows()]


def mean(result, subject, metric, policy=None):
    return result.figure(subject, metric, policy)["mean"]


def total(result, subject, metric):
    """A yearly figure as a total over the horizon."""
    return round(mean(result, subject, metric) * result.scenario.horizon / 8760, 6)


def assert_near(result, subject, metric, value, policy=None):
    row = result.figure(subject, metric, policy)
    assert abs(row["mean"] - value) <= 4 * row["se"], (row, value)


def problems(**sections):
    try:
        scenario(**sections)
    except twin.InputError as error:
        return str(error)
    return ""


def shared_data(name):
    """A public data file, which is no part of the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the data file {name} is not beside the project")
    return path
