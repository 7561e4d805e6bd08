"""Results as files to hand on."""

import inspect
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl

from twin.errors import InputError, unknown
from twin.files import sheets
from twin.files.writing import check_new, write_file
from twin.planning.plants import opened
from twin.presentation import answer
from twin.presentation.summary_sheet import summary_sheet
from twin.presentation.tables import summary
from twin.results.folders import is_run, open_run
from twin.results.result import BULK_TABLES, Result
from twin.scenario.loading.reader import Source
from twin.scenario.model import Scenario
from twin.studies.compare import compare
from twin.studies.run import run

_FORMATS = (".html", ".xlsx", ".csv", ".ics")


def report(
    source: Result | Source,
    path: str | os.PathLike[str] | None = None,
    *,
    table: str | None = None,
    replace: bool = False,
    policies: Sequence[str] | None = None,
    **options: Any,
) -> Path:
    """Write a result, a run folder or a scenario's study as .html, .xlsx or .csv, by the suffix of `path`.

    A scenario is compared if it has several policies, and else run, with the `options` of those studies.
    A workbook holds a summary and every short table, and a CSV file the metrics, unless `table` names one.
    """
    for name in options.keys() - inspect.signature(compare).parameters.keys():
        raise TypeError(f"report() got an unexpected keyword argument {name!r}")
    target = Path(path) if path else Path(f"{_name(source)}.html")
    suffix = target.suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"{target}: end the name with .html for a report, or .xlsx or .csv for tables")
    if table and suffix == ".html":
        raise InputError("a single table goes to a file ending in .xlsx or .csv")
    check_new(target, replace=replace)
    result = _result(source, policies, {name: value for name, value in options.items() if value is not None})
    return write_file(target, render(result, suffix, table), replace=replace)


def render(result: Result, suffix: str, table: str | None = None) -> bytes:
    if suffix == ".ics":
        from twin.presentation.plan_calendar import ics

        return ics(result)
    if suffix == ".html":
        from twin.presentation.html_report import html

        return html(result).encode()
    tables = {"metrics": result.metrics, **result.tables}
    if table and table not in tables:
        raise InputError(unknown("table", table, tables))
    if suffix == ".csv":
        return sheets.csv(tables[table or "metrics"])
    chosen = {
        name: frame for name, frame in tables.items() if (name == table if table else name not in BULK_TABLES)
    }
    return sheets.xlsx(chosen | {"about": _about(result)}, [] if table else list(summary_sheet(result)))


def _name(source: Result | Source) -> str:
    return "report" if isinstance(source, Result | Scenario) else Path(os.path.abspath(source)).stem


def _result(source: Result | Source, policies: Sequence[str] | None, options: dict[str, Any]) -> Result:
    if isinstance(source, Result) or (not isinstance(source, Scenario) and is_run(source)):
        if policies or options.get("set") or options.keys() & {"replications", "precision", "seed"}:
            raise InputError("a finished run is reported as it is; options of a study go with a scenario")
        return source if isinstance(source, Result) else open_run(source)
    scenario = opened(source, options.pop("set", None))
    names = policies or scenario.policy_names
    return (
        compare(scenario, policies=names, **options)
        if len(names) > 1
        else run(scenario, policy=names[0], **options)
    )


def _about(result: Result) -> pl.DataFrame:
    rows = [("study", answer.heading(result)), *(("reading", line) for line in summary.reading(result))]
    rows += [("note", note) for note in result.notes if note not in summary.reading(result)]
    rows += [("verdict", result.info["verdict"])] if "verdict" in result.info else []
    rows += [("assumed", line) for line in (result.scenario.assumptions if result.scenario else ())]
    return pl.DataFrame(rows, schema=["what", "text"], orient="row")
