import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

import twin
from tests.support import PLANTS, exponential, machine, scenario
from twin.plant.block import Block
from twin.plant.crew import Team
from twin.studies import validate

PLANT = twin.load(PLANTS / "three-plus-one.yaml", set={"horizon": "5 yr"})


def check(result, subject="shop", metric="availability"):
    return result["checks"].filter(subject=subject, metric=metric).row(0, named=True)


@pytest.mark.parametrize(
    "plant", [PLANTS / "four-plus-two.yaml", PLANTS / "lognormal-repair.yaml", "gk1-pipeline"]
)
def test_twin_and_formulas_agree(plant):
    result = twin.validate(plant, replications=40)
    assert result.info["agrees"]
    assert check(result, result.scenario.headline)["verdict"] == "agrees"


def test_an_engine_with_slow_repairs_disagrees(monkeypatch, cli):
    take = Team.take

    def dawdle(team, job):
        job.work_left *= 1.1
        take(team, job)

    monkeypatch.setattr(Team, "take", dawdle)
    finished = cli(
        "validate", PLANTS / "three-plus-one.yaml", "--replications", 60, "--engine", "simpy", "--workers", 1
    )
    assert finished.code == 1
    assert finished.out.startswith("The twin and an exact formula DISAGREE.")


def test_an_engine_that_never_loses_output_disagrees(monkeypatch):
    monkeypatch.setattr(Block, "_present_output", lambda block: 1.0)
    result = twin.validate(PLANT, replications=30, engine="simpy")
    assert check(result, metric="outage_frequency")["verdict"] == "disagrees"


def test_a_wrong_formula_disagrees(monkeypatch):
    solve = validate.solve

    def flattering(plant):
        solution = solve(plant)
        return replace(
            solution,
            figures=[
                replace(f, value=f.value + 0.01) if f.metric == "availability" else f
                for f in solution.figures
            ],
        )

    monkeypatch.setattr(validate, "solve", flattering)
    result = twin.validate(PLANT)
    assert result["checks"].filter(verdict="disagrees")["metric"].to_list() == ["availability"]


def test_intervals_cover_the_exact_value_95_times_in_100():
    plant, seeds = twin.load(PLANT, set={"horizon": "1 yr"}), 300
    results = [twin.validate(plant, replications=40, seed=seed, engine="compiled") for seed in range(seeds)]
    for metric in ("availability", "outage_frequency", "mean_outage"):
        rows = [check(result, metric=metric) for result in results]
        covered = sum(row["low"] <= row["formula"] <= row["high"] for row in rows) / seeds
        assert abs(covered - 0.95) < 3 * math.sqrt(0.95 * 0.05 / seeds)
    assert sum(not result.info["agrees"] for result in results) <= 2


def test_a_short_horizon_from_new_is_not_held_against_the_long_run():
    result = twin.validate(PLANT, set={"horizon": "100 h", "warmup": "0 h"}, replications=1500)
    assert check(result)["verdict"] == "agrees"
    assert "warm-up was set" in " ".join(result.notes)


def test_rare_outages_are_too_few_events():
    plant = scenario(
        horizon="1 yr",
        equipment={"g": machine(exponential(1e4), exponential(1), count=3)},
        blocks={"shop": {"of": ["g"]}},
    )
    assert check(twin.validate(plant, replications=50))["verdict"] == "too few events"


def test_no_formula_gives_the_reason():
    result = twin.validate(PLANTS / "three-plus-one-weibull.yaml", replications=2)
    assert result.info["agrees"]
    assert "weibull" in result["checks"].filter(verdict="no formula")["reason"][0].lower()


def test_headline_figures_that_agree_are_confirmed():
    info = twin.validate(PLANT, replications=40).info
    assert info["confirmed"]
    assert info["verdict"].startswith("The headline figures are confirmed.")


def test_checks_of_lesser_figures_confirm_no_headline(cli):
    plant = scenario(
        horizon="1 yr",
        equipment={"g": machine(weibull(2, 300), count=2), "h": machine(exponential(100))},
        blocks={"line": {"of": ["g"], "standby": "cold"}, "shop": {"of": ["line", "h"], "need": 2}},
    )
    Path("p.yaml").write_text(twin.dumps(plant))
    shown = cli("validate", "p.yaml", "--replications", 40, "--out", "r")
    printed = json.loads(cli("validate", "p.yaml", "--replications", 40, "--json").out)
    assert "agrees" in {row["verdict"] for row in printed["checks"]}
    assert (shown.code, printed["agrees"], printed["confirmed"]) == (0, True, False)
    assert {"subject": "shop", "metric": "availability", "verdict": "no formula"} in printed["headline"]
    words = "The headline figures are NOT confirmed. No formula checks the availability"
    assert shown.out.startswith(words)
    assert next(iter(printed.values())).startswith(words)
    assert f'class="verdict">{words}' in twin.report("r", "r.html").read_text()


def test_an_approximation_and_too_few_events_confirm_nothing():
    few = twin.validate(PLANT, replications=3).info
    rough = twin.validate(maintained(AGEING, {"clock": "calendar", "every": "5 yr"}), replications=12).info
    assert (few["confirmed"], rough["confirmed"]) == (False, False)
    assert "saw too few events to check the availability" in few["verdict"]
    assert "Only an approximate formula checks the availability" in rough["verdict"]


def weibull(shape, scale):
    return {"law": "weibull", "shape": shape, "scale": f"{scale} h"}


def maintained(unit, task, **sections):
    policies = {"spm": {"tasks": {"service": {"equipment": "g", "duration": "5 h"} | task}}}
    blocks = {"shop": {"of": ["g"]}}
    return scenario(horizon="20 yr", equipment={"g": unit}, blocks=blocks, policies=policies, **sections)


AGEING = machine(weibull(2.5, 3000), 0, mode={"restores": 0})
NEVER_FAILS_FIRST = machine(
    {"law": "uniform", "min": "5000 h", "max": "9000 h"}, mode={"life_after_repair": exponential(2000)}
)
SELDOM_FAILS_FIRST = machine(weibull(3, 20000), mode={"life_after_repair": weibull(3, 5000)})


@pytest.mark.parametrize(
    ("plant", "verdict"),
    [
        (maintained(AGEING, {"clock": "calendar", "every": "1460 h"}, warmup="2 yr"), "agrees"),
        (maintained(AGEING, {"clock": "calendar", "every": "30 d", "first": "6 mo"}), "approximation"),
        (maintained(AGEING, {"clock": "running", "every": "2000 h", "first": "9000 h"}), "agrees"),
        (maintained(NEVER_FAILS_FIRST, {"clock": "age", "every": "3000 h"}), "agrees"),
        (maintained(SELDOM_FAILS_FIRST, {"clock": "age", "every": "2000 h"}), "approximation"),
    ],
)
def test_a_start_unlike_the_long_run_is_no_disagreement(plant, verdict):
    result = twin.validate(plant, replications=60)
    assert result.info["agrees"]
    assert check(result, "g", "tasks")["verdict"] == verdict


def test_units_that_stop_together_have_no_product_formula():
    result = twin.analyse(maintained(AGEING | {"count": 2}, {"clock": "calendar", "every": "500 h"}))
    assert result["gaps"].rows() == [("shop", "its members stop at set times, so they are not independent")]
    assert result.figure("g", "tasks")["mean"] == pytest.approx(2 * 8760 / 500)


@pytest.mark.parametrize(
    "sections", [{}, {"seasons": {"rest": {"from": "01-01", "need": {"shop": 0}}, "work": {"from": "04-01"}}}]
)
def test_wear_is_confirmed_among_reserves_and_seasons(sections):
    valves = {"loss": "5 %", "after": "500 h", "exponent": 1.5, "spread": "30 %"}
    task = {"equipment": "g", "wear": "valves", "above": "4 %", "duration": "8 h", "cost": 900}
    plant = scenario(
        horizon="5 yr",
        energy_price="100 /MWh",
        equipment={"g": machine(weibull(2, 3000), count=3, power="1 MW", wear={"valves": valves})},
        blocks={"shop": {"of": ["g"], "need": 2, "standby": "cold"}},
        policies={"on-condition": {"tasks": {"change": task}}},
        **sections,
    )
    found = check(twin.validate(plant, replications=40), "g", "mean_loss")
    assert (found["verdict"], found["formula"]) == ("agrees", pytest.approx(0.04 / 2.5))
    costs = (
        twin.analyse(plant).metrics.filter(subject="g.valves").pivot("metric", index="subject", values="mean")
    )
    assert costs["best_running_cost"][0] < costs["running_cost"][0]


@pytest.mark.parametrize(("teams", "method"), [(1, "1+1 with any repair law"), (2, "birth-death chain")])
def test_a_teams_journey_is_part_of_the_repair_time(teams, method):
    plant = scenario(
        horizon="5 yr",
        crews={"c": {"size": teams, "travel": exponential(40)}},
        equipment={"g": machine(exponential(300), 60, count=2, mode={"crew": "c"})},
        blocks={"shop": {"of": ["g"], "standby": "cold"}},
    )
    result = twin.validate(plant, replications=60)
    assert result.info["agrees"]
    assert (check(result)["verdict"], check(result)["method"]) == ("agrees", method)
