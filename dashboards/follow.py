"""Monitor, when it follows a log, an export or a server: the plant as they have it, and a fresh outlook."""

import datetime
import os
import time
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from twin import InputError, Result
from twin.live.outlook import outlook
from twin.live.recording import SIMULATED
from twin.presentation.charts import timeline_charts
from twin.presentation.tables.by_study import listings
from twin.presentation.tables.summary import Listing
from twin.results import plant_view
from twin.sampling.options import Progress

from . import mimic, parts
from .panels import ask, panel
from .storage import key_of
from .workspace import FollowedLog, Opened, Request, Study, Workspace

_WINDOW = 2190.0
_SIMULATED = "SIMULATED: these readings are not of a real plant."
_UP = ("running", "standby", "starting")


def layout(opened: Opened) -> list[Any]:
    return [
        dcc.Interval(id="look", interval=1000),
        dcc.Store(id="log-stamp"),
        html.Div(id="freshness"),
        panel("follow", opened.key),
    ]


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
    unknown = dict.fromkeys(result.info["unknown"], ("unknown", None))
    scene = plant_view.Scene(logged.units | unknown, simulated.values if alike and not unknown else {})
    chances = [
        [f"The next {period}", f"{chance:.1%}", f"{low:.1%} to {high:.1%}"]
        for period, chance, low, high in result["demand"].rows()
    ]
    demand = Listing(
        "Chance of meeting demand throughout", ["Period", "Chance", "Confidence interval"], chances
    )
    gantt = timeline_charts.gantt(
        past, list(plant.equipment_of)[:48], plant.start, (max(past["time"][0], -_WINDOW), 0.0)
    )
    return [
        parts.card(
            mimic.diagram(plant, scene), title=f"The plant at {plant.start:%Y-%m-%d %H:%M}, by its log"
        ),
        parts.tables([demand] if chances else []),
        *parts.verdict(result),
        parts.tables(listings(result)),
        parts.card(parts.graph(gantt), kind="chart"),
    ]


def _age(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"


def _stamp(path: str) -> tuple[float, int]:
    with suppress(OSError):
        facts = os.stat(path)
        return facts.st_mtime, facts.st_size
    return 0.0, 0


def _freshness(log: FollowedLog, last: datetime.datetime | None) -> tuple[list[str], bool]:
    """What to say of the data, and whether they are too old to show the plant as it is."""
    if link := log.link:
        heard, trouble, address = link.recording.heard, link.trouble, link.access.address
        lines = [_SIMULATED] * (SIMULATED in link.recording.latest)
        lines.append(
            f"No link to {address}: {trouble}. Trying again." if trouble else f"Linked to {address}."
        )
        age = heard and _age(time.time() - heard.timestamp())
        return [*lines, f"The data are {age} old." if age else "There are no data yet."], bool(trouble)
    if not last:
        return [], False
    quiet = time.time() - _stamp((log.path, *log.also)[-1])[0]
    age = _age((datetime.datetime.now() - last).total_seconds())
    lines = [f"The last reading is of {last:%Y-%m-%d %H:%M}, so the data are {age} old."]
    is_stale = quiet > log.stale_after
    return lines + [f"The export has not grown for {_age(quiet)}."] * is_stale, is_stale


def register(app: Dash, workspace: Workspace) -> None:
    def study(opened: Opened, request: Request, progress: Progress) -> Result:
        assert workspace.log
        result = outlook(
            opened.scenario, workspace.log.read(), workspace.log.since, request["policy"], progress
        )
        if (link := workspace.log.link) and SIMULATED in link.recording.latest:
            result = replace(result, notes=(_SIMULATED, *result.notes))
        if not request.get("stale"):
            return result
        note = "The data have stopped, so this outlook starts from the last that were seen."
        unknown = list(opened.scenario.equipment_of)
        return replace(result, info=result.info | {"unknown": unknown}, notes=(note, *result.notes))

    workspace.studies["follow"] = Study(study, _show)

    @lru_cache(1)
    def state(stamps: object) -> tuple[str, datetime.datetime | None]:
        """A key that changes with the plant, or else hourly; and the time of the last reading."""
        assert workspace.log
        with suppress(InputError):
            records = workspace.log.read()
            if signals := records.signals:
                changes = records.rows.write_csv(), signals.states.write_csv()
                return key_of(changes, f"{signals.last:%F %H}"), signals.last
        return key_of(stamps), None

    @app.callback(
        Output("log-stamp", "data"),
        Output("freshness", "children"),
        Input("look", "n_intervals"),
        State("log-stamp", "data"),
        State("open", "data"),
    )
    def look(_: int, seen: str | None, now: Request) -> Any:
        if not (log := workspace.log):
            return no_update, no_update
        key, last = state(tuple(map(_stamp, (log.path, *log.also))))
        lines, is_stale = _freshness(log, last)
        stamp = f"{key}/{is_stale}"
        if stamp != seen:
            ask("follow", now["source"], {"policy": now["policy"], "stamp": stamp, "stale": is_stale})
        words = html.Div(html.P(" ".join(lines)), className="problem" if is_stale else "as-read")
        return stamp if stamp != seen else no_update, words if lines else None
