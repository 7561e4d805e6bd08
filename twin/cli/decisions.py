"""The commands that lead to a decision."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

import twin
from twin.cli import arguments as shared
from twin.cli.delivery import stopping_cleanly
from twin.cli.log_options import FromLog, LogOptions
from twin.cli.output import print_json, progress_bar, say
from twin.cli.output_options import Force, Json, Output
from twin.cli.simulation_options import SEED, FixedSimulation, Simulation, replications_option
from twin.results.objectives import OBJECTIVES

Objective = Annotated[
    str | None,
    typer.Option(
        metavar="|".join(OBJECTIVES),
        help="What is best (default: cost, if anything has one).",
    ),
]
Policies = Annotated[
    list[str] | None,
    typer.Option("--policy", metavar="NAME", help="Only these; the first is the baseline. May be repeated."),
]
EndOfLife = Annotated[
    bool,
    typer.Option("--end-of-life", help="The plant closes at the horizon, so work put off past it is saved."),
]


@dataclass(frozen=True)
class SensitivitySimulation(FixedSimulation):
    replications: Annotated[int | None, replications_option("How many (default 3,200 to 8,000).")] = None


@dataclass(frozen=True)
class SearchSimulation(Simulation):
    replications: Annotated[
        int | None, replications_option("For each finalist, and to confirm (default 640).")
    ] = None


@dataclass(frozen=True)
class ReportSimulation(Simulation):
    """A run folder has its own seed, so one that is given must be told from the default."""

    seed: Annotated[int | None, SEED] = None  # type: ignore[assignment]


def compare(
    scenario: shared.ScenarioName,
    policy: Policies = None,
    objective: Objective = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    end_of_life: EndOfLife = False,
    *,
    simulation: Simulation,
    from_log: FromLog,
    reading: LogOptions,
    output: Output,
) -> None:
    """Which policy is better, by how much, how surely?"""
    options = simulation.keywords(policies=policy, objective=objective, end_of_life=end_of_life)
    plant = from_log.scenario(scenario, reading, shared.overrides(set, coupling))
    output.deliver(lambda progress: twin.compare(plant, **options, progress=progress))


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
    end_of_life: EndOfLife = False,
    *,
    simulation: SearchSimulation,
    from_log: FromLog,
    reading: LogOptions,
    output: Output,
) -> None:
    """Which setting is best?"""
    paths = shared.pairs("--vary", vary, "PATH=LOW..HIGH or PATH=A,B,C")
    options = simulation.keywords(
        policy=policy, objective=objective, end_of_life=end_of_life, require=require or ()
    )
    plant = from_log.scenario(scenario, reading, shared.overrides(set, coupling))
    output.deliver(lambda progress: twin.optimise(plant, paths, **options, progress=progress))


def sensitivity(
    scenario: shared.ScenarioName,
    policy: Policies = None,
    objective: Objective = None,
    move: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help="If the scenario has no doubts, how far to move each input (default 25%)."
        ),
    ] = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    end_of_life: EndOfLife = False,
    *,
    simulation: SensitivitySimulation,
    from_log: FromLog,
    reading: LogOptions,
    output: Output,
) -> None:
    """Which inputs move the objective, and which could turn the choice?"""
    options = simulation.keywords(policies=policy, objective=objective, move=move, end_of_life=end_of_life)
    plant = from_log.scenario(scenario, reading, shared.overrides(set, coupling))
    output.deliver(lambda progress: twin.sensitivity(plant, **options, progress=progress))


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
    *,
    simulation: ReportSimulation,
    force: Force = False,
    json: Json = False,
) -> None:
    """One HTML file with the verdict, charts and assumptions; or the tables as xlsx or CSV."""
    options = simulation.keywords(set=shared.overrides(set, coupling))
    with stopping_cleanly(), progress_bar() as progress:
        path = twin.report(
            source, out, table=table, replace=force, policies=policy, **options, progress=progress
        )
    if json:
        print_json({"file": str(path)})
    else:
        say(f"Wrote {path}")
