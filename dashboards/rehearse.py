"""Rehearse: change a policy, see what that changes, and keep it."""

from itertools import chain, count
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

import twin
from twin import InputError, Problem, Result, Scenario
from twin.files.yaml_data import parse_value
from twin.presentation.flags import command_line
from twin.presentation.input_names import input_in_words
from twin.results.objectives import OBJECTIVES
from twin.sampling import objectives
from twin.sampling.options import Progress

from . import parts, policy_form
from .panels import ask, panel, switch_to
from .workspace import Opened, Request, Study, Workspace

_SEARCHED = ("every", "above", "size", "stock")
_STUDIES = ("compare", "sensitivity", "optimise")
_BUTTONS = (*_STUDIES, "save-policy", "apply", "download")


def applies(opened: Opened) -> bool:
    return bool(opened.scenario.equipment)


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    key = f"{opened.version}/{policy}"
    plant = opened.scenario.under(policy)
    form = policy_form.Form(plant, key)
    keep = parts.remembered(key)
    saving = parts.row(
        dmc.Button("Add a task", id="add-task", variant="default"),
        dmc.TextInput(id="copy-name", label="Name of the changed policy", value=_free_name(opened), **keep),
        dmc.Button("Save policy", id="save-policy", variant="default"),
        dmc.Button("Download the plant", id="download", variant="default"),
    )
    ticks = dmc.Group([dmc.Checkbox(label=name, value=name) for name in opened.scenario.policy_names], mt=4)
    comparing = parts.row(
        parts.select("objective", "Best by", parts.labelled(_objectives(plant)), w=200, **keep),
        dmc.NumberInput(
            id="replications",
            label="Replications",
            placeholder="as needed",
            value="",
            w=120,
            hideControls=True,
            **keep,
        ),
        dmc.Checkbox(id="end-of-life", label="The plant closes at the horizon", checked=False, pb=8, **keep),
        dmc.Button("Compare", id="compare"),
        dmc.Button("What matters most?", id="sensitivity", variant="light"),
    )
    search = parts.row(
        parts.select("vary", "Vary", [], w=250, **keep),
        dmc.TextInput(id="vary-low", label="From", placeholder="1 or 1000 h", w=120, **keep),
        dmc.TextInput(id="vary-high", label="To", placeholder="3 or 9000 h", w=120, **keep),
        dmc.TextInput(id="require", label="Provided that", placeholder="availability>=98%", w=190, **keep),
        dmc.Button("Find the best", id="optimise"),
        dmc.Button("Apply the best, and save", id="apply", variant="default"),
    )

    def answer(name: str) -> Any:
        shown = panel(name, opened.key, last=workspace.storage.asked(opened.key, name))
        return html.Div(
            [html.Div(id=f"{name}-old", className="old", hidden=True), shown], className="stack answer"
        )

    return [
        dcc.Download(id="yaml"),
        dcc.Store(id="rehearsed", data={"version": opened.version, "policy": policy, "key": key}),
        dcc.Store(id={"added": key}, data=0, storage_type="session"),
        parts.card(
            parts.hint(
                "Pick the policy at the top. Times take a unit: h, d, mo or yr. Write a doubt as 4 h to 9 h."
            ),
            *form.tasks(),
            html.Div(id="added-tasks"),
            form.resources(),
            html.Div(id="draft-problems"),
            saving,
            title=f"Change {policy}",
        ),
        parts.card(
            dmc.CheckboxGroup(
                ticks, id="ticked", label="Your changes, if any, and these", value=[policy], **keep
            ),
            comparing,
            title="Compare",
            kind="stack",
        ),
        answer("compare"),
        answer("sensitivity"),
        parts.card(search, title="Search for the best setting"),
        answer("optimise"),
    ]


def _objectives(plant: Scenario) -> dict[str, str]:
    """The empty choice leaves it to the study."""
    labels = {name: OBJECTIVES[name].label.lower() for name in objectives.subjects(plant)}
    return {"": f"cost, or else {labels.get('unserved', 'output')}"} | labels


def _free_name(opened: Opened) -> str:
    names = chain(["my-policy"], (f"my-policy-{number}" for number in count(2)))
    return next(name for name in names if name not in opened.scenario.policy_names)


def _edited(opened: Opened, draft: Request) -> Scenario:
    """With the changed policy: in the place of the one it came from, if it has that one's name."""
    whole = opened.scenario
    name = draft["name"]
    if name != draft["policy"]:
        return twin.copy_policy(whole, name, like=draft["policy"], set=draft["changes"])
    spare = _free_name(opened)
    policies = dict(twin.copy_policy(whole, spare, like=name, set=draft["changes"]).document.data["policies"])
    policies[name] = policies.pop(spare)
    return twin.load(whole, set={"policies": policies})


def _options(request: Request, progress: Progress) -> dict[str, Any]:
    own = {key: request[key] for key in ("objective", "replications", "end_of_life")}
    return own | {"progress": progress}


def _compared(opened: Opened, request: Request) -> tuple[Scenario, list[str]]:
    if not request["changes"]:
        return opened.scenario, request["ticked"]
    name = _free_name(opened) if request["name"] == request["policy"] else request["name"]
    return _edited(opened, request | {"name": name}), [*request["ticked"], name]


def _compare(opened: Opened, request: Request, progress: Progress) -> Result:
    whole, policies = _compared(opened, request)
    if len(policies) < 2:
        raise InputError("Tick two policies or more, or change this one.")
    return twin.compare(whole, policies=policies, **_options(request, progress))


def _sensitivity(opened: Opened, request: Request, progress: Progress) -> Result:
    whole, policies = _compared(opened, request)
    return twin.sensitivity(whole, policies=policies or [request["policy"]], **_options(request, progress))


def _optimise(opened: Opened, request: Request, progress: Progress) -> Result:
    path = request["path"]
    name = request["name"]
    return twin.optimise(
        _edited(opened, request),
        {f"policies.{name}.{path}" if path.startswith("tasks.") else path: request["range"]},
        policy=name,
        require=[request["require"]] if request["require"] else (),
        **_options(request, progress),
    )


def _show_comparison(result: Result) -> list[Any]:
    if "asked" not in result.options:
        return parts.whole(result)  # kept by an earlier release, which did not record all its options
    command = command_line("compare", result.options["asked"] | {"replications": result.info["replications"]})
    return [*parts.whole(result), parts.hint(f"On the command line, from the downloaded plant: {command}")]


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies |= {
        "compare": Study(_compare, _show_comparison, is_kept=True),
        "sensitivity": Study(_sensitivity, parts.whole, is_kept=True),
        "optimise": Study(_optimise, parts.whole, is_kept=True),
    }
    fields, tasks, added = {"field": ALL}, {"task": ALL}, {"added": ALL}

    @app.callback(
        Output("added-tasks", "children"),
        Output(added, "data"),
        Input("add-task", "n_clicks"),
        Input(added, "data"),
        State("rehearsed", "data"),
    )
    def add_task(clicks: int | None, counts: list[int], shown: dict[str, str]) -> tuple[Any, ...]:
        total = counts[0] or 0
        if clicks and ctx.triggered_id == "add-task":
            total += 1
        form = policy_form.Form(
            workspace.open(shown["version"]).scenario.under(shown["policy"]), shown["key"]
        )
        rows = [form.added_task(number + 1) for number in range(total)]
        return rows, [total if total != counts[0] else no_update]

    @app.callback(
        Output(fields, "error"),
        Output("copy-name", "error"),
        Output("draft-problems", "children"),
        inputs={
            "typed": Input(fields, "value"),
            "switches": Input(tasks, "checked"),
            "name": Input("copy-name", "value"),
            "choices": [
                Input("objective", "value"),
                Input("replications", "value"),
                Input("end-of-life", "checked"),
                Input("ticked", "value"),
            ],
            "search": [Input(part, "value") for part in ("vary", "vary-low", "vary-high", "require")],
            "buttons": [Input(button, "n_clicks") for button in _BUTTONS],
        },
        state={
            "shown": State("rehearsed", "data"),
            "tab": State("tab", "data"),
            "asked": State({"part": "request", "panel": ALL, "of": ALL}, "data"),
        },
    )
    def check_and_go(
        name: str, choices: list[Any], search: list[str | None], shown: dict[str, str], **rest: Any
    ) -> Any:
        typed = {entry["id"]["field"]: entry.get("value") for entry in ctx.args_grouping["typed"]}
        on = {entry["id"]["task"]: bool(entry.get("value")) for entry in ctx.args_grouping["switches"]}
        asked = {request["panel"]: request for request in rest["asked"] if request and "panel" in request}
        pressed = next(
            (button for button in _BUTTONS if f"{button}.n_clicks" in ctx.triggered_prop_ids), None
        )
        if not any(rest["buttons"]):
            pressed = None  # a button also reports when it is first drawn
        home = policy_form.homes(typed)
        try:
            opened = workspace.open(shown["version"])
            changes = policy_form.changes(opened.scenario.under(shown["policy"]), typed, on)
            draft: Request = {
                "version": opened.version,
                "policy": shown["policy"],
                "name": (name or "").strip(),
                "changes": changes,
            }
            edited = _edited(opened, draft)
            requests = _requests(draft, choices, search, edited)
            _mark_old(asked, requests, pressed)
            if pressed in _STUDIES:
                _ask(opened, pressed, requests[pressed], search)
            elif pressed == "download":
                set_props(
                    "yaml", {"data": {"content": twin.dumps(edited), "filename": f"{edited.name}.yaml"}}
                )
            elif pressed:
                if pressed == "apply":
                    edited = _edited(
                        opened,
                        _with_the_best(workspace, rest["tab"], asked.get("optimise"), requests["optimise"]),
                    )
                switch_to(workspace.save(opened, edited), draft["name"])
        except InputError as error:
            _mark_old(asked, {}, None)
            placed = [
                (policy_form.field_of(problem, home | {"name": "name"}), problem)
                for problem in error.problems
            ]
            beside = {path: problem.message for path, problem in placed}
            others = [problem.message for path, problem in placed if not path]
            return [beside.get(path) for path in typed], beside.get("name"), others and parts.problems(others)
        return [None] * len(typed), None, None


def _requests(
    draft: Request, choices: list[Any], search: list[str | None], edited: Scenario
) -> dict[str, Request]:
    """What each button would ask now."""
    objective, replications, end_of_life, ticked = choices
    if replications not in ("", None) and not (isinstance(replications, int) and replications >= 2):
        raise InputError("Replications: give a whole number from 2 up, or none.")
    paths = [
        path
        for path in policy_form.given(edited.under(draft["name"]))
        if path.rpartition(".")[2] in _SEARCHED
    ]
    words = {
        path: input_in_words((*path.split(".", 1)[:1], *path.split(".", 1)[1].rsplit(".", 1)))
        for path in paths
    }
    path, low, high, require = (part or "" for part in search)
    path = path if path in words else next(iter(words), "")
    set_props(
        "vary", {"data": parts.labelled(words)} | ({"value": path} if path != (search[0] or "") else {})
    )
    shared = draft | {
        "objective": objective or None,
        "replications": replications or None,
        "end_of_life": bool(end_of_life),
    }
    compared = shared | {"ticked": [name for name in edited.policy_names if name in (ticked or ())]}
    searched = shared | {"path": path, "range": f"{low}..{high}", "require": require}
    return {"compare": compared, "sensitivity": compared, "optimise": searched}


def _is_current(asked: Request, now: Request | None) -> bool:
    return bool(now) and all(asked.get(key) == value for key, value in (now or {}).items())


def _mark_old(asked: dict[str, Request], requests: dict[str, Request], pressed: str | None) -> None:
    for name in _STUDIES:
        is_old = name in asked and name != pressed and not _is_current(asked[name], requests.get(name))
        # A panel says itself when the plant has changed.
        is_old = is_old and (name not in requests or asked[name].get("version") == requests[name]["version"])
        set_props(
            f"{name}-old",
            {
                "hidden": not is_old,
                "children": parts.outdated("the form as it was before") if is_old else None,
            },
        )


def _ask(opened: Opened, name: str, request: Request, search: list[str | None]) -> None:
    if name == "optimise":
        ends = {"vary-low": (search[1] or "").strip(), "vary-high": (search[2] or "").strip()}
        for field, given in ends.items():
            set_props(field, {"error": None if given else "Give a value"})
        if not request["path"]:
            raise InputError("There is nothing to vary yet: add a task.")
        if not all(ends.values()):
            return
    ask(name, opened.key, request)


def _with_the_best(workspace: Workspace, tab: str, asked: Request | None, now: Request) -> Request:
    result = workspace.watch((tab, "optimise"), asked).result if asked and _is_current(asked, now) else None
    if not (result and result.info["best"]):
        raise InputError(Problem("Find the best setting for the form as it is now, and then apply it."))
    return now | {"changes": now["changes"] | {now["path"]: parse_value(*result.info["best"].values())}}
