"""The list of commands. Each is imported and built only when it is asked for, to keep the start short."""

import inspect
from importlib import import_module
from typing import Any, NamedTuple

import typer
from typer.core import TyperGroup

from twin.cli.asking import asking
from twin.cli.groups import flattened


class Entry(NamedTuple):
    module: str
    function: str
    panel: str | None
    """Where the help lists it; None for another spelling, which it leaves out."""


COMMANDS = {
    "run": Entry("studies", "run", "Studies"),
    "compare": Entry("decisions", "compare", "Studies"),
    "optimise": Entry("decisions", "optimise", "Studies"),
    "sensitivity": Entry("decisions", "sensitivity", "Studies"),
    "schedule": Entry("schedule", "schedule", "Studies"),
    "analyse": Entry("studies", "analyse", "Studies"),
    "validate": Entry("studies", "validate", "Studies"),
    "plan": Entry("plan", "plan", "Studies"),
    "couplings": Entry("networks", "couplings", "Studies"),
    "report": Entry("decisions", "report", "Studies"),
    "optimize": Entry("decisions", "optimise", None),
    "analyze": Entry("studies", "analyse", None),
    "dashboard": Entry("dashboard", "dashboard", "Studies"),
    "fit": Entry("records", "fit", "Records"),
    "forecast": Entry("records", "forecast", "Records"),
    "backtest": Entry("records", "backtest", "Records"),
    "export": Entry("records", "export", "Records"),
    "serve-opcua": Entry("live", "serve_opcua", "Records"),
    "examples": Entry("library", "examples", "Scenarios"),
    "new": Entry("library", "new", "Scenarios"),
    "check": Entry("library", "check", "Scenarios"),
    "schema": Entry("library", "schema", "Scenarios"),
    "import": Entry("networks", "import_gaslib", "Scenarios"),
}


def _every_command() -> dict[str, Entry]:
    """A public function of `twin/cli/studies.py` needs no line above. The help lists it after the others."""
    studies = import_module("twin.cli.studies")
    return COMMANDS | {
        name: Entry("studies", name, "Studies")
        for name, function in inspect.getmembers(studies, inspect.isfunction)
        if function.__module__ == studies.__name__ and not name.startswith("_")
    }


class Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_every_command())

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        # Typer suggests the nearest to a mistyped name from those that are built.
        wanted = {cmd_name: COMMANDS[cmd_name]} if cmd_name in COMMANDS else _every_command()
        for name, entry in wanted.items():
            if name not in self.commands:
                self.commands[name] = _built(name, entry)
        return self.commands.get(cmd_name)


def _built(name: str, entry: Entry) -> Any:
    module, function, panel = entry
    command = flattened(asking(getattr(import_module(f"twin.cli.{module}"), function)))
    alone = typer.Typer(add_completion=False)
    alone.command(name, rich_help_panel=panel, hidden=panel is None)(command)
    return typer.main.get_command(alone)
