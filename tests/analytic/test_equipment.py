"""Unlike units, derates, proof tests and inspections: each formula against the twin."""

import polars as pl
import pytest

import twin
from tests.support import exponential, scenario

DRAWN = {"law": "triangular", "min": "12 MW", "mode": "30 MW", "max": "52 MW", "step": "2 d"}
SHAPE = {"peak": "44 MW", "daily": [100, 90, 80, 100, 70, 50, 40]}
WEIBULL = {"law": "weibull", "shape": 2.5, "scale": "1500 h"}
BLOCK = ("availability", "production_availability", "outage_frequency")


def confirm(subjects, replications=60, **sections):
    checks = twin.validate(scenario(**sections), replications=replications, seed=7)["checks"]
    assert checks.filter(verdict="disagrees").select("subject", "metric", "formula", "twin").rows() == []
    for subject, metrics in subjects.items():
        rows = checks.filter(pl.col("metric").is_in(metrics), subject=subject)
        assert rows["verdict"].to_list() == ["agrees"] * len(metrics), rows.rows()
        assert rows["z"].abs().max() < 4, rows.rows()


def unit(count, life, repair, mode=None, **keys):
    trip = {"life": life, "repair": repair, "cost": 50} | (mode or {})
    return {"kind": "gpu", "count": count, "failures": {"trip": trip}, **keys}


@pytest.mark.parametrize(
    ("demand", "keys"),
    [
        ("37 MW", {}),
        (DRAWN, {}),
        (SHAPE, {}),
        ("37 MW", {"standby": "cold", "rotation": "lead"}),
        ("30 MW", {"standby": "30 %", "rotation": "order"}),
        (DRAWN, {"standby": "cold", "rotation": "lead"}),
    ],
)
def test_unlike_units(demand, keys):
    prices = {"shortage_cost": "3 /MWh", "downtime_cost": "90 /h"}
    confirm(
        {"shop": (*BLOCK[: 2 if demand is SHAPE else 3], "not_delivered"), "total": ("cost_rate",)},
        horizon="6 yr",
        gas={"price": "0.01 /m3", "co2_price": "2 /t"},
        crews={"c": {"size": 1 if keys else 4, "standing_cost": "1 /h"}},
        equipment={
            "small": unit(2, exponential(500), exponential(70), {"crew": "c"}, capacity="7 MW"),
            "big": unit(2, exponential(700), exponential(50), capacity="18 MW", fuel_use="50 m3/h"),
        },
        blocks={"shop": {"of": ["small", "big"], "demand": demand} | keys | prices},
    )


def test_a_derate_lasts_for_the_journey_to_its_equipment():
    mode = {"derates": "45 %", "crew": "c"}
    confirm(
        {"shop": BLOCK, "g.trip": ("derated_hours", "failures"), "total": ("cost_rate",)},
        horizon="10 yr",
        crews={"c": {"size": 2, "travel": "5 h", "rate": "3 /h"}},
        equipment={
            "g": unit(2, WEIBULL, exponential(60), mode, travel={"c": exponential(200)}, capacity="9 MW")
        },
        blocks={"shop": {"of": ["g"], "demand": "13 MW"}},
    )


@pytest.mark.parametrize(
    ("count", "need", "repair", "keys"),
    [
        (1, 1, 0, {}),
        (2, 1, 0, {"stagger": True}),
        (3, 2, 0, {}),
        (3, 2, 90, {"stagger": True, "chance": "70 %"}),
    ],
)
def test_proof_tests(count, need, repair, keys):
    test = {"equipment": "g", "clock": "calendar", "every": "600 h", "duration": "0 h", "finds": ["trip"]}
    confirm(
        {"guard": (*BLOCK, "mean_outage"), "g.trip": ("hidden_hours", "failures")},
        horizon="180000 h",
        equipment={"g": unit(count, exponential(2500), f"{repair} h", {"hidden": True})},
        blocks={"guard": {"of": ["g"], "need": need}},
        policies={"plan": {"tasks": {"test": test | keys}}},
    )


@pytest.mark.parametrize(
    ("life", "warning"), [(WEIBULL, "410 h"), (WEIBULL, exponential(300)), (exponential(900), "777 h")]
)
def test_the_delay_time_model(life, warning):
    look = {"clock": "calendar", "every": "330 h", "finds": ["trip"], "chance": "60 %", "then": "change"}
    work = {"equipment": "g", "duration": "0 h", "cost": 4}
    confirm(
        {"g.trip": ("failures",), "g.change": ("tasks",), "total": ("cost_rate",)},
        horizon="50 yr",
        equipment={"g": unit(1, life, "0 h", {"warning": warning})},
        blocks={"shop": {"of": ["g"]}},
        policies={"plan": {"tasks": {"look": work | look, "change": work | {"modes": ["trip"]}}}},
    )
