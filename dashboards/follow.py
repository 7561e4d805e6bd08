"""Monitor, when it follows a log file: the plant as the log has it, and a fresh outlook."""

import os
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, State, dcc, no_update

import twin
from twin import Result
from twin.presentation import timeline_charts
from twin.results import scenes
from twin.results.listings import listings
from twin.studies.options import Progress

from . import mimic, parts
from .desk import Desk, Opened, Request, Study
from .panels import ask, panel

_WINDOW = 2190.0
_UP = ("running", "standby", "starting")


def layout(opened: Opened) -> list[Any]:
    return [dcc.Interval(id="look", interval=2000), dcc.Store(id="log-stamp"), panel("follow", opened.key)]


def _show(result: Result) -> list[Any]:
    plant, past = result.scenario, result["past"]
    assert plant
    logged = scenes.scene_at(past, result["outputs"].clear(), 0.0)
    simulated = scenes.scene_at(
        result["events"].filter(replication=0), result["outputs"].filter(replication=0), 0.0
    )
    # The twin may begin a due task at once; its outputs are then not those of the plant.
    alike = all(
        (state in _UP) == (simulated.units.get(unit, ("",))[0] in _UP)
        for unit, (state, _) in logged.units.items()
    )
    scene = scenes.Scene(logged.units, simulated.values if alike else {})
    gantt = timeline_charts.gantt(
        past, list(plant.equipment_of)[:48], plant.start, (max(past["time"][0], -_WINDOW), 0.0)
    )
    return [
        parts.card(
            mimic.diagram(plant, scene), title=f"The plant at {plant.start:%Y-%m-%d %H:%M}, by its log"
        ),
        *parts.verdict(result),
        parts.tables(listings(result)),
        parts.card(parts.graph(gantt), kind="chart"),
    ]


def register(app: Dash, desk: Desk) -> None:
    def study(opened: Opened, request: Request, progress: Progress) -> Result:
        assert desk.log
        result = twin.forecast(
            opened.scenario,
            log=desk.log.read(),
            since=desk.log.since,
            policy=request["policy"],
            progress=progress,
        )
        return replace(result, notes=tuple(note.replace("; --at gives another", "") for note in result.notes))

    desk.studies["follow"] = Study(study, _show)

    @app.callback(
        Output("log-stamp", "data"),
        Input("look", "n_intervals"),
        State("log-stamp", "data"),
        State("open", "data"),
    )
    def look(_: int, seen: str | None, now: Request) -> Any:
        if not desk.log:
            return no_update
        facts = os.stat(desk.log.path) if os.path.isfile(desk.log.path) else None
        stamp = f"{facts.st_mtime_ns}/{facts.st_size}" if facts else "gone"
        if stamp != seen:
            ask("follow", now["source"], {"policy": now["policy"], "stamp": stamp})
        return stamp if stamp != seen else no_update
