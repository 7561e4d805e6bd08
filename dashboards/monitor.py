"""Monitor: watch one simulated history, and step in."""

import datetime
import json
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

import twin
from twin import InputError, Result, Scenario
from twin.errors import SolverError
from twin.presentation.answer import text_tables
from twin.presentation.charts import timeline_charts
from twin.presentation.tables.summary import TextTable
from twin.results import plant_view
from twin.sampling.options import Progress
from twin.scenario.start.opening import repairs_of
from twin.studies.line_readings import LinePast, station_changes
from twin.studies.unit_readings import Replay

from . import follow, gas_path, mimic, parts, trunk_line
from .jobs import Recent
from .panels import ask, panel
from .workspace import Opened, Request, Study, Workspace

_SPEEDS = {"1": "2 h a second", "12": "1 day a second", "84": "1 week a second", "365": "1 month a second"}
_WINDOWS = {"168": "1 week", "720": "30 days", "2190": "3 months", "8760": "1 year"}
_GANTT_UNITS, _EVENTS = 48, 12
_EVENT_WORDS = {
    "failure": "fails",
    "task": "task begins",
    "work": "work begins",
    "found": "hidden failure found",
    "run": "runs",
    "start": "starts",
}
_EVENT_WORDS |= {"stop": "stops", "fit": "fit again", "held": "kept down", "interrupted": "task interrupted"}

# The clock moves on only once the last moment is drawn, so a slow server slows the play and loses nothing.
_TICK = """(_, playing, speed, clock, drawn, end) => {
    if (!playing || !clock || drawn !== clock.time || clock.time >= end) return dash_clientside.no_update;
    return {...clock, time: Math.min(clock.time + Number(speed), end)};
}"""


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    if not workspace.log:
        return _simulated(opened, policy)
    source = "the OPC UA server" if workspace.log.link else Path(workspace.log.path).name
    views = parts.labelled({"log": f"Follow {source}", "twin": "A simulated history"})
    switch = dmc.SegmentedControl(
        id="view", data=views, value="log", color="station", **parts.remembered("view")
    )
    return [parts.row(switch), html.Div(id="viewed", className="stack")]


def _simulated(opened: Opened, policy: str) -> Any:
    plant, keep = opened.scenario.under(policy), parts.remembered(opened.key)
    if not plant.equipment:
        return parts.hint("This scenario has no equipment to watch.")
    controls = html.Div(
        [
            html.Div([html.Strong(id="now"), html.Small("simulated")], className="clock"),
            dmc.Button("Play", id="play", w=84),
            dmc.Button("Next event", id="step", variant="default"),
            parts.select("speed", "Speed", parts.labelled(_SPEEDS), "12", w=170, **keep),
            parts.select("window", "Window", parts.labelled(_WINDOWS), "2190", w=120, **keep),
            dmc.Slider(
                id="scrub",
                min=0,
                max=plant.horizon,
                step=1,
                value=0,
                label=None,
                thumbLabel="Time",
                flex=1,
                pb=26,
            ),
        ],
        className="card row",
    )
    act = parts.card(
        parts.select("act-unit", "Unit", _units(plant), searchable=True, limit=100),
        parts.select("act-kind", "Action", []),
        dmc.NumberInput(id="act-hours", label="Hours of the stop", value=48, hideControls=True),
        parts.row(dmc.Button("Do it now", id="act"), dmc.Button("Undo", id="undo", variant="default")),
        html.Div(id="act-problems"),
        title="Step in, while paused",
        kind="stack",
    )
    events = parts.card(html.Div(id="events"), title="Latest events")
    picture = gas_path.card(html.H2("Plant"), "drawing", "mimic")
    above, beside = ([picture], []) if gas_path.is_wide(plant) else ([], [picture])
    return [
        dcc.Store(id="clock", storage_type="session"),
        dcc.Store(id="drawn"),
        dcc.Store(id="playing", data=False),
        dcc.Interval(id="tick", interval=500),
        controls,
        *above,
        html.Div(
            [
                html.Div(
                    [
                        *beside,
                        panel("outlook", opened.key),
                        html.Div(id="line-charts", className="stack"),
                        history_card(),
                    ],
                    className="stack",
                ),
                html.Div(
                    [
                        act,
                        parts.card(
                            html.Div(id="gauges"),
                            title="Teams, stock and season" if plant.seasons else "Teams and stock",
                        ),
                        events,
                    ],
                    className="stack",
                ),
            ],
            className="with-side",
        ),
    ]


def history_card() -> html.Div:
    graphs = (
        dcc.Graph(id=name, config=parts.GRAPH | {"responsive": False, "displayModeBar": False})
        for name in ("output", "gantt")
    )
    return parts.card(*graphs, kind="chart")


def _units(plant: Scenario) -> list[str]:
    """Those of the system first."""
    inside = [name for name in plant.structure.within(plant.headline or "") if name in plant.equipment_of]
    return list(dict.fromkeys([*inside, *plant.equipment_of]))


def _actions(clock: Request) -> list[twin.Action]:
    return [twin.Action(*action) for action in clock["actions"]]


def _outlook(opened: Opened, request: Request, progress: Progress) -> Result:
    return twin.outlook(
        opened.scenario, _actions(request), policy=request["policy"], replications=400, progress=progress
    )


def _show_outlook(result: Result) -> list[Any]:
    return [
        parts.card(parts.table(one), *map(parts.hint, result.notes), title=one.title)
        for one in text_tables(result)
    ]


def _date(plant: Scenario, hours: float) -> str:
    return f"{plant.start + datetime.timedelta(hours=hours):%Y-%m-%d %H:%M}"


def _output(plant: Scenario, block: str, outputs: Any, window: tuple[float, float]) -> Any:
    if demand := plant.blocks[block].demand:
        return timeline_charts.delivery(outputs, block, demand.carrier, plant.start, window)
    return timeline_charts.output(outputs, block, plant.start, window)


def _picture(
    history: Result, time: float, width: float, replay: Replay, drawing: str, unit: str | None
) -> tuple[Any, ...]:
    """Only the window in view goes to the browser."""
    plant, events, outputs = history.scenario, history["events"], history["outputs"]
    assert plant
    scene, window = plant_view.scene_at(events, outputs, time), (max(time - width, 0.0), max(time, 1e-3))
    readings = replay.readings(time) if drawing == "path" or plant.pipelines else {}
    past = LinePast(plant, station_changes(plant, outputs))
    try:
        lines = {name: past.view(name, (window[0], time), readings) for name in plant.routes}
        said = trunk_line.prospects(lines)
    except SolverError as error:
        lines, said = {}, [parts.problems([error])]
    drawn = (
        gas_path.GasPath(plant, scene, readings, time, unit, lines).draw()
        if drawing == "path"
        else mimic.diagram(plant, scene)
    )
    units = _units(plant)
    down_first = sorted(units, key=lambda unit: scene.units[unit][0] in ("running", "standby"))
    shown = set(down_first[:_GANTT_UNITS])
    gantt = timeline_charts.gantt(
        events, [unit for unit in units if unit in shown], plant.start, window, outputs
    )
    if len(shown) < len(units):
        gantt.layout.title.text += f": {len(shown)} of {len(units)} units, with those now down"
    latest = [
        [
            _date(plant, row["time"])[5:],
            row["unit"],
            ": ".join(filter(None, [_EVENT_WORDS[row["event"]], row["cause"]])),
        ]
        for row in plant_view.settled_events(events, time, _EVENTS).to_dicts()
    ]
    return (
        _date(plant, time),
        [*said, drawn],
        trunk_line.charts(plant, lines, plant.start, window),
        mimic.gauges(plant, scene),
        parts.table(TextTable("", ["When", "Unit", "Event"], latest, words=3))
        if latest
        else parts.hint("None yet."),
        _output(plant, plant.headline, outputs, window) if plant.headline else {},
        {} if plant.headline else {"display": "none"},
        gantt,
    )


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies["outlook"] = Study(_outlook, _show_outlook)
    follow.register(app, workspace)

    @app.callback(Output("viewed", "children"), Input("view", "value"), State("open", "data"))
    def switch(view: str, now: Request) -> Any:
        opened = workspace.open(now["source"])
        return follow.layout(opened) if view == "log" else _simulated(opened, now["policy"])

    histories: Recent[Result] = Recent(12)

    replays: Recent[Replay] = Recent(12)

    def replay_of(clock: Request, history: Result) -> Replay:
        """One for each visit, since a replay must start again to go back in time."""
        key = json.dumps([clock[name] for name in ("source", "policy", "actions", "visit")])
        assert history.scenario
        return replays.get(key) or replays.put(key, Replay(history.scenario, _actions(clock)))

    def history_of(clock: Request) -> Result:
        key = json.dumps([clock["source"], clock["policy"], clock["actions"]])
        return histories.get(key) or histories.put(
            key, twin.watch(workspace.open(clock["source"]).scenario, _actions(clock), policy=clock["policy"])
        )

    app.clientside_callback(
        _TICK,
        Output("clock", "data", allow_duplicate=True),
        Input("tick", "n_intervals"),
        *(
            State(*prop)
            for prop in (
                ("playing", "data"),
                ("speed", "value"),
                ("clock", "data"),
                ("drawn", "data"),
                ("scrub", "max"),
            )
        ),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "(clicks) => { const on = clicks % 2 === 1; return [on, on ? 'Pause' : 'Play', on, on]; }",
        *(
            Output(*prop)
            for prop in (("playing", "data"), ("play", "children"), ("act", "disabled"), ("undo", "disabled"))
        ),
        Input("play", "n_clicks"),
    )

    @app.callback(
        Output("act-kind", "data"),
        Output("act-kind", "value"),
        Input("act-unit", "value"),
        State("open", "data"),
    )
    def offer(unit: str, now: dict[str, str]) -> tuple[Any, str]:
        plant = workspace.open(now["source"]).scenario.under(now["policy"])
        kinds = {f"trip/{mode}": f"Trip: {mode}" for mode in repairs_of(plant, unit)}
        kinds |= {f"maintain/{task}": f"Maintenance: {task}" for task in plant.tasks_of.get(unit, ())}
        kinds["maintain/"] = "Maintenance: stop for some hours"
        return parts.labelled(kinds), next(iter(kinds))

    app.clientside_callback(
        "(kind) => kind === 'maintain/' ? 'block' : 'none'",
        Output("act-hours", "display"),
        Input("act-kind", "value"),
    )

    @app.callback(
        *(Output(name, "children") for name in ("now", "mimic", "line-charts", "gauges", "events")),
        Output("output", "figure"),
        Output("output", "style"),
        Output("gantt", "figure"),
        Output("drawn", "data"),
        Output("clock", "data"),
        Output("scrub", "value"),
        Output("act-problems", "children"),
        Input("clock", "data"),
        Input("scrub", "value"),
        Input("window", "value"),
        *(Input(button, "n_clicks") for button in ("step", "act", "undo")),
        *(Input(name, "value") for name in ("drawing", "act-unit")),
        *(State(name, "value") for name in ("act-kind", "act-hours")),
        State("open", "data"),
    )
    def draw(before: Request | None, scrubbed: float, width: str, *rest: Any) -> tuple[Any, ...]:
        *_, drawing, unit, kind, hours, now = rest
        mine = {key: now[key] for key in ("source", "policy", "visit")}
        clock, trouble = dict(before or {}), None
        try:
            horizon = workspace.open(now["source"]).scenario.under(now["policy"]).horizon
            if not mine.items() <= clock.items():
                clock = mine | {"time": min(float(width), horizon / 2), "actions": []}
                ask("outlook", now["source"], None)
            history = history_of(clock)
        except InputError as error:
            return no_update, parts.problems(error.problems), *[no_update] * 10
        if ctx.triggered_id == "scrub":
            clock["time"] = float(scrubbed)
        elif ctx.triggered_id == "step":
            clock["time"] = plant_view.next_event(history["events"], clock["time"]) or horizon
        elif ctx.triggered_id in ("act", "undo"):
            try:
                changed = _undone(clock) if ctx.triggered_id == "undo" else _acted(clock, unit, kind, hours)
                clock, history = changed, history_of(changed)
                ask(
                    "outlook",
                    now["source"],
                    {"policy": now["policy"], "actions": clock["actions"]} if clock["actions"] else None,
                )
            except InputError as error:
                trouble = parts.problems(error.problems)
        moved = no_update if clock == before else clock
        picture = _picture(history, clock["time"], float(width), replay_of(clock, history), drawing, unit)
        return *picture, clock["time"], moved, clock["time"], trouble


def _acted(clock: Request, unit: str, kind: str, hours: Any) -> Request:
    """Actions later than this moment belong to a future that will no longer happen."""
    verb, _, cause = kind.partition("/")
    earlier = [action for action in clock["actions"] if action[0] < clock["time"]]
    action = [
        clock["time"],
        unit,
        verb,
        cause or None,
        hours if not cause and isinstance(hours, int | float) else None,
    ]
    return clock | {"actions": [*earlier, action], "time": clock["time"] + 0.001}


def _undone(clock: Request) -> Request:
    *earlier, last = clock["actions"] or [[clock["time"]]]
    return clock | {"actions": earlier, "time": last[0]}
