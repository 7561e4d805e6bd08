"""The options that say how to read a plant's records."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

import twin
from twin.cli.arguments import pairs
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.files.questions import Options

Outcome = TypeVar("Outcome")


def _option(*names: str, metavar: str | None = None, help: str) -> Any:
    return Option(*names, metavar=metavar, help=help, rich_help_panel="Reading the log")


Log = Annotated[
    str | None, _option(metavar="FILE", help="Start from the state in this log or historian export.")
]
At = Annotated[str | None, _option(metavar="DATE", help="The moment to start from (default: the log's end).")]
Since = Annotated[
    str | None,
    _option(
        "--from", metavar="DATE", help="When the log begins. Units are new then, unless their ages are known."
    ),
]
Until = Annotated[str | None, _option(metavar="DATE", help="When the log ends.")]
Kind = Annotated[
    str | None,
    _option(metavar="KIND", help="What the rows are: outages, runs, lives, events or repairs."),
]
Repeated = list[str] | None


@dataclass(frozen=True)
class LogOptions:
    column: Annotated[
        Repeated, _option(metavar="ROLE=HEADING", help="Such as unit=Asset; ROLE= for none. May be repeated.")
    ] = None
    ignore: Annotated[
        Repeated, _option(metavar="HEADING", help="Leave this column out. May be repeated.")
    ] = None
    where: Annotated[
        Repeated,
        _option(
            metavar="COLUMN=VALUE", help="Only such rows; also =A,B and !=, <, <=, >, >=. May be repeated."
        ),
    ] = None
    type: Annotated[
        Repeated,
        _option(
            metavar="WORD=TYPE",
            help="TYPE is failure, planned, minor, standby, stop, partial, running, end or ignore.",
        ),
    ] = None
    rename: Annotated[
        Repeated,
        _option(
            metavar="NAME=NAME", help="A unit, mode or task of the log, and the plant's. May be repeated."
        ),
    ] = None
    kind: Kind = None
    dates: Annotated[str | None, _option(metavar="dmy|mdy|ymd", help="Where the file leaves it open.")] = None
    time_unit: Annotated[
        str | None, _option(metavar="s|min|h|d|yr", help="Of durations whose heading names none (default h).")
    ] = None
    cost_scale: Annotated[
        Repeated,
        _option(metavar="HEADING=NUMBER", help="Multiply these costs, as by 1000. May be repeated."),
    ] = None
    time_zone: Annotated[
        str | None, _option(metavar="NAME", help="Of the plant's clocks, such as Europe/Kyiv.")
    ] = None
    far_dates: Annotated[
        str | None, _option(metavar="drop|keep", help="For rows dated decades from all the others.")
    ] = None
    observed: Annotated[
        Repeated,
        _option(
            metavar="UNIT=FROM..UNTIL",
            help="When a unit was in the log; or, for long silences, reported or always. May be repeated.",
        ),
    ] = None
    sheet: Annotated[str | None, _option(metavar="NAME", help="Of a workbook.")] = None
    commissioned: Annotated[
        Repeated,
        _option(metavar="[UNIT=]DATE", help="When units were new, if not at --from. May be repeated."),
    ] = None
    running: Annotated[
        Repeated,
        _option(
            metavar="'UNIT: TAG>LIMIT'",
            help="When a historian shows a unit running; a * in the tag stands for each unit's name.",
        ),
    ] = None
    historian: Annotated[
        str | None, _option(metavar="FILE", help="A historian's export, for the log's running time.")
    ] = None
    skip_bad_rows: Annotated[bool, _option("--skip-bad-rows", help="Set bad rows aside, and list them.")] = (
        False
    )

    def of(self, log: str, plant: "twin.Scenario | None" = None, *, growing: bool = False) -> "twin.Records":
        return twin.read_log(
            log, **self._options(), historian=self.historian, growing=growing, scenario=plant
        )

    def studied(self, log: str, study: Callable[["twin.Records"], Outcome]) -> Outcome:
        """The study's own questions come in one round with the reader's."""
        from twin.files.rounds import one_round
        from twin.records.reading.log import LogFile, in_one_form

        file, given = LogFile(log, historian=self.historian), in_one_form(self._options())

        def attempt(options: "Options") -> Outcome:
            return study(replace(file.read(options), is_on_trial=options != given))

        return one_round(attempt, given).unless_asked()

    def _options(self) -> "Options":
        from twin.records.reading.headings import ROLES
        from twin.records.reading.words import TYPES

        declined = [item for item in self.column or () if item.strip().endswith("=")]
        named = [item for item in self.column or () if item not in declined]
        columns = _pairs("--column", named, "ROLE=HEADING, such as unit=Asset")
        columns += [(item.strip()[:-1].strip(), "") for item in declined]
        types = _pairs("--type", self.type, "WORD=TYPE, such as PM01=failure")
        dated = (item.rpartition("=") for item in self.commissioned or ())
        # Either side may come first.
        columns = [(b, a) if a not in ROLES and b in ROLES else (a, b) for a, b in columns]
        if costs := [heading for role, heading in columns if role == "cost" and heading]:
            columns.append(("cost", "+".join(dict.fromkeys(costs))))
        return {
            "columns": dict(columns),
            "types": dict((b, a) if a in TYPES and b not in TYPES else (a, b) for a, b in types),
            "dates": self.dates,
            "sheet": self.sheet,
            "kind": self.kind,
            "skip_bad_rows": self.skip_bad_rows,
            "where": self.where,
            "ignore": self.ignore or (),
            "time_unit": self.time_unit,
            "cost_scale": dict(_pairs("--cost-scale", self.cost_scale, "HEADING=NUMBER, such as Cost=1000")),
            "time_zone": self.time_zone,
            "far_dates": self.far_dates,
            "observed": self.observed,
            "commissioned": {unit.strip() or None: date for unit, _, date in dated},
            "running": self.running,
            "rename": dict(
                _pairs("--rename", self.rename, "the log's NAME=the plant's, such as GPA-5=gpu-4")
            ),
        }

    def of_any(self, log: str | None, plant: "twin.Scenario | None" = None) -> "twin.Records | None":
        if not log and (self.where or self.running or self.historian or self.commissioned):
            raise InputError("--where, --running, --historian and --commissioned go with --log")
        if self.rename and not log:
            raise InputError("--rename goes with --log")
        return self.of(log, plant) if log else None


@dataclass(frozen=True)
class FromLog:
    """For a study that may start from the state in a log."""

    log: Log = None
    at: At = None
    horizon: Annotated[str | None, Option(metavar="DURATION", help="How far ahead, such as 30d.")] = None
    since: Since = None

    def scenario(self, source: str, reading: LogOptions, overrides: dict[str, Any]) -> "twin.Scenario":
        overrides = overrides | ({"horizon": self.horizon} if self.horizon else {})
        plant = twin.load(source, set=overrides)
        if records := reading.of_any(self.log, plant):
            return twin.from_log(plant, records, at=self.at, since=self.since)
        if self.at or self.since:
            raise InputError("--at and --from go with --log")
        return plant


def _pairs(option: str, items: list[str] | None, form: str) -> list[tuple[str, str]]:
    return [pair for item in items or () for pair in pairs(option, [item], form).items()]
