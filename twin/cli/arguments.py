"""The arguments that name a scenario and change it."""

from typing import Annotated, Any

from typer import Argument, Option

from twin.errors import InputError
from twin.files.yaml_data import parse_value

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
Coupling = Annotated[
    str | None, Option(metavar="joint|sequential|none", help="How power depends on gas (default joint).")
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
