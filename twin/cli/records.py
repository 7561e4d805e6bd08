"""The commands that read a plant's own records."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import twin
from twin.cli import arguments as shared
from twin.cli.log_options import At, Log, LogOptions, Since, Until
from twin.cli.output import print_json, say
from twin.cli.output_options import Force, Json, Output
from twin.cli.simulation_options import SEED, FixedSimulation, Simulation, replications_option
from twin.errors import InputError
from twin.sampling.options import DEFAULT_SEED

if TYPE_CHECKING:
    from twin.results.result import Result


@dataclass(frozen=True)
class ForecastSimulation(Simulation):
    replications: Annotated[int | None, replications_option("How many (default 2,000).")] = None


def fit(
    log: Annotated[
        str, Argument(metavar="LOG", help="An outage log, a historian's export, or a table of times.")
    ],
    since: Since = None,
    until: Until = None,
    by: Annotated[
        str, Option(metavar="mode|unit|pooled", help="What to fit beside all records together.")
    ] = "mode",
    scenario: Annotated[
        str | None, Option(help="Write a copy of this scenario with the fitted distributions.")
    ] = None,
    policy: Annotated[str | None, Option(help="The scenario's policy under which the log was kept.")] = None,
    set: shared.Set = None,
    write: Annotated[
        Path | None, Option(metavar="FILE", help="That copy (default NAME-fitted.yaml).")
    ] = None,
    doubt: Annotated[
        bool, Option(help="Write what the records leave open, or the best estimates only.")
    ] = True,
    *,
    reading: LogOptions,
    output: Output,
) -> None:
    """Which distributions do our records support?"""
    from twin.files.writing import check_new, write_file
    from twin.studies.library import file_content

    if output.out and output.out.suffix in (".yaml", ".yml") and not write:
        write, output = output.out, replace(output, out=None)
    if write and write.suffix.lower() not in (".yaml", ".yml", ".xlsx"):
        raise InputError(f"--write {write}: end the name with .yaml or .xlsx")
    if (write or set) and not scenario:
        raise InputError("name the scenario to copy with --scenario")
    copy = scenario and (write or Path(f"{Path(scenario).stem}-fitted.yaml"))
    if copy:
        check_new(copy, replace=output.force)

    def study(_: object) -> "Result":
        plant = twin.load(scenario, set=shared.overrides(set)) if scenario else None
        records = reading.of(log, plant)
        result = twin.fit(
            records, since=since, until=until, by=by, scenario=plant, policy=policy, doubt=doubt
        )
        if not (copy and result.scenario):
            return result
        write_file(copy, file_content(result.scenario, copy), replace=output.force)
        return replace(
            result, info=result.info | {"file": str(copy)}, notes=(*result.notes, f"Wrote {copy}.")
        )

    output.deliver(study)


def forecast(
    scenario: shared.ScenarioName,
    log: Log = None,
    at: At = None,
    horizon: Annotated[str | None, Option(metavar="DURATION", help="How far ahead (default 30d).")] = None,
    since: Since = None,
    *,
    reading: LogOptions,
    policy: shared.Policy = None,
    set: shared.Set = None,
    simulation: ForecastSimulation,
    output: Output,
) -> None:
    """From today's state, what comes next?"""
    options = simulation.keywords(set=shared.overrides(set))
    options |= {"at": at, "since": since, "horizon": horizon, "policy": policy}
    options["log"] = reading.of_any(log, twin.load(scenario, set={"horizon": "30 d"} | shared.overrides(set)))
    output.deliver(lambda progress: twin.forecast(scenario, **options, progress=progress))


def backtest(
    scenario: shared.ScenarioName,
    log: Annotated[str, Option(metavar="FILE", help="The outage log.")],
    at: Annotated[str, Option(metavar="DATE", help="Fit up to this date, and forecast the rest.")],
    actuals: Annotated[
        Path | None, Option(metavar="FILE", help="Throughput, power and fuel by month.")
    ] = None,
    since: Since = None,
    until: Until = None,
    *,
    reading: LogOptions,
    policy: shared.Policy = None,
    set: shared.Set = None,
    simulation: FixedSimulation,
    output: Output,
) -> None:
    """Would the twin have foreseen what happened?"""
    options = simulation.keywords(set=shared.overrides(set))
    options |= {"at": at, "since": since, "until": until, "actuals": actuals, "policy": policy}
    records = reading.of(log, twin.load(scenario, set=shared.overrides(set)))
    output.deliver(lambda progress: twin.backtest(scenario, records, **options, progress=progress))


def export(
    source: Annotated[str, Argument(metavar="SCENARIO|RUN", help="A scenario to simulate, or a run folder.")],
    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="A .csv or .xlsx file.")],
    replication: Annotated[int, Option(min=0, help="Which one, from 0.")] = 0,
    policy: shared.Policy = None,
    set: shared.Set = None,
    seed: Annotated[int, SEED] = DEFAULT_SEED,
    force: Force = False,
    json: Json = False,
) -> None:
    """Write one simulated history as an outage log."""
    log = twin.export_log(
        source,
        out,
        policy=policy,
        set=shared.overrides(set),
        replication=replication,
        seed=seed,
        replace=force,
    )
    if json:
        print_json({"file": str(out), "rows": log.height})
    else:
        say(f"Wrote {log.height:,} simulated outages to {out}")
