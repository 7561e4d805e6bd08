"""How a doubt is written, and that each one reaches the engines."""

import numpy as np
import pytest

import twin
from tests.support import exponential, machine, problems, scenario, totals_of
from twin.doubt.draws import STRATA, draw_of, shares
from twin.sampling.engine_check import compare_engines


def between(low, high):
    return {"between": [low, high]}


def hours(low, high):
    return between(f"{low} h", f"{high} h")


LIVES = {
    "rate": {"distribution": "exponential", "rate": between("5 /yr", "20 /yr")},
    "weibull": {"distribution": "weibull", "shape": between(1, 3), "mean": hours(500, 2000)},
    "scale": {"distribution": "weibull", "shape": 2, "scale": hours(500, 2000)},
    "gamma": {"distribution": "gamma", "mean": hours(500, 900), "sd": hours(100, 400)},
    "normal": {"distribution": "normal", "mean": hours(500, 900), "sd": hours(100, 400)},
    "uniform": {"distribution": "uniform", "min": hours(100, 200), "max": hours(1500, 2000)},
    "peak": {"distribution": "triangular", "min": "1 h", "mode": hours(500, 600), "max": "3000 h"},
}
WORK = {"crew": "c", "spare": "s", "cost": between(10, 30)}
DEGRADED_OR_HIDDEN = {
    "scale": {"derates": between(0.1, 0.4), **WORK},
    "gamma": {"warning": hours(50, 200)},
    "rate": {"hidden": True},
}
EVERY_DOUBT = {
    "gas": {
        "price": between("1 /m3", "2 /m3"),
        "co2_price": between("1 /t", "9 /t"),
        "methane_price": between("1 /t", "9 /t"),
    },
    "horizon": "1 yr",
    "discount": "5 %",
    "fixed_cost": between("1 /h", "2 /h"),
    "energy_price": between("0.1 /kWh", "0.2 /kWh"),
    "crews": {
        "c": {
            "travel": hours(1, 4),
            "rate": between("1 /h", "3 /h"),
            "callout": between(1, 9),
            "standing_cost": between("1 /d", "2 /d"),
            "shift": {"to": "12:00"},
            "on_call": {"rate": between("1 /h", "3 /h"), "callout": between(1, 2)},
        }
    },
    "spares": {
        "s": {"stock": 1, "lead": hours(20, 90), "cost": between(1, 4), "holding": between("1 /d", "2 /d")}
    },
    "equipment": {
        "g": {
            "kind": "gpu",
            "count": 3,
            "power": "1 MW",
            "capacity": "1 MW",
            "fuel_use": "9 m3/h",
            "vent": between("1 m3", "5 m3"),
            "start_hours": hours(1, 9),
            "travel": {"c": hours(1, 2)},
            "start_time": hours(1, 2),
            "start_failure": {"probability": between("5 %", "30 %"), "repair": hours(1, 5), **WORK},
            "wear": {"rings": {"loss": "5 %", "after": "900 h"}},
            "failures": {
                name: {
                    "life": life,
                    "repair": {"distribution": "lognormal", "mean": hours(4, 9), "sd": hours(1, 3)},
                }
                | (WORK | {"restores": between(0.5, 0.9)} if name == "weibull" else {})
                | DEGRADED_OR_HIDDEN.get(name, {})
                for name, life in LIVES.items()
            },
        }
    },
    "common_causes": {
        "storm": {"life": LIVES["rate"], "repair": hours(2, 8), "units": "g", "cost": between(1, 5)}
    },
    "blocks": {
        "shop": {
            "of": "g",
            "demand": "2 MW",
            "shortage_cost": between("1 /MWh", "3 /MWh"),
            "standby": "cold",
            "downtime_cost": between("1 /h", "9 /h"),
        }
    },
    "outages": [{"unit": "g-1", "date": "2001-03-01", "duration": hours(5, 50), "cost": between(1, 3)}],
    "policies": {
        "p": {
            "tasks": {
                "t": {
                    "equipment": "g",
                    "clock": "age",
                    "every": hours(200, 300),
                    "duration": hours(1, 3),
                    **WORK,
                }
                | {"restores": between(0.3, 0.8)},
                "round": {
                    "equipment": "g",
                    "dates": "each-05",
                    "duration": "0 h",
                    "finds": ["gamma", "rate"],
                    "then": "t",
                    "chance": between(0.4, 0.9),
                },
                "look": {"equipment": "g", "wear": "rings", "above": "1 %", "duration": "1 h"}
                | {"inspect": {"every": "100 h", "cost": between(1, 2)}},
            }
        }
    },
}


@pytest.mark.parametrize("replication", range(3))
def test_a_replication_is_that_of_the_plant_with_its_draws_written_in(replication):
    plant, written = scenario(**EVERY_DOUBT), {}
    for input in plant.doubts:
        ratio = draw_of(input, 1, range(replication, replication + 1)).values[0] / input.doubt.low
        number, _, unit = str(input.doubt.written_low).partition(" ")
        written[input.path] = f"{float(number) * float(ratio)!r} {unit}".strip()
    exact = twin.load(plant, set=written)
    assert (len(plant.doubts), exact.doubts) == (str(EVERY_DOUBT).count("between"), [])
    assert totals_of(plant, 1, replication) == pytest.approx(
        totals_of(exact, 1, replication), rel=1e-7, abs=1e-6
    )


def test_both_engines_draw_alike():
    assert compare_engines(scenario(**EVERY_DOUBT), 3)["difference"].null_count() == 20


def test_workers_change_nothing():
    plant = scenario(**EVERY_DOUBT | {"horizon": "70 d"})
    one, two = (
        twin.run(plant, replications=280, engine="simpy", workers=count, monthly=False) for count in (1, 2)
    )
    assert one.metrics.equals(two.metrics)
    assert one.metrics["doubt_low"].count()


def test_a_draw_depends_on_its_number_alone_and_each_run_covers_the_doubt():
    whole = shares(1, range(200), "x")
    assert shares(1, range(33, 91), "x").tolist() == whole[33:91].tolist()
    assert np.sort((STRATA * whole[40:80]).astype(int)).tolist() == list(range(STRATA))
    assert abs(np.corrcoef(shares(1, range(4000), "x"), shares(1, range(4000), "y"))[0, 1]) < 4 / 4000**0.5


def test_policies_share_the_draw_of_a_task_of_one_name():
    task = {
        "equipment": "g",
        "clock": "calendar",
        "every": "1000 h",
        "duration": "1 h",
        "cost": between(1, 9),
    }
    policies = {"a": {"tasks": {"t": task}}, "b": {"tasks": {"t": task}}}
    result = twin.compare(
        scenario(horizon="1 yr", equipment={"g": machine()}, policies=policies), replications=80
    )
    change = result.figure("total", "cost_rate_change", "b")
    assert (change["mean"], change["doubt_low"], change["doubt_high"]) == (0, 0, 0)
    assert result.figure("total", "chance_best", "b")["mean"] == 0.5


def test_formulas_and_a_single_history_take_the_median_and_say_so():
    life = {"distribution": "exponential", "mean": hours(300, 2700)}
    plant = scenario(
        horizon="1 yr", equipment={"g": machine(life, exponential(100))}, blocks={"s": {"of": "g"}}
    )
    results = twin.analyse(plant), twin.watch(plant), twin.validate(plant, replications=60)
    assert results[0].figure("s", "availability")["mean"] == pytest.approx(0.9)
    assert results[2].info["confirmed"]
    assert all("median" in " ".join(result.notes) for result in results)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"equipment": {"g": machine(hours(9, 1))}}, "from the lower to the higher"),
        ({"equipment": {"g": machine(10, hours(0, 1))}}, "above zero"),
        ({"equipment": {"g": machine({"between": ["1 h"]})}}, "takes two values"),
        ({"equipment": {"g": machine(between(1, 2))}}, "has no unit"),
        ({"equipment": {"g": machine(10, mode={"restores": between(0.5, 1)})}}, "below 100 %"),
        ({"equipment": {"g": machine(10, mode={"cost": {"betwen": [1, 2]}})}}, "did you mean 'between'"),
        ({"equipment": {"g": machine(10, count=between(1, 2))}}, "cannot carry a doubt"),
        ({"warmup": hours(1, 2)}, "cannot carry a doubt"),
    ],
)
def test_a_doubt_that_cannot_be_is_refused(sections, words):
    assert words in problems(**{"horizon": "1 yr", "equipment": {"g": machine(10)}} | sections)
