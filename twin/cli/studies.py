"""The commands that study a plant."""

from typing import Annotated

import typer

import twin
from twin.cli import arguments as shared
from twin.cli.delivery import deliver
from twin.errors import InputError
from twin.sampling.options import DEFAULT_SEED


def run(
    scenario: shared.ScenarioName,
    policy: shared.Policy = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    monthly: Annotated[
        bool | None, typer.Option(help="Figures by calendar month (default: with a store, power or fuel).")
    ] = None,
    yearly: Annotated[
        bool | None, typer.Option(help="IEEE 762 indices by calendar year (default: with monthly figures).")
    ] = None,
    replications: shared.Replications = None,
    precision: shared.Precision = None,
    seed: shared.Seed = DEFAULT_SEED,
    workers: shared.Workers = None,
    engine: shared.Engine = "auto",
    scheduler: shared.Scheduler = None,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """What will this plant deliver and cost?"""
    options = shared.simulation(set, replications, precision, seed, workers, engine, scheduler, coupling)
    deliver(
        lambda progress: twin.run(
            scenario, policy=policy, monthly=monthly, yearly=yearly, **options, progress=progress
        ),
        out,
        force,
        json,
    )


def analyse(
    scenario: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO]", help="A YAML file or a bundled name; with --schemes, ν or a unit type."
        ),
    ] = None,
    policy: shared.Policy = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    schemes: Annotated[bool, typer.Option("--schemes", help="Rank the ten connection schemes.")] = False,
    nu: Annotated[
        str | None,
        typer.Option(
            "--nu", "--unit-type", help="Mean repair over mean life, or a unit type such as GTN-16."
        ),
    ] = None,
    teams: Annotated[int | None, typer.Option(help="Repair teams, for --schemes (default 1).")] = None,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """What do the formulas say? No simulation."""
    if schemes:
        if set or policy or (scenario and nu):
            raise InputError(
                "--schemes takes one ν or unit type, and no scenario: twin analyse --schemes GTN-16"
            )
        deliver(
            lambda _: twin.rank_schemes(nu or scenario, teams=1 if teams is None else teams), out, force, json
        )
    elif nu or teams is not None:
        raise InputError("--nu and --teams go with --schemes")
    elif scenario:
        deliver(
            lambda _: twin.analyse(scenario, policy=policy, set=shared.overrides(set, coupling)),
            out,
            force,
            json,
        )
    else:
        raise InputError("name a SCENARIO, or rank connection schemes with --schemes")


def validate(
    scenario: shared.ScenarioName,
    policy: shared.Policy = None,
    set: shared.Set = None,
    coupling: shared.Coupling = None,
    engines: Annotated[
        bool, typer.Option("--engines", help="Also compare the two engines, event for event.")
    ] = False,
    replications: shared.Replications = None,
    precision: shared.Precision = None,
    seed: shared.Seed = DEFAULT_SEED,
    workers: shared.Workers = None,
    engine: shared.Engine = "auto",
    scheduler: shared.Scheduler = None,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """Do the twin and the formulas agree? Exits 1 if an exact formula disagrees."""
    options = shared.simulation(set, replications, precision, seed, workers, engine, scheduler, coupling)
    result = deliver(
        lambda progress: twin.validate(
            scenario, policy=policy, engines=engines, **options, progress=progress
        ),
        out,
        force,
        json,
    )
    raise typer.Exit(0 if result.info["agrees"] else 1)
