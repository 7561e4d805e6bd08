"""The commands that lead to a decision."""

from pathlib import Path
from typing import Annotated

import typer

import twin
from twin.cli import arguments as shared
from twin.cli.delivery import deliver, stopping_cleanly
from twin.cli.log_options import FromLog, Reading
from twin.cli.output import print_json, progress_bar, say
from twin.sampling.options import DEFAULT_SEED

Objective = Annotated[
    str | None,
    typer.Option(
        metavar="cost|npv|production|availability|unserved",
        help="What is best (default: cost, if anything has one).",
    ),
]
Policies = Annotated[
    list[str] | None,
    typer.Option("--policy", metavar="NAME", help="Only these; the first is the baseline. May be repeated."),
]


def compare(
    scenario: shared.ScenarioName,
    policy: Policies = None,
    objective: Objective = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    replications: shared.Replications = None,
    precision: shared.Precision = None,
    seed: shared.Seed = DEFAULT_SEED,
    workers: shared.Workers = None,
    engine: shared.Engine = "auto",
    scheduler: shared.Scheduler = None,
    *,
    from_log: FromLog,
    reading: Reading,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """Which policy is better, by how much, how surely?"""
    options = shared.simulation(set, replications, precision, seed, workers, engine, scheduler, coupling)
    options |= {"policies": policy, "objective": objective}
    plant = from_log.scenario(scenario, reading, options.pop("set"))
    deliver(lambda progress: twin.compare(plant, **options, progress=progress), out, force, json)


def optimise(
    scenario: shared.ScenarioName,
    vary: Annotated[
        list[str], typer.Option(metavar="PATH=LOW..HIGH", help="A range, or options A,B,C. May be repeated.")
    ],
    objective: Objective = None,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'METRIC>=VALUE'", help="A constraint, such as 'availability>=99%'. May be repeated."
        ),
    ] = None,
    policy: shared.Policy = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    replications: Annotated[
        int | None,
        typer.Option("--replications", "-n", help="For each finalist, and to confirm (default 640)."),
    ] = None,
    precision: shared.Precision = None,
    seed: shared.Seed = DEFAULT_SEED,
    workers: shared.Workers = None,
    engine: shared.Engine = "auto",
    scheduler: shared.Scheduler = None,
    *,
    from_log: FromLog,
    reading: Reading,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """Which setting is best?"""
    paths = shared.pairs("--vary", vary, "PATH=LOW..HIGH or PATH=A,B,C")
    options = shared.simulation(set, replications, precision, seed, workers, engine, scheduler, coupling)
    options |= {"policy": policy, "objective": objective, "require": require or ()}
    plant = from_log.scenario(scenario, reading, options.pop("set"))
    deliver(lambda progress: twin.optimise(plant, paths, **options, progress=progress), out, force, json)


def report(
    source: Annotated[
        str, typer.Argument(metavar="SCENARIO|RUN", help="A scenario to study, or a run folder.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="An .html report (default NAME.html), or tables as .xlsx or .csv.",
        ),
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one table to export (for CSV: metrics).")
    ] = None,
    policy: Policies = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    replications: shared.Replications = None,
    precision: shared.Precision = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same figures.")] = None,
    workers: shared.Workers = None,
    engine: shared.Engine = "auto",
    scheduler: shared.Scheduler = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """One HTML file with the verdict, charts and assumptions; or the tables as xlsx or CSV."""
    options = shared.simulation(set, replications, precision, seed, workers, engine, scheduler, coupling)
    with stopping_cleanly(), progress_bar() as progress:
        path = twin.report(
            source, out, table=table, replace=force, policies=policy, **options, progress=progress
        )
    if json:
        print_json({"file": str(path)})
    else:
        say(f"Wrote {path}")
