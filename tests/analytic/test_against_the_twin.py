"""The formulas and the twin share no code, so random plants test both."""

import random

import polars as pl
import pytest

import twin
from tests.support import exponential, scenario


def exponential_plant(seed):
    rng = random.Random(seed)
    data = {"horizon": "3 yr", "crews": {"c": {"size": rng.randint(1, 2), "rate": "9 /h", "callout": 5}}}
    equipment, blocks = data.setdefault("equipment", {}), data.setdefault("blocks", {})

    def maybe(chance, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def machines(most):
        mode = {"life": exponential(rng.choice([400, 900])), "repair": exponential(rng.choice([30, 80]))}
        start = {"probability": 0.2, "repair": exponential(20), **maybe(0.5, crew="c")}
        name = f"e{len(equipment)}"
        equipment[name] = {
            "kind": "gpu",
            "count": rng.randint(1, most),
            "failures": {"trip": mode | maybe(0.5, crew="c", cost=100)},
            **maybe(0.3, start_failure=start),
        }
        return name

    def block(members, **extras):
        size = sum(equipment.get(member, {"count": 1})["count"] for member in members)
        stages = 2 if size > 1 and rng.random() < 0.2 else 1
        parallel = {
            "of": members,
            "need": stages * rng.randint(1, size // stages),
            "stages": stages,
            "standby": rng.choice(["hot", "cold", "cold", "40 %"]),
            "rotation": rng.choice(["least_hours", "order", "lead"]),
        }
        name = f"b{len(blocks)}"
        chosen = {"series": members, **maybe(0.5, interlock=True)} if rng.random() < 0.25 else parallel
        blocks[name] = chosen | extras | maybe(0.4, downtime_cost="10 /h")
        return name

    power = maybe(0.4, powered_by=True) and {"powered_by": block([machines(2)])}
    members = [block([machines(2)]), machines(1)] if rng.random() < 0.5 else [machines(3 if power else 4)]
    data["system"] = system = block(members, **power)
    if rng.random() < 0.3:
        units = [rng.choice(list(equipment))]
        data["common_causes"] = {
            "storm": {"life": exponential(1500), "repair": exponential(40), "units": units}
        }
    if rng.random() < 0.3:
        data["seasons"] = {
            "rest": {"from": "03-01", "need": {system: 0}},
            "low": {"from": "04-10", "need": {system: blocks[system].get("stages", 1)}, "failure_factor": 2},
            "high": {"from": "10-20"},
        }
    return scenario(**data)


WEIBULL = {"law": "weibull", "shape": 2.5, "scale": "900 h"}
REPAIR = {"law": "lognormal", "mean": "30 h", "sd": "20 h"}
TRIP = {"life": WEIBULL, "repair": REPAIR, "cost": 900}
RANDOM_TRIP = {"life": exponential(500), "repair": "0 h", "spare": "rotor"}
VALVES = {"loss": "5 %", "after": "500 h", "exponent": 1.5}
BREAKING = VALVES | {"fails_at": "6 %", "repair": REPAIR, "cost": 700}
STARTS = {"start_failure": {"probability": 0.2, "repair": "5 h"}, "start_time": "2 h"}
OVERHAUL = {"equipment": "g", "every": "600 h", "duration": "12 h", "cost": 200}
ON_CONDITION = {"equipment": "g", "wear": "valves", "above": "4 %", "duration": "3 h", "cost": 300}
CASES = {
    "renewal": ({"failures": {"a": TRIP | {"crew": "c"}, "b": TRIP}, **STARTS}, None),
    "age replacement": ({"failures": {"a": TRIP}, **STARTS}, OVERHAUL | {"clock": "age"}),
    "block replacement": ({"failures": {"a": TRIP}}, OVERHAUL | {"clock": "running"}),
    "renewal equation": ({"failures": {"a": TRIP | {"repair": "0 h"}}}, OVERHAUL | {"clock": "calendar"}),
    "minimal repair": ({"failures": {"a": TRIP | {"restores": 0}}}, OVERHAUL | {"clock": "running"}),
    "Erlang": ({"failures": {"a": RANDOM_TRIP}, "count": 3}, None),
    "product": ({"failures": {"a": TRIP}, "count": 3}, None),
    "wear and renewal": ({"power": "1 MW", "wear": {"valves": VALVES | {"spread": 0.4}}}, ON_CONDITION),
    "wear": (
        {"power": "1 MW", "fuel_use": "0.3 m3/kWh", "wear": {"valves": BREAKING | {"spread": 0.3}}},
        None,
    ),
    "set loss": ({"power": "1 MW", "wear": {"valves": BREAKING}}, OVERHAUL | {"clock": "running"}),
}


def judged(plant, **options):
    result = twin.validate(plant, **options)
    checks = result["checks"]
    assert checks.filter(verdict="disagrees").select("subject", "metric", "formula", "twin").rows() == []
    return checks


@pytest.mark.parametrize("seed", [*range(40), 44, 147, 470])
def test_random_exponential_plants(seed):
    checks = judged(exponential_plant(seed), replications=60, seed=seed)
    assert checks.filter(verdict="no formula").is_empty()
    assert checks.filter(pl.col("verdict").is_in(["agrees", "approximation"])).height > 15


@pytest.mark.parametrize("method", CASES)
def test_units_with_any_laws(method):
    spec, task = CASES[method]
    plant = scenario(
        horizon="15 yr",
        energy_price="0.1 /kWh",
        crews={"c": {"travel": "4 h", "rate": "20 /h"}},
        spares={"rotor": {"stock": 2, "lead": REPAIR | {"mean": "300 h"}, "cost": 9, "holding": "50 /yr"}},
        equipment={"g": {"kind": "gpu", **spec}},
        blocks={"shop": {"of": ["g"], "need": min(spec.get("count", 1), 2), "downtime_cost": "40 /h"}},
        policies={"plan": {"tasks": {"renew": task} if task else {}}},
    )
    agreed = judged(plant, replications=60).filter(verdict="agrees")
    assert "cost_rate" in agreed["metric"]
    assert agreed["method"].str.contains(method, literal=True).any()
