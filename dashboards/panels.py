"""A place on a page that runs a study, with progress and cancel, and then shows it."""

import re
from base64 import b64encode
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from twin.studies.report import render

from . import parts
from .workspace import Opened, Request, Workspace


def _id(part: str, name: Any = MATCH, source: Any = MATCH) -> dict[str, Any]:
    return {"part": part, "panel": name, "of": source}


def panel(name: str, source: str, request: Request | None = None, *, last: Request | None = None) -> html.Div:
    """With a request, it runs at once. Without, it waits for `ask`, and shows the `last` answer meanwhile."""
    asked = request and {"panel": name, "source": source, **request}
    bar = dmc.Progress(id=_id("bar", name, source), value=0, size="lg", animated=True, flex=1)
    cancel = dmc.Button("Cancel", id=_id("cancel", name, source), variant="default")
    return html.Div(
        [
            dcc.Store(
                id=_id("request", name, source),
                data=asked or last,
                storage_type="memory" if asked else "session",
            ),
            dcc.Interval(id=_id("poll", name, source), interval=250, max_intervals=0),
            html.Div(
                [
                    html.Span("Working…", title="The first study after installing also compiles the engine."),
                    bar,
                    cancel,
                ],
                id=_id("working", name, source),
                className="card working",
                hidden=True,
            ),
            html.Div(
                [
                    dcc.Download(id=_id("file", name, source)),
                    dmc.Button("Report", id=_id("report", name, source), variant="default", size="xs"),
                    dmc.Button("Excel", id=_id("excel", name, source), variant="default", size="xs"),
                ],
                id=_id("buttons", name, source),
                className="row downloads",
                hidden=True,
            ),
            html.Div(id=_id("shown", name, source), className="stack"),
        ],
        id=f"{name}-panel",
    )


def working(name: str) -> dict[str, Any]:
    """The ids of a panel's progress bars, which are hidden while it is idle."""
    return _id("working", name, ALL)


def ask(name: str, source: str, request: Request | None) -> None:
    """From within a callback."""
    set_props(
        _id("request", name, source), {"data": request and {"panel": name, "source": source, **request}}
    )


def switch_to(opened: Opened, policy: str | None = None, page: str | None = None) -> None:
    """From within a callback: open this plant in the tab, and draw the page anew."""
    set_props(
        "wanted", {"data": {"source": opened.key, "policy": policy, "page": page, "at": opened.version}}
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(_id("shown"), "children"),
        Output(_id("working"), "hidden"),
        Output(_id("bar"), "value"),
        Output(_id("poll"), "max_intervals"),
        Output(_id("buttons"), "hidden"),
        Input(_id("request"), "data"),
        Input(_id("poll"), "n_intervals"),
        State(_id("working"), "hidden"),
        State("tab", "data"),
    )
    def follow(request: Request | None, polls: int | None, idle: bool, tab: str) -> tuple[Any, ...]:
        watcher = tab, ctx.outputs_list[0]["id"]["panel"]
        if not request or request.get("cancelled"):
            workspace.jobs.let_go(watcher)
            return (
                [parts.hint("Cancelled. Ask again, or reload the page.")] if request else [],
                True,
                0,
                0,
                True,
            )
        job = workspace.watch(watcher, request)
        if not job.ended.wait(0.2):
            # One more poll at a time, so that a slow answer is never overtaken by the next question.
            is_cleared = idle and not workspace.studies[request["panel"]].is_renewed
            return [] if is_cleared else no_update, False, 100 * job.share_done, (polls or 0) + 1, True
        shown = (
            workspace.studies[request["panel"]].show(job.result)
            if job.result
            else parts.problems(job.problems)
        )
        if workspace.is_outdated(request):
            shown = [
                parts.outdated("the plant as it was before its last change"),
                html.Div(shown, className="stack"),
            ]
        return shown, True, 100, 0, not job.result

    @app.callback(
        Output(_id("file"), "data"),
        Input(_id("report"), "n_clicks"),
        Input(_id("excel"), "n_clicks"),
        State(_id("request"), "data"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def download(report: int | None, excel: int | None, request: Request, tab: str) -> Any:
        job = workspace.watch((tab, request["panel"]), request) if report or excel else None
        if not (job and job.ended.wait(60) and job.result):
            return no_update
        suffix = ".html" if ctx.triggered_id["part"] == "report" else ".xlsx"
        name = re.sub(r"[^\w.-]+", "-", job.result.scenario.name if job.result.scenario else "records")[:80]
        content = b64encode(render(job.result, suffix)).decode()
        return {"content": content, "base64": True, "filename": f"{name}-{job.result.command}{suffix}"}

    app.clientside_callback(
        "(clicks) => clicks ? {cancelled: true} : window.dash_clientside.no_update",
        Output(_id("request"), "data"),
        Input(_id("cancel"), "n_clicks"),
        prevent_initial_call=True,
    )
