"""The options that commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from twin.errors import InputError
from twin.files.yaml_data import parse_value

_SIMULATION, _OUTPUT = "Simulation", "Output"

ScenarioName = Annotated[
    str, Argument(metavar="SCENARIO", help="A YAML file, or a name from `twin examples`.")
]
Policy = Annotated[str | None, Option(metavar="NAME", help="The maintenance policy (default: the first).")]
Set = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="PATH=VALUE", help="Override a value, as in crews.mechanics.size=2. May be repeated."
    ),
]
Replications = Annotated[
    int | None,
    Option(
        "--replications",
        "-n",
        help="How many (default 200); with --precision, the cap (default 10,000).",
        rich_help_panel=_SIMULATION,
    ),
]
Precision = Annotated[
    str | None,
    Option(
        metavar="SHARE",
        help="Run until the system's unavailability is known to this relative half-width, such as 5%.",
        rich_help_panel=_SIMULATION,
    ),
]
Seed = Annotated[int, Option(help="The same seed gives the same figures.", rich_help_panel=_SIMULATION)]
Workers = Annotated[
    int | None,
    Option(help="Cores to use (default: all); figures do not depend on it.", rich_help_panel=_SIMULATION),
]
Engine = Annotated[
    str, Option(metavar="auto|simpy|compiled", help="The simulation engine.", rich_help_panel=_SIMULATION)
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.", rich_help_panel=_SIMULATION)
]
Coupling = Annotated[
    str | None, Option(metavar="joint|sequential|none", help="How power depends on gas (default joint).")
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write a run folder.", rich_help_panel=_OUTPUT)]
Force = Annotated[
    bool, Option("--force", help="Replace earlier output of the same name.", rich_help_panel=_OUTPUT)
]
Json = Annotated[
    bool, Option("--json", help="Print one JSON object and nothing else.", rich_help_panel=_OUTPUT)
]


def pairs(option: str, items: list[str] | None, form: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items or ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals and value):
            raise InputError(f"{option} {item!r}: write {form}")
        if key in found:
            raise InputError(f"{option}: {key!r} is given twice")
        found[key] = value
    return found


def overrides(items: list[str] | None, coupling: str | None = None) -> dict[str, Any]:
    written = pairs("--set", items, "PATH=VALUE, such as crews.mechanics.size=2")
    return {path: parse_value(value) for path, value in written.items()} | (
        {"coupling": coupling} if coupling else {}
    )


def simulation(
    set: list[str] | None,
    replications: int | None,
    precision: str | None,
    seed: int | None,
    workers: int | None,
    engine: str,
    scheduler: str | None,
    coupling: str | None = None,
) -> dict[str, Any]:
    """The keyword arguments of a simulating study."""
    return {
        "set": overrides(set, coupling),
        "replications": replications,
        "precision": precision,
        "seed": seed,
        "workers": workers,
        "engine": engine,
        "scheduler": scheduler,
    }
