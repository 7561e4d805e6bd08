"""The twin against the formulas, and the connection schemes against their published figures."""

from collections.abc import Iterator

import polars as pl

from twin.presentation.layouts.layout import Charts, Layout
from twin.presentation.tables import (
    pipeline_tables,
)
from twin.presentation.tables.summary import TextTable
from twin.presentation.wording import (
    UNDEFINED,
    Row,
    number,
)
from twin.results.result import Result

_MOST_CHECKS = 40


def _validate_tables(result: Result) -> Iterator[TextTable]:
    judged = result["checks"].drop_nulls("metric").to_dicts()
    shown = [c for place, c in enumerate(judged) if place < _MOST_CHECKS or c["verdict"] == "disagrees"]
    headings = ["Subject", "Metric", "Formula", "Twin", "z", "Verdict"]
    for method in dict.fromkeys(check["method"] for check in shown):
        rows = [_check_cells(check) for check in shown if check["method"] == method]
        every = sum(check["method"] == method for check in judged)
        part = f" ({len(rows)} of {every} checks)" if len(rows) < every else ""
        yield TextTable(f"Twin against {method}{part}", headings, rows, words=2)
    if "lines" in result.tables:
        yield from pipeline_tables.checks(result)


def _check_cells(check: Row) -> list[str]:
    verdict = check["verdict"]
    se = check["se"]
    if verdict == "approximation" and check["error"] is not None:
        verdict += f", off by {number(check['error'], se, sign='+')}"
    z = UNDEFINED if check["z"] is None else f"{check['z']:+.1f}"
    return [
        check["subject"],
        check["metric"],
        number(check["formula"], se, 6),
        number(check["twin"], se, 6),
        z,
        verdict,
    ]


def _validate_charts(result: Result) -> Charts:
    from twin.presentation.charts import validation_charts

    assert result.scenario
    checks = result["checks"]
    scenario = result.scenario
    if checks["z"].count():
        yield validation_charts.z_scores(checks)
    judged = checks.filter(metric="availability").drop_nulls("z")
    judged = judged.sort(pl.col("subject").is_in(list(scenario.structure.parent)), maintain_order=True)
    if block := next(iter(judged["subject"]), scenario.headline):
        values = result["replications"].filter(subject=block, metric="availability")["value"]
        yield validation_charts.convergence(values, next(iter(judged["formula"]), None), block)
    states = result.metrics.filter(pl.col("metric").str.starts_with("units_out_"))
    solved = checks.filter(metric="units_out_0")["subject"]
    shown = sorted(solved, key=lambda name: -len(scenario.structure.members[name]))[:1]
    for block in dict.fromkeys([*states["subject"][:1], *shown]):
        yield validation_charts.state_shares(
            states.filter(subject=block), checks.filter(subject=block), block
        )


def _schemes_tables(result: Result) -> Iterator[TextTable]:
    shown = [
        f"{name}{chain}"
        for name in ("production_availability", "availability")
        for chain in ("", "_published")
    ]
    rows = [
        [str(row["rank"]), row["scheme"], row["type"], *(f"{row[column]:.6f}" for column in shown)]
        for row in result["schemes"].to_dicts()
    ]
    headings = ["Productivity, exact", "published", "Availability, exact", "published"]
    yield TextTable("Best first", ["Rank", "Scheme", "Type", *headings], rows, words=3)


def _schemes_charts(result: Result) -> Charts:
    from twin.presentation.charts import validation_charts

    yield validation_charts.schemes(result["schemes"])


LAYOUTS = {
    "validate": Layout(
        "Check of the simulation against formulas",
        _validate_tables,
        _validate_charts,
        is_check=True,
        draws_doubts=False,
    ),
    "schemes": Layout(
        "Choice of a redundancy scheme", _schemes_tables, _schemes_charts, describes_plant=False
    ),
}
