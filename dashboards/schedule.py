"""Schedule: next year's outage plan, with dates that can be moved."""

import datetime
import re
from base64 import b64encode
from dataclasses import replace
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

import twin
from twin import Result
from twin.files.rounds import Round
from twin.planning.outage_policy import SCHEDULED
from twin.sampling.options import Progress
from twin.studies.report import render
from twin.studies.schedule import DEFAULT_SLIP, has_work_to_date

from . import log_form, log_questions, parts
from .log_questions import PICKS, Picks
from .panels import ask, panel, switch_to
from .workspace import Opened, Request, Study, Workspace

_ON_RECORDS = "To say how this log is read, fit it for this plant on the Records page, and apply the fit."


def applies(opened: Opened) -> bool:
    return any(has_work_to_date(opened.scenario.under(name)) for name in opened.scenario.policy_names)


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    keep, logs = parts.remembered(opened.key), {"": "none"} | workspace.storage.logs()
    begins = opened.scenario.start if "start" in opened.scenario.model_fields_set else datetime.date.today()
    asking = parts.row(
        dmc.TextInput(id="plan-start", label="From", value=f"{begins:%Y-%m-%d}", w=130, **keep),
        parts.select("plan-log", "In the state that this log shows", parts.labelled(logs), w=240, **keep),
        dmc.TextInput(id="plan-horizon", label="For the next", value="1 yr", w=110, **keep),
        dmc.TextInput(id="plan-slip", label="A task may move by", value=DEFAULT_SLIP, w=150, **keep),
        dmc.Button("Date the work", id="plan-go"),
    )
    moving = parts.row(
        parts.select("plan-job", "Job", [], w=300, searchable=True),
        dmc.TextInput(id="plan-date", label="Begins on", placeholder="2027-06-01", w=140),
        dmc.Button("Move and pin", id="plan-pin", variant="light"),
        dmc.Button("Calendar file", id="plan-ics", variant="default"),
        dmc.Button("Save as a policy", id="plan-save", variant="default"),
    )
    return [
        dcc.Download(id="plan-file"),
        parts.card(asking, moving, html.Div(id="plan-problems"), title=f"The work of {policy}", kind="stack"),
        *log_questions.stores(),
        html.Div(id="plan-asked", className="asked"),
        panel("schedule", opened.key, last=workspace.storage.asked(opened.key, "schedule")),
    ]


def _from_log(workspace: Workspace, plant: twin.Scenario, request: Request) -> Round[twin.Scenario]:
    def in_its_state(records: twin.Records) -> twin.Scenario:
        return twin.from_log(plant, records, at=request["start"])

    return log_form.read(workspace, request | {"key": request["log"]}, in_its_state, plant)


def _run(workspace: Workspace, opened: Opened, request: Request, progress: Progress) -> Result:
    plant = opened.scenario
    if request["log"]:
        try:
            plant = _from_log(workspace, plant, request).taking_the_answers()
        except twin.InputError as error:
            if without_flags(str(error)) == str(error):
                raise
            said = filter(None, (without_flags(str(problem)) for problem in error.problems))
            raise twin.InputError(*said, _ON_RECORDS) from None
    elif request["start"] != f"{plant.start:%Y-%m-%d}":
        plant = twin.load(plant, set={"start": request["start"]})
    result = twin.schedule(
        plant, **{key: request[key] for key in ("policy", "horizon", "slip", "pins")}, progress=progress
    )
    return replace(result, notes=tuple(filter(None, map(without_flags, result.notes))))


def without_flags(note: str) -> str:
    """A log's notes advise options of the command line, which this page does not have."""
    clauses = re.split(r"(?<=[.;]) ", note)
    return re.sub(";$", ".", " ".join(clause for clause in clauses if not re.search(r"(^| )--[a-z]", clause)))


def _show(result: Result) -> list[Any]:
    jobs = [[row["job"], row["start"][:10]] for row in result["plan"].to_dicts() if row["status"] != "fixed"]
    return [*parts.whole(result), dcc.Store(id={"plan": "jobs"}, data=jobs)]


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies["schedule"] = Study(partial(_run, workspace), _show, is_kept=True)
    app.clientside_callback(
        "(jobs) => jobs[0]?.map(([name]) => name) ?? window.dash_clientside.no_update",
        Output("plan-job", "data"),
        Input({"plan": ALL}, "data"),
    )
    app.clientside_callback(
        "(job, jobs) => jobs[0]?.find(([name]) => name === job)?.[1] ?? window.dash_clientside.no_update",
        Output("plan-date", "value"),
        Input("plan-job", "value"),
        Input({"plan": ALL}, "data"),
    )

    @app.callback(
        Output("plan-asked", "children"),
        Input("plan-log", "value"),
        Input(PICKS, "data"),
        State("plan-start", "value"),
        State("open", "data"),
    )
    def show_questions(key: str, picks: Picks | None, start: str, now: Request) -> Any:
        if not key:
            return None
        request = {"log": key, "start": start, "picked": log_questions.picked_for(key, picks)}
        try:
            found = _from_log(workspace, workspace.open(now["source"]).scenario, request)
        except twin.InputError:
            return None  # the study says what is wrong
        return log_questions.form(found.questions, key, request["picked"])

    @app.callback(
        Output("plan-problems", "children"),
        Output("plan-file", "data"),
        inputs={"buttons": [Input(f"plan-{name}", "n_clicks") for name in ("go", "pin", "ics", "save")]},
        state={
            "typed": {
                name: State(f"plan-{name}", "value")
                for name in ("start", "log", "horizon", "slip", "job", "date")
            },
            "asked": State({"part": "request", "panel": "schedule", "of": ALL}, "data"),
            "now": State("open", "data"),
            "tab": State("tab", "data"),
            "picks": State(PICKS, "data"),
        },
        prevent_initial_call=True,
    )
    def act(
        buttons: list[int],
        typed: dict[str, str],
        asked: list[Request | None],
        now: dict[str, str],
        tab: str,
        picks: Picks | None,
    ) -> Any:
        try:
            opened, last = (
                workspace.open(now["source"]),
                asked[0] if asked and "panel" in (asked[0] or {}) else None,
            )
            if ctx.triggered_id == "plan-go":
                request = {"version": opened.version, "policy": now["policy"], "pins": {}}
                if picked := log_questions.picked_for(typed["log"], picks):
                    request["picked"] = picked
                ask(
                    "schedule",
                    opened.key,
                    request | {key: typed[key] for key in ("start", "log", "horizon", "slip")},
                )
            elif not (last and (result := workspace.watch((tab, "schedule"), last).result or last["pins"])):
                raise twin.InputError("Date the work first.")
            elif ctx.triggered_id == "plan-pin":
                if not (typed["job"] and typed["date"]):
                    raise twin.InputError("Choose a job, and give its new date.")
                ask("schedule", opened.key, last | {"pins": last["pins"] | {typed["job"]: typed["date"]}})
            elif not (isinstance(result, Result) and result.scenario):
                raise twin.InputError("There is no plan yet.")
            elif ctx.triggered_id == "plan-ics":
                return None, {
                    "content": b64encode(render(result, ".ics")).decode(),
                    "base64": True,
                    "filename": "outage-plan.ics",
                }
            else:
                # The dates cover one horizon only, so they become a plant of their own.
                switch_to(workspace.keep(f"{opened.label}, scheduled", result.scenario), SCHEDULED, "results")
        except twin.InputError as error:
            return parts.problems(error.problems), no_update
        return None, no_update
