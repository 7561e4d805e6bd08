"""The `twin` command."""

import typer

from twin.cli import dashboard, decisions, library, networks, plan, records, studies
from twin.cli.exits import run_and_exit
from twin.cli.groups import flattened

app = typer.Typer(
    help="A reliability twin for gas compressor stations. SCENARIO is a YAML file or a bundled name.",
    epilog="Start with: twin run gk1-station-c",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    studies.run,
    decisions.compare,
    decisions.optimise,
    studies.analyse,
    studies.validate,
    plan.plan,
    networks.couplings,
    decisions.report,
):
    app.command(rich_help_panel="Studies")(flattened(command))
app.command("optimize", hidden=True)(flattened(decisions.optimise))
app.command("analyze", hidden=True)(studies.analyse)
app.command(rich_help_panel="Studies")(flattened(dashboard.dashboard))
for reading in (records.fit, records.forecast, records.backtest, records.export):
    app.command(rich_help_panel="Records")(flattened(reading))
for chore in (library.examples, library.new, library.check, library.schema):
    app.command(rich_help_panel="Scenarios")(chore)


app.command("import", rich_help_panel="Scenarios")(networks.import_gaslib)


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
    run_and_exit(lambda: app(prog_name="twin"))
