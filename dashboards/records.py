"""Records: upload a log, check how it is read, fit distributions and apply them."""

import hashlib
import re
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

import twin
from twin import InputError, Result
from twin.files.tables import ROW, Table
from twin.presentation.tables.summary import Listing
from twin.records.reading.columns import Roles
from twin.records.reading.headings import ROLES
from twin.records.reading.kinds import KINDS
from twin.records.reading.log import open_table
from twin.sampling.options import Progress
from twin.scenario.loading.reader import bundled

from . import parts
from .jobs import Recent
from .panels import ask, panel
from .workspace import Opened, Request, Study, Workspace, decoded

_SAMPLE = "gk1-station-c-log"
_USUAL_ROLES = {
    "unit": "Unit",
    "start": "Start",
    "end": "End",
    "type": "Type",
    "mode": "Failure mode",
    "duration": "Duration",
    "work_hours": "Hours of work",
    "running_hours": "Hour meter",
    "site": "Station",
    "equipment": "Kind of unit",
    "cost": "Cost",
    "status": "Status",
}
_LABELS = _USUAL_ROLES | {
    role: role.replace("_", " ").capitalize() for role in ROLES if role not in _USUAL_ROLES
}
_OPTIONS = {
    "from": "The log begins on",
    "until": "The log ends on",
    "commissioned": "Units were new on",
    "where": "Only rows where",
    "type": "Own type words",
    "ignore": "Columns to leave out",
    "running": "Running when",
    "dates": "Dates",
    "kind": "The rows are",
    "time-unit": "Durations are in",
    "sheet": "Sheet",
    "skip-bad-rows": "Set bad rows aside",
    "historian": "Historian's export",
    "policy": "Policy",
    "scenario": "Fit for the open scenario",
}
_KINDS = {"": "as the file shows"} | {kind: kind for kind in KINDS if kind != "historian"}
_TIME_UNITS = {"": "as the file shows", "h": "hours", "min": "minutes", "s": "seconds", "d": "days"}
_ORDERS = {"": "as the file shows", "dmy": "day first", "mdy": "month first", "ymd": "year first"}


def _for_the_page(message: object) -> str:
    """The reader's messages name the command line's options."""
    words = re.sub(
        r'--column (?:"(\w+)=[^"]*"|(\w+)=(?:[\w.-]*\w)?)',
        lambda found: f"the field “{_LABELS.get(role := found[1] or found[2], role)}”",
        str(message),
    )
    return re.sub(
        r"--([a-z-]+)", lambda found: f"“{_OPTIONS[found[1]]}”" if found[1] in _OPTIONS else found[0], words
    )


def _listed(text: str | None, separator: str) -> list[str]:
    return [item.strip() for item in (text or "").split(separator) if item.strip()]


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    upload = dcc.Upload(dmc.Button("Upload a log…"), id="log-file")
    sample = dmc.Button("Use the simulated sample", id="log-sample", variant="default")
    sheet = dmc.TextInput(id="log-sheet", placeholder="Sheet, if several", debounce=400, w=150)
    words = "CSV, TSV or xlsx: an outage log, a status log, a historian's export or a table of lives."
    return [
        dcc.Store(id="log", storage_type="session"),
        parts.card(parts.row(upload, sheet, sample, parts.hint(words)), title="The plant's outage log"),
        html.Div(id="log-form", className="stack"),
        panel("fit", opened.key),
    ]


def _guesses(table: Table) -> dict[str, str]:
    """A role that two columns could have is left empty, so that choosing either settles it."""
    roles = Roles(table)
    return {role: heading for role, heading in roles.headings.items() if role not in roles.in_doubt}


def _form(log: Request, content: bytes) -> list[Any]:
    table = open_table(content, name := log["name"], sheet=log.get("sheet"))
    guessed, keep = _guesses(table), parts.remembered(f"{log['key']}/{log.get('sheet')}")
    choices = [{"value": "", "label": "none"}, *table.headings]
    top = [[(cell or "")[:28] for cell in row[:9]] for row in table.cells.drop(ROW).head(4).rows()]
    mapping = [
        parts.select({"column": role}, label, choices, guessed.get(role, ""), w=190, searchable=True, **keep)
        for role, label in _LABELS.items()
    ]

    def text(option: str, example: str, **props: Any) -> Any:
        return dmc.TextInput(id=f"log-{option}", label=_OPTIONS[option], placeholder=example, **props, **keep)

    def choice(option: str, labels: dict[str, str]) -> Any:
        return parts.select(f"log-{option}", _OPTIONS[option], parts.labelled(labels), w=170, **keep)

    historian = dcc.Upload(dmc.Button(f"{_OPTIONS['historian']}…", variant="default"), id="historian-file")
    rarer = [
        parts.row(*mapping[len(_USUAL_ROLES) :]),
        parts.row(choice("kind", _KINDS), choice("dates", _ORDERS), choice("time-unit", _TIME_UNITS)),
    ]
    return [
        parts.card(
            parts.table(Listing("", table.headings[:9], top, words=9)),
            parts.row(*mapping[: len(_USUAL_ROLES)]),
            html.Details([html.Summary("More columns, and the kind of table"), *rarer]),
            parts.row(
                text("where", "Status!=Dismissed; Plant=North", flex=1),
                text("type", "PM04=planned, Wash=minor", flex=1),
                dmc.MultiSelect(
                    id="log-ignore", label=_OPTIONS["ignore"], data=table.headings, flex=1, **keep
                ),
            ),
            parts.row(
                text("running", "for a historian: A: Speed A>5000; B: Speed B>5000", flex=1),
                historian,
                html.Span(id="historian-name", className="hint"),
                dcc.Store(id="historian"),
            ),
            parts.row(
                text("from", "its first date", w=150),
                text("until", "its last date", w=150),
                text("commissioned", "as it begins", w=150),
                dmc.Checkbox(id="log-skip", label=_OPTIONS["skip-bad-rows"], checked=False, pb=8, **keep),
                dmc.Button("Fit", id="fit"),
                dmc.Button(_OPTIONS["scenario"], id="fit-scenario", variant="default"),
            ),
            title=f"{name}: check which column is which",
            kind="stack",
        )
    ]


def _show(result: Result) -> list[Any]:
    shown = parts.whole(result)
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
    logs: Recent[bytes] = Recent(6)

    def content_of(key: str) -> bytes:
        if (content := bundled("*.csv")[key].read_bytes() if key == _SAMPLE else logs.get(key)) is None:
            raise InputError("the server no longer holds that log; upload it again")
        return content

    def study(opened: Opened, request: Request, _: Progress) -> Result:
        content, name, sheet = content_of(request["key"]), request["name"], request.get("sheet")
        # What was left as guessed is judged again, so that any question about it is asked.
        guessed = _guesses(open_table(content, name, sheet=sheet))
        columns = {
            role: heading for role, heading in request["columns"].items() if heading != guessed.get(role, "")
        }
        try:
            historian = request["historian"] and content_of(request["historian"])
            records = twin.read_log(
                content, name=name, sheet=sheet, columns=columns, historian=historian, **request["reading"]
            )
            result = twin.fit(
                records,
                **request["period"],
                scenario=opened.scenario if request["policy"] else None,
                policy=request["policy"],
            )
        except InputError as error:
            raise InputError(*map(_for_the_page, error.problems)) from None
        for part in (result.info["reading"], result.info.get("last_check", {})):
            if said := part.get("text"):
                part["text"] = (
                    _for_the_page(said) if isinstance(said, str) else list(map(_for_the_page, said))
                )
        info = result.info | {"verdict": _for_the_page(result.info["verdict"])}
        return replace(result, info=info, notes=tuple(map(_for_the_page, result.notes)))

    workspace.studies["fit"] = Study(study, _show)

    @app.callback(
        Output("log-form", "children"),
        Output("log", "data"),
        Input("log-file", "contents"),
        Input("log-sample", "n_clicks"),
        Input("log", "data"),
        Input("log-sheet", "value"),
        State("log-file", "filename"),
        State("open", "data"),
    )
    def take(
        upload: str | None,
        clicks: int | None,
        before: Request | None,
        sheet: str | None,
        name: str,
        now: Request,
    ) -> tuple[Any, Any]:
        log = before
        if ctx.triggered_id == "log-file" and upload:
            log = {"name": name, "key": hashlib.sha256(content := decoded(upload)).hexdigest()}
            logs.put(log["key"], content)
        elif ctx.triggered_id == "log-sample" and clicks:
            log = {"name": f"{_SAMPLE}.csv", "key": _SAMPLE}
        if log and ctx.triggered_id in ("log-file", "log-sheet"):
            log = log | {"sheet": sheet or None}
        if log != before:
            ask("fit", now["source"], None)
        try:
            form = _form(log, content_of(log["key"])) if log else []
        except InputError as error:
            form = [parts.problems(map(_for_the_page, error.problems))]
        return form, no_update if log == before else log

    @app.callback(
        Output("historian", "data"),
        Output("historian-name", "children"),
        Input("historian-file", "contents"),
        State("historian-file", "filename"),
        prevent_initial_call=True,
    )
    def take_historian(upload: str, name: str) -> tuple[str, str]:
        logs.put(key := hashlib.sha256(content := decoded(upload)).hexdigest(), content)
        return key, name

    fields = (
        "from",
        "until",
        "commissioned",
        "where",
        "type",
        "ignore",
        "running",
        "dates",
        "kind",
        "time-unit",
    )

    @app.callback(
        Input("fit", "n_clicks"),
        Input("fit-scenario", "n_clicks"),
        State({"column": ALL}, "value"),
        State("log-skip", "checked"),
        State("log", "data"),
        State("historian", "data"),
        State("open", "data"),
        *(State(f"log-{name}", "value") for name in fields),
        prevent_initial_call=True,
    )
    def fit(plain: int | None, for_scenario: int | None, headings: list[str], skip: bool, *rest: Any) -> None:
        log, historian, now, *values = rest
        typed = {name: value or None for name, value in zip(fields, values, strict=True)}
        pairs = (pair.partition("=") for pair in _listed(typed["type"], ","))
        reading = {
            name.replace("-", "_"): typed[name] for name in ("commissioned", "dates", "kind", "time-unit")
        }
        reading |= {name: _listed(typed[name], ";") for name in ("where", "running")}
        reading |= {"types": {word.strip(): meaning.strip() for word, _, meaning in pairs}}
        request = {
            "columns": dict(zip(_LABELS, headings, strict=True)),
            "historian": historian,
            "reading": reading | {"ignore": typed["ignore"] or [], "skip_bad_rows": skip},
            "period": {"since": typed["from"], "until": typed["until"]},
            "policy": None if ctx.triggered_id == "fit" else now["policy"],
        }
        if plain or for_scenario:
            ask("fit", now["source"], log | request)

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
