"""A place on a page that runs a study, with progress and cancel, and then shows it."""

from typing import Any

import dash_mantine_components as dmc
from dash import MATCH, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from . import parts
from .workspace import Request, Workspace


def _id(part: str, name: Any = MATCH, source: Any = MATCH) -> dict[str, Any]:
    return {"part": part, "panel": name, "of": source}


def panel(name: str, source: str, request: Request | None = None) -> html.Div:
    """With a request, it runs at once. Without, it waits for `ask`, and remembers that over a reload."""
    asked = request and {"panel": name, "source": source, **request}
    bar = dmc.Progress(id=_id("bar", name, source), value=0, size="lg", animated=True, flex=1)
    cancel = dmc.Button("Cancel", id=_id("cancel", name, source), variant="default")
    return html.Div(
        [
            dcc.Store(
                id=_id("request", name, source), data=asked, storage_type="memory" if asked else "session"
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
            html.Div(id=_id("shown", name, source), className="stack"),
        ],
        id=f"{name}-panel",
    )


def ask(name: str, source: str, request: Request | None) -> None:
    """From within a callback."""
    set_props(
        _id("request", name, source), {"data": request and {"panel": name, "source": source, **request}}
    )


def register(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output(_id("shown"), "children"),
        Output(_id("working"), "hidden"),
        Output(_id("bar"), "value"),
        Output(_id("poll"), "max_intervals"),
        Input(_id("request"), "data"),
        Input(_id("poll"), "n_intervals"),
        State(_id("working"), "hidden"),
        State("tab", "data"),
    )
    def follow(request: Request | None, polls: int | None, idle: bool, tab: str) -> tuple[Any, ...]:
        watcher = tab, ctx.outputs_list[0]["id"]["panel"]
        if not request or request.get("cancelled"):
            workspace.jobs.let_go(watcher)
            return [parts.hint("Cancelled. Ask again, or reload the page.")] if request else [], True, 0, 0
        job = workspace.watch(watcher, request)
        if not job.ended.wait(0.2):
            # One more poll at a time, so that a slow answer is never overtaken by the next question.
            return [] if idle else no_update, False, 100 * job.share_done, (polls or 0) + 1
        shown = (
            workspace.studies[request["panel"]].show(job.result)
            if job.result
            else parts.problems(job.problems)
        )
        return shown, True, 100, 0

    app.clientside_callback(
        "(clicks) => clicks ? {cancelled: true} : window.dash_clientside.no_update",
        Output(_id("request"), "data"),
        Input(_id("cancel"), "n_clicks"),
        prevent_initial_call=True,
    )
