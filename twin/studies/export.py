"""The twin's own trajectory as an outage log."""

import os
from pathlib import Path

import polars as pl

from twin.errors import InputError
from twin.files import sheets
from twin.files.writing import write_file
from twin.records.export import as_log
from twin.results.folders import is_run, open_run
from twin.results.result import Result
from twin.sampling.options import DEFAULT_SEED
from twin.scenario.loading.reader import Overrides, Source
from twin.scenario.model import Scenario
from twin.studies.watch import watch


def export_log(
    source: Result | Source,
    path: str | os.PathLike[str] | None = None,
    *,
    policy: str | None = None,
    set: Overrides = None,
    replication: int = 0,
    seed: int = DEFAULT_SEED,
    replace: bool = False,
) -> pl.DataFrame:
    """One replication of a scenario, a result or a run folder, one row an outage; also as .csv or .xlsx."""
    if path and Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: end the name with .csv or .xlsx")
    if not isinstance(source, Result | Scenario) and is_run(source):
        source = open_run(source)
    if isinstance(source, Result) and (set or seed != DEFAULT_SEED):
        raise InputError("a finished run is exported as it is; --set and --seed go with a scenario")
    result = (
        source
        if isinstance(source, Result)
        else watch(source, policy=policy, set=set, replication=replication, seed=seed)
    )
    plant = result.scenario.under(policy) if result.scenario and "events" in result.tables else None
    events = result["events"].filter(policy=plant.policy, replication=replication) if plant else None
    if not plant or events is None or events.is_empty():
        raise InputError(
            f"this run kept no trajectory of replication {replication}; export from its scenario"
        )
    log = as_log(events, plant)
    if path:
        origin = (
            f"Simulated by Station Twin; not the records of a real plant. Begins {plant.start:%Y-%m-%d %H:%M}"
        )
        as_csv = Path(path).suffix.lower() == ".csv"
        about = pl.DataFrame({"about": [origin]})
        write_file(
            Path(path),
            sheets.csv(log, origin) if as_csv else sheets.xlsx({"simulated log": log, "about": about}),
            replace=replace,
        )
    return log
