"""Monitor, when it follows a log, an export or a server: the plant as they have it, and a fresh outlook."""

import datetime
import os
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from twin import InputError, Records, Result
from twin.errors import SolverError
from twin.live import freshness
from twin.live.observed_state import ObservedState
from twin.live.outlook import outlook
from twin.live.recording import SIMULATED
from twin.presentation import answer
from twin.presentation.charts import timeline_charts
from twin.presentation.tables.summary import TextTable
from twin.sampling.options import Progress

from . import gas_path, mimic, parts, trunk_line
from .panels import ask, panel, working
from .storage import key_of
from .workspace import FollowedLog, Opened, Request, Study, Workspace

_GANTT_UNITS = 48
_STALE = "The data have stopped. This outlook starts now, and not at the last reading."
# One look at a time, since the browser drops an answer that a later question has overtaken.
_NEXT_LOOK = """(_, asked, answered) =>
    asked === answered || Date.now() - asked > 15000 ? Date.now() : dash_clientside.no_update"""


def layout(opened: Opened) -> list[Any]:
    return [
        dcc.Interval(id="look", interval=1000),
        *(
            dcc.Store(id=name)
            for name in ("look-asked", "look-answered", "log-stamp", "seen-stamp", "seen-unit")
        ),
        html.Div(id="freshness"),
        gas_path.card(html.H2("Plant", id="seen-at"), "seen-drawing", "seen"),
        panel("follow", opened.key),
        html.Div(id="seen-charts", className="stack"),
    ]


def _chances(result: Result) -> list[TextTable]:
    plant, found = result.scenario, []
    assert plant
    for (subject,), own in result["demand"].group_by("subject", maintain_order=True):
        carrier = plant.carriers.get(subject)
        unit, size = ("Mm³", 1e6) if carrier == "gas" else ("MWh", 1.0)
        rows = [
            [f"The next {period}", f"{chance:.1%}", f"{low:.1%} to {high:.1%}"]
            + ([f"{lost / size:,.2f}"] if carrier else [])
            for _, period, chance, low, high, lost in own.rows()
        ]
        headings = ["Period", "Chance", "Confidence interval"]
        if carrier:
            headings.append(f"Not delivered, {unit}")
        title = f"Chance that {subject} meets demand throughout, from {plant.start:%Y-%m-%d %H:%M}"
        found.append(TextTable(title, headings, rows))
    return found


def _show(result: Result) -> list[Any]:
    warning = [parts.problems([said])] if (said := result.info["warning"]) else []
    return [
        *warning,
        parts.tables(_chances(result)),
        *parts.verdict(result),
        parts.tables(answer.text_tables(result)),
    ]


def _picture(seen: ObservedState, drawing: str, unit: str | None) -> list[Any]:
    return [
        *trunk_line.prospects(seen.lines),
        gas_path.GasPath(seen.plant, seen.scene, seen.readings, 0.0, unit, seen.lines).draw()
        if drawing == "path"
        else mimic.diagram(seen.plant, seen.scene),
        parts.hint(" ".join(seen.caveats)),
    ]


def _charts(seen: ObservedState) -> list[Any]:
    plant, window = seen.plant, (seen.hours + seen.window[0], seen.hours)
    # A sliver beyond the present shows the states that have only just begun.
    shown = seen.window[0], -0.01 * seen.window[0]
    gantt = timeline_charts.gantt(seen.states, list(plant.equipment_of)[:_GANTT_UNITS], plant.start, shown)
    return [
        *trunk_line.charts(plant, seen.lines, plant.start - datetime.timedelta(hours=seen.hours), window),
        parts.card(parts.graph(gantt), kind="chart"),
    ]


def _stamps(log: FollowedLog) -> tuple[tuple[float, int], ...]:
    def stamp(path: str) -> tuple[float, int]:
        with suppress(OSError):
            facts = os.stat(path)
            return facts.st_mtime, facts.st_size
        return 0.0, 0

    return tuple(map(stamp, (log.path, *log.also)))


def _freshness(log: FollowedLog, records: Records | None, written: float) -> freshness.Freshness:
    if log.link:
        return freshness.of_link(log.link)
    return freshness.of_file(records, written, log.stale_after) if records else freshness.Freshness([], False)


def register(app: Dash, workspace: Workspace) -> None:
    def study(opened: Opened, request: Request, progress: Progress) -> Result:
        log, is_stale = workspace.log, bool(request.get("stale"))
        assert log
        result = outlook(
            ObservedState(
                opened.scenario, log.read(opened.scenario), log.since, request["policy"], stale=is_stale
            ),
            progress,
        )
        is_simulated = bool(log.link and SIMULATED in log.link.recording.latest)
        warnings = [_STALE] if is_stale else []
        if is_simulated:
            warnings.append(freshness.NOT_REAL)
        return replace(result, notes=(*warnings, *result.notes))

    workspace.studies["follow"] = Study(study, _show, is_renewed=True)

    @lru_cache(2)
    def read(version: str, stamps: object) -> tuple[str, Records | None]:
        """A key that changes with the plant, or else hourly; and the records, if they can be read."""
        assert workspace.log
        try:
            records = workspace.log.read(workspace.open(version).scenario)
        except InputError:
            return key_of(stamps), None
        if not (signals := records.signals):
            return key_of(stamps), records
        return key_of(records.rows.write_csv(), signals.states.write_csv(), f"{signals.last:%F %H}"), records

    @lru_cache(4)
    def seen_in(version: str, policy: str, stamp: str, is_stale: bool) -> ObservedState:
        log = workspace.log
        assert log
        plant = workspace.open(version).scenario
        records = read(version, _stamps(log))[1] or log.read(plant)
        return ObservedState(plant, records, log.since, policy, stale=is_stale)

    def seen_of(now: Request, picture: Request) -> ObservedState:
        return seen_in(
            workspace.open(now["source"]).version, now["policy"], picture["stamp"], picture["stale"]
        )

    app.clientside_callback(
        _NEXT_LOOK,
        Output("look-asked", "data"),
        Input("look", "n_intervals"),
        State("look-asked", "data"),
        State("look-answered", "data"),
    )

    @app.callback(
        *(Output(name, "data") for name in ("look-answered", "log-stamp", "seen-stamp")),
        Output("freshness", "children"),
        Input("look-asked", "data"),
        *(State(name, "data") for name in ("log-stamp", "seen-stamp", "open", "tab")),
        State(working("follow"), "hidden"),
    )
    def look(question: int, asked: str | None, drawn: Request | None, now: Request, *rest: Any) -> Any:
        (tab, idle), log = rest, workspace.log
        assert log
        key, records = read(workspace.open(now["source"]).version, stamps := _stamps(log))
        lines, is_stale = _freshness(log, records, stamps[-1][0])
        # The present moves on although the data do not.
        hour = f"{datetime.datetime.now():%F %H}" if is_stale else ""
        stamp, picture = f"{key}/{hour}", {"stamp": f"{key_of(stamps)}/{hour}", "stale": is_stale}
        if picture != drawn:
            with suppress(InputError):
                seen_of(now, picture)  # so that drawing it is quick, and is not overtaken
        # A plant that changes faster than its outlook is worked out would never get one.
        is_busy = asked and (workspace.jobs.is_busy((tab, "follow")) or not all(idle))
        if is_due := stamp != asked and not is_busy:
            ask("follow", now["source"], {"policy": now["policy"], "stamp": stamp, "stale": is_stale})
        words = html.Div(html.P(" ".join(lines)), className="problem" if is_stale else "as-read")
        renewed = stamp if is_due else no_update, picture if picture != drawn else no_update
        return question, *renewed, words if lines else None

    # The picture does not wait for the outlook, so that a trip shows at once.
    @app.callback(
        Output("seen-at", "children"),
        Output("seen", "children"),
        Output("seen-charts", "children"),
        Input("seen-stamp", "data"),
        Input("seen-drawing", "value"),
        Input("seen-unit", "data"),
        State("open", "data"),
    )
    def draw(data: Request | None, drawing: str, unit: str | None, now: Request) -> Any:
        if not data:
            return no_update, no_update, no_update
        try:
            seen = seen_of(now, data)
            return (
                f"The plant at {seen.plant.start:%Y-%m-%d %H:%M}",
                _picture(seen, drawing, unit),
                _charts(seen),
            )
        except (InputError, SolverError) as error:
            return "Plant", parts.hint(str(error).splitlines()[0]), None
