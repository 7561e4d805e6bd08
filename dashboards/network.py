"""Network: who goes short, where and when, and what the coupling of gas and power changes."""

from typing import Any

from dash import Dash, html

import twin
from twin import Result
from twin.presentation.charts import network_charts
from twin.presentation.tables import network_tables
from twin.presentation.tables.summary import Figures
from twin.sampling.options import Progress
from twin.scenario.network import wiring

from . import parts
from .panels import panel
from .workspace import Opened, Request, Study, Workspace

_REPLICATIONS = 100


def applies(opened: Opened) -> bool:
    return all(opened.scenario.under(policy).networks for policy in opened.scenario.policy_names)


def layout(workspace: Workspace, opened: Opened, policy: str) -> Any:
    shown: list[Any] = [panel("network", opened.key, {"policy": policy})]
    if wiring.burners(opened.scenario.under(policy)):
        shown += [
            html.H2("The couplings compared", className="section"),
            panel("couplings", opened.key, {"policy": policy}),
        ]
    return shown


def register(app: Dash, workspace: Workspace) -> None:
    workspace.studies |= {"network": Study(_run, _show), "couplings": Study(_couplings, parts.whole)}


def _run(opened: Opened, request: Request, progress: Progress) -> Result:
    if opened.saved and opened.saved.command == "run":
        return opened.saved
    return twin.run(
        opened.scenario,
        policy=request["policy"],
        monthly=False,
        replications=_REPLICATIONS,
        progress=progress,
    )


def _couplings(opened: Opened, request: Request, progress: Progress) -> Result:
    return twin.couplings(
        opened.scenario, policy=request["policy"], replications=_REPLICATIONS, progress=progress
    )


def _show(result: Result) -> list[Any]:
    figures = Figures(result)
    drawn = (
        figure
        for net in sorted(figures.scenario.networks)
        for figure in network_charts.of_network(
            figures.scenario, net, result.metrics, result["unserved_by_month"]
        )
    )
    return [
        *parts.verdict(result),
        parts.charts(drawn),
        parts.tables(one for one in network_tables.of_policy(figures) if one.rows),
    ]
