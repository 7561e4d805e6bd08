"""The commands that list, copy and check scenarios."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import twin
from twin.cli import arguments as shared
from twin.cli.log_options import LogOptions
from twin.cli.new_plant import PlantFacts, from_log
from twin.cli.output import print_json, printable, say, table
from twin.cli.output_options import Json, Output
from twin.errors import InputError


def examples(json: Json = False) -> None:
    """List the bundled scenarios."""
    found = twin.list_examples()
    if json:
        print_json({"examples": found.to_dicts()})
    else:
        table("Bundled scenarios", ["Name", "What it shows"], found.rows(), words=2)
        say("\nRun one with `twin run NAME`; copy one with `twin new FILE --from NAME`.")


def new(
    file: Annotated[
        Path, typer.Argument(help="The file to create: YAML, or a workbook if it ends in .xlsx.")
    ],
    example: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="NAME", help="A bundled scenario (default gk1-station-c), or your file."
        ),
    ] = None,
    log: Annotated[
        str | None,
        typer.Option(
            "--from-log", metavar="LOG", help="Make it from this outage log, and plan its overhauls."
        ),
    ] = None,
    *,
    facts: PlantFacts,
    reading: LogOptions,
    output: Output,
) -> None:
    """Start a scenario of your own, from a bundled one or from your outage log."""
    if log and example:
        raise InputError("give --from or --from-log, not both; the log's first date is --log-from")
    if log:
        return from_log(file, log, facts, reading, output)
    if (facts, reading, output) != (PlantFacts(), LogOptions(), Output(json=output.json)):
        raise InputError("of these options, only --from and --json go without --from-log")
    json = output.json
    path = twin.new(file, example=example)
    if json:
        print_json({"file": str(path)})
    else:
        say(f"Wrote {path}. Edit it, then: twin run {path}")


def check(scenario: shared.ScenarioName, set: shared.Set = None, json: Json = False) -> None:
    """Check a scenario without running it. Exits 2 with every problem."""
    from twin.scenario.cautions import cautions

    overrides = shared.overrides(set)
    try:
        whole = twin.load(scenario, set=overrides)
    except InputError as error:
        problems, notes = list(error.problems), []
    else:
        problems, notes = [], cautions(map(whole.under, whole.policy_names))
    if json:
        print_json(
            {"ok": not problems, "problems": [asdict(problem) for problem in problems], "notes": notes}
        )
    if problems:
        raise InputError(*problems)
    if not json:
        print(printable("\n".join([f"{scenario}: no problems", *notes])))


def schema(json: Annotated[bool, typer.Option("--json", hidden=True)] = True) -> None:
    """Print the JSON Schema of the scenario format, for editors."""
    print_json(twin.schema())
