"""The commands for networks."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import twin
from twin.cli import arguments as shared
from twin.cli.output import print_json, say
from twin.cli.output_options import Force, Json, Output
from twin.cli.simulation_options import FixedSimulation
from twin.errors import InputError
from twin.studies.library import file_content


def couplings(
    scenario: shared.ScenarioName,
    policy: shared.Policy = None,
    set: shared.Set = None,
    *,
    simulation: FixedSimulation,
    output: Output,
) -> None:
    """How much does it matter that power depends on gas? The three couplings side by side."""
    options = simulation.keywords(set=shared.overrides(set))
    output.deliver(lambda progress: twin.couplings(scenario, policy=policy, **options, progress=progress))


def import_gaslib(
    files: Annotated[
        list[Path], Argument(metavar="NET [SCN]", help="The .scn file beside the .net is the default.")
    ],
    out: Annotated[Path | None, Option("--out", "-o", metavar="FILE", help="Default: NAME.yaml.")] = None,
    headroom: Annotated[
        str, Option(metavar="SHARE", help="What entries can give above their nomination.")
    ] = "25%",
    spread: Annotated[str, Option(metavar="SHARE", help="The standard deviation of daily demands.")] = "0%",
    repair: Annotated[str, Option(metavar="DURATION", help="The mean repair of a pipe.")] = "72h",
    force: Force = False,
    json: Json = False,
) -> None:
    """Turn a GasLib network and nomination into a scenario."""
    from twin.files.writing import write_file

    if len(files) > 2:
        raise InputError("give one .net file and one .scn file")
    net, *nomination = sorted(files, key=lambda path: path.suffix.lower() == ".scn")
    scenario = twin.import_gaslib(net, *nomination, headroom=headroom, spread=spread, repair=repair)
    path = write_file(out := out or Path(f"{net.stem}.yaml"), file_content(scenario, out), replace=force)
    if json:
        print_json({"file": str(path), "assumptions": scenario.assumptions})
    else:
        say(f"Wrote {path}: {scenario.description}")
        for assumption in scenario.assumptions:
            say(f"- {assumption}")
