"""The frame around the pages: what is open, and which page shows."""

import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, _dash_renderer, ctx, dcc, html, no_update, set_props

from twin import InputError
from twin.studies.library import DEFAULT_EXAMPLE

from . import (
    monitor,
    network,
    panels,
    parts,
    plan,
    plant,
    records,
    rehearse,
    results,
    schedule,
    start,
    validate,
)
from .opening import UPLOAD_LIMIT
from .workspace import FollowedLog, Opened, Workspace

PAGES = {
    "start": start,
    "plant": plant,
    "rehearse": rehearse,
    "results": results,
    "schedule": schedule,
    "monitor": monitor,
    "validate": validate,
    "records": records,
    "plan": plan,
    "network": network,
}
"""Each has `layout` and `register`, and `applies` if it is not for every plant."""
_LOG_PAGE = "start"
_LOST = (
    "The server is not answering. What was saved is kept; start the dashboard again, and this page goes on."
)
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


def create(
    source: str | None = None, log: FollowedLog | None = None, folder: Path | None = None
) -> tuple[Dash, Workspace]:
    workspace = Workspace(source, log, folder)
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
    app.server.add_url_rule("/alive", "alive", lambda: "")
    panels.register(app, workspace)
    for page in PAGES.values():
        page.register(app, workspace)
    _register(app, workspace, visit)
    return app, workspace


def _frame(workspace: Workspace, visit: str) -> Any:
    upload = dcc.Upload(dmc.Button("Open…", variant="default"), id="open-file", multiple=True)
    header = html.Header(
        [
            html.H1("Station Twin"),
            html.Nav(id="pages"),
            dmc.Select(
                id="source",
                data=workspace.choices(),
                allowDeselect=False,
                w=190,
                **{"aria-label": "Plant"},
            ),
            dmc.Select(id="policy", data=[], allowDeselect=False, w=160, **{"aria-label": "Policy"}),
            dmc.Tooltip(
                upload,
                position="left",
                multiline=True,
                w=330,
                label=(
                    "A log, a plant with the files that it names, "
                    f"a GasLib network or the files of a run; up to {UPLOAD_LIMIT}"
                ),
            ),
        ]
    )
    stores = [
        dcc.Location(id="location", refresh=False),
        dcc.Store(id="wanted"),
        dcc.Store(id="tab", data=secrets.token_hex(12), storage_type="session"),
        dcc.Store(id="open", data={"source": workspace.first, "visit": visit}, storage_type="session"),
    ]
    return dmc.MantineProvider(
        [
            *stores,
            header,
            html.Div(_LOST, id="server-lost", role="alert", hidden=True),
            html.Div(id="open-problems"),
            html.Main(id="page"),
        ],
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
        Input("location", "search"),
        Input("wanted", "data"),
        State("open-file", "filename"),
    )
    def choose(
        now: dict[str, str],
        source: str,
        policy: str,
        contents: list[str] | None,
        query: str | None,
        wanted: dict[str, str] | None,
        names: list[str],
    ) -> tuple[Any, ...]:
        before, trouble, cause = now, None, ctx.triggered_id
        linked = dict(parse_qsl((query or "").removeprefix("?")))
        now = fallback = (
            now
            if now.get("visit") == visit or cause not in (None, "location")
            else {"source": workspace.first}
        )
        try:
            if cause == "open-file" and not contents:
                return (no_update,) * 6
            if cause == "open-file" and contents:
                set_props("open-file", {"contents": None})
                found = workspace.upload(names, contents)
                now = {"source": found.key} if isinstance(found, Opened) else now | {"log": found}
                if not isinstance(found, Opened):
                    set_props("location", {"pathname": f"/{_LOG_PAGE}"})
            elif cause == "wanted" and wanted:
                now = {key: wanted[key] for key in ("source", "policy", "at")}
                if wanted["page"]:
                    set_props("location", {"pathname": f"/{wanted['page']}", "search": _query(now)})
            elif cause == "source" and source != now["source"]:
                now = {"source": source}
            elif cause == "policy":
                now = now | {"policy": policy}
            elif "plant" in linked and (not cause or "location.search" in ctx.triggered_prop_ids):
                now = now | {"source": linked["plant"], "policy": linked.get("policy", "")}
            opened = workspace.open(now["source"])
        except InputError as error:
            trouble, now = parts.problems(error.problems), fallback
            opened = _first_that_opens(workspace, now["source"], workspace.first)
        policies = opened.scenario.policy_names
        policy = now.get("policy", "") if now.get("policy") in policies else policies[0]
        now = now | {"source": opened.key, "policy": policy, "visit": visit}
        return (
            no_update if now == before else now,
            opened.key,
            workspace.choices(),
            policy,
            list(policies),
            trouble,
        )

    # The address bar always holds a link to what is shown.
    app.clientside_callback(
        """(now, _) => {
            const query = new URLSearchParams({plant: now.source, policy: now.policy});
            if (now.policy) history.replaceState(null, "", "?" + query);
        }""",
        Input("open", "data"),
        Input("location", "pathname"),
    )

    @app.callback(
        Output("page", "children"),
        Output("pages", "children"),
        Input("location", "pathname"),
        Input("open", "data"),
    )
    def show(path: str | None, now: dict[str, str]) -> tuple[Any, Any]:
        if "policy" not in now:
            return [], []
        try:
            opened = workspace.open(now["source"])
            pages = [name for name, page in PAGES.items() if getattr(page, "applies", bool)(opened)]
            name = (path or "").strip("/") if (path or "").strip("/") in pages else "results"
            links = [
                dcc.Link(
                    page.capitalize(), href=f"/{page}{_query(now)}", className="current" * (page == name)
                )
                for page in pages
            ]
            policy = (
                now["policy"] if now["policy"] in opened.scenario.policy_names else opened.scenario.policy
            )
        except InputError as error:
            return parts.problems(error.problems), no_update
        try:
            return PAGES[name].layout(workspace, opened, policy), links
        except InputError as error:
            return parts.problems(error.problems), links


def _query(now: dict[str, str]) -> str:
    return "?" + urlencode({"plant": now["source"], "policy": now["policy"] or ""})


def _first_that_opens(workspace: Workspace, *sources: str) -> Opened:
    for source in sources:
        with suppress(InputError):
            return workspace.open(source)
    return workspace.open(DEFAULT_EXAMPLE)
