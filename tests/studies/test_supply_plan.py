import random
from collections import Counter
from itertools import product

import pytest

import twin
from tests.support import PLANTS, assert_near, mean

PAPER = PLANTS / "two-stations.yaml"


def plan(**values):
    return twin.plan(
        PAPER, set={f"supply_study.{key.replace('__', '.')}": value for key, value in values.items()}
    )


def feed_costs(result):
    return {
        (station, feed): cost
        for station, feed, cost in result["feeds"].select("station", "feed", "cost_rate").rows()
    }


def four_digits(value):
    return float(f"{value:.4g}")


def test_the_papers_case_done_right():
    result = plan()
    assert result.info["plan"] == {"east": "p6+p7", "west": "p5+generator"}
    assert mean(result, "total", "cost_rate") == pytest.approx(1553.256026)
    assert [round(feed_costs(result)[key], 2) for key in (("west", "p5"), ("east", "p6"))] == [277.68, 278.86]
    assert four_digits(mean(result, "west/p5+generator", "damage_published")) == 0.2981
    assert four_digits(mean(result, "west/generator+generator", "unavailability_published")) == 0.001661
    assert "beyond the reach" in result["refused"].filter(station="west", feed="p6")["reason"][0]


def test_every_printed_figure_follows_from_the_papers_two_slips():
    line = {"voltage": "60 kV", "resistance": "640 ohm/km"}
    existing = {
        "a": line | {"from": "p6", "to": "p7"},
        "b": line | {"length": "70 km"},
        "c": line | {"from": "p8", "to": "p9"},
    }
    result = plan(line__resistance="770 ohm/km", transformer__repair="0 h", existing_lines=existing)
    costs = feed_costs(result)
    assert [four_digits(costs[key]) for key in (("west", "generator"), ("west", "p5"), ("east", "p6"))] == [
        714,
        128_100,
        128_800,
    ]
    assert [four_digits(cost) for cost in result["existing_lines"]["cost_rate"]] == [22_240, 61_840, 32_040]
    assert four_digits(mean(result, "west/p5+generator", "damage_published")) == 0.2011
    assert set(result.info["plan"].values()) == {"generator+generator"}


@pytest.mark.parametrize("seed", range(40))
def test_the_integer_programme_agrees_with_brute_force(seed):
    rng = random.Random(seed)

    def place():
        return {axis: f"{rng.uniform(0, 70)} km" for axis in "xy"}

    spare = {f"p{n}": rng.randint(0, 2) for n in range(4)}
    sites = {
        "stations": {f"s{n}": place() for n in range(4)},
        "substations": {name: place() | {"spare_feeds": n} for name, n in spare.items()},
    }
    sites["outage_price"] = f"{rng.choice([0.001, 0.3])} /kWh"
    cap = rng.choice([1, 1e-3])
    pairs = plan(**sites)["pairs"]
    options = [
        own.filter(own["unavailability"] <= cap).select("feeds", "cost_rate").rows()
        for _, own in pairs.group_by("station")
    ]
    costs = [
        sum(cost for _, cost in choice)
        for choice in product(*options)
        if all(
            n <= spare.get(feed, 99)
            for feed, n in Counter(f for feeds, _ in choice for f in feeds.split("+")).items()
        )
    ]
    if costs:
        assert mean(plan(**sites, max_unavailability=cap), "total", "cost_rate") == pytest.approx(
            min(costs), rel=1e-9
        )
    else:
        with pytest.raises(twin.InputError, match="no feasible plan"):
            plan(**sites, max_unavailability=cap)


def test_what_cannot_be_met_is_explained():
    with pytest.raises(twin.InputError, match="no pair of feeds meets the cap for east: the best has"):
        plan(max_unavailability=1e-6)
    with pytest.raises(twin.InputError, match="p5 have too few feeds to spare"):
        plan(max_unavailability=1e-3, stations__east={"x": "30 km", "y": "70 km"})
    with pytest.raises(twin.InputError, match=r"west: p6: 63\.1 km is beyond the reach"):
        twin.plan(PAPER, feeds={"west": "p6+p5"})
    with pytest.raises(twin.InputError, match="no built-in figures for a line at 110 kV"):
        plan(line__voltage="110 kV", line__rate=None)


def test_the_plan_as_a_scenario_has_the_plans_figures(cli):
    assert cli("plan", "supply-design", "--feeds", "east=generator+p6", "--write", "plan.yaml").code == 0
    result, formula = twin.plan("supply-design", feeds={"east": "p6+generator"}), twin.analyse("plan.yaml")
    for station, feeds in result.info["plan"].items():
        assert 1 - mean(formula, station, "availability") == pytest.approx(
            mean(result, f"{station}/{feeds}", "unavailability"), rel=1e-4
        )
    assert_near(
        twin.run("plan.yaml", replications=40), "total", "cost_rate", mean(result, "total", "cost_rate")
    )
