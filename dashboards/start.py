"""Start: from a plant's own log to its best overhaul interval."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html, no_update

import twin
from twin import InputError, Result
from twin.presentation.tables.summary import Listing
from twin.records.history.outline import Logged, Outline, UnitType
from twin.sampling.options import Progress
from twin.studies.overhaul_interval import best_overhaul

from . import log_form, parts
from .panels import panel, switch_to
from .workspace import Opened, Request, Study, Workspace

_LABELS = {
    "need": "Units that must run",
    "lost-output": "Price of lost output",
    "teams": "Repair teams",
    "currency": "Currency",
    "repair-cost": "Cost of a repair",
    "repair-hours": "Hours for a repair",
    "overhaul-cost": "Cost of an overhaul",
    "overhaul-hours": "Hours for an overhaul",
    "demand": "Demand",
    "capacity": "Capacity",
}
_PANEL = "overhaul"


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    words = (
        "An Excel or CSV file with a row for each stop: the unit, when it stopped and came back, and why. "
        "You get a plant with its units and failure modes, and its best overhaul interval."
    )
    steps = [
        log_form.chooser(workspace, "Start from your outage log", words),
        html.Div(id="start-form", className="stack"),
    ]
    if not (asked := workspace.storage.asked(opened.key, _PANEL)):
        return steps
    answer = [
        html.H2(f"Overhauls at {opened.label}", className="section", id="start-answer"),
        panel(_PANEL, opened.key, asked),
    ]
    is_of_this_log = asked["log"] == next(iter(workspace.storage.logs()), None)
    return [*answer, *steps] if is_of_this_log else [*steps, *answer]


def _found(types: list[UnitType]) -> Any:
    def cells(name: str, logged: Logged) -> list[str]:
        means = ("not in the log" if mean is None else f"{mean:,.0f}" for mean in (logged.hours, logged.cost))
        return [name, f"{logged.count:,}", *means]

    return [
        parts.card(
            parts.table(
                Listing(
                    "",
                    ["Failure mode or task", "Times", "Mean hours", "Mean cost"],
                    [
                        cells(name.removesuffix(f" of {kind.name}"), one)
                        for name, one in (kind.modes | kind.tasks).items()
                    ],
                )
            ),
            title=f"{kind.name}: {', '.join(kind.tags[:12])}{', …' * (len(kind.tags) > 12)}",
        )
        for kind in types
    ]


def _questions(types: list[UnitType], key: str) -> Any:
    keep, count = parts.remembered(key), sum(len(kind.tags) for kind in types)

    def field(option: str, words: str, kind: Any = dmc.TextInput, **props: Any) -> Any:
        return kind(id={"fact": option}, label=_LABELS[option], description=words, **props, **keep)

    modes, overhauls = [m for kind in types for m in kind.modes.values()], [kind.overhaul for kind in types]
    lacking = {
        "repair-cost": any(mode.cost is None for mode in modes),
        "repair-hours": any(not mode.hours for mode in modes),
        "overhaul-cost": any(not task or task.cost is None for task in overhauls),
        "overhaul-hours": any(not task or not task.hours for task in overhauls),
    }
    capacities = (
        dmc.TextInput(
            id={"fact": f"capacity:{kind.name}"},
            label=f"Capacity of one {kind.name}",
            description="Such as 25 Mm3/d or 16 MW",
            **keep,
        )
        for kind in types
    )
    return parts.card(
        html.Div(
            [
                field("need", f"Of the {count}, for full output", dmc.NumberInput, min=1, allowDecimal=False),
                field("lost-output", "For an hour with no output at all"),
                field(
                    "teams", "Jobs at once; empty for no limit", dmc.NumberInput, min=1, allowDecimal=False
                ),
                field("currency", "Of the log's costs and yours"),
                *(field(option, "Where the log has none") for option, lacks in lacking.items() if lacks),
            ],
            className="facts",
        ),
        html.Details(
            [
                html.Summary("Units differ in size: give a demand in the place of a number of units"),
                html.Div([field("demand", "Such as 60 Mm3/d or 40 MW"), *capacities], className="facts"),
            ]
        ),
        html.Div(id="start-problems"),
        parts.row(
            dmc.Button("Find the best overhaul interval", id="start-go"),
            parts.hint("This confirms the reading above, and keeps the plant under Your plants."),
        ),
        title="What the log cannot tell",
        kind="stack",
    )


def _study(opened: Opened, request: Request, progress: Progress) -> Result:
    result = best_overhaul(opened.scenario, request["wear_out"], request["overhauls"], progress=progress)
    info = result.info | {"reading": request["reading"]}
    return replace(result, info=info, notes=(*request["notes"], *result.notes))


def _show(result: Result) -> list[Any]:
    """The verdict leads; the reading is beside the log."""
    read = result.info["reading"]["text"]
    info = {name: value for name, value in result.info.items() if name != "reading"}
    shown = parts.whole(replace(result, info=info, notes=tuple(n for n in result.notes if n not in read)))
    if len(result.scenario.policies if result.scenario else ()) > 1:
        keep = dmc.Button("Keep these policies in the plant", id="start-keep", variant="default")
        shown.insert(2, parts.row(keep, html.Div(id="start-kept")))
    return shown


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies[_PANEL] = Study(_study, _show, is_kept=True)

    @app.callback(
        Output("start-kept", "children"),
        Input("start-keep", "n_clicks"),
        State({"part": "request", "panel": _PANEL, "of": ALL}, "data"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def keep(clicks: int | None, requests: list[Request], tab: str) -> Any:
        request = requests[0]
        result = workspace.watch((tab, _PANEL), request).result
        if not (clicks and result and result.scenario):
            return no_update
        try:
            opened = workspace.save(workspace.open(request["version"]), result.scenario)
            workspace.storage.set_asked(opened.key, _PANEL, request | {"version": opened.version})
        except InputError as error:
            return parts.problems(error.problems)
        switch_to(opened, result.info["best"], "results")
        return None

    # The button is at the foot of the page, and the answer at its head.
    app.clientside_callback("() => { window.scrollTo(0, 0) }", Input("start-answer", "children"))

    @app.callback(Output("start-form", "children"), Input("log", "value"), Input("log-sheet", "value"))
    def draw(key: str | None, sheet: str | None) -> Any:
        if not key:
            return []
        try:
            form = log_form.form(workspace, key, sheet, folded=True)
        except InputError as error:
            return log_form.problems(error)
        return [
            html.Div([form, html.Div(id="start-reading")], className="with-side"),
            html.Div(id="start-questions", className="stack"),
        ]

    @app.callback(
        Output("start-reading", "children"), Output("start-questions", "children"), *log_form.fields(Input)
    )
    def read(*entered: Any) -> tuple[Any, Any]:
        request = log_form.request_of(entered)
        try:
            outline = Outline(log_form.read(workspace, request), **request["period"])
            types = outline.types()
        except InputError as error:
            return log_form.problems(error), []
        # Running time is worked out once the form below says how many units run.
        lines = [
            line for line in (*outline.reading.lines(), *outline.notes) if "shows no standby" not in line
        ]
        reading = parts.card(
            *(html.P(log_form.for_the_page(line)) for line in lines),
            title="How it was read",
            kind="reading-card",
        )
        return reading, [html.Div(_found(types), className="pairs"), _questions(types, request["key"])]

    @app.callback(
        Output("start-problems", "children"),
        Input("start-go", "n_clicks"),
        State({"fact": ALL}, "id"),
        State({"fact": ALL}, "value"),
        *log_form.fields(State),
        running=[(Output("start-go", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def go(clicks: int | None, ids: list[Request], values: list[Any], *entered: Any) -> Any:
        if not clicks:
            return no_update
        request, facts = log_form.request_of(entered), dict[str, Any](capacity={})
        for one, value in zip(ids, values, strict=True):
            option, _, kind = one["fact"].partition(":")
            if value not in (None, ""):
                (facts[option] if kind else facts)[kind or option.replace("-", "_")] = value
        try:
            made = twin.new_plant(log_form.read(workspace, request), **request["period"], **facts)
            assert made.scenario
            opened = workspace.keep(made.scenario.name, made.scenario)
            reading = made.info["reading"]
            asked = {name: made.info[name] for name in ("wear_out", "overhauls")} | {
                "panel": _PANEL,
                "source": opened.key,
                "version": opened.version,
                "log": request["key"],
                "reading": reading | {"text": list(map(log_form.for_the_page, reading["text"]))},
                "notes": list(map(log_form.for_the_page, made.notes)),
            }
            workspace.storage.set_asked(opened.key, _PANEL, asked)
        except InputError as error:
            return log_form.problems(error, _LABELS)
        switch_to(opened, page="start")
        return None
