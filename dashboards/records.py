"""Records: upload a log, check how it is read, fit laws and apply them."""

import hashlib
import re
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

import twin
from twin import InputError, Result
from twin.records.columns import guess_columns
from twin.records.log import open_table
from twin.results.digest import Listing
from twin.scenario.reader import bundled
from twin.studies.options import Progress

from . import parts
from .desk import Desk, Opened, Request, Study, decoded
from .jobs import Recent
from .panels import ask, panel

_SAMPLE = "gk1-station-c-log"
_FIELDS = {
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
}
# The reader's messages name the command line's options.
_ON_THE_PAGE = {
    r"--column (\w+)=\w*": r"the \1 field",
    r"--dates .*mdy": "“Dates”",
    r"--type WORD=\S+": "“Own type words”",
    r"--from": "“Units were new on”",
    r"--until": "“The log ends on”",
    r"--skip-bad-rows": "“Set bad rows aside”",
    r"--sheet": "“Sheet”",
}
_ORDERS = {"": "as the file shows", "dmy": "day first", "mdy": "month first", "ymd": "year first"}


def _for_the_page(message: object) -> str:
    words = str(message)
    for option, field in _ON_THE_PAGE.items():
        words = re.sub(option, field, words)
    return words


def layout(desk: Desk, opened: Opened, policy: str) -> Any:
    upload = dcc.Upload(dmc.Button("Upload a log…"), id="log-file")
    sample = dmc.Button("Use the simulated sample", id="log-sample", variant="default")
    sheet = dmc.TextInput(id="log-sheet", placeholder="Sheet, if several", debounce=400, w=150)
    words = "CSV, TSV or xlsx, one row an outage: unit, start, end, and failure, planned or standby."
    return [
        dcc.Store(id="log", storage_type="session"),
        parts.card(parts.row(upload, sheet, sample, parts.hint(words)), title="The plant's outage log"),
        html.Div(id="log-form", className="stack"),
        panel("fit", opened.key),
    ]


def _form(log: Request, content: bytes) -> list[Any]:
    table = open_table(content, name := log["name"], {}, log.get("sheet"))
    guessed, keep = guess_columns(table, {}), parts.remembered(f"{log['key']}/{log.get('sheet')}")
    choices = [{"value": "", "label": "none"}, *table.headings]
    top = [
        [(cell or "")[:28] for cell in row] for row in table.cells.select(table.headings[:9]).head(4).rows()
    ]
    mapping = [
        parts.select({"column": field}, label, choices, guessed.get(field, ""), flex=1, **keep)
        for field, label in _FIELDS.items()
    ]
    options = parts.row(
        dmc.TextInput(id="log-from", label="Units were new on", placeholder="2021-01-01", w=150, **keep),
        dmc.TextInput(id="log-until", label="The log ends on", placeholder="its last date", w=150, **keep),
        parts.select("log-dates", "Dates", parts.labelled(_ORDERS), w=170, **keep),
        dmc.TextInput(
            id="log-types", label="Own type words", placeholder="PM04=planned, X=ignore", flex=1, **keep
        ),
        dmc.Checkbox(id="log-skip", label="Set bad rows aside", checked=False, pb=8, **keep),
        dmc.Button("Fit", id="fit"),
        dmc.Button("Fit for the open scenario", id="fit-scenario", variant="default"),
    )
    preview = parts.table(Listing("", table.headings[:9], top, words=9))
    return [
        parts.card(
            preview,
            parts.row(*mapping[:6]),
            parts.row(*mapping[6:]),
            options,
            title=f"{name}: check which column is which",
            kind="stack",
        )
    ]


def _show(result: Result) -> list[Any]:
    shown = parts.whole(result)
    if result.scenario:
        words = "The other pages then use the scenario with these laws in place."
        shown.insert(
            1,
            parts.row(
                dmc.Button("Apply the laws", id="apply"),
                dmc.Button("Download YAML", id="fitted", variant="default"),
                parts.hint(words),
                dcc.Download(id="fitted-yaml"),
            ),
        )
    return shown


def register(app: Dash, desk: Desk) -> None:
    logs: Recent[bytes] = Recent(6)

    def content_of(key: str) -> bytes:
        if (content := bundled("*.csv")[key].read_bytes() if key == _SAMPLE else logs.get(key)) is None:
            raise InputError("the server no longer holds that log; upload it again")
        return content

    def study(opened: Opened, request: Request, _: Progress) -> Result:
        content, name, sheet = content_of(request["key"]), request["name"], request.get("sheet")
        # What was left as guessed is guessed again, with any column of times that goes with it.
        guessed = guess_columns(open_table(content, name, {}, sheet), {})
        columns = {
            field: heading
            for field, heading in request["columns"].items()
            if heading != guessed.get(field, "")
        }
        try:
            records = twin.read_log(content, name=name, sheet=sheet, columns=columns, **request["reading"])
            result = twin.fit(
                records,
                **request["period"],
                scenario=opened.scenario if request["policy"] else None,
                policy=request["policy"],
            )
        except InputError as error:
            raise InputError(*map(_for_the_page, error.problems)) from None
        return replace(result, notes=tuple(map(_for_the_page, result.notes)))

    desk.studies["fit"] = Study(study, _show)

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
        Input("fit", "n_clicks"),
        Input("fit-scenario", "n_clicks"),
        State({"column": ALL}, "value"),
        *(State(f"log-{name}", "value") for name in ("from", "until", "dates", "types")),
        State("log-skip", "checked"),
        State("log", "data"),
        State("open", "data"),
        prevent_initial_call=True,
    )
    def fit(plain: int | None, for_scenario: int | None, headings: list[str], *rest: Any) -> None:
        since, until, dates, types, skip, log, now = rest
        pairs = (pair.partition("=") for pair in (types or "").split(",") if pair.strip())
        log |= {"columns": dict(zip(_FIELDS, headings, strict=True))}
        reading = {
            "dates": dates or None,
            "skip_bad_rows": skip,
        }
        reading["types"] = {word.strip(): meaning.strip() for word, _, meaning in pairs}
        period = {"since": since or None, "until": until or None}
        if plain or for_scenario:
            ask(
                "fit",
                now["source"],
                log
                | {
                    "reading": reading,
                    "period": period,
                    "policy": None if ctx.triggered_id == "fit" else now["policy"],
                },
            )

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
        result = desk.watch((tab, "fit"), requests[0]).result
        if not ((applied or downloaded) and result and result.scenario):
            return no_update
        name = f"{result.scenario.name}-fitted"
        if ctx.triggered_id == "fitted":
            return {"content": twin.dumps(result.scenario), "filename": f"{name}.yaml"}
        set_props("open", {"data": now | {"source": desk.keep(name, result.scenario).key}})
        set_props("location", {"pathname": "/results"})
        return no_update
