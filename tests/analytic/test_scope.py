"""A key that no formula accounts for must give a gap, not a number."""

import pytest

import twin
from tests.support import exponential, scenario

TRIP = {"life": {"law": "weibull", "shape": 2, "scale": "900 h"}, "repair": "20 h", "cost": 5}
RENEW = {"equipment": "g", "duration": "5 h"}
RUNNING = RENEW | {"clock": "running", "every": "500 h"}
SIZED = {"capacity": "10 MW", "failures": {"a": TRIP}}


@pytest.mark.parametrize(
    ("spec", "task", "block", "reason"),
    [
        ({"start_hours": "20 h"}, None, {}, "each start"),
        ({"failures": {"a": TRIP | {"hidden": True}}}, None, {}, "hidden"),
        ({"failures": {"a": TRIP | {"derates": 0.3}, "b": TRIP}}, None, {}, "derates"),
        ({"failures": {"a": TRIP | {"derates": 0.3}}, "count": 2}, None, {"standby": "cold"}, "derates"),
        ({}, RENEW | {"dates": ["03-01", "04-01"]}, {}, "dates"),
        ({}, RUNNING | {"during_repair": True}, {}, "during a repair"),
        (
            {"failures": {"a": TRIP | {"life_after_repair": exponential(300)}}},
            RUNNING | {"first_life": True},
            {},
            "first life",
        ),
        (SIZED | {"warm_air": {"loss": "0.6 %"}}, None, {"demand": "9 MW"}, "demand"),
    ],
)
def test_a_gap_names_what_is_left_out(spec, task, block, reason):
    result = twin.analyse(
        scenario(
            horizon="5 yr",
            equipment={"g": {"kind": "gpu", "failures": {"a": TRIP}} | spec},
            blocks={"shop": {"of": ["g"]} | block},
            policies={"plan": {"tasks": {"renew": task} if task else {}}},
            **({"air_temperature": "30 °C"} if "warm_air" in spec else {}),
        )
    )
    assert reason in result["gaps"].filter(subject="shop")["reason"].item()
    assert "shop" not in result["methods"]["subject"]
