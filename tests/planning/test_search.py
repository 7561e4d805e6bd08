"""The search finds the cheapest dates."""

import random
from itertools import product

import icalendar
import polars as pl
import pytest

import twin
from tests.planning.cases import UNLIKE, WEEKDAYS, WINDOWS, board_of, day, outage, rows, shop
from tests.support import assert_near, exponential, machine, scenario
from twin.planning.outage_risk import Work
from twin.planning.outage_search import Plan
from twin.studies.report import render


def test_overhauls_are_packed_into_the_summer_and_run_repeats_the_plan():
    result = twin.schedule(WINDOWS, replications=50)
    assert "better than doing each job when due" in result.info["verdict"]
    saved = twin.loads(twin.dumps(result.scenario))
    assert_near(twin.run(saved, replications=2000), "shop", "production_availability", 0.99844229)
    again = twin.run(saved, replications=50)
    assert again.figure("shop", "lost_output") == result.figure("shop", "lost_output", "scheduled")
    assert any("earliest" in note for note in twin.run(WINDOWS, replications=2).notes)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_what_trying_all_dates_does(seed):
    rng = random.Random(seed)
    outages = [outage(f"g-{n}", first := rng.randrange(12), first + 9, rng.randint(3, 9)) for n in (1, 2, 3)]
    seasons = {"low": {"from": "01-10", "need": {"s": 2}}, "high": {"from": f"01-{rng.randint(14, 24)}"}}
    board, costs = board_of(shop(outages=outages, seasons=seasons)), []
    for days in product(*(range(job.earliest, job.latest + 1) for job in board.jobs)):
        board.restore(dict(zip(board.jobs, days, strict=True)))
        costs.append(board.cost()[1])
    Plan(board, {}).search()
    assert board.cost() == (0, pytest.approx(min(costs)))


@pytest.mark.parametrize("seed", range(3))
def test_no_dates_do_better_on_the_twin_itself(seed):
    """The trips come at known times, which the quick model cannot see."""
    rng = random.Random(seed)
    firsts, hours = ([rng.randint(*ends) for _ in "ab"] for ends in ((0, 5), (9, 30)))
    plant = {
        "horizon": "30 d",
        "crews": {"a": {"shift": WEEKDAYS}, "b": {"shift": WEEKDAYS}},
        "equipment": {"g": machine(count=2), "h": machine(rng.randint(100, 250), 6, mode={"crew": "a"})},
        "blocks": {"s": {"of": ["g", "h"], "need": 2, "downtime_cost": "1000 /h"}},
        "seasons": {
            "high": {"from": f"01-{rng.randint(9, 14)}", "need": {"s": 3}},
            "low": {"from": "06-01"},
        },
    }
    jobs = [{"unit": f"g-{n + 1}", "duration": f"{hours[n]} h", "crew": "ab"[n]} for n in range(2)]

    def cost_on(days):
        dated = [job | {"date": f"{day(first)} 07:00"} for job, first in zip(jobs, days, strict=True)]
        return twin.run(scenario(**plant, outages=dated), replications=1).figure("total", "cost_rate")["mean"]

    least = min(map(cost_on, product(*([d for d in range(n, n + 7) if d % 7 < 5] for n in firsts))))
    windows = [job | {"window": [day(n), day(n + 6)]} for job, n in zip(jobs, firsts, strict=True)]
    result = twin.schedule(scenario(**plant, outages=windows), replications=1)
    assert result.figure("total", "cost_rate", "scheduled")["mean"] <= 1.05 * least


def test_a_station_of_unlike_units_with_one_team_and_one_spare():
    result = twin.schedule(UNLIKE, replications=60)
    plan = rows(result, "due", "start", "end", "status")
    # 3,000 h from the start is 18 April, and the lead unit stops only for its trips and a service.
    assert "2027-04-18" <= plan["overhaul of K1, no. 1"][0] <= "2027-04-22"
    assert not {"service of K4, no. 1", "service of K5, no. 1"} & plan.keys()
    _, start, end, status = plan["overhaul of K2, no. 1"]
    assert (status, "2027-05" < start < end < "2027-10") == ("placed", True)
    assert "The stock of core keeps overhaul of K1, no. 1" in " ".join(result.notes)
    own = twin.run(UNLIKE, replications=60).figure("total", "cost_rate")["mean"]
    assert result.figure("total", "cost_rate", "as-due")["mean"] == pytest.approx(own)
    weeks, hours = result["weeks"], pl.Series([168] * 52 + [24])
    available = result.figure("shop", "availability", "scheduled")["mean"]
    assert weeks["time_short"].dot(hours) / 8760 == pytest.approx(1 - available)
    assert weeks.select("need", "need_unit").row(0) == (pytest.approx(46), "Mm3/d")
    assert result.figure("big.overhaul of K1, no. 1", "tasks", "scheduled")["mean"] > 0.9
    calendar = icalendar.Calendar.from_ical(render(result, ".ics"))
    events = {str(event["summary"]): str(event["description"]) for event in calendar.walk("VEVENT")}
    assert "NOT PLACED: outage-2 of K4: inside barred" in events
    assert "second line" in events['outage-1 of K3: =SUM(A1); valve, "B"']


def test_the_quick_model_lets_failures_wait_for_a_busy_crew():
    def added(**crew):
        unit = machine(exponential(900), 10, count=4, mode={"crew": "c"})
        board = board_of(
            shop(equipment={"g": unit}, crews={"c": crew}, outages=[outage("g-1", 0, 0, 10, crew="c")])
        )
        return board.costs(board.jobs[0])[1][0]

    # Three units fail 0.27 times each in the ten days, and then wait five days in the place of ten hours.
    assert added(size=1) > 8 * max(added(size=2), added(size=1, preempt=True))


def line(**delivery):
    """Either station can spare a unit, but not both at once."""
    station = {"power": "24 MW", "discharge": "70 bar", "least_suction": "30 bar"}
    return {
        "horizon": "30 d",
        "equipment": {"a": machine(count=2), "b": machine(count=2)},
        "blocks": {f"shop-{name}": {"of": name, "need": 2} for name in "ab"},
        "outages": [outage(f"{name}-1", 3, 9, 4) for name in "ab"],
        "pipelines": {
            "main": {
                "gas": {"molar_mass": "18 g/mol", "z": 0.9, "temperature": "15 °C"},
                "bore": "1 m",
                "roughness": "0.02 mm",
                "inlet": {"pressure": "70 bar"},
                "stations": {
                    n: station | {"at": f"{km} km", "by": f"shop-{n}"} for n, km in (("a", 100), ("b", 200))
                },
                "deliveries": {
                    "city": {"at": "300 km", "demand": "40.5 Mm3/d", "least_pressure": "45 bar"} | delivery
                },
            }
        },
    }


@pytest.mark.parametrize(("price", "objective"), [({}, "unserved"), ({"shortage_cost": "0.2 /m3"}, "cost")])
def test_the_outages_of_two_stations_on_a_line_are_kept_apart(price, objective):
    plant = scenario(**line(**price))
    model = board_of(plant, objective).model
    one, other = (model.place_of(f"{name}-1") for name in "ab")
    assert (
        model.loss(0, Work((one,))) == model.loss(0, Work((other,))) == 0 < model.loss(0, Work((one, other)))
    )
    result = twin.schedule(plant, replications=1)
    assert result.info["objective"] == objective
    assert result.figure("main", "unserved", "scheduled")["mean"] == 0
    assert result.figure("main", "unserved", "as-due")["mean"] > 0
    assert "no line pack" in " ".join(result.notes)
    together = twin.schedule(plant, pins={"outage-1": day(3), "outage-2": day(3)}, replications=1)
    hours = together.figure("main", "shortage_hours", "scheduled")["mean"] * 30 / 365
    assert 168 * together["weeks"]["time_short"].sum() == pytest.approx(hours, rel=0.05)


def test_a_worn_unit_is_overhauled_early_and_a_pin_has_its_price():
    unit = machine({"law": "weibull", "shape": 3, "scale": "9000 h"}, 100, count=2, mode={"cost": 500_000})
    task = {"equipment": "g", "clock": "running", "every": "8000 h", "duration": "1 d", "slip": "20 d"}
    state = {"units": {"g-1": {"age": "20000 h", "since": {"t": "7500 h"}}}}
    plant = scenario(
        horizon="60 d",
        equipment={"g": unit},
        blocks={"s": {"of": "g"}},
        policies={"p": {"tasks": {"t": task}}},
        state=state,
    )
    # Most likely it fails once in the 500 h that are left, and loses 100 h by that.
    assert rows(twin.schedule(plant, replications=2), "start", "due") == {
        "t of g-1, no. 1": (f"{day(5)} 00:00", day(25))
    }
    assert (
        "with no pins it loses"
        in twin.schedule(plant, pins={"t of g-1, no. 1": day(40)}, replications=50).info["verdict"]
    )
