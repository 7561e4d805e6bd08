"""Rehearse: copy a policy, change it, and see what that changes."""

import shlex
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

import twin
from twin import InputError, Result, Scenario
from twin.sampling.options import DEFAULT_REPLICATIONS, Progress
from twin.sampling.sample import doubted_replications

from . import parts, policy_form
from .panels import ask, panel
from .workspace import Opened, Request, Study, Workspace

_OBJECTIVES = {
    "": "cost, or else output",
    "npv": "present value",
    "production": "output",
    "availability": "availability",
}
_SEARCHED = {"every": "interval of", "above": "loss limit of", "size": "teams of", "stock": "stock of"}


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    plant, key = opened.scenario.under(policy), f"{opened.key}/{policy}"
    if not plant.equipment:
        return parts.hint("This scenario has no equipment to maintain; see the other pages.")
    keep = parts.remembered(key)
    run = parts.row(
        dmc.TextInput(id="copy-name", label="Name of the copy", value="my-policy", debounce=300, **keep),
        parts.select("objective", "Best by", parts.labelled(_OBJECTIVES), w=200, **keep),
        dmc.NumberInput(
            id="replications",
            label="Replications",
            value=doubted_replications([plant, plant]) if plant.doubts else DEFAULT_REPLICATIONS,
            w=120,
            hideControls=True,
            **keep,
        ),
        dmc.Checkbox(id="all-policies", label="With the other policies", checked=False, pb=8, **keep),
        dmc.Button("Compare", id="compare"),
        dmc.Button("Download YAML", id="download", variant="default"),
    )
    paths = {
        path: f"{_SEARCHED[last]} {path.partition('.')[2].rpartition('.')[0]}"
        for path in policy_form.given(plant)
        if (last := path.rpartition(".")[2]) in _SEARCHED
    }
    search = parts.row(
        parts.select("vary", "Vary the", parts.labelled(paths), w=250, **keep),
        dmc.TextInput(id="vary-low", label="From", placeholder="1 or 1000 h", w=120, **keep),
        dmc.TextInput(id="vary-high", label="To", placeholder="3 or 9000 h", w=120, **keep),
        dmc.TextInput(id="require", label="Provided that", placeholder="availability>=98%", w=190, **keep),
        dmc.Button("Find the best", id="optimise", disabled=not paths),
    )
    return [
        dcc.Download(id="yaml"),
        parts.card(
            parts.hint("Pick the policy to copy at the top of the page. Times take a unit: h, d, mo or yr."),
            *policy_form.form(plant, key),
            html.Div(id="draft-problems"),
            run,
            title=f"A changed copy of {policy}",
        ),
        panel("compare", opened.key),
        parts.card(search, title="Search for the best setting of the copy"),
        panel("optimise", opened.key),
    ]


def _edited(opened: Opened, draft: Request) -> Scenario:
    return twin.copy_policy(opened.scenario, draft["name"], like=draft["policy"], set=draft["changes"])


def _compare(opened: Opened, request: Request, progress: Progress) -> Result:
    others = opened.scenario.policy_names if request["all"] else ()
    return twin.compare(
        _edited(opened, request),
        policies=list(dict.fromkeys([request["policy"], request["name"], *others])),
        objective=request["objective"] or None,
        replications=request["replications"],
        progress=progress,
    )


def _optimise(opened: Opened, request: Request, progress: Progress) -> Result:
    path, name = request["path"], request["name"]
    return twin.optimise(
        _edited(opened, request),
        {f"policies.{name}.{path}" if path.startswith("tasks.") else path: request["range"]},
        policy=name,
        objective=request["objective"] or None,
        require=[request["require"]] if request["require"] else (),
        replications=request["replications"],
        progress=progress,
    )


def _show_comparison(result: Result) -> list[Any]:
    policies = result.metrics["policy"].unique(maintain_order=True)
    options = [word for name in policies for word in ("--policy", name)]
    options += ["--objective", result.info["objective"], "--replications", str(result.info["replications"])]
    return [
        *parts.whole(result),
        parts.hint(f"The same from the download: twin compare FILE {shlex.join(options)}"),
    ]


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies |= {
        "compare": Study(_compare, _show_comparison),
        "optimise": Study(_optimise, parts.whole),
    }
    fields, tasks = {"field": ALL}, {"task": ALL}

    @app.callback(
        Output(fields, "error"),
        Output("copy-name", "error"),
        Output("replications", "error"),
        Output("draft-problems", "children"),
        Output("yaml", "data"),
        inputs={
            "typed": Input(fields, "value"),
            "switches": Input(tasks, "checked"),
            "name": Input("copy-name", "value"),
            "replications": Input("replications", "value"),
            "buttons": [Input(button, "n_clicks") for button in ("compare", "optimise", "download")],
        },
        state={
            "now": State("open", "data"),
            "choices": [State("objective", "value"), State("all-policies", "checked")],
            "asked": State({"part": "request", "panel": ALL, "of": ALL}, "data"),
            "search": [State(part, "value") for part in ("vary", "vary-low", "vary-high", "require")],
        },
    )
    def check_and_go(
        typed: list[str],
        switches: list[bool],
        name: str,
        replications: Any,
        buttons: list[int],
        now: dict[str, str],
        choices: list[Any],
        asked: list[Request | None],
        search: list[str | None],
    ) -> tuple[Any, ...]:
        paths = [entry["id"]["field"] for entry in ctx.args_grouping["typed"]]
        on = {entry["id"]["task"]: bool(entry.get("value")) for entry in ctx.args_grouping["switches"]}
        draft: Request = {"policy": now["policy"], "name": name}
        try:
            opened = workspace.open(now["source"])
            plant = opened.scenario.under(now["policy"])
            draft["changes"] = policy_form.changes(plant, dict(zip(paths, typed, strict=True)), on)
            edited = _edited(opened, draft)
        except InputError as error:
            placed = [
                (policy_form.field_of(problem, [*paths, "name"]), problem) for problem in error.problems
            ]
            beside = {path: problem.message for path, problem in placed}
            rest = [f"{problem.key or ''}: {problem.message}" for path, problem in placed if not path]
            return (
                [beside.get(path) for path in paths],
                beside.get("name"),
                None,
                rest and parts.problems(rest),
                no_update,
            )
        sound = [None] * len(paths), None
        if not isinstance(replications, int) or replications < 2:
            return *sound, "Give a whole number from 2 up", None, no_update
        draft |= {"objective": choices[0], "replications": replications}
        pressed = ctx.triggered_id if any(buttons) else None
        if pressed == "compare":
            ask("compare", opened.key, draft | {"all": choices[1]})
        elif pressed == "optimise":
            path, low, high, require = (part or "" for part in search)
            for field, given in (("vary-low", low), ("vary-high", high)):
                set_props(field, {"error": None if given.strip() else "Give a value"})
            if low.strip() and high.strip():
                ask(
                    "optimise",
                    opened.key,
                    draft | {"path": path, "range": f"{low}..{high}", "require": require},
                )
        download = {"content": twin.dumps(edited), "filename": f"{edited.name}.yaml"}
        stale = any(
            request and request.get("panel") not in (None, pressed) and request["changes"] != draft["changes"]
            for request in asked
        )
        warning = parts.hint("Results below are for the copy as it was before; ask again.") if stale else None
        return *sound, None, warning, download if pressed == "download" else no_update
