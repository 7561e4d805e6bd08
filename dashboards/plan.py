"""Plan: a station's power supply, and a fleet's overhauls."""

from dataclasses import replace
from typing import Any

from dash import Dash

import twin
from twin import Result
from twin.sampling.options import Progress

from . import parts
from .panels import panel
from .workspace import Opened, Request, Study, Workspace


def applies(opened: Opened) -> bool:
    return bool(opened.study.supply_study or opened.study.fleet_study)


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    own = "supply" if opened.study.supply_study else "fleet"
    return panel(own, opened.key, {"policy": policy if own == "fleet" else None})


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies |= {name: Study(_plan, parts.whole) for name in ("supply", "fleet")}


def _plan(opened: Opened, request: Request, progress: Progress) -> Result:
    result = twin.plan(opened.study, policy=request["policy"])
    if not opened.study.fleet_study:
        return result
    simulated = twin.run(opened.study, policy=request["policy"], replications=60, progress=progress)
    return replace(result, tables=result.tables | {"simulated": simulated.metrics})
