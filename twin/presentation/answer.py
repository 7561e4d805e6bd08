"""The parts of a result's answer, as its study's layout gives them. Front ends begin here."""

from typing import TYPE_CHECKING

from twin.presentation.layouts import checks, decisions, performance, plans, records
from twin.presentation.layouts.advice import advice_on
from twin.presentation.layouts.layout import Layout
from twin.presentation.tables.summary import TextTable
from twin.presentation.wording import counted, duration
from twin.results.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

LAYOUTS = performance.LAYOUTS | checks.LAYOUTS | decisions.LAYOUTS | plans.LAYOUTS | records.LAYOUTS
"""By the result's `command`."""


def layout_of(result: Result) -> Layout:
    layout = LAYOUTS.get(result.command, Layout("Results"))
    # The overhaul advice keeps the command of the study that it ends in, as its released JSON does.
    return advice_on(layout, result) if "advice" in result.info else layout


def heading(result: Result) -> str:
    if "title" in result.info or not result.scenario:
        return str(result.info["title"])
    name = result.scenario.name
    if layout_of(result).names_its_policy and result.scenario.policies:
        name += f", policy {result.scenario.policy}"
    if "replications" not in result.info:
        return f"{name}: by formula"
    runs = counted(result.info["replications"], "simulated replication")
    return (
        f"{name}: {runs} of {duration(result.scenario.horizon)}, seed "
        f"{result.info['seed']}, {result.info['engine']} engine"
    )


def verdict(result: Result) -> str:
    return result.info.get("verdict") or layout_of(result).headline(result)


def legend(result: Result) -> str:
    return layout_of(result).legend(result)


def text_tables(result: Result) -> list[TextTable]:
    """What was found in a log, if one was sorted, and then the study's own. None is empty."""
    found = TextTable("Found in the log", ["Pattern"], [[line] for line in result.info.get("found", ())])
    return [table for table in (found, *layout_of(result).tables(result)) if table.rows]


def charts(result: Result) -> list["Figure"]:
    return list(layout_of(result).charts(result))
