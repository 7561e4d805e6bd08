"""The commands that study a plant."""

from typing import Annotated

import typer

import twin
from twin.cli import arguments as shared
from twin.cli.output_options import Output
from twin.cli.simulation_options import Simulation
from twin.errors import InputError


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
    *,
    simulation: Simulation,
    output: Output,
) -> None:
    """What will this plant deliver and cost?"""
    options = simulation.keywords(set=shared.overrides(set, coupling))
    output.deliver(
        lambda progress: twin.run(
            scenario, policy=policy, monthly=monthly, yearly=yearly, **options, progress=progress
        )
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
    *,
    output: Output,
) -> None:
    """What do the formulas say? No simulation."""
    if schemes:
        if set or policy or (scenario and nu):
            raise InputError(
                "--schemes takes one ν or unit type, and no scenario: twin analyse --schemes GTN-16"
            )
        output.deliver(lambda _: twin.rank_schemes(nu or scenario, teams=1 if teams is None else teams))
    elif nu or teams is not None:
        raise InputError("--nu and --teams go with --schemes")
    elif scenario:
        output.deliver(lambda _: twin.analyse(scenario, policy=policy, set=shared.overrides(set, coupling)))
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
    *,
    simulation: Simulation,
    output: Output,
) -> None:
    """Do the twin and the formulas agree? Exits 1 if an exact formula disagrees."""
    options = simulation.keywords(set=shared.overrides(set, coupling))
    result = output.deliver(
        lambda progress: twin.validate(scenario, policy=policy, engines=engines, **options, progress=progress)
    )
    raise typer.Exit(0 if result.info["agrees"] else 1)
