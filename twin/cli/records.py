"""The commands that read a plant's own records."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import twin
from twin.cli import arguments as shared
from twin.cli.delivery import deliver
from twin.cli.output import print_json, say
from twin.scenario.errors import InputError
from twin.studies.options import DEFAULT_SEED

if TYPE_CHECKING:
    from twin.results.result import Result

_LOG = "Reading the log"
Log = Annotated[
    str | None, Option(metavar="FILE", help="Start from the state in this outage log.", rich_help_panel=_LOG)
]
At = Annotated[
    str | None,
    Option(metavar="DATE", help="The moment to start from (default: the log's end).", rich_help_panel=_LOG),
]
Since = Annotated[
    str | None, Option("--from", metavar="DATE", help="When the units were new.", rich_help_panel=_LOG)
]
Until = Annotated[str | None, Option(metavar="DATE", help="When the log ends.", rich_help_panel=_LOG)]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column", metavar="FIELD=HEADING", help="Such as unit=Asset. May be repeated.", rich_help_panel=_LOG
    ),
]
Types = Annotated[
    list[str] | None,
    Option(
        "--type",
        metavar="WORD=TYPE",
        help="TYPE is failure, planned, standby or ignore.",
        rich_help_panel=_LOG,
    ),
]
Dates = Annotated[
    str | None, Option(metavar="dmy|mdy|ymd", help="Where the file leaves it open.", rich_help_panel=_LOG)
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="Of a workbook.", rich_help_panel=_LOG)]
Skip = Annotated[
    bool, Option("--skip-bad-rows", help="Set bad rows aside, and list them.", rich_help_panel=_LOG)
]
Horizon = Annotated[str | None, Option(metavar="DURATION", help="How far ahead, such as 30d.")]


@dataclass(frozen=True)
class Reading:
    """How to read a log, as the options say."""

    columns: list[str] | None
    types: list[str] | None
    dates: str | None
    sheet: str | None
    skip_bad_rows: bool

    def of(self, log: str, kind: str | None = None) -> "twin.Records":
        from twin.records.words import FIELDS

        kinds = ("failure", "planned", "standby", "ignore", "end")
        columns = _pairs("--column", self.columns, "FIELD=HEADING, such as unit=Asset")
        types = _pairs("--type", self.types, "WORD=TYPE, such as PM01=failure")
        # Either side may come first.
        return twin.read_log(
            log,
            columns=dict((b, a) if a not in FIELDS and b in FIELDS else (a, b) for a, b in columns),
            types=dict((b, a) if a in kinds and b not in kinds else (a, b) for a, b in types),
            dates=self.dates,
            sheet=self.sheet,
            kind=kind,
            skip_bad_rows=self.skip_bad_rows,
        )

    def start(
        self,
        scenario: str,
        options: dict[str, Any],
        log: str | None,
        at: str | None,
        since: str | None,
        horizon: str | None,
    ) -> Any:
        """The scenario for a study that may start from a log. Uses up the `set` of `options`."""
        overrides = options.pop("set") | ({"horizon": horizon} if horizon else {})
        if log:
            return twin.from_log(scenario, self.of(log), at=at, since=since, set=overrides)
        if at or since:
            raise InputError("--at and --from go with --log")
        return twin.load(scenario, set=overrides)


def _pairs(option: str, items: list[str] | None, form: str) -> list[tuple[str, str]]:
    return [pair for item in items or () for pair in shared.pairs(option, [item], form).items()]


def fit(
    log: Annotated[str, Argument(metavar="LOG", help="An outage log, or a table of lives or event times.")],
    since: Since = None,
    until: Until = None,
    by: Annotated[
        str, Option(metavar="mode|unit|pooled", help="What to fit beside all records together.")
    ] = "mode",
    scenario: Annotated[
        str | None, Option(help="Write a copy of this scenario with the fitted laws.")
    ] = None,
    policy: Annotated[str | None, Option(help="The scenario's policy under which the log was kept.")] = None,
    set: shared.Set = None,
    write: Annotated[
        Path | None, Option(metavar="FILE", help="That copy (default NAME-fitted.yaml).")
    ] = None,
    kind: Annotated[str | None, Option(metavar="outages|lives|events|repairs", rich_help_panel=_LOG)] = None,
    column: Columns = None,
    type: Types = None,
    dates: Dates = None,
    sheet: Sheet = None,
    skip_bad_rows: Skip = False,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """Which laws do our records support?"""
    from twin.results.files import check_new, write_file

    if out and out.suffix in (".yaml", ".yml") and not write:
        write, out = out, None
    if write and write.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--write {write}: end the name with .yaml")
    if (write or set) and not scenario:
        raise InputError("name the scenario to copy with --scenario")
    copy = scenario and (write or Path(f"{Path(scenario).stem}-fitted.yaml"))
    if copy:
        check_new(copy, replace=force)

    def study(_: object) -> "Result":
        records = Reading(column, type, dates, sheet, skip_bad_rows).of(log, kind)
        plant = twin.load(scenario, set=shared.overrides(set)) if scenario else None
        result = twin.fit(records, since=since, until=until, by=by, scenario=plant, policy=policy)
        if not (copy and result.scenario):
            return result
        write_file(copy, twin.dumps(result.scenario, folder=copy.parent).encode(), replace=force)
        return replace(
            result, info=result.info | {"file": str(copy)}, notes=(*result.notes, f"Wrote {copy}.")
        )

    deliver(study, out, force, json)


def forecast(
    scenario: shared.ScenarioName,
    log: Log = None,
    at: At = None,
    horizon: Annotated[str | None, Option(metavar="DURATION", help="How far ahead (default 30d).")] = None,
    since: Since = None,
    column: Columns = None,
    type: Types = None,
    dates: Dates = None,
    sheet: Sheet = None,
    skip_bad_rows: Skip = False,
    policy: shared.Policy = None,
    set: shared.Set = None,
    replications: Annotated[
        int | None, Option("--replications", "-n", help="How many (default 2,000).")
    ] = None,
    precision: shared.Precision = None,
    seed: shared.Seed = DEFAULT_SEED,
    workers: shared.Workers = None,
    engine: shared.Engine = "auto",
    scheduler: shared.Scheduler = None,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """From today's state, what comes next?"""
    options = shared.simulation(set, replications, precision, seed, workers, engine, scheduler)
    options |= {"at": at, "since": since, "horizon": horizon, "policy": policy}
    options["log"] = log and Reading(column, type, dates, sheet, skip_bad_rows).of(log)
    deliver(lambda progress: twin.forecast(scenario, **options, progress=progress), out, force, json)


def backtest(
    scenario: shared.ScenarioName,
    log: Annotated[str, Option(metavar="FILE", help="The outage log.")],
    at: Annotated[str, Option(metavar="DATE", help="Fit up to this date, and forecast the rest.")],
    actuals: Annotated[
        Path | None, Option(metavar="FILE", help="Throughput, power and fuel by month.")
    ] = None,
    since: Since = None,
    until: Until = None,
    column: Columns = None,
    type: Types = None,
    dates: Dates = None,
    sheet: Sheet = None,
    skip_bad_rows: Skip = False,
    policy: shared.Policy = None,
    set: shared.Set = None,
    replications: shared.Replications = None,
    seed: shared.Seed = DEFAULT_SEED,
    workers: shared.Workers = None,
    engine: shared.Engine = "auto",
    scheduler: shared.Scheduler = None,
    out: shared.Out = None,
    force: shared.Force = False,
    json: shared.Json = False,
) -> None:
    """Would the twin have foreseen what happened?"""
    options = shared.simulation(set, replications, None, seed, workers, engine, scheduler)
    options |= {"at": at, "since": since, "until": until, "actuals": actuals, "policy": policy}
    del options["precision"]
    records = Reading(column, type, dates, sheet, skip_bad_rows).of(log)
    deliver(lambda progress: twin.backtest(scenario, records, **options, progress=progress), out, force, json)


def export(
    source: Annotated[str, Argument(metavar="SCENARIO|RUN", help="A scenario to simulate, or a run folder.")],
    out: Annotated[Path, Option("--out", "-o", metavar="FILE", help="A .csv or .xlsx file.")],
    replication: Annotated[int, Option(min=0, help="Which one, from 0.")] = 0,
    policy: shared.Policy = None,
    set: shared.Set = None,
    seed: shared.Seed = DEFAULT_SEED,
    force: shared.Force = False,
    json: shared.Json = False,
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
