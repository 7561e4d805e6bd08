"""The command that dates the work."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import twin
from twin.cli import arguments as shared
from twin.cli.decisions import Objective
from twin.cli.log_options import FromLog, LogOptions
from twin.cli.output_options import Output
from twin.cli.simulation_options import FixedSimulation
from twin.files.writing import check_new, write_file
from twin.sampling.options import Progress

if TYPE_CHECKING:
    from twin.results.result import Result


def schedule(
    scenario: shared.ScenarioName,
    slip: Annotated[str, Option(metavar="DURATION", help="How far a task may move either way.")] = "14 d",
    pin: Annotated[
        list[str] | None, Option(metavar="JOB=DATE", help="Give a job its date. May be repeated.")
    ] = None,
    write: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE", help="The plan as .xlsx, .ics or .html, or as a .yaml scenario. May be repeated."
        ),
    ] = None,
    policy: shared.Policy = None,
    objective: Objective = None,
    set: shared.Set = None,
    *,
    simulation: FixedSimulation,
    from_log: FromLog,
    reading: LogOptions,
    output: Output,
) -> None:
    """On which days should the work be done?"""
    pins = shared.pairs("--pin", pin or [], "JOB=DATE")
    options = simulation.keywords(
        slip=slip, pins=pins, policy=policy, objective=objective, horizon=from_log.horizon
    )
    plant = from_log.scenario(scenario, reading, shared.overrides(set))
    for path in write or ():
        check_new(path, replace=output.force)
        if path.suffix.lower() not in (".xlsx", ".ics", ".html", ".yaml", ".yml"):
            raise twin.InputError(f"{path}: end the name with .xlsx, .ics, .html or .yaml")

    def study(progress: Progress | None) -> "Result":
        result = twin.schedule(plant, **options, progress=progress)
        for path in write or ():
            if path.suffix.lower() in (".yaml", ".yml") and result.scenario:
                write_file(
                    path, twin.dumps(result.scenario, folder=path.parent).encode(), replace=output.force
                )
            else:
                twin.report(result, path, replace=output.force)
        return replace(result, notes=(*result.notes, *(f"Wrote {path}." for path in write or ())))

    output.deliver(study)
