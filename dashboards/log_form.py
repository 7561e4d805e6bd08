"""The form that says how to read a log, for every page that reads one."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

import twin
from twin import InputError, Scenario
from twin.files.rounds import Outcome, Round
from twin.files.tables import ROW
from twin.presentation.tables.summary import TextTable
from twin.records.reading.headings import ROLES
from twin.records.reading.kinds import KINDS
from twin.records.reading.log import LogFile, in_one_form
from twin.scenario.loading.reader import bundled

from . import log_questions, parts
from .log_questions import PICKS, Picks
from .storage import key_of
from .workspace import Request, Workspace, decoded

_FIELDS = (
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
    "time-zone",
    "far-dates",
    "observed",
)
_FOLD = "log-fields"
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
    "time-zone": "Time zone",
    "far-dates": "Far-off dates",
    "observed": "When units were in the log",
    "sheet": "Sheet",
    "skip-bad-rows": "Set bad rows aside",
    "historian": "Historian's export",
    "rename": "Names in the plant",
    "policy": "Policy",
    "scenario": "Fit for the open scenario",
}
SETTINGS = {option.replace("-", "_"): label for option, label in _OPTIONS.items()} | {
    "since": _OPTIONS["from"]
}
"""The same fields by their names in the API, as a finding gives them."""
_KINDS = {"": "as the file shows"} | {kind: kind for kind in KINDS if kind != "historian"}
_TIME_UNITS = {"": "as the file shows", "h": "hours", "min": "minutes", "s": "seconds", "d": "days"}
_FAR_DATES = {"": "ask", "drop": "set their rows aside", "keep": "are right"}
_ORDERS = {"": "as the file shows", "dmy": "day first", "mdy": "month first", "ymd": "year first"}


def for_the_page(message: object, more: Mapping[str, str] | None = None) -> str:
    """The reader's messages name the command line's options."""
    words = re.sub(
        r'--column (?:"(\w+)=[^"]*"|(\w+)=(?:[\w.-]*\w)?)',
        lambda found: f"the field “{_LABELS.get(role := found[1] or found[2], role)}”",
        str(message),
    )
    labels = _OPTIONS | dict(more or {})
    return re.sub(
        r"--([a-z-]+)", lambda found: f"“{labels[found[1]]}”" if found[1] in labels else found[0], words
    )


def _listed(text: str | None, separator: str) -> list[str]:
    return [item.strip() for item in (text or "").split(separator) if item.strip()]


def chooser(workspace: Workspace, title: str, words: str) -> Any:
    """Its `log` is the key of a kept log, at first the one that was last used."""
    logs = workspace.storage.logs()
    kept = parts.select(
        "log", "", parts.labelled(logs), placeholder="No log yet", w=240, **{"aria-label": "Log"}
    )
    upload = dcc.Upload(dmc.Button("Upload a log…"), id="log-file")
    sheet = dmc.TextInput(
        id="log-sheet", placeholder="Sheet, if several", debounce=400, w=150, **parts.remembered("sheet")
    )
    sample = dmc.Button("Use the simulated sample", id="log-sample", variant="default")
    return parts.card(
        parts.row(upload, kept, sheet, sample),
        parts.hint(words),
        html.Div(id="log-problems"),
        *log_questions.stores(),
        title=title,
        kind="stack",
    )


def _file(workspace: Workspace, key: str, plant: Scenario | None, historian: str | None = None) -> LogFile:
    name, content = workspace.storage.log(key)
    return LogFile(content, name, workspace.storage.log(historian)[1] if historian else None, plant=plant)


def form(
    workspace: Workspace,
    key: str,
    sheet: str | None,
    picks: Picks | None = None,
    *buttons: Any,
    plant: Scenario | None = None,
) -> Any:
    """The first rows, with the fields folded away. With `buttons`, the period stays in view beside them."""
    picked, options = log_questions.picked_for(key, picks), in_one_form({"sheet": sheet})
    table = log_questions.answered(_file(workspace, key, plant).table, options, picked).taking_the_answers()
    keep = parts.remembered(f"{key}/{key_of(table.headings)}")
    choices = [{"value": "", "label": "none"}, *({"value": one, "label": one} for one in table.headings)]
    top = [[(cell or "")[:28] for cell in row[:9]] for row in table.cells.drop(ROW).head(4).rows()]
    mapping = [
        dmc.Select(
            id={"column": role},
            label=label,
            data=choices,
            placeholder="as the file shows",
            w=190,
            searchable=True,
            clearable=True,
            **keep,
        )
        for role, label in _LABELS.items()
    ]

    def text(option: str, example: str, **props: Any) -> Any:
        return dmc.TextInput(
            id=f"log-{option}",
            debounce=False if buttons else 400,
            label=_OPTIONS[option],
            placeholder=example,
            **props,
            **keep,
        )

    def choice(option: str, labels: dict[str, str]) -> Any:
        return parts.select(f"log-{option}", _OPTIONS[option], parts.labelled(labels), w=170, **keep)

    historian = dcc.Upload(dmc.Button(f"{_OPTIONS['historian']}…", variant="default"), id="historian-file")
    period = parts.row(
        text("from", "its first date", w=150),
        text("until", "its last date", w=150),
        text("commissioned", "as it begins", w=150),
        dmc.Checkbox(id="log-skip", label=_OPTIONS["skip-bad-rows"], checked=False, pb=8, **keep),
        *buttons,
    )
    folded = [
        parts.row(*mapping[: len(_USUAL_ROLES)]),
        parts.row(
            text("where", "Status!=Dismissed; Plant=North", flex=1),
            text("type", "PM04=planned, Wash=minor", flex=1),
            dmc.MultiSelect(id="log-ignore", label=_OPTIONS["ignore"], data=table.headings, flex=1, **keep),
        ),
        parts.row(
            text("running", "for a historian: A: Speed A>5000; B: Speed B>5000", flex=1),
            historian,
            html.Span(id="historian-name", className="hint"),
            dcc.Store(id="historian"),
        ),
        parts.row(choice("kind", _KINDS), choice("dates", _ORDERS), choice("time-unit", _TIME_UNITS)),
        parts.row(
            text("time-zone", "Europe/Kyiv", w=170),
            choice("far-dates", _FAR_DATES),
            text("observed", "K-2=2021-01-01..2022-01-01; always", flex=1),
        ),
        html.Details([html.Summary("More columns"), parts.row(*mapping[len(_USUAL_ROLES) :])]),
    ]
    summary = "Columns, rows and words" if buttons else "The period, columns, rows and words"
    return parts.card(
        html.Div(parts.table(TextTable("", table.headings[:9], top, words=9)), className="scrolls"),
        html.Details([html.Summary(summary), *(() if buttons else [period]), *folded], id=_FOLD),
        *([period] if buttons else ()),
        title=f"{table.name}: its first rows",
        kind="stack log-form",
    )


def fields(kind: type[Input] | type[State]) -> list[Any]:
    """What a callback needs for `request_of`."""
    return [
        kind({"column": ALL}, "value"),
        kind("log-skip", "checked"),
        kind("historian", "data"),
        kind(PICKS, "data"),
        *(kind(f"log-{name}", "value") for name in _FIELDS),
        State("log", "value"),
        State("log-sheet", "value"),
    ]


def request_of(entered: Sequence[Any]) -> Request:
    headings, skip, historian, picks, *values, key, sheet = entered
    typed = {name: value or None for name, value in zip(_FIELDS, values, strict=True)}
    pairs = (pair.partition("=") for pair in _listed(typed["type"], ","))
    single = ("commissioned", "dates", "kind", "time-unit", "time-zone", "far-dates")
    reading = {name.replace("-", "_"): typed[name] for name in single}
    reading |= {name: _listed(typed[name], ";") for name in ("where", "running", "observed")}
    reading |= {"types": {word.strip(): meaning.strip() for word, _, meaning in pairs}}
    return {
        "key": key,
        "sheet": sheet or None,
        "columns": dict(zip(_LABELS, headings, strict=True)),
        "historian": historian,
        "picked": log_questions.picked_for(key, picks),
        "reading": reading | {"ignore": typed["ignore"] or [], "skip_bad_rows": skip},
        "period": {"since": typed["from"], "until": typed["until"]},
    }


def read(
    workspace: Workspace,
    request: Request,
    study: Callable[[twin.Records], Outcome],
    plant: Scenario | None = None,
) -> Round[Outcome]:
    """The `study` of the log, with the fields, the answers that the form shows, and those of the `plant`."""
    file = _file(workspace, request["key"], plant, request.get("historian"))
    columns = {role: heading for role, heading in request.get("columns", {}).items() if heading is not None}
    options = in_one_form({"sheet": request.get("sheet"), "columns": columns, **request.get("reading", {})})
    return log_questions.answered(lambda own: study(file.read(own)), options, request.get("picked", ()))


def records(workspace: Workspace, request: Request, plant: Scenario | None = None) -> twin.Records:
    return read(workspace, request, lambda records: records, plant).taking_the_answers()


def questions(found: Round[Any], request: Request) -> Any:
    return log_questions.form(found.questions, request["key"], request.get("picked", ()))


def unfold() -> None:
    """From within a callback, where only the folded fields can settle a refusal."""
    set_props(_FOLD, {"open": True})


def problems(error: InputError, more: Mapping[str, str] | None = None) -> Any:
    return parts.problems(for_the_page(problem, more) for problem in error.problems)


def register(app: Dash, workspace: Workspace) -> None:
    storage = workspace.storage
    log_questions.register(app)

    @app.callback(
        Output("log", "value"),
        Output("log", "data"),
        Output("log-sheet", "value"),
        Output("log-problems", "children"),
        Input("log-file", "contents"),
        Input("log-sample", "n_clicks"),
        Input("log", "value"),
        State("log-file", "filename"),
        prevent_initial_call=True,
    )
    def take(upload: str | None, clicks: int | None, key: str | None, name: str) -> tuple[Any, ...]:
        try:
            if ctx.triggered_id == "log-file" and upload:
                key = storage.add_log(name, decoded(upload))
            elif ctx.triggered_id == "log-sample" and clicks:
                key = storage.add_log(f"{_SAMPLE}.csv", bundled("*.csv")[_SAMPLE].read_bytes())
            elif key:
                storage.add_log(*storage.log(key))  # now the last that was used
        except InputError as error:
            return no_update, no_update, no_update, problems(error)
        return key, parts.labelled(storage.logs()), "", None

    @app.callback(
        Output("historian", "data"),
        Output("historian-name", "children"),
        Input("historian-file", "contents"),
        State("historian-file", "filename"),
        State("log", "value"),
        prevent_initial_call=True,
    )
    def take_historian(upload: str, name: str, log: str) -> tuple[str | None, str]:
        try:
            key = storage.add_log(name, decoded(upload))
            storage.add_log(*storage.log(log))  # so that it stays the last that was used
        except InputError as error:
            return None, str(error)
        return key, name
