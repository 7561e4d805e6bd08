"""Monitor, when it follows a log file: the plant as the log has it, and a fresh outlook."""

import os
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, State, dcc, no_update

import twin
from twin import Result
from twin.presentation.charts import timeline_charts
from twin.presentation.tables.by_study import listings
from twin.results import plant_view
from twin.sampling.options import Progress

from . import mimic, parts
from .panels import ask, panel
from .workspace import Opened, Request, Study, Workspace

_WINDOW = 2190.0
_UP = ("running", "standby", "starting")


def layout(opened: Opened) -> list[Any]:
    return [dcc.Interval(id="look", interval=2000), dcc.Store(id="log-stamp"), panel("follow", opened.key)]


def _show(result: Result) -> list[Any]:
    plant, past = result.scenario, result["past"]
    assert plant
    logged = plant_view.scene_at(past, result["outputs"].clear(), 0.0)
    simulated = plant_view.scene_at(
        result["events"].filter(replication=0), result["outputs"].filter(replication=0), 0.0
    )
    # The twin may begin a due task at once; its outputs are then not those of the plant.
    alike = all(
        (state in _UP) == (simulated.units.get(unit, ("",))[0] in _UP)
        for unit, (state, _) in logged.units.items()
    )
    scene = plant_view.Scene(logged.units, simulated.values if alike else {})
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


def register(app: Dash, workspace: Workspace) -> None:
    def study(opened: Opened, request: Request, progress: Progress) -> Result:
        assert workspace.log
        result = twin.forecast(
            opened.scenario,
            log=workspace.log.read(),
            since=workspace.log.since,
            policy=request["policy"],
            progress=progress,
        )
        return replace(result, notes=tuple(note.replace("; --at gives another", "") for note in result.notes))

    workspace.studies["follow"] = Study(study, _show)

    @app.callback(
        Output("log-stamp", "data"),
        Input("look", "n_intervals"),
        State("log-stamp", "data"),
        State("open", "data"),
    )
    def look(_: int, seen: str | None, now: Request) -> Any:
        if not workspace.log:
            return no_update
        facts = os.stat(workspace.log.path) if os.path.isfile(workspace.log.path) else None
        stamp = f"{facts.st_mtime_ns}/{facts.st_size}" if facts else "gone"
        if stamp != seen:
            ask("follow", now["source"], {"policy": now["policy"], "stamp": stamp})
        return stamp if stamp != seen else no_update
