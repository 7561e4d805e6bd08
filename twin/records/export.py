"""A simulated trajectory as the log that a plant would have kept, and a log as a trajectory."""

import datetime
from itertools import groupby
from typing import Any, NamedTuple

import polars as pl

from twin.model.resolved import unit_of
from twin.records.history.events import History
from twin.results.trajectory import EVENTS
from twin.scenario.maintenance.policies import restored_share, share_restored_by
from twin.scenario.model import Scenario
from twin.scenario.station.work import Work

_COLUMNS = {
    **dict.fromkeys(("unit", "equipment"), pl.String()),
    **dict.fromkeys(("start", "end"), pl.Datetime("ms")),
    **dict.fromkeys(("type", "mode"), pl.String()),
    **dict.fromkeys(("work_hours", "cost"), pl.Float64()),
}


class Row(NamedTuple):
    unit: str
    equipment: str
    start: datetime.datetime
    end: datetime.datetime | None
    type: str
    mode: str | None
    work_hours: float | None = None
    cost: float | None = None


def as_log(events: pl.DataFrame, plant: Scenario) -> pl.DataFrame:
    def moment(hours: float) -> datetime.datetime:
        return plant.start + datetime.timedelta(seconds=round(hours * 3600))

    rows: list[Row] = []
    degraded_or_hidden = [
        f"{unit} {name}"
        for unit, kind in plant.equipment_of.items()
        for name, mode in plant.equipment[kind].failures.items()
        if mode.derates or mode.hidden
    ]
    event = pl.col("event")
    is_degraded_or_hidden = (event == "failure") & pl.format("{} {}", "unit", "cause").is_in(
        degraded_or_hidden
    ).fill_null(False)
    is_aside = is_degraded_or_hidden | ((event == "task") & (pl.col("state") != "maintenance"))
    asides, events = events.filter(is_aside), events.filter(~is_aside)
    spans = events.with_columns(until=pl.col("time").shift(-1).over("unit"))
    begun = pl.col("event").is_in(["failure", "task", "found"]).cum_sum().over("unit")
    for (unit,), own in spans.with_columns(job=begun).group_by("unit", maintain_order=True):
        model = unit_of(plant, str(unit))
        jobs = model.jobs

        def outage(span: dict[str, Any]) -> tuple[str, str | None, int] | None:
            # Waiting for a task to begin is no part of that task.
            awaits_a_task = span["event"] == "held" and span["state"] == "waiting"
            idle = span["state"] in ("standby", "starting") or awaits_a_task
            if span["state"] == "running":
                return None
            return (
                ("standby", None, 0)
                if idle
                else ("planned" if span["cause"] in plant.tasks else "failure", span["cause"], span["job"])
            )

        first_row = len(rows)
        for key, group in groupby(own.to_dicts(), outage):
            parts = list(group)
            first, last = parts[0]["time"], parts[-1]["until"]
            if not key or (key[0] == "standby" and last is not None and moment(first) == moment(last)):
                continue
            work = jobs.get(key[1] or "")
            logistics = model.logistics(work or Work())
            at_work = [
                (moment(p["time"]), moment(p["until"]))
                for p in parts
                if p["state"] != "waiting" and last is not None
            ]
            hours = sum(logistics.working_hours(*span) for span in at_work)
            figures = (
                round(hours, 4) if key[1] and last is not None else None,
                work.cost or None if work else None,
            )
            rows.append(
                Row(
                    str(unit),
                    model.kind,
                    moment(first),
                    None if last is None else moment(last),
                    *key[:2],
                    *figures,
                )
            )
        beside = [
            (moment(time), *rest)
            for time, *rest in asides.filter(unit=unit).select("time", "event", "cause").rows()
        ]
        rows[first_row:] = _with_asides(rows[first_row:], beside, plant, str(unit))
    return pl.DataFrame(rows, schema=_COLUMNS, orient="row").sort("start", "unit", maintain_order=True)


def _with_asides(rows: list[Row], asides: list[Any], plant: Scenario, unit: str) -> list[Row]:
    """Adds what leaves the unit's state as it is. A hidden failure has no row until it is found."""
    kind, tasks = plant.equipment_of[unit], plant.tasks_of.get(unit, {})
    repairs = [row for row in rows if row.type == "failure"]
    for start, name in ((start, cause) for start, event, cause in asides if event == "task"):
        cost = tasks[name].cost or None
        if tasks[name].leaves_it_running:
            rows.append(Row(unit, kind, start, start, "inspection", name, None, cost))
            continue
        # Done during a repair: to the end of that, or of the stop for which it then holds the unit.
        end = next((r.end for r in repairs if r.start <= start and (not r.end or start < r.end)), start)
        if rest := next((r for r in rows if (r.start, r.type, r.mode) == (end, "planned", name)), None):
            rows.remove(rest)
        rows.append(Row(unit, kind, start, rest.end if rest else end, "planned", name, None, cost))
    for start, name in ((start, cause) for start, event, cause in asides if event == "failure"):
        if plant.equipment[kind].failures[name].derates:
            renewing = {task for task in tasks if restored_share(tasks, task, name) == 1}
            modes = plant.equipment[kind].failures
            renewing |= {mode for mode in modes if share_restored_by(tasks, modes[mode].includes, name) == 1}
            ends = [r.start for r in repairs if r.mode == name and r.start >= start]
            ends += [r.end for r in rows if r.mode in renewing and r.end and r.end > start]
            rows.append(Row(unit, kind, start, min(ends, default=None), "partial", name))
    return rows


def as_events(history: History, plant: Scenario) -> pl.DataFrame:
    """In hours from the plant's `start`, so the past is negative."""
    states = {
        "failure": ("failure", "repair"),
        "planned": ("task", "maintenance"),
        "standby": ("stop", "standby"),
    }
    rows = [(plant.hours_to(history.since), unit, "initial", "running", None) for unit in plant.equipment_of]
    logged = history.events.filter(pl.col("type").is_in(list(states)), ~pl.col("inferred"), ~pl.col("look"))
    # A historian's stop shows as the outage that the log gives for it.
    out_until = pl.when(pl.col("type") != "standby").then("end").cum_max().forward_fill().over("unit")
    later = pl.when(pl.col("type") == "standby").then(pl.max_horizontal("start", out_until))
    logged = logged.with_columns(start=pl.coalesce(later, "start")).filter(pl.col("start") <= pl.col("end"))
    is_rest = pl.col("type") == "standby"
    down_since = pl.col("start").filter(pl.col("open") & ~is_rest).min().over("unit")
    logged = logged.filter(~(is_rest & (pl.col("start") >= down_since)).fill_null(False))
    logged = logged.sort("unit", "start", maintain_order=True)
    followed = (pl.col("start").shift(-1) <= pl.col("end").cum_max()).over("unit").fill_null(False)
    # A unit comes back before it fails again, if only for a moment.
    followed &= ~((pl.col("type") == "failure") & (pl.col("type").shift(-1) == "failure")).fill_null(False)
    for row in logged.with_columns(followed=followed, back=pl.col("end").cum_max().over("unit")).to_dicts():
        rows.append((plant.hours_to(row["start"]), row["unit"], *states[row["type"]], row["mode"]))
        if not (row["open"] or row["followed"]) and row["back"] <= history.until:
            rows.append((plant.hours_to(row["back"]), row["unit"], "run", "running", None))
    return pl.DataFrame([(plant.policy, 0, *row) for row in rows], schema=EVENTS, orient="row").sort(
        "time", maintain_order=True
    )
