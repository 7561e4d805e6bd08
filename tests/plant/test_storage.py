"""Hand-worked seasons, stores and wear."""

import math

import pytest
from scipy.integrate import quad

import twin
from tests.support import (
    PLANTS,
    assert_near,
    exponential,
    machine,
    mean,
    play,
    problems,
    scenario,
    steps,
    timeline,
    total,
)

SHOP = {"shop": {"of": ["g"]}}
VALVES = {"loss": "4 %", "after": "100 h", "exponent": 2}
STORE = {"store": {"capacity": "100 Mm3", "by": "shop"}}
CYCLE = {
    "in": {"from": "01-01", "inject": {"store": "10 Mm3/d"}},
    "out": {"from": "01-16", "withdraw": {"store": "20 Mm3/d"}},
    "rest": {"from": "01-22", "need": {"shop": 0}},
}


def worn(hours, task=None, part=None, **sections):
    unit = machine(power="2 MW", fuel_use="0.3 m3/kWh", wear={"valves": VALVES | (part or {})})
    tasks = {"t": {"equipment": "g", "wear": "valves", "duration": "10 h", **task}} if task else {}
    return play(
        hours, equipment={"g": unit}, energy_price="0.1 /kWh", policies={"p": {"tasks": tasks}}, **sections
    )


@pytest.mark.parametrize(("year", "days"), [(2027, 90), (2028, 91), (2100, 90)])
def test_a_season_across_new_year_has_the_days_of_its_calendar(year, days):
    seasons = {"winter": {"from": "12-01"}, "rest": {"from": "03-01", "need": {"shop": 0}}}
    result = play(
        200 * 24, start=f"{year - 1}-11-01", equipment={"g": machine()}, blocks=SHOP, seasons=seasons
    )
    assert steps(result, "shop", "need") == [(0, 0), (720, 1), (720 + 24 * days, 0)]
    assert total(result, "g", "running_hours") == 24 * days


def test_lost_days_are_made_up_until_the_store_is_full():
    result = play(720, equipment={"g": machine(200, 48)}, blocks=SHOP, storage=STORE, seasons=CYCLE)
    assert timeline(result, "g-1")[:4] == [
        (0, "running"),
        (200, "repair"),
        (248, "running"),
        (288, "standby"),
    ]
    assert (mean(result, "store", "filled"), mean(result, "store", "fill_time")) == (1, pytest.approx(288))
    assert result["fill_dates"].filter(chance=1)["date"][0] == "01-12"


def test_a_long_repair_leaves_the_store_short_in_both_seasons():
    result = play(720, equipment={"g": machine(120, 360)}, blocks=SHOP, storage=STORE, seasons=CYCLE)
    assert mean(result, "store", "filled") == 0
    assert mean(result, "store", "unfilled") == pytest.approx(50e6)
    assert total(result, "store", "withdrawal_shortfall") == pytest.approx(
        100e6 - total(result, "store", "withdrawn")
    )


def test_a_shortfall_counts_when_the_horizon_ends_in_mid_season():
    seasons = {"winter": {"from": "01-01", "withdraw": {"store": "24 Mm3/d"}}, "summer": {"from": "06-01"}}
    storage = {"store": STORE["store"] | {"initial": "100 %"}}
    result = play(60, equipment={"g": machine(20, 15)}, blocks=SHOP, storage=storage, seasons=seasons)
    assert total(result, "store", "withdrawal_shortfall") == pytest.approx(20e6)


def test_the_reference_reservoir():
    result = twin.run(PLANTS / "reservoir.yaml", replications=1)
    assert mean(result, "store", "injected") == pytest.approx(384933333.3)


def test_a_task_waits_for_its_season():
    task = {"equipment": "g", "clock": "running", "every": "100 h", "duration": "5 h", "season": "rest"}
    seasons = {"work": {"from": "01-01"}, "rest": {"from": "01-11", "need": {"shop": 0}}}
    result = play(
        400, equipment={"g": machine()}, blocks=SHOP, seasons=seasons, policies={"p": {"tasks": {"t": task}}}
    )
    assert timeline(result, "g-1") == [(0, "running"), (240, "maintenance"), (245, "standby")]


def test_seasonal_failure_rates_and_uncertain_dates():
    seasons = {"hard": {"from": "01-01", "failure_factor": 3}, "mild": {"from": "03-15", "spread": "20 d"}}
    plant = scenario(horizon="1 yr", equipment={"g": machine(exponential(100), 0)}, seasons=seasons)
    result = twin.run(plant, replications=200)
    assert_near(result, "g", "failures", (3 * 73 + 292) * 24 / 100)
    turns = result["outputs"].filter(quantity="season", value=1)["time"] / 24
    assert turns.n_unique() == 3
    assert turns.is_between(53, 93).all()


def test_waste_is_the_integral_of_the_loss_and_only_it_costs():
    result = worn(150, part={"cylinder_factor": 1.1})
    wasted = 2 * 1.1 * 0.04 * 150**3 / 100**2 / 3
    assert total(result, "g", "wasted_energy") == pytest.approx(wasted)
    assert total(result, "g", "fuel") == pytest.approx(300 * (300 + wasted))
    assert total(result, "total", "cost_rate") == pytest.approx(100 * wasted)


def test_monitoring_renews_at_the_limit_and_inspection_at_the_next_visit():
    assert timeline(worn(100, {"above": "1 %"}), "g-1") == [
        (0, "running"),
        (50, "maintenance"),
        (60, "running"),
    ]
    result = worn(100, {"above": "1 %", "inspect": {"every": "40 h", "cost": 7}})
    assert timeline(result, "g-1") == [(0, "running"), (80, "maintenance"), (90, "running")]
    assert total(result, "total", "inspection_cost") == 14


def test_an_inspection_at_the_limit_errs_half_the_time():
    plant = worn(55, {"above": "1 %", "inspect": {"every": "50 h", "error": "20 %"}}).scenario
    assert_near(twin.run(plant, replications=400, monthly=False), "g", "tasks", 0.5 * 8760 / 55)


def test_a_part_breaks_and_is_new_again():
    result = worn(350, part={"fails_at": "9 %", "repair": "20 h"})
    assert [time for time, state in timeline(result, "g-1") if state == "repair"] == [150, 320]


def test_power_follows_the_level():
    power = {"flow": "10 Mm3/d", "suction": "40 bar", "discharge": {"empty": "50 bar", "full": "110 bar"}}
    unit = machine(power=power, wear={"valves": VALVES | {"exponent": 0.5}})
    result = play(
        300,
        equipment={"g": unit},
        blocks=SHOP,
        storage=STORE,
        seasons=CYCLE,
        discount="50 %",
        energy_price="1 /MWh",
    )

    def megawatts(hour):
        molar_mass, order = 0.018, 0.31 / 1.31
        density = 101325 * molar_mass / (8.314 * 293.15)
        head = 0.9 * 8.314 / molar_mass * 288.15 / order * (((50 + 60 * hour / 240) / 40) ** order - 1)
        return density * 10e6 / 86400 * head / 0.8 / 1e6

    def waste(hour):
        return megawatts(hour) * 0.04 * math.sqrt(hour / 100)

    assert total(result, "g", "energy") == pytest.approx(
        quad(megawatts, 0, 240)[0] + quad(waste, 0, 240)[0], rel=1e-8
    )
    assert mean(result, "total", "npv") == pytest.approx(
        quad(lambda h: waste(h) / 1.5 ** (h / 8760), 0, 240)[0], rel=1e-8
    )


def test_the_search_lands_on_the_closed_form_optimum():
    path, plant = "policies.on-condition.tasks.valve-change.above", twin.load(PLANTS / "valve-wear.yaml")
    found = twin.optimise(plant, {path: "0.5%..12%"})
    best = twin.analyse(plant, set={path: mean(twin.analyse(plant), "gpu.valves", "best_loss")})
    assert mean(found, "total", "cost_rate") == pytest.approx(mean(best, "total", "cost_rate"), rel=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seasons": CYCLE | {"twice": {"from": "01-16"}}}, "overlaps"),
        ({"seasons": CYCLE | {"near": {"from": "01-25", "spread": "4 d"}}}, "could overlap"),
        ({"seasons": CYCLE | {"leap": {"from": "02-29"}}}, "every year has"),
        ({"seasons": CYCLE | {"greedy": {"from": "06-01", "need": {"shop": 2}}}}, "at most 1"),
        ({"storage": {"store": STORE["store"] | {"initial": "101 Mm3"}}}, "above the store's capacity"),
    ],
)
def test_impossible_seasons_and_levels_are_refused_with_their_line(change, words):
    sections = {
        "horizon": "1 yr",
        "equipment": {"g": machine()},
        "blocks": SHOP,
        "storage": STORE,
        "seasons": CYCLE,
    }
    message = problems(**sections | change)
    assert words in message
    assert message.startswith("scenario:1: ")
