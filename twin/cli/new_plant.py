"""`twin new FILE --from-log LOG`: what the log cannot tell, and the answer."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import twin
from twin.cli.arguments import pairs
from twin.cli.log_options import LogOptions, Until
from twin.cli.output_options import Output
from twin.errors import InputError
from twin.presentation.flags import flag

if TYPE_CHECKING:
    from twin.results.result import Result
    from twin.sampling.options import Progress


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="With --from-log")


@dataclass(frozen=True)
class PlantFacts:
    need: Annotated[int | None, _option("N", "How many units must run.")] = None
    demand: Annotated[str | None, _option("AMOUNT", "In the place of --need, such as '60 Mm3/d'.")] = None
    capacity: Annotated[
        list[str] | None, _option("TYPE=AMOUNT", "Of one unit, with --demand. Repeat it for each type.")
    ] = None
    lost_output: Annotated[
        str | None, _option("PRICE", "Of an hour with no output; with --demand also as '0.03 /m3'.")
    ] = None
    teams: Annotated[int | None, _option("N", "How many jobs the crew can do at once (default any).")] = None
    currency: Annotated[str | None, _option("NAME", "Of all prices.")] = None
    repair_cost: Annotated[str | None, _option("PRICE", "Where the log has none.")] = None
    repair_hours: Annotated[str | None, _option("HOURS", "Where the log has none.")] = None
    overhaul_cost: Annotated[str | None, _option("PRICE", "Where the log has none.")] = None
    overhaul_hours: Annotated[str | None, _option("HOURS", "Where the log has none.")] = None
    overhaul_every: Annotated[
        list[str] | None,
        _option("[TYPE=]HOURS", "Today's interval in running hours, or 'never', if the log's is misread."),
    ] = None
    log_from: Annotated[
        str | None, _option("DATE", "When the log begins. Units are new then, unless their ages are known.")
    ] = None
    until: Until = None


def from_log(file: Path, log: str, facts: PlantFacts, reading: LogOptions, output: Output) -> None:
    from twin.files.writing import check_new, write_file
    from twin.scenario.loading.writer import as_workbook
    from twin.studies.advice.evidence import FromLog
    from twin.studies.overhaul_interval import advised_plant, best_overhaul

    file = file if file.suffix or not file.name else file.with_suffix(".yaml")
    if file.suffix.lower() not in (".yaml", ".yml", ".xlsx"):
        raise InputError(f"{file}: end the name with .yaml or .xlsx")
    check_new(file, replace=output.force)
    given: dict[str, Any] = asdict(facts) | {
        "capacity": pairs("--capacity", facts.capacity or [], "TYPE=AMOUNT")
    }
    every = (text.rpartition("=") for text in facts.overhaul_every or ())
    given["overhaul_every"] = {kind or None: hours for kind, _, hours in every}
    given["since"] = given.pop("log_from")

    def study(progress: "Progress") -> "Result":
        made = reading.studied(log, lambda records: twin.new_plant(records, name=file.stem, **given))
        assert made.scenario
        result = best_overhaul(made.scenario, FromLog.of(made), progress=progress)
        plant = advised_plant(result)
        content = as_workbook(plant) if file.suffix.lower() == ".xlsx" else twin.dumps(plant).encode()
        write_file(file, content, replace=output.force)
        wrote = f"Wrote {file}."
        if len(plant.policies) > 1:
            wrote += (
                f" Other commands follow today's practice, or the advice with --policy {result.info['best']}."
            )
        return replace(result, info=result.info | {"file": str(file)}, notes=(*result.notes, wrote))

    output.deliver(study, _own_flag)


def _own_flag(setting: str) -> str:
    """`twin new` has a `--from` of its own, for the example to copy."""
    return "--log-from" if setting == "since" else flag(setting)
