"""Plant: its tables to edit, with the diagram beside them."""

import re
import secrets
import threading
from base64 import b64encode
from dataclasses import dataclass, field
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

import twin
from twin import InputError
from twin.errors import Problem
from twin.results.plant_view import Scene
from twin.scenario.cautions import cautions
from twin.scenario.loading import editing, tables
from twin.scenario.loading.cells import Column
from twin.scenario.loading.columns import REST, TABLES
from twin.scenario.loading.writer import as_workbook

from . import mimic, panels, parts
from .jobs import Recent
from .workspace import Opened, Workspace

_FIRST_TABLE = "Equipment"
_HINT = (
    "Click a cell and type. A bare number is in the heading's unit, or type another, as in “3\xa0d”. "
    "For a figure in doubt, type its 90% range, as in “8000 to 13000”. Wide tables scroll sideways."
)
_GRID = {
    "domLayout": "autoHeight",
    "singleClickEdit": True,
    "stopEditingWhenCellsLoseFocus": True,
    "suppressFieldDotNotation": True,
    "suppressMovableColumns": True,
    "suppressColumnVirtualisation": True,
    "animateRows": False,
    "enableBrowserTooltips": True,
    "rowHeight": 32,
    "pagination": True,
    "paginationPageSize": 20,
    "paginationPageSizeSelector": False,
    "localeText": {"noRowsToShow": "This table has no rows yet."},
}
_REMOVE = {"colId": "remove", "cellRenderer": "RemoveRow", "width": 40, "minWidth": 40, "pinned": "right"}


@dataclass
class Draft:
    """What one page shows. It runs ahead of the saved plant for as long as it has faults."""

    shown: Opened
    rows: tables.Rows
    faults: list[editing.Fault] = field(default_factory=list)
    refusal: tuple[Problem, ...] = ()
    """Why the workspace did not take it, as when another tab saved first."""
    lock: threading.Lock = field(default_factory=threading.Lock)

    def change(self, title: str, number: int, heading: str, typed: object) -> None:
        row = self.rows[title][number]
        old, row[heading] = row.get(heading, ""), "" if typed is None else str(typed).strip()
        if TABLES[title].keys and heading == TABLES[title].keys[-1].heading:
            tables.rename(self.rows, title, row, old)

    def add(self, title: str) -> None:
        """Under the same equipment or policy as the last row."""
        last = self.rows[title][-1] if self.rows[title] else {}
        self.rows[title].append({key.heading: last.get(key.heading, "") for key in TABLES[title].keys[:-1]})

    def save(self, workspace: Workspace) -> None:
        outcome = editing.edited(self.shown.study, self.rows)
        self.faults, self.refusal = outcome if isinstance(outcome, list) else [], ()
        if not isinstance(outcome, list) and outcome.document.data != self.shown.study.document.data:
            Opened("", "", outcome).scenario.under()  # a study with no feasible plan is refused here
            self.shown = workspace.save(self.shown, outcome)

    @property
    def is_ahead(self) -> bool:
        return bool(self.faults or self.refusal)

    def undo(self, workspace: Workspace) -> None:
        """What could not be saved goes first."""
        if not self.is_ahead:
            self.shown = workspace.undo(self.shown)
        self.rows, self.faults, self.refusal = editing.rows_of(self.shown.study), [], ()


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    def button(words: str, name: str) -> Any:
        return dmc.Button(words, id=f"plant-{name}", variant="default", size="xs")

    tabs = dmc.Tabs(
        dmc.TabsList([dmc.TabsTab(title, value=title) for title in TABLES]),
        id="plant-table",
        value=_FIRST_TABLE,
        **parts.remembered("plant"),
    )
    actions = [
        button("Add a row", "add"),
        button("Undo", "undo"),
        dmc.Switch(id="plant-all", label="All columns", checked=False, **parts.remembered("plant")),
        html.Span(id="plant-status", role="status"),
        button("Workbook ↓", "workbook"),
        button("Text file ↓", "text"),
    ]
    grid = dag.AgGrid(
        id="plant-grid", getRowId="params.data.id", dashGridOptions=_GRID, style={"height": None}
    )
    return [
        dcc.Store(id="plant-draft", data={"key": secrets.token_hex(12), "version": opened.version}),
        dcc.Download(id="plant-file"),
        html.Div(
            [
                parts.card(
                    tabs,
                    html.Div(actions, className="row actions"),
                    grid,
                    html.Div(id="plant-faults"),
                    parts.hint(_HINT),
                    kind="stack",
                ),
                parts.card(html.Div(id="plant-diagram"), title="Diagram"),
            ],
            className="plant-page",
        ),
    ]


def register(app: Dash, workspace: Workspace) -> None:
    drafts: Recent[Draft] = Recent(50)

    def draft_of(page: dict[str, str]) -> Draft:
        if draft := drafts.get(page["key"]):
            return draft
        shown = workspace.open(page["version"])
        return drafts.put(page["key"], Draft(shown, editing.rows_of(shown.study)))

    @app.callback(
        Output("plant-grid", "rowData"),
        Output("plant-grid", "columnDefs"),
        Output("plant-faults", "children"),
        Output("plant-status", "children"),
        Output("plant-diagram", "children"),
        Output("plant-undo", "disabled"),
        Output("plant-add", "disabled"),
        Output("plant-draft", "data"),
        Input("plant-table", "value"),
        Input("plant-all", "checked"),
        Input("plant-grid", "cellValueChanged"),
        Input("plant-grid", "cellRendererData"),
        Input("plant-add", "n_clicks"),
        Input("plant-undo", "n_clicks"),
        State("plant-draft", "data"),
        State("plant-grid", "columnDefs"),
        State("policy", "value"),
    )
    def edit(
        title: str,
        all_columns: bool,
        changes: list[dict[str, Any]] | None,
        removed: dict[str, Any] | None,
        _add: int | None,
        _undo: int | None,
        page: dict[str, str],
        columns_now: Any,
        policy: str,
    ) -> tuple[Any, ...]:
        try:
            draft = draft_of(page)
        except InputError as error:
            return no_update, no_update, parts.problems(error.problems), *[no_update] * 5
        causes = ctx.triggered_prop_ids
        with draft.lock:
            before, policies = repr(draft.rows), draft.shown.scenario.policy_names
            if "plant-grid.cellValueChanged" in causes:
                for change in changes or ():
                    if found := _row_at(draft, change["rowId"]):
                        draft.change(*found, change["colId"], change.get("value"))
            if (
                "plant-grid.cellRendererData" in causes
                and removed
                and (found := _row_at(draft, removed["rowId"]))
            ):
                tables.remove(draft.rows, *found)
            if "plant-add.n_clicks" in causes and _add:
                draft.add(title)
            try:
                if "plant-undo.n_clicks" in causes and _undo:
                    draft.undo(workspace)
                elif repr(draft.rows) != before:
                    draft.save(workspace)
            except InputError as error:
                draft.refusal = error.problems
            shown = draft.shown
            is_new_plant = shown.key != page["version"].partition("@")[0]
            if is_new_plant or shown.scenario.policy_names != policies:
                panels.switch_to(shown, policy)
            messages = [*draft.refusal, *(editing.in_words(fault, draft.rows) for fault in draft.faults)]
            columns = _columns(draft, title, all_columns)
            return (
                _rows(draft, title),
                no_update if columns == columns_now else columns,
                parts.problems(messages) if messages else _cautions(shown),
                _status(draft),
                _diagram(shown),
                not (draft.is_ahead or shown.undo_to),
                not TABLES[title].keys,
                no_update if is_new_plant else page | {"version": shown.version},
            )

    @app.callback(
        Output("plant-file", "data"),
        Input("plant-workbook", "n_clicks"),
        Input("plant-text", "n_clicks"),
        State("plant-draft", "data"),
        prevent_initial_call=True,
    )
    def download(workbook: int | None, text: int | None, page: dict[str, str]) -> Any:
        if not (workbook or text):
            return no_update
        try:
            plant = draft_of(page).shown.study
            is_workbook = ctx.triggered_id == "plant-workbook"
            content = as_workbook(plant) if is_workbook else twin.dumps(plant).encode()
        except InputError as error:
            set_props("plant-faults", {"children": parts.problems(error.problems)})
            return no_update
        name = re.sub(r"[^\w.-]+", "-", plant.name)[:80] + (".xlsx" if is_workbook else ".yaml")
        return {"content": b64encode(content).decode(), "base64": True, "filename": name}


def _row_at(draft: Draft, row_id: str) -> tuple[str, int] | None:
    title, _, number = row_id.rpartition(":")
    return (title, int(number)) if int(number) < len(draft.rows[title]) else None


def _rows(draft: Draft, title: str) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [
        row | {"id": f"{title}:{number}", "faults": {}} for number, row in enumerate(draft.rows[title])
    ]
    for cell, message in draft.faults:
        if cell and cell.table == title and cell.row < len(rows):
            rows[cell.row]["faults"].setdefault(cell.heading, message)
    return rows


def _columns(draft: Draft, title: str, all_columns: bool) -> list[dict[str, Any]]:
    table, rows = TABLES[title], draft.rows[title]
    at_fault = {cell.heading for cell, _ in draft.faults if cell and cell.table == title}

    def defined(column: Column) -> dict[str, Any]:
        longest = max((len(row.get(column.heading, "")) for row in rows), default=0)
        longest_word = max(map(len, column.heading.split()))
        own = {
            "field": column.heading,
            "headerName": column.heading,
            "editable": True,
            "sortable": False,
            "cellDataType": False,
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
            "minWidth": min(max(8 * max(longest, longest_word) + 24, 96), 280),
            "flex": 1,
            "pinned": "left" if column in table.keys else None,
            "cellClassRules": {"at-fault": "params.data.faults[params.colDef.field]"},
            "tooltipValueGetter": {"function": "params.data.faults[params.colDef.field] || params.value"},
        }
        if column in table.keys:
            own |= {"width": own["minWidth"], "flex": 0}
        if column.kind not in ("list", "figure") and (picks := tables.names_for(column, draft.rows)):
            own |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": ["", *picks]}}
        return own

    def is_shown(column: Column) -> bool:
        is_used = column.heading in at_fault or any(row.get(column.heading) for row in rows)
        return column is not REST and (all_columns or is_used or not column.is_rare)

    return [*map(defined, filter(is_shown, table.columns)), *([_REMOVE] if table.keys else [])]


def _cautions(shown: Opened) -> Any:
    said = cautions(shown.scenario.under(policy) for policy in shown.scenario.policy_names)
    return html.Div([html.P(caution) for caution in said[:6]], className="note") if said else None


def _status(draft: Draft) -> str:
    if draft.is_ahead:
        return "Not saved yet; see below."
    return "All changes are saved." if draft.shown.number else "A change makes your own copy."


def _diagram(shown: Opened) -> Any:
    plant = shown.scenario.under()
    if not plant.equipment_of:
        return parts.hint("This plant has no units to draw.")
    return mimic.diagram(plant, Scene(dict.fromkeys(plant.equipment_of, ("standby", None)), {}))
