"""Dating the work."""

import datetime
import random
from itertools import product
from pathlib import Path

import icalendar
import pytest

import twin
from tests.support import assert_near, exponential, machine, scenario
from twin.planning.outage_jobs import jobs_of
from twin.planning.outage_risk import RiskModel
from twin.planning.outage_search import Plan

WINDOWS = Path(__file__).with_name("outage-windows.yaml")


def day(number):
    return str(datetime.date(2001, 1, 1) + datetime.timedelta(number))


def outage(unit, first, last, days, **keys):
    return {"unit": unit, "window": [day(first), day(last)], "duration": f"{days} d"} | keys


def shop(**sections):
    return scenario(
        **{
            "horizon": "60 d",
            "equipment": {"g": machine(exponential(900), exponential(100), count=4)},
            "blocks": {"s": {"of": "g", "need": 3}},
        }
        | sections
    )


def test_overhauls_are_packed_into_the_summer_and_run_repeats_the_plan():
    result = twin.schedule(WINDOWS, replications=2000)
    assert_near(result, "shop", "production_availability", 0.99844229, "scheduled")
    assert "better than doing each job when due" in result.info["verdict"]
    again = twin.run(twin.loads(twin.dumps(result.scenario)), replications=2000)
    assert again.figure("shop", "lost_output") == result.figure("shop", "lost_output", "scheduled")
    assert any("earliest" in note for note in twin.run(WINDOWS, replications=2).notes)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_what_trying_all_dates_does(seed):
    luck = random.Random(seed)
    outages = [
        outage(f"g-{n}", first := luck.randrange(12), first + 9, luck.randint(3, 9)) for n in (1, 2, 3)
    ]
    seasons = {"low": {"from": "01-10", "need": {"s": 2}}, "high": {"from": f"01-{luck.randint(14, 24)}"}}
    plant = shop(outages=outages, seasons=seasons)
    model, jobs = RiskModel(plant, by_cost=False), jobs_of(plant, 0)
    trial, costs = Plan(model, jobs, {}), []
    for days in product(*(range(job.earliest, job.latest + 1) for job in jobs)):
        for job, first in zip(jobs, days, strict=True):
            trial.take_out(job)
            trial.put(job, first)
        costs.append(trial.cost()[1])
    assert Plan(model, jobs, {}).search().cost() == (0, pytest.approx(min(costs)))


def test_crews_parts_and_barred_days_are_respected_and_what_cannot_be_placed_is_named():
    outages = [outage("g-1", 0, 20, 5, crew="c"), outage("g-2", 0, 0, 5, crew="c"), outage("g-3", 30, 32, 1)]
    outages += [outage("g-4", 40, 40, 1, spare="p"), outage("g-3", 40, 55, 1, spare="p")]
    rules = {
        "crews": {"c": {}},
        "spares": {"p": {"stock": 1, "lead": "10 d"}},
        "barred": [day(7), [day(30), day(33)]],
    }
    result = twin.schedule(shop(outages=outages, **rules), replications=2)
    assert result["plan"].sort("job")["start"].str.slice(0, 10).to_list() == list(
        map(day, (8, 0, 30, 40, 50))
    )
    assert "outage-3 could not be placed, for barred days" in " ".join(result.notes)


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
    assert twin.schedule(plant, replications=2)["plan"].select("job", "start", "due").rows() == [
        ("t of g-1, no. 1", f"{day(0)} 00:00", day(20))
    ]
    assert "with no pins it loses" in twin.schedule(plant, pins={"t of g-1, no. 1": day(40)}).info["verdict"]


def test_the_calendar_is_read_back_and_names_stay_text(cli):
    name = "a;b,\\n<c>"
    plant = scenario(
        horizon="30 d",
        equipment={"g": machine(tags=[name])},
        blocks={"s": {"of": "g"}},
        outages=[outage(name, 3, 9, 2)],
    )
    Path("plant.yaml").write_text(twin.dumps(plant))
    assert (
        cli(
            "schedule", "plant.yaml", "--write", "plan.ics", "--write", "plan.xlsx", "--write", "plan.html"
        ).code
        == 0
    )
    (event,) = icalendar.Calendar.from_ical(Path("plan.ics").read_bytes()).walk("VEVENT")
    assert (event["summary"], event.decoded("dtstart"), event.decoded("dtend")) == (
        f"outage-1 of {name}",
        datetime.datetime(2001, 1, 4),
        datetime.datetime(2001, 1, 6),
    )
