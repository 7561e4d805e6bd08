"""Small plants with work to date."""

import datetime
from pathlib import Path

from tests.support import exponential, machine, scenario
from twin.planning.outage_board import Board
from twin.planning.outage_jobs import jobs_of
from twin.planning.outage_risk import RiskModel
from twin.planning.usage import usage_of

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


def priced_task(**keys):
    task = {"equipment": "g", "clock": "running", "every": "50 d", "duration": "1 d", "cost": 5000}
    return {
        "horizon": "60 d",
        "equipment": {"g": machine()},
        "blocks": {"s": {"of": "g", "downtime_cost": "100 /h"}},
        "policies": {"p": {"tasks": {"t": task | keys}}},
    }
