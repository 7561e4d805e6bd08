import math

import pytest

import twin
from tests.support import PLANTS, assert_near, exponential, machine, mean, scenario

AGE = PLANTS / "age-replacement.yaml"
EVERY = "policies.spm.tasks.overhaul.every"
SHOP = twin.load(PLANTS / "three-plus-one.yaml", set={"horizon": "3 yr"})


def test_compare_gives_the_known_difference_and_a_verdict():
    result = twin.compare(AGE, replications=60)
    assert_near(result, "total", "cost_rate_change", -48283.414, "spm")
    assert result.info["verdict"].startswith("spm has the lowest cost")
    assert (result.info["best"], result.info["ties"]) == ("spm", [])
    assert "no price" in result.notes[0]


def test_a_paired_difference_is_that_of_the_replications():
    result = twin.compare(AGE, replications=30)
    costs = (
        result["replications"].filter(metric="cost_rate").pivot("policy", index="replication", values="value")
    )
    changes = costs["spm"] - costs["run-to-failure"]
    row = result.figure("total", "cost_rate_change", "spm")
    assert (row["mean"], row["se"]) == pytest.approx((changes.mean(), changes.std() / math.sqrt(30)))
    assert mean(result, "total", "cost_rate", "spm") == pytest.approx(
        mean(twin.run(AGE, policy="spm", replications=30), "total", "cost_rate")
    )


def test_equal_policies_cannot_be_told_apart():
    result = twin.compare(SHOP, set={"policies": {"a": {}, "b": {}}}, replications=20)
    assert "a and b cannot be told apart" in result.info["verdict"]
    assert result.figure("shop", "availability_change", "b")["se"] == 0


def test_policies_that_never_lose_output_are_not_declared_equal_for_sure():
    plant = scenario(
        horizon="1 yr",
        equipment={"g": machine(exponential(1e9), count=2)},
        blocks={"s": {"of": ["g"]}},
        policies={"a": {}, "b": {"set": {"equipment.g.count": 1}}},
    )
    row = twin.compare(plant, replications=20).figure("s", "availability_change", "b")
    assert row["se"] is None
    assert row["low"] < 0 < row["high"]


def test_schemes_compare_as_the_exact_chain_ranks_them():
    result = twin.compare("scheme-choice", replications=25)
    assert_near(result, "shop", "production_availability_change", 0.943756 - 0.973148, "4+1")
    assert result["ranking"]["policy"][-1] == "4+0"


def test_one_policy_is_no_comparison():
    with pytest.raises(twin.InputError, match="only one policy"):
        twin.compare(SHOP)


def test_optimise_finds_the_renewal_optimum_and_spends_on_the_contenders():
    result = twin.optimise(AGE, {EVERY: "400h..8000h"}, replications=160)
    best, curve = result.figure(EVERY, "optimum"), result["curve"]
    assert best["low"] <= 1774 <= best["high"] < 3000
    assert curve["replications"].max() == 160 > 4 * curve["replications"].min()
    assert result.info["on_bound"] == []
    # The winner's figures are from other random numbers than those that chose it.
    assert mean(result, "total", "cost_rate") != curve.filter(best=True)["mean"][0]
    assert mean(result, "total", "cost_rate") == pytest.approx(
        twin.run(result.scenario, replications=320)["replications"]
        .filter(metric="cost_rate")["value"][160:]
        .mean()
    )


def test_a_best_on_the_bound_is_flagged():
    result = twin.optimise(AGE, {EVERY: "4000h..8000h"}, replications=40)
    assert result.info["on_bound"] == [EVERY]
    assert "bound" in result.notes[0]


def test_a_requirement_over_two_whole_numbers():
    # A call-out is all that a team costs here, so a price is put on failures: more running, more cost.
    priced = {"equipment.gpu.failures.trip.cost": 100}
    vary = {"equipment.gpu.count": "3..4", "crews.mechanics.size": [1, 2]}
    result = twin.optimise(SHOP, vary, set=priced, require="availability>=95%", replications=60)
    assert result.info["best"] == {"equipment.gpu.count": "4", "crews.mechanics.size": "2"}
    assert result["curve"]["feasible"].sum() == 1


def test_an_impossible_requirement_is_explained_and_gives_no_number():
    result = twin.optimise(
        SHOP, {"crews.mechanics.size": "1..2"}, require="shop.outage_frequency<=0.1", replications=20
    )
    assert mean(result, "crews.mechanics.size", "optimum") is result.info["best"] is None
    assert result.info["verdict"].startswith("No setting that was tried meets")


def test_options_that_are_no_numbers():
    result = twin.optimise(SHOP, {"blocks.shop.standby": "hot,cold"}, replications=60)
    assert result.info["best"] == {"blocks.shop.standby": "cold"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"vary": {EVERY: "400..8000"}}, "no unit"),
        ({"vary": {EVERY: "9h..4h"}}, "lower value"),
        ({"vary": {EVERY.replace("haul", "hall"): "4h..9h"}}, "did you mean 'overhaul'"),
        ({"vary": {EVERY: "4h..9h"}, "policy": "run-to-failure"}, "belongs to policy 'spm'"),
        ({"vary": {EVERY: "4h..9h"}, "require": "availability>=99"}, "write 0.99"),
        ({"vary": {EVERY: "4h..9h"}, "require": "availabilty>=0.9"}, "did you mean 'availability'"),
    ],
)
def test_bad_searches(keys, words):
    with pytest.raises(twin.InputError, match=words):
        twin.optimise(AGE, **keys)
