"""What a schedule says and writes: its verdict, names, calendar and notes."""

import datetime
from pathlib import Path

import icalendar
import pytest

import twin
from tests.planning.cases import day, outage, priced_task, shop
from tests.support import machine, problems, scenario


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


def test_names_of_outages_must_differ_and_an_unknown_pin_lists_the_jobs():
    named = [outage("g-1", 0, 5, 1, name=name) for name in ("valve, left", "valve, right")]
    with pytest.raises(twin.InputError, match="choose from 'valve, left', 'valve, right'"):
        twin.schedule(shop(outages=named), pins={"x": day(1)})
    for name in ("valve, left", "trip"):
        outages = [named[0], named[1] | {"name": name}]
        assert "already stands for" in problems(horizon="9 d", equipment={"g": machine(9)}, outages=outages)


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

    note = "Costs under 'k$' were multiplied by 1,000; --cost-scale sets that."
    assert without_flags(note) == "Costs under 'k$' were multiplied by 1,000."
