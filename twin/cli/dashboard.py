"""The command that serves the dashboard."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import twin
from twin.cli.live import Live
from twin.cli.log_options import LogOptions, Since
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
        str | None,
        typer.Option(metavar="FILE", help="An outage log or historian export for Monitor to follow."),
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
    reading: LogOptions,
    live: Live,
    browser: Annotated[bool, typer.Option(help="Open a browser, when run from a terminal.")] = True,
) -> None:
    """Watch the plant, rehearse a decision and see the proof, in the browser."""
    import os
    import sys
    import webbrowser

    from twin.dashboards.server import serve
    from twin.dashboards.storage import Storage, default_folder
    from twin.dashboards.workspace import FollowedLog, Workspace

    def announce(address: str) -> None:
        if link:
            link.start()
        say(f"Station Twin is at {address} (Ctrl-C stops it)")
        if browser and sys.stdout.isatty():
            webbrowser.open(address)

    def first_plant() -> "twin.Scenario":
        plants = Workspace(source, folder=workspace)
        plant: twin.Scenario = plants.open(plants.first).scenario
        return plant

    live.check(log, reading)
    followed, link, files = None, None, [name for name in (log, reading.historian) if name]
    # A mistyped name is better told here than in the browser.
    if live.opcua:
        if log:
            replace(reading, running=None).of(log, first_plant())
        storage = Storage(workspace or default_folder())
        link = live.link(reading, os.environ.get("TWIN_OPCUA_PASSWORD"), storage.recording)
        files.insert(0, str(link.recording.path))
    elif log:
        live.read(log, reading, None, first_plant())
    else:
        reading.of_any(None)
    if files:
        read = partial(live.read, log, reading, link)
        followed = FollowedLog(files[0], read, since, tuple(files[1:]), link, 60 * live.stale_after)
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
