"""The command for the planning studies."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import twin
from twin.cli import arguments as shared
from twin.cli.output_options import Output
from twin.studies.library import file_content

if TYPE_CHECKING:
    from twin.results.result import Result


def plan(
    scenario: shared.ScenarioName,
    feeds: Annotated[
        list[str] | None, typer.Option(metavar="STATION=A+B", help="Fix a station's feeds. May be repeated.")
    ] = None,
    write: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plan as an ordinary scenario.")
    ] = None,
    policy: shared.Policy = None,
    set: shared.Set = None,
    *,
    output: Output,
) -> None:
    """Which feeds should each station have, or which overhaul plan a fleet?"""
    from twin.files.writing import write_file

    fixed = shared.pairs("--feeds", feeds, "STATION=FEED+FEED, such as west=p5+generator")

    def study(_: object) -> "Result":
        loaded = twin.load(scenario, set=shared.overrides(set))
        result = twin.plan(loaded, feeds=fixed, policy=policy)
        if not write:
            return result
        write_file(
            write, file_content(twin.planned(loaded, feeds=fixed, policy=policy), write), replace=output.force
        )
        return replace(result, notes=(*result.notes, f"Wrote {write}."))

    output.deliver(study)
