"""Start: from a plant's own log to its best overhaul interval."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
import polars as pl
from dash import ALL, Dash, Input, Output, State, html, no_update

import twin
from twin import InputError, Result
from twin.files.rounds import Round
from twin.presentation.findings import with_settings
from twin.presentation.tables.summary import TextTable
from twin.records.history.outline import Outline
from twin.records.reading.remarks import some_of
from twin.records.sorting.sort import sort_stops
from twin.records.sorting.stops import FAILED, OVERHAULED
from twin.sampling.options import Progress
from twin.studies.advice.evidence import Evidence, FromLog
from twin.studies.overhaul_interval import advised_plant, best_overhaul

from . import log_form, parts
from .log_questions import PICKS, SHEET, Picks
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
    "overhaul-every": "Today's overhaul interval",
    "demand": "Demand",
    "capacity": "Capacity",
}
_SETTINGS = log_form.SETTINGS | {option.replace("-", "_"): label for option, label in _LABELS.items()}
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


def _outlined(workspace: Workspace, request: Request) -> Round[tuple[twin.Records, Outline]]:
    return log_form.read(workspace, request, lambda records: (records, Outline(records, **request["period"])))


def _found(outline: Outline, stops: pl.DataFrame) -> Any:
    jobs = stops.filter(pl.col("type") != "end").with_columns(job=pl.coalesce("mode", "task"))
    means = (
        jobs.group_by("equipment", "type", "job").agg(pl.len(), pl.mean("hours", "cost")).sort("type", "job")
    )

    def rows(kind: str) -> Iterator[list[str]]:
        for job, count, *figures in means.filter(equipment=kind).drop("equipment", "type").rows():
            cells = (f"{mean:,.0f}" if mean else "not in the log" for mean in figures)
            yield [job.removesuffix(f" of {kind}"), f"{count:,}", *cells]

    headings = ["Failure mode or task", "Times", "Mean hours", "Mean cost"]
    return [
        parts.card(
            parts.table(TextTable("", headings, list(rows(kind)))), title=f"{kind}: {some_of(tags, 12)}"
        )
        for kind, tags in outline.tags.items()
    ]


def _lacking(outline: Outline, stops: pl.DataFrame) -> list[str]:
    """The figures that the log does not give for every mode, or for every type's overhaul."""
    modes = stops.filter(FAILED).group_by("mode").agg(pl.sum("hours"), pl.count("cost"))
    overhauls = stops.filter(OVERHAULED).group_by("equipment").agg(pl.sum("hours"), pl.count("cost"))
    is_given = {
        "repair-cost": (modes["cost"] > 0).all(),
        "repair-hours": (modes["hours"] > 0).all(),
        "overhaul-cost": (overhauls["cost"] > 0).sum() == len(outline.tags),
        "overhaul-hours": (overhauls["hours"] > 0).sum() == len(outline.tags),
    }
    return [option for option, given in is_given.items() if not given]


def _questions(outline: Outline, stops: pl.DataFrame, key: str) -> Any:
    keep, count = parts.remembered(key), sum(map(len, outline.tags.values()))

    def field(option: str, words: str, kind: Any = dmc.TextInput, **props: Any) -> Any:
        return kind(id={"fact": option}, label=_LABELS[option], description=words, **props, **keep)

    capacities = (
        dmc.TextInput(
            id={"fact": f"capacity:{kind}"},
            label=f"Capacity of one {kind}",
            description="Such as 25 Mm3/d or 16 MW",
            **keep,
        )
        for kind in outline.tags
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
                *(field(option, "Where the log has none") for option in _lacking(outline, stops)),
                field("overhaul-every", "Running hours; empty to read it from the log"),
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
    # Workspaces of format 1 may hold a request with the price of an overhaul, and no other evidence.
    priced = {
        kind: Evidence([kind], request.get("overhauls", {}).get(kind)) for kind in opened.scenario.equipment
    }
    log = FromLog.model_validate({"evidence": priced} | request)
    return best_overhaul(opened.scenario, log, progress=progress)


def _show(result: Result) -> list[Any]:
    """The verdict leads; the reading is beside the log."""
    read = result.info["reading"]["text"]
    info = {name: value for name, value in result.info.items() if name != "reading"}
    notes = tuple(note for note in result.notes if note not in read)
    findings = tuple(finding for finding in result.findings if finding.sentence not in read)
    shown = parts.whole(replace(result, info=info, notes=notes, findings=findings), _SETTINGS)
    if len(advised_plant(result).policies) > 1:
        keep = dmc.Button("Keep the new interval in the plant", id="start-keep", variant="default")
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
            opened = workspace.save(workspace.open(request["version"]), advised_plant(result))
            workspace.storage.set_asked(opened.key, _PANEL, request | {"version": opened.version})
        except InputError as error:
            return parts.problems(error.problems)
        switch_to(opened, result.info["best"], "results")
        return None

    # The button is at the foot of the page, and the answer at its head.
    app.clientside_callback("() => { window.scrollTo(0, 0) }", Input("start-answer", "children"))

    @app.callback(
        Output("start-form", "children"),
        Input("log", "value"),
        Input("log-sheet", "value"),
        Input(SHEET, "data"),
        State(PICKS, "data"),
    )
    def draw(key: str | None, sheet: str | None, _: object, picks: Picks | None) -> Any:
        if not key:
            return []
        try:
            form = log_form.form(workspace, key, sheet, picks)
        except InputError as error:
            return log_form.problems(error)
        return [
            html.Div(
                [
                    html.Div([html.Div(id="start-asked", className="asked"), form], className="stack"),
                    html.Div(id="start-reading"),
                ],
                className="with-side",
            ),
            html.Div(id="start-questions", className="stack"),
        ]

    @app.callback(
        *(Output(f"start-{part}", "children") for part in ("asked", "reading", "questions")),
        *log_form.fields(Input),
    )
    def read(*entered: Any) -> tuple[Any, Any, Any]:
        request, asked = log_form.request_of(entered), None
        try:
            outlined = _outlined(workspace, request)
            asked = log_form.questions(outlined, request)
            _, outline = outlined.taking_the_answers()
            stops = sort_stops(outline.history(), outline.overhauls).stops
        except InputError as error:
            log_form.unfold()
            return asked, log_form.problems(error), []
        # Running time is worked out once the form below says how many units run.
        lines = [
            line for line in (*outline.reading.lines(), *outline.notes) if "shows no standby" not in line
        ]
        lines = with_settings(lines, outline.reading.findings, parts.field_names(_SETTINGS))
        reading = parts.card(
            *(html.P(log_form.for_the_page(line)) for line in lines),
            title="How it was read",
            kind="reading-card",
        )
        found = html.Div(_found(outline, stops), className="pairs")
        return asked, reading, [found, _questions(outline, stops, request["key"])]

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
            records, _ = _outlined(workspace, request).taking_the_answers()
            made = twin.new_plant(records, **request["period"], **facts)
            assert made.scenario
            opened = workspace.keep(made.scenario.name, made.scenario)
            reading = made.info["reading"]
            asked = FromLog.of(made).model_dump(mode="json") | {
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
