"""The frame around the pages: what is open, and which page shows."""

import secrets
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, _dash_renderer, ctx, dcc, html, no_update, set_props

from twin import InputError

from . import monitor, network, panels, parts, plan, records, rehearse, results, validate
from .workspace import FollowedLog, Workspace

PAGES = {
    "monitor": monitor,
    "rehearse": rehearse,
    "results": results,
    "validate": validate,
    "records": records,
    "plan": plan,
    "network": network,
}
_THEME = {
    "fontFamily": "system-ui, sans-serif",
    "primaryColor": "station",
    "defaultRadius": "sm",
    "colors": {
        "station": [
            "#E8F2F9",
            "#D0E5F2",
            "#A3CCE5",
            "#73B1D7",
            "#4898CA",
            "#2084BE",
            "#0072B2",
            "#00639B",
            "#005383",
            "#00436A",
        ]
    },
}


def create(source: str | None = None, log: FollowedLog | None = None) -> tuple[Dash, Workspace]:
    workspace = Workspace(source, log)
    _dash_renderer._set_react_version("19.2.4")  # as Mantine needs; Dash has no public setting for it
    app = Dash(
        __name__,
        assets_folder=str(Path(__file__).parent / "assets"),
        title="Station Twin",
        update_title=None,
        suppress_callback_exceptions=True,
        enable_mcp=False,
    )
    # Tells this server's tabs from those left over from an earlier one on the same port.
    visit = secrets.token_hex(4)
    app.layout = lambda: _frame(workspace, visit)
    panels.register(app, workspace)
    for page in PAGES.values():
        page.register(app, workspace)
    _register(app, workspace, visit)
    return app, workspace


def _frame(workspace: Workspace, visit: str) -> Any:
    upload = dcc.Upload(dmc.Button("Open a file…", variant="default"), id="open-file", multiple=True)
    header = html.Header(
        [
            html.H1("Station Twin"),
            html.Nav(id="pages"),
            dmc.Select(
                id="source",
                data=workspace.choices(),
                allowDeselect=False,
                w=190,
                **{"aria-label": "Scenario"},
            ),
            dmc.Select(id="policy", data=[], allowDeselect=False, w=160, **{"aria-label": "Policy"}),
            dmc.Tooltip(
                upload, label="A scenario with the files that it names, or all the files of a run folder"
            ),
        ]
    )
    stores = [
        dcc.Location(id="location", refresh=False),
        dcc.Store(id="tab", data=secrets.token_hex(12), storage_type="session"),
        dcc.Store(id="open", data={"source": workspace.first, "visit": visit}, storage_type="session"),
    ]
    return dmc.MantineProvider(
        [*stores, header, html.Div(id="open-problems"), html.Main(id="page")],
        theme=_THEME,
        forceColorScheme="light",
    )


def _register(app: Dash, workspace: Workspace, visit: str) -> None:
    @app.callback(
        Output("open", "data"),
        Output("source", "value"),
        Output("source", "data"),
        Output("policy", "value"),
        Output("policy", "data"),
        Output("open-problems", "children"),
        Input("open", "data"),
        Input("source", "value"),
        Input("policy", "value"),
        Input("open-file", "contents"),
        State("open-file", "filename"),
    )
    def choose(
        now: dict[str, str], source: str, policy: str, contents: list[str] | None, names: list[str]
    ) -> tuple[Any, ...]:
        before, trouble = now, None
        now = now if now.get("visit") == visit else {"source": workspace.first}
        try:
            if ctx.triggered_id == "open-file" and contents:
                set_props("open-file", {"contents": None})
                now = {"source": workspace.upload(names, contents).key}
            elif ctx.triggered_id == "source" and source != now["source"]:
                now = {"source": source}
            elif ctx.triggered_id == "policy":
                now = now | {"policy": policy}
            elif ctx.triggered_id == "open-file":
                return (no_update,) * 6
            opened = workspace.open(now["source"])
        except InputError as error:
            trouble = parts.problems(error.problems)
            opened = (
                workspace.uploads.get(now["source"])
                or workspace.kept.get(now["source"])
                or workspace.open(workspace.first)
            )
        policies = opened.scenario.policy_names
        policy = now.get("policy", "") if now.get("policy") in policies else policies[0]
        now = {"source": opened.key, "policy": policy, "visit": visit}
        own = [] if opened.key in workspace.kept else [{"value": opened.key, "label": opened.label}]
        return (
            no_update if now == before else now,
            opened.key,
            own + workspace.choices(),
            policy,
            list(policies),
            trouble,
        )

    @app.callback(
        Output("page", "children"),
        Output("pages", "children"),
        Input("location", "pathname"),
        Input("open", "data"),
    )
    def show(path: str | None, now: dict[str, str]) -> tuple[Any, Any]:
        name = (path or "").strip("/") if (path or "").strip("/") in PAGES else "results"
        links = [
            dcc.Link(page.capitalize(), href=f"/{page}", className="current" * (page == name))
            for page in PAGES
        ]
        if "policy" not in now:
            return [], links
        try:
            return PAGES[name].layout(workspace, workspace.open(now["source"]), now["policy"]), links
        except InputError as error:
            return parts.problems(error.problems), links
