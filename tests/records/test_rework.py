"""A fit gives back the rework of the plant that made the log, whether or not the log names it."""

import re
from math import sqrt

import pytest

import twin
from tests.support import assert_near, exponential, scenario
from twin.scenario.values.doubts import Z_90


def plant(chance=0.3, soon=48, repair=6, cost=2000, scale=3000, count=8):
    def rework(chance, soon):
        return {"probability": chance, "life": exponential(soon), "repair": exponential(repair), "cost": cost}

    seal = {
        "life": {"distribution": "weibull", "shape": 2.5, "scale": f"{scale} h"},
        "repair": {"distribution": "lognormal", "mean": "60 h", "sd": "30 h"},
        "rework": rework(chance, soon),
    }
    overhaul = {
        "equipment": "g",
        "clock": "running",
        "duration": "24 h",
        "rework": rework(0.5 * chance, 3 * soon),
    }
    return scenario(
        start="2021-01-01",
        horizon="10 yr",
        equipment={"g": {"kind": "gpu", "count": count, "failures": {"seal": seal}}},
        policies={
            "today": {"tasks": {"overhaul": overhaul | {"every": "4000 h"}}},
            "later": {"tasks": {"overhaul": overhaul | {"every": "8000 h"}}},
        },
    )


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    twin.export_log(plant(), path := tmp_path_factory.mktemp("rework") / "log.csv")
    return path.read_text()


def fitted(text, **options):
    rough = plant(chance=0.1, soon=100, repair=20, cost=500, scale=6000)
    return twin.fit(twin.read_log(text.encode()), scenario=rough, until="2031-01-01", **options)


@pytest.mark.parametrize("name", [r"\g<0>", "seal", ""])
def test_rework_and_lives_are_told_apart(log, name):
    text = re.sub(r"rework after \w+", name, log)
    result = fitted(text if name else text.replace("seal", ""))
    seal = result.scenario.equipment["g"].failures["seal"]
    repairs, trips = log.count(",seal"), log.count("rework after seal")
    overhauls = log.count(",overhaul")
    assert seal.rework.probability == pytest.approx(0.3, abs=3 * sqrt(0.3 * 0.7 / repairs))
    assert seal.rework.life.expected == pytest.approx(48, rel=3 / sqrt(trips))
    assert seal.rework.repair.expected == pytest.approx(6, rel=3 / sqrt(trips))
    assert seal.repair.expected == pytest.approx(60, abs=3 * 30 / sqrt(repairs))
    shape = result.figure("all", "weibull_shape")
    assert shape["mean"] == pytest.approx(2.5, abs=3 * shape["se"])
    for policy in result.scenario.policies.values():
        chance = policy.tasks["overhaul"].rework.probability
        assert chance == pytest.approx(0.15, abs=3 * sqrt(0.15 * 0.85 / overhauls))
    assert result.info["last_check"]["agrees"]
    assert any("does not name rework" in note for note in result.notes) == ("rework after" not in text)


def test_each_figure_has_its_doubt(log):
    log = re.sub(r"(rework after \w+,[\d.]*),.*", r"\1,2000", log)
    rework = fitted(log).scenario.equipment["g"].failures["seal"].rework
    half = (rework.probability.high - rework.probability.low) / 2
    assert half == pytest.approx(Z_90 * sqrt(0.3 * 0.7 / log.count(",seal")), rel=0.15)
    assert rework.life.has_its_doubt
    assert rework.repair.has_its_doubt
    assert rework.cost.low < rework.cost == 2000 < rework.cost.high


def test_a_job_that_has_had_no_time_to_trip_is_no_success():
    """Five trips in five repairs that were watched, and five repairs in the log's last minute."""
    rows = ["unit,start,end,type,mode"]
    for unit in range(1, 6):
        rows += [
            f"g-{unit},2021-02-01 00:00,2021-02-02 00:00,failure,seal",
            f"g-{unit},2021-02-0{2 + unit} 00:00,2021-02-0{2 + unit} 0{unit}:00,failure,rework after seal",
            f"g-{unit},2021-05-0{unit} 00:00,2021-05-31 23:59,failure,seal",
        ]
    result = twin.fit(twin.read_log("\n".join(rows).encode()), scenario=plant(count=5), until="2021-06-01")
    assert result.figure("g.rework after seal", "probability")["mean"] == pytest.approx(1, abs=0.01)


def test_a_repair_that_includes_the_overhaul_renews_the_other_modes(tmp_path):
    seal = {"life": {"distribution": "weibull", "shape": 3, "scale": "3000 h"}, "repair": "10 h"}
    engine = {"life": exponential(4000), "repair": "100 h", "includes": ["overhaul"]}
    overhaul = {"equipment": "g", "clock": "running", "every": "9000 h", "duration": "24 h"}
    true = scenario(
        start="2021-01-01",
        horizon="8 yr",
        equipment={"g": {"kind": "gpu", "count": 6, "failures": {"seal": seal, "engine": engine}}},
        policies={"today": {"tasks": {"overhaul": overhaul}}},
    )
    twin.export_log(true, path := tmp_path / "log.csv")
    result = twin.fit(path, scenario=true, until="2029-01-01")
    assert_near(result, "seal", "weibull_shape", 3)
    assert_near(result, "seal", "weibull_scale", 3000)
