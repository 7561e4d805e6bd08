import numpy as np
import pytest
from scipy import stats

import twin
from tests.support import PLANTS, ROOT, assert_near, machine, mean, scenario, shared_data


def lives(hours, failed=None):
    rows = zip(hours, [1] * len(hours) if failed is None else failed, strict=True)
    return twin.read_log(("hours,failed\n" + "\n".join(f"{h},{int(f)}" for h, f in rows)).encode())


@pytest.mark.parametrize(
    ("name", "figures", "digits"),
    [
        ("generator_fans", {"weibull_shape": 1.0584458, "weibull_scale": 26296.845}, 1e-6),
        ("halfbeak", {"power_law_shape": 2.760340, "power_law_scale": 5447.33}, 1e-5),
        (
            "halfbeak",
            {"log_linear_intercept": -1.427566 - np.log(1000), "log_linear_slope": 0.149352e-3},
            1e-5,
        ),
        (
            "halfbeak",
            {"kijima1_shape": 3.1158, "kijima1_scale": 3648.9, "kijima1_restores": 1 - 0.4090},
            2e-4,
        ),
        (
            "offroad_engines",
            {"kijima1_shape": 2.5366, "kijima1_scale": 15515.0, "kijima1_restores": 1 - 0.4444},
            2e-4,
        ),
        (
            "transceiver_repair_times",
            {"repair_lognormal_mu": 0.658392, "repair_lognormal_sigma": 1.101791},
            1e-5,
        ),
    ],
)
def test_reference_records(name, figures, digits):
    result = twin.fit(shared_data(f"failure-logs/{name}.csv"))
    assert {metric: mean(result, "all", metric) for metric in figures} == pytest.approx(figures, rel=digits)


def test_censored_fits_equal_scipys():
    rng = np.random.default_rng(1)
    hours, stops = rng.gamma(3, 100, 200), rng.uniform(100, 900, 200)
    result = twin.fit(lives(np.minimum(hours, stops), hours < stops))
    data = stats.CensoredData.right_censored(np.minimum(hours, stops), hours >= stops)
    shape, _, scale = stats.gamma.fit(data, floc=0)
    assert mean(result, "all", "gamma_mean") == pytest.approx(shape * scale, rel=1e-4)
    assert mean(result, "all", "lognormal_sigma") == pytest.approx(
        stats.lognorm.fit(data, floc=0)[0], rel=1e-3
    )
    assert result["laws"]["aicc"].is_sorted()


def test_too_few_failures_and_a_poor_fit_are_said():
    few = twin.fit(lives([100, 300, 500], [1, 0, 0]))
    assert "too few" in few.info["verdict"]
    assert "weibull_shape" not in few.metrics["metric"]
    none = twin.fit(lives([1000], [0])).figure("all", "mtbf")
    assert (none["mean"], none["low"], none["high"]) == (None, pytest.approx(1000 / 3.6889, rel=1e-4), None)
    rng = np.random.default_rng(2)
    assert (
        "fits poorly"
        in twin.fit(lives([*rng.normal(100, 5, 80), *rng.normal(3000, 100, 80)])).info["verdict"]
    )


def assert_recovered(result, subject, truth):
    for metric, value in truth.items():
        row = result.figure(subject, metric)
        assert abs(row["mean"] - value) < 3.5 * row["se"], row


@pytest.mark.parametrize("policy", ["run-to-failure", "running-hours"])
def test_simulate_export_fit_recovers_the_laws_of_cold_standby_units(policy, tmp_path):
    twin.export_log("gk1-station-c", path := tmp_path / "log.csv", policy=policy, set={"horizon": "150 yr"})
    result = twin.fit(path, scenario="gk1-station-c")
    assert_recovered(
        result, "gpu.seals", {"weibull_shape": 2.2, "weibull_scale": 4500, "repair_lognormal_mean": 24}
    )
    assert_recovered(
        result, "gpu.bearings", {"weibull_shape": 2.8, "weibull_scale": 13000, "repair_lognormal_sd": 30}
    )
    assert_recovered(result, "gpu.start_failure", {"probability": 0.03})
    assert_recovered(result, "tg.trip", {"exponential_mean": 8760 / 5.8, "mttr": 70})
    assert "ever " not in " ".join(result.notes)
    assert "# random trips, which no task prevents" in twin.dumps(result.scenario)
    fitted = result.scenario.equipment["tg"].failures["trip"].life.expected
    assert fitted == pytest.approx(mean(result, "tg.trip", "mtbf"), rel=0.02)


def test_intervals_cover_the_true_shape_95_times_in_100():
    rng, tries = np.random.default_rng(3), 150
    rows = [
        twin.fit(lives(np.minimum(h := 100 * rng.weibull(2, 60), 130), h < 130)).figure(
            "all", "weibull_shape"
        )
        for _ in range(tries)
    ]
    assert (
        abs(np.mean([row["low"] < 2 < row["high"] for row in rows]) - 0.95) < 3 * (0.95 * 0.05 / tries) ** 0.5
    )


@pytest.mark.parametrize("kijima", [1, 2])
def test_the_restored_share_and_the_trend(kijima, tmp_path):
    unit = machine(
        {"law": "weibull", "shape": 3, "scale": "3000 h"}, count=20, mode={"restores": 0.6, "kijima": kijima}
    )
    twin.export_log(scenario(horizon="3 yr", equipment={"g": unit}), path := tmp_path / "log.xlsx")
    result = twin.fit(path, since="2001-01-01", until="2004-01-01", by="pooled")
    share = result.figure("all", f"kijima{kijima}_restores")
    assert abs(share["mean"] - 0.6) < 0.9 * (share["high"] - share["low"]) < 0.3
    if kijima == 1:  # only there does the age grow without end
        assert "ever faster" in " ".join(result.notes)


def test_waits_that_the_twin_adds_are_not_counted_twice():
    records = twin.read_log("gk1-station-c-log", columns={"work_hours": ""})
    result, before = twin.fit(records, scenario="gk1-station-c"), twin.load("gk1-station-c")
    assert (
        result.scenario.equipment["gpu"].failures["seals"].repair
        == before.equipment["gpu"].failures["seals"].repair
    )
    assert "The repair of gpu.seals was kept" in " ".join(result.notes)


def test_the_sample_log_is_what_its_scenario_gives(tmp_path):
    twin.export_log("gk1-station-c", path := tmp_path / "log.csv", set={"horizon": "8 yr"})
    assert path.read_text() == (ROOT / "scenarios" / "gk1-station-c-log.csv").read_text()
    assert "Simulated" in path.read_text()[:20]


def test_warm_reserves_and_the_policy_of_the_log_are_allowed_for(tmp_path):
    task = {"equipment": "g", "clock": "running", "every": "700 h", "duration": "5 h"}
    plant = scenario(
        horizon="30 yr",
        equipment={"g": machine({"law": "weibull", "shape": 2.5, "scale": "1000 h"}, 40, count=2)},
        blocks={"s": {"of": ["g"], "standby": "50 %"}},
        policies={"a": {"tasks": {"t": task}}, "b": {"tasks": {"t": task | {"restores": 0.2}}}},
    )
    twin.export_log(plant, path := tmp_path / "log.csv", policy="b")
    result = twin.fit(path, since="2001-01-01", scenario=plant, policy="b")
    assert_near(result, "trip", "weibull_shape", 2.5)
    assert_near(result, "trip", "weibull_scale", 1000)
    assert "the log is read as under b" in " ".join(result.notes)
    assert result.scenario.policy_names == ("a", "b")


def test_what_a_fitted_law_displaces_is_named(tmp_path):
    again = {"life_after_repair": {"law": "exponential", "mean": "500 h"}}
    plant = scenario(horizon="5 yr", equipment={"g": machine(500, mode=again)})
    twin.export_log(plant, path := tmp_path / "log.csv")
    result = twin.fit(path, since="2001-01-01", scenario=plant)
    assert result.scenario.equipment["g"].failures["trip"].life_after_repair is None
    assert "its life_after_repair was removed" in " ".join(result.notes)


def test_nearly_equal_lives_give_a_distribution_that_a_scenario_may_have():
    lives = b"hours\n" + b"\n".join(b"%d" % hours for hours in (4980, 5010, 5012, 5015, 5016, 5017, 5018))
    fitted = twin.fit(twin.read_log(lives, kind="lives"), scenario=PLANTS / "age-replacement.yaml").scenario
    (equipment,) = fitted.equipment.values()
    assert [mode.life.expected for mode in equipment.failures.values()] == [pytest.approx(5010, rel=0.01)]
