"""The `twin` command."""

import atexit
import gc

import typer

from twin.cli.commands import Commands
from twin.cli.exits import run_and_exit

app = typer.Typer(
    cls=Commands,
    help="A reliability twin for gas compressor stations. SCENARIO is a YAML file or a bundled name.",
    epilog="Start with: twin run gk1-station-c",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"station-twin {version('station-twin')}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    # As it exits, Python would search every imported library for garbage: a quarter of a short command.
    atexit.register(gc.freeze)
    run_and_exit(lambda: app(prog_name="twin"))
