"""Dating the work."""

import datetime
import random
from itertools import product
from pathlib import Path

import icalendar
import polars as pl
import pytest

import twin
from tests.support import assert_near, exponential, machine, problems, scenario
from twin.planning.outage_board import Board
from twin.planning.outage_jobs import jobs_of
from twin.planning.outage_risk import RiskModel, Work
from twin.planning.outage_search import Plan
from twin.planning.usage import usage_of
from twin.presentation.charts.by_study import charts
from twin.studies.report import render

WINDOWS = Path(__file__).with_name("outage-windows.yaml")
UNLIKE = Path(__file__).with_name("unlike-units.yaml")
WEEKDAYS = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "07:00", "to": "15:00"}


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


def board_of(plant, objective="production"):
    usage = usage_of(plant, "compiled")
    return Board(RiskModel(plant, usage, objective), jobs_of(plant, usage.running, 0))


def rows(result, *columns):
    return {job: tuple(rest) for job, *rest in result["plan"].select("job", *columns).rows()}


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
    luck = random.Random(seed)
    outages = [
        outage(f"g-{n}", first := luck.randrange(12), first + 9, luck.randint(3, 9)) for n in (1, 2, 3)
    ]
    seasons = {"low": {"from": "01-10", "need": {"s": 2}}, "high": {"from": f"01-{luck.randint(14, 24)}"}}
    board, costs = board_of(shop(outages=outages, seasons=seasons)), []
    for days in product(*(range(job.earliest, job.latest + 1) for job in board.jobs)):
        board.restore(dict(zip(board.jobs, days, strict=True)))
        costs.append(board.cost()[1])
    Plan(board, {}).search()
    assert board.cost() == (0, pytest.approx(min(costs)))


@pytest.mark.parametrize("seed", range(3))
def test_no_dates_do_better_on_the_twin_itself(seed):
    """The trips come at known times, which the quick model cannot see."""
    luck = random.Random(seed)
    firsts, hours = ([luck.randint(*ends) for _ in "ab"] for ends in ((0, 5), (9, 30)))
    plant = {
        "horizon": "30 d",
        "crews": {"a": {"shift": WEEKDAYS}, "b": {"shift": WEEKDAYS}},
        "equipment": {"g": machine(count=2), "h": machine(luck.randint(100, 250), 6, mode={"crew": "a"})},
        "blocks": {"s": {"of": ["g", "h"], "need": 2, "downtime_cost": "1000 /h"}},
        "seasons": {
            "high": {"from": f"01-{luck.randint(9, 14)}", "need": {"s": 3}},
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


def random_work(seed):
    luck = random.Random(seed)
    shift = luck.choice(
        [WEEKDAYS, WEEKDAYS | {"from": "22:00", "to": "06:00"}, WEEKDAYS | {"late_starts": False}]
    )
    crew = {
        "size": luck.randint(1, 2),
        "travel": f"{luck.choice([0, 1.5])} h",
        "shift": luck.choice([shift, None]),
    }
    outages = [
        outage(
            luck.choice([f"g-{n}", ["g-1", "g-2"]]), first := luck.randrange(20), first + luck.randrange(9), 1
        )
        | {"duration": f"{luck.choice([2, 3, 8, 20, 45])} h", "crew": "c"}
        | ({"spare": "p"} if luck.random() < 0.4 else {})
        for n in (1, 2, 3, 4)
    ]
    stock = luck.randrange(3)
    return shop(
        horizon="120 d",
        equipment={"g": machine(count=4)},
        crews={"c": crew},
        spares={"p": {"stock": stock, "lead": "9 d"}},
        state={"spares": {"p": {"stock": luck.randint(0, stock), "arrivals": ["100 h"]}}},
        barred=[day(luck.randrange(25))],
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


def priced_task(**keys):
    task = {"equipment": "g", "clock": "running", "every": "50 d", "duration": "1 d", "cost": 5000}
    return {
        "horizon": "60 d",
        "equipment": {"g": machine()},
        "blocks": {"s": {"of": "g", "downtime_cost": "100 /h"}},
        "policies": {"p": {"tasks": {"t": task | keys}}},
    }


def test_work_that_is_pushed_past_the_horizon_is_not_counted_as_saved():
    """The plan gives the only part to another job, so that the task is not done at all."""
    plant = priced_task(spare="p") | {"spares": {"p": {"stock": 1, "lead": "100 d"}}}
    plant["outages"] = [{"unit": "g", "date": day(55), "duration": "0 h", "spare": "p"}]
    result = twin.schedule(scenario(**plant), replications=1)
    assert result.figure("total", "cost_rate_change", "scheduled")["mean"] * 60 / 365 == pytest.approx(-7400)
    assert result.info["loss"]["mean"] == pytest.approx(0, abs=1e-6)
    assert "better" not in result.info["verdict"]


def test_early_work_is_charged_for_the_life_that_it_wastes_and_a_worse_plan_says_so_first():
    result = twin.schedule(scenario(**priced_task()), pins={"t of g-1, no. 1": day(40)}, replications=1)
    assert result.info["left_for_later"] == pytest.approx(7400 * 10 / 50)
    assert result.info["verdict"].startswith(
        "On the twin this plan is WORSE than doing each job when due, by 1,480"
    )
    saved = twin.loads(twin.dumps(result.scenario))
    assert "long_run" not in twin.compare(saved, replications=1).tables
    assert f"only until {day(60)}" in " ".join(twin.run(saved, set={"horizon": "1 yr"}, replications=1).notes)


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


def test_names_of_outages_must_differ_and_an_unknown_pin_lists_the_jobs():
    named = [outage("g-1", 0, 5, 1, name=name) for name in ("valve, left", "valve, right")]
    with pytest.raises(twin.InputError, match="choose from 'valve, left', 'valve, right'"):
        twin.schedule(shop(outages=named), pins={"x": day(1)})
    for name in ("valve, left", "trip"):
        outages = [named[0], named[1] | {"name": name}]
        assert "already stands for" in problems(horizon="9 d", equipment={"g": machine(9)}, outages=outages)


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


def test_the_page_drops_advice_about_options_of_the_command_line():
    from twin.dashboards.schedule import without_flags

    note = "The log is taken to end at its last date; --until gives another."
    assert without_flags(note) == "The log is taken to end at its last date."


def test_a_job_that_cannot_be_placed_leaves_the_only_part_to_one_that_can():
    plant = shop(
        spares={"kit": {"stock": 1, "lead": "100 d"}},
        state={"spares": {"kit": {"stock": 0, "arrivals": ["10 d"]}}},
        outages=[outage("g-1", 0, 5, 1, spare="kit"), outage("g-2", 12, 20, 1, spare="kit")],
    )
    plan = twin.schedule(plant, replications=10)["plan"]
    assert dict(plan.select("job", "status").rows()) == {"outage-1": "not placed", "outage-2": "placed"}
