"""When a job falls due, begins and ends, and what keeps it from a day."""

import datetime
import random

import polars as pl
import pytest

import twin
from tests.planning.cases import WEEKDAYS, day, outage, priced_task, rows, shop
from tests.support import machine, scenario
from twin.presentation.answer import charts


def random_work(seed):
    rng = random.Random(seed)
    shift = rng.choice(
        [WEEKDAYS, WEEKDAYS | {"from": "22:00", "to": "06:00"}, WEEKDAYS | {"late_starts": False}]
    )
    crew = {
        "size": rng.randint(1, 2),
        "travel": f"{rng.choice([0, 1.5])} h",
        "shift": rng.choice([shift, None]),
    }
    outages = [
        outage(
            rng.choice([f"g-{n}", ["g-1", "g-2"]]), first := rng.randrange(20), first + rng.randrange(9), 1
        )
        | {"duration": f"{rng.choice([2, 3, 8, 20, 45])} h", "crew": "c"}
        | ({"spare": "p"} if rng.random() < 0.4 else {})
        for n in (1, 2, 3, 4)
    ]
    stock = rng.randrange(3)
    return shop(
        horizon="120 d",
        equipment={"g": machine(count=4)},
        crews={"c": crew},
        spares={"p": {"stock": stock, "lead": "9 d"}},
        state={"spares": {"p": {"stock": rng.randint(0, stock), "arrivals": ["100 h"]}}},
        barred=[day(rng.randrange(25))],
        outages=outages,
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_twin_does_each_job_when_the_plan_says(seed):
    plant = random_work(seed)
    result = twin.schedule(plant, replications=1)
    events = (
        result["events"].filter(policy="scheduled").with_columns(next=pl.col("time").shift(-1).over("unit"))
    )
    for job in result["plan"].to_dicts():
        own = events.filter(cause=job["job"])
        start, end = (datetime.datetime.fromisoformat(job[key]) for key in ("start", "end"))
        assert own["time"].min() - plant.hours_to(start) == pytest.approx(plant.crews["c"].travel.expected)
        assert own["next"].max() == pytest.approx(plant.hours_to(end))
        if job["status"] == "placed":
            assert job["earliest"] <= job["start"][:10] <= job["latest"]
            assert not start < plant.barred[0][0] + datetime.timedelta(1) < end + datetime.timedelta(1)


def test_a_job_that_the_weekend_takes_into_a_barred_day_is_not_placed():
    result = twin.schedule(
        shop(
            equipment={"g": machine(count=3)},
            blocks={"s": {"of": "g", "need": 3, "downtime_cost": "3000 /h"}},
            crews={"c": {"shift": WEEKDAYS}},
            barred=[day(7)],
            outages=[
                outage(f"g-{n}", *days, 1, crew="c", duration="16 h")
                for n, days in ((1, (4, 4)), (2, (18, 32)))
            ],
        ),
        replications=1,
    )
    assert rows(result, "start", "end", "status") == {
        "outage-1": (f"{day(8)} 07:00", f"{day(9)} 15:00", "not placed"),
        "outage-2": (f"{day(21)} 07:00", f"{day(22)} 15:00", "placed"),
    }
    assert result.info["loss"]["mean"] == pytest.approx(-2 * 48_000)  # neither job lies over a weekend
    assert (168 * result["weeks"]["time_short"]).to_list()[:5] == pytest.approx([0, 32, 0, 32, 0])
    assert result["weeks"].select("need", "need_unit").row(0) == (3, "units")
    (figure,) = charts(result)
    assert [shape.x0 for shape in figure.layout.shapes] == [day(7)]
    assert figure.layout.yaxis.categoryarray == ("outage-1 of g-1", "outage-2 of g-2")


@pytest.mark.parametrize(
    ("stock", "begins"),
    [(1, [(20, "placed"), (110, "not placed")]), (0, [(90, "not placed"), (95, "not placed")])],
)
def test_a_job_begins_when_its_part_is_there(stock, begins):
    task = {"equipment": "g", "clock": "running", "every": "20000 h", "duration": "100 h", "slip": "30 d"}
    result = twin.schedule(
        shop(
            horizon="200 d",
            equipment={"g": machine(count=3)},
            crews={"c": {}},
            spares={"core": {"stock": stock, "lead": "90 d"}},
            policies={"p": {"tasks": {"t": task | {"spare": "core", "crew": "c"}}}},
            state={
                "units": {"g-1": {"since": {"t": "23000 h"}}, "g-2": {"since": {"t": "19000 h"}}},
                "spares": {"core": {"stock": 0, "arrivals": ["20 d"]}},
            },
        ),
        replications=1,
    )
    assert list(rows(result, "start", "status").values()) == [(f"{day(n)} 00:00", own) for n, own in begins]
    done = result["events"].filter(policy="scheduled", event="task")
    assert done.select("time", "cause").rows() == [
        (24 * first, f"t of g-{n}, no. 1") for n, (first, _) in enumerate(begins, 1)
    ]


def test_due_dates_follow_the_order_of_the_units_and_the_seasons():
    task = {"equipment": "g", "clock": "running", "every": "20 d", "duration": "0 h", "slip": "0 d"}
    plant = scenario(
        horizon="55 d",
        equipment={"g": machine(count=3)},
        blocks={"s": {"of": "g", "need": 1, "standby": "cold", "rotation": "lead"}},
        seasons={"low": {"from": "01-01"}, "high": {"from": "01-31", "need": {"s": 2}}},
        policies={"p": {"tasks": {"t": task}}},
        state={"units": {"g": {"since": {"t": "10 d"}}}},
    )
    result = twin.schedule(plant, replications=1)
    due = {"t of g-1, no. 1": 10, "t of g-1, no. 2": 30, "t of g-1, no. 3": 50, "t of g-2, no. 1": 40}
    assert rows(result, "due") == {job: (day(n),) for job, n in due.items()}
    assert "not expected to fall due in time: t of g-3." in " ".join(result.notes)
    tasks = twin.forecast(plant, horizon="55 d", replications=1)["tasks"]
    assert dict(tasks.select("unit", "due_on").rows()) == {"g-1": day(10), "g-2": day(40)}


def test_a_task_waits_for_its_season_and_its_clock_restarts_then():
    seasons = {"busy": {"from": "01-01"}, "quiet": {"from": "01-31"}}
    result = twin.schedule(
        scenario(**priced_task(every="20 d", season="quiet"), seasons=seasons), replications=1
    )
    assert list(rows(result, "due", "status").values()) == [(day(30), "placed"), (day(51), "placed")]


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
        map(day, (8, 0, 34, 40, 50))
    )
    assert "outage-3 could not be placed, for barred days" in " ".join(result.notes)


def test_a_job_that_cannot_be_placed_leaves_the_only_part_to_one_that_can():
    plant = shop(
        spares={"kit": {"stock": 1, "lead": "100 d"}},
        state={"spares": {"kit": {"stock": 0, "arrivals": ["10 d"]}}},
        outages=[outage("g-1", 0, 5, 1, spare="kit"), outage("g-2", 12, 20, 1, spare="kit")],
    )
    plan = twin.schedule(plant, replications=10)["plan"]
    assert dict(plan.select("job", "status").rows()) == {"outage-1": "not placed", "outage-2": "placed"}
