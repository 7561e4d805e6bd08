"""A simulated trajectory as the log that a plant would have kept, and a log as a trajectory."""

import datetime
from itertools import groupby
from typing import Any

import polars as pl

from twin.records.history.events import History
from twin.results.trajectory import EVENTS
from twin.scenario.model import Scenario
from twin.scenario.start import opening

_COLUMNS = {
    **dict.fromkeys(("unit", "equipment"), pl.String()),
    **dict.fromkeys(("start", "end"), pl.Datetime("ms")),
    **dict.fromkeys(("type", "mode"), pl.String()),
    **dict.fromkeys(("work_hours", "cost"), pl.Float64()),
}


def as_log(events: pl.DataFrame, plant: Scenario) -> pl.DataFrame:
    def moment(hours: float) -> datetime.datetime:
        return plant.start + datetime.timedelta(seconds=round(hours * 3600))

    rows = []
    spans = events.with_columns(until=pl.col("time").shift(-1).over("unit"))
    begun = pl.col("event").is_in(["failure", "task"]).cum_sum().over("unit")
    for (unit,), own in spans.with_columns(job=begun).group_by("unit", maintain_order=True):
        jobs: dict[str, Any] = opening.repairs_of(plant, str(unit)) | plant.tasks_of.get(str(unit), {})

        def outage(span: dict[str, Any]) -> tuple[str, str | None, int] | None:
            # Waiting for a task to begin is no part of that task.
            idle = span["state"] in ("standby", "starting") or span["event"] == "held"
            if span["state"] == "running":
                return None
            return (
                ("standby", None, 0)
                if idle
                else ("planned" if span["cause"] in plant.tasks else "failure", span["cause"], span["job"])
            )

        for key, group in groupby(own.to_dicts(), outage):
            parts = list(group)
            first, last = parts[0]["time"], parts[-1]["until"]
            if not key or (key[0] == "standby" and last is not None and moment(first) == moment(last)):
                continue
            work = jobs.get(key[1] or "")
            shift = plant.crews[work.crew].shift if work and work.crew else None
            at_work = [
                (moment(p["time"]), moment(p["until"]))
                for p in parts
                if p["state"] != "waiting" and last is not None
            ]
            hours = sum(
                shift.hours_between(a, b) if shift else (b - a) / datetime.timedelta(hours=1)
                for a, b in at_work
            )
            figures = (
                round(hours, 4) if key[1] and last is not None else None,
                work.cost or None if work else None,
            )
            rows.append(
                (
                    unit,
                    plant.equipment_of[str(unit)],
                    moment(first),
                    None if last is None else moment(last),
                    *key[:2],
                    *figures,
                )
            )
    return pl.DataFrame(rows, schema=_COLUMNS, orient="row").sort("start", "unit", maintain_order=True)


def as_events(history: History, plant: Scenario) -> pl.DataFrame:
    """In hours from the plant's `start`, so the past is negative."""
    states = {
        "failure": ("failure", "repair"),
        "planned": ("task", "maintenance"),
        "standby": ("stop", "standby"),
    }
    rows = [(plant.hours_to(history.since), unit, "initial", "running", None) for unit in plant.equipment_of]
    logged = history.events.filter(pl.col("type").is_in(list(states)), ~pl.col("inferred"))
    # A historian's stop shows as the outage that the log gives for it.
    out_until = pl.when(pl.col("type") != "standby").then("end").cum_max().forward_fill().over("unit")
    later = pl.when(pl.col("type") == "standby").then(pl.max_horizontal("start", out_until))
    logged = logged.with_columns(start=pl.coalesce(later, "start")).filter(pl.col("start") <= pl.col("end"))
    logged = logged.sort("unit", "start", maintain_order=True)
    followed = (pl.col("start").shift(-1) <= pl.col("end").cum_max()).over("unit").fill_null(False)
    for row in logged.with_columns(followed=followed, back=pl.col("end").cum_max().over("unit")).to_dicts():
        rows.append((plant.hours_to(row["start"]), row["unit"], *states[row["type"]], row["mode"]))
        if not (row["open"] or row["followed"]) and row["back"] <= history.until:
            rows.append((plant.hours_to(row["back"]), row["unit"], "run", "running", None))
    return pl.DataFrame([(plant.policy, 0, *row) for row in rows], schema=EVENTS, orient="row").sort(
        "time", maintain_order=True
    )
