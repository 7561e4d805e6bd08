"""The command that serves the dashboard."""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.log_options import Reading, Since
from twin.cli.output import say


def dashboard(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SCENARIO|RUN]", help="What to open (default: your last plant, or an example)."
        ),
    ] = None,
    host: Annotated[
        str, typer.Option(help="Any address but this machine's own needs a password.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    password: Annotated[
        str | None, typer.Option(envvar="TWIN_PASSWORD", help="Asked for by the browser, with any user name.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Another name by which this server is reached.")
    ] = None,
    log: Annotated[
        str | None, typer.Option(metavar="FILE", help="An outage log for Monitor to follow.")
    ] = None,
    since: Since = None,
    workspace: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            envvar="TWIN_WORKSPACE",
            help="Where plants, logs and results are kept (default ~/station-twin).",
        ),
    ] = None,
    *,
    reading: Reading,
    browser: Annotated[bool, typer.Option(help="Open a browser, when run from a terminal.")] = True,
) -> None:
    """Watch the plant, rehearse a decision and see the proof, in the browser."""
    import sys
    import webbrowser

    from twin.dashboards.server import serve
    from twin.dashboards.workspace import FollowedLog

    def announce(address: str) -> None:
        say(f"Station Twin is at {address} (Ctrl-C stops it)")
        if browser and sys.stdout.isatty():
            webbrowser.open(address)

    followed = None
    # A mistyped name is better told here than in the browser.
    if reading.of_any(log) and log:
        followed = FollowedLog(log, lambda: reading.of(log), since)
    serve(
        source,
        followed,
        folder=workspace,
        host=host,
        port=port,
        password=password,
        names=allow_host or (),
        announce=announce,
    )
