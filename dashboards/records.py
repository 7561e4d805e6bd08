"""Records: upload a log, check how it is read, fit distributions and apply them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

import twin
from twin import InputError, Result
from twin.records.history.unknown_names import UnknownName, unknown_names
from twin.sampling.options import Progress

from . import log_form, parts
from .log_form import SETTINGS, for_the_page
from .log_questions import PICKS, SHEET, Picks
from .panels import ask, panel
from .workspace import Opened, Request, Study, Workspace

_MOST_NAMES = 60
_FIT_FOR_PLANT = "Fit for the open scenario"


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    words = "CSV, TSV or xlsx: an outage log, a status log, a historian's export or a table of lives."
    return [
        log_form.chooser(workspace, "The plant's outage log", words),
        html.Div(id="log-form", className="stack"),
        panel("fit", opened.key),
    ]


def _pick_lists(unknown: list[UnknownName], picked: dict[str, str]) -> Any:
    lists = [
        dmc.Select(
            id={"rename": f"{role}:{name}"},
            label=f"{role.capitalize()} “{name}” is",
            data=choices,
            value=picked.get(f"{role}:{name}"),
            placeholder="pick one" if role == "unit" else "none of the plant's",
            searchable=True,
            clearable=True,
            w=190,
        )
        for role, name, choices in unknown[:_MOST_NAMES]
    ]
    words = (
        "The open plant does not have these names. Pick what each one means, and fit again. "
        "To leave a unit out, tick “Set bad rows aside”. For a new plant with these names, go to Start."
    )
    return parts.card(parts.hint(words), parts.row(*lists), title="Names in the plant", kind="stack")


def _show(result: Result) -> list[Any]:
    shown = parts.whole(result, SETTINGS)
    if result.scenario:
        words = "The other pages then use the scenario with these distributions in place."
        shown.insert(
            1,
            parts.row(
                dmc.Button("Apply them", id="apply"),
                dmc.Button("Download YAML", id="fitted", variant="default"),
                parts.hint(words),
                dcc.Download(id="fitted-yaml"),
            ),
        )
    return shown


def register(app: Dash, workspace: Workspace) -> None:
    log_form.register(app, workspace)

    def study(opened: Opened, request: Request, _: Progress) -> Result:
        try:
            records = log_form.records(workspace, request, opened.scenario)
            result = twin.fit(
                records,
                **request["period"],
                scenario=opened.scenario if request["policy"] else None,
                policy=request["policy"],
            )
        except InputError as error:
            raise InputError(*map(for_the_page, error.problems)) from None
        for part in (result.info["reading"], result.info.get("last_check", {})):
            if said := part.get("text"):
                part["text"] = for_the_page(said) if isinstance(said, str) else list(map(for_the_page, said))
        info = result.info | {"verdict": for_the_page(result.info["verdict"])}
        return replace(result, info=info, notes=tuple(map(for_the_page, result.notes)))

    workspace.studies["fit"] = Study(study, _show)

    @app.callback(
        Output("log-form", "children"),
        Input("log", "value"),
        Input("log-sheet", "value"),
        Input(SHEET, "data"),
        State(PICKS, "data"),
        State("open", "data"),
    )
    def draw(key: str | None, sheet: str | None, _: object, picks: Picks | None, now: Request) -> Any:
        if ctx.triggered_id:
            ask("fit", now["source"], None)
        buttons = (
            dmc.Button("Fit", id="fit"),
            dmc.Button(_FIT_FOR_PLANT, id="fit-scenario", variant="default"),
        )
        if not key:
            return []
        try:
            plant = workspace.open(now["source"]).scenario
            form = log_form.form(workspace, key, sheet, picks, *buttons, plant=plant)
        except InputError as error:
            return log_form.problems(error)
        return [html.Div(id="log-asked", className="asked"), form, html.Div(id="log-names")]

    # The typed fields count once a button is pressed: a long log is not read again at each letter.
    @app.callback(
        Output("log-asked", "children"),
        inputs={
            "changes": [Input(PICKS, "data"), Input("fit", "n_clicks"), Input("fit-scenario", "n_clicks")]
        },
        state={"now": State("open", "data"), "entered": log_form.fields(State)},
    )
    def show_questions(changes: list[Any], now: Request, entered: list[Any]) -> Any:
        request = log_form.request_of(entered)
        if ctx.triggered_id == PICKS:
            ask("fit", now["source"], None)  # it was for other answers
        try:
            found = log_form.read(workspace, request, str, workspace.open(now["source"]).scenario)
        except InputError:
            return None  # the study says what is wrong
        if isinstance(found.outcome, InputError):
            log_form.unfold()
        return log_form.questions(found, request)

    @app.callback(
        Output("log-names", "children"),
        Input("fit", "n_clicks"),
        Input("fit-scenario", "n_clicks"),
        State("open", "data"),
        State({"rename": ALL}, "id"),
        State({"rename": ALL}, "value"),
        *log_form.fields(State),
        prevent_initial_call=True,
    )
    def fit(
        plain: int | None,
        for_plant: int | None,
        now: Request,
        ids: list[Request],
        picks: list[str],
        *entered: Any,
    ) -> Any:
        if not (plain or for_plant):
            return no_update
        request = log_form.request_of(entered)
        if ctx.triggered_id == "fit":
            ask("fit", now["source"], request | {"policy": None})
            return no_update
        unknown = []
        with suppress(InputError):  # the study says what is wrong
            plant = workspace.open(now["source"]).scenario
            unknown = unknown_names(log_form.records(workspace, request, plant), plant)
        picked = {one["rename"]: pick for one, pick in zip(ids, picks, strict=True)}
        names = {key: picked[key] for one in unknown if picked.get(key := f"{one.role}:{one.name}")}
        request["reading"]["rename"] = names
        must_pick = not request["reading"]["skip_bad_rows"] and any(
            one.role == "unit" and f"unit:{one.name}" not in names for one in unknown[:_MOST_NAMES]
        )
        ask("fit", now["source"], None if must_pick else request | {"policy": now["policy"]})
        return _pick_lists(unknown, names) if unknown else None

    @app.callback(
        Output("fitted-yaml", "data"),
        Input("apply", "n_clicks"),
        Input("fitted", "n_clicks"),
        State({"part": "request", "panel": "fit", "of": ALL}, "data"),
        State("open", "data"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def apply(
        applied: int | None, downloaded: int | None, requests: list[Request], now: Request, tab: str
    ) -> Any:
        result = workspace.watch((tab, "fit"), requests[0]).result
        if not ((applied or downloaded) and result and result.scenario):
            return no_update
        name = f"{result.scenario.name}-fitted"
        if ctx.triggered_id == "fitted":
            return {"content": twin.dumps(result.scenario), "filename": f"{name}.yaml"}
        set_props("open", {"data": now | {"source": workspace.keep(name, result.scenario).key}})
        set_props("location", {"pathname": "/results"})
        return no_update
