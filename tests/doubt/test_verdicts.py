"""Ranges, chances and regrets against integrals that are worked out here."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats

import twin
from tests.support import machine, scenario

HERE = Path(__file__).parent
SHARES = (np.arange(400) + 0.5) / 400


def lognormal(low, high):
    return stats.lognorm(np.log(high / low) / (2 * 1.644854), scale=np.sqrt(low * high))


def test_luck_is_taken_out_of_the_range():
    row = twin.run(HERE / "doubt-life.yaml", replications=20_000).figure("shop", "availability")
    assert (row["doubt_low"], row["doubt_high"]) == pytest.approx((6 / 7, 24 / 25), abs=0.004)
    assert row["p90"] > row["doubt_high"]


def test_with_no_doubt_there_is_no_range_and_the_verdict_says_so():
    result = twin.compare(HERE / "known-truth.yaml", replications=100)
    assert result.metrics["doubt_low"].count() == 0
    assert "chance_best" not in result.metrics["metric"]
    assert "takes every input as exact" in result.info["verdict"]


def test_too_few_replications_are_said_to_be():
    result = twin.compare(HERE / "doubt-policy.yaml", replications=10)
    assert "too few replications to weigh the doubt" in result.info["verdict"]


def age_replacement(shape, every=2500):
    """The cost a year of doubt-policy.yaml."""
    life = stats.weibull_min(shape, scale=4000 / special.gamma(1 + 1 / shape))
    return (
        8760
        * (50_000 * life.cdf(every) + 14_000 * life.sf(every))
        / integrate.fixed_quad(life.sf, 0, every, n=40)[0]
    )


def test_chance_and_regret_are_those_of_the_renewal_formula():
    saving = 8760 * 50_000 / 4000 - np.array(
        [age_replacement(shape) for shape in lognormal(1, 2.8).ppf(SHARES)]
    )
    result = twin.compare(HERE / "doubt-policy.yaml", replications=8000)
    assert result.figure("total", "chance_best", "spm")["mean"] == pytest.approx(
        (saving > 0).mean(), abs=0.02
    )
    assert result.figure("total", "regret", "spm")["mean"] == pytest.approx(
        np.maximum(-saving, 0).mean(), rel=0.05
    )
    assert (result.info["best"], result.info["ties"]) == ("spm", ["run-to-failure"])
    assert result.info["verdict"].startswith("Choose spm, but it is not sure")
    assert "most worth measuring is the shape of the life of gpu (trip)" in result.info["verdict"]


def test_the_choice_flips_where_the_formula_has_it():
    (row,) = twin.sensitivity(HERE / "doubt-policy.yaml")["inputs"].to_dicts()
    assert age_replacement(row["flips_at"]) == pytest.approx(8760 * 50_000 / 4000, rel=0.01)
    assert (row["flips_to"], row["doubt_share"]) == ("run-to-failure below", pytest.approx(1))


def test_shares_are_sobols():
    spreads = np.array(
        [(one := lognormal(*ends)).var() / one.mean() ** 2 for ends in ((8000, 30_000), (500, 1100))]
    )
    found = twin.sensitivity(HERE / "doubt-shares.yaml")["inputs"]
    assert found["doubt_share"].to_list() == pytest.approx(spreads / (np.prod(1 + spreads) - 1), abs=0.02)


def test_with_no_doubts_each_input_is_moved_by_a_stated_amount(cli, tmp_path):
    life = {"distribution": "exponential", "mean": "876 h"}
    result = twin.sensitivity(
        scenario(horizon="10 yr", equipment={"g": machine(life, 0, mode={"cost": 100})}), move="50%"
    )
    assert result["inputs"].sort("path").select("objective_at_low", "objective_at_high").rows() == [
        pytest.approx(ends, rel=0.05) for ends in ((1000 / 1.5, 1500), (1500, 1000 / 1.5))
    ]
    assert "from 33% below its value to 50% above" in result.info["verdict"]
    result.save(tmp_path / "run")
    assert "What moves the cost" in twin.report(tmp_path / "run", tmp_path / "r.html").read_text()
    assert cli("sensitivity", HERE / "doubt-shares.yaml", "--move", "10%").code == 2


def test_work_put_off_past_the_horizon_is_not_saved():
    result, closing = (twin.compare(HERE / "short-horizon.yaml", end_of_life=ends) for ends in (False, True))
    assert (result.info["best"], closing.info["best"], closing.info["judged_over"]) == (
        "h20000",
        "h30000",
        None,
    )
    assert result.metrics.equals(closing.metrics)
    assert "point the other way" in result.info["verdict"]


def test_no_interval_gains_by_falling_due_just_after_the_end():
    task = {"equipment": "g", "clock": "calendar", "duration": "0 h", "cost": 1000}
    policies = {name: {"tasks": {"t": task | {"every": name}}} for name in ("370 d", "365 d")}
    result = twin.compare(scenario(horizon="367 d", equipment={"g": machine()}, policies=policies))
    assert result["long_run"]["gap"][1] == pytest.approx(1000 * 5 / 370, abs=6)


def test_the_search_looks_past_a_short_horizon():
    path = "policies.h20000.tasks.overhaul.every"
    found = twin.optimise(HERE / "short-horizon.yaml", {path: "10000h..40000h"}, replications=160)
    # The age replacement formula has its least cost at about 20,500 h.
    assert 17_000 < found.figure(path, "optimum")["mean"] < 24_000


def test_settings_as_good_count_the_doubt_and_agree_with_the_table():
    path = "policies.spm.tasks.overhaul.every"
    shape = "equipment.gpu.failures.trip.life.shape"
    spans = []
    for value in (2.5, {"between": [1.8, 3.5]}):
        found = twin.optimise(
            HERE / "doubt-policy.yaml", {path: "800h..8000h"}, set={shape: value}, replications=320
        )
        good, row = found["curve"].filter("as_good")[f"at {path}"], found.figure(path, "optimum")
        assert (row["low"], row["high"]) == (good.min(), good.max())
        assert (
            found["curve"]
            .filter(found["curve"][f"at {path}"].is_between(row["low"], row["high"]))["as_good"]
            .all()
        )
        spans.append(row["high"] / row["low"])
    assert spans[1] > spans[0]


def test_impossible_corners_are_passed_over():
    vary = {"equipment.gpu.count": "2..4", "blocks.shop.need": "2..4"}
    found = twin.optimise(HERE / "known-truth.yaml", vary, replications=40)
    assert found["curve"].height == 6
    assert any(note.startswith("Passed over as impossible: 3 settings") for note in found.notes)
