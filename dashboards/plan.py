"""Plan: a station's power supply, and a fleet's overhauls."""

from dataclasses import replace
from typing import Any

from dash import Dash, html

import twin
from twin import Result
from twin.sampling.options import Progress

from . import parts
from .panels import panel
from .workspace import Opened, Request, Study, Workspace

_STUDIES = {"supply": ("Power supply", "supply-design"), "fleet": ("Fleet", "fleet-overhaul")}


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    own = "supply" if opened.study.supply_study else "fleet" if opened.study.fleet_study else None
    if own:
        return panel(own, opened.key, {"policy": policy if own == "fleet" else None})
    shown: list[Any] = [parts.hint(f"{opened.label} holds no planning study, so these are the bundled ones.")]
    for name, (title, example) in _STUDIES.items():
        shown += [html.H2(title, className="section"), panel(name, example, {"policy": None})]
    return shown


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies |= {name: Study(_plan, parts.whole) for name in _STUDIES}


def _plan(opened: Opened, request: Request, progress: Progress) -> Result:
    result = twin.plan(opened.study, policy=request["policy"])
    if not opened.study.fleet_study:
        return result
    simulated = twin.run(opened.study, policy=request["policy"], replications=60, progress=progress)
    return replace(result, tables=result.tables | {"simulated": simulated.metrics})
