"""The options by which Monitor follows the real plant, and the command that serves a simulated one."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import twin
from twin.cli.log_options import LogOptions
from twin.cli.output import say
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.live.link import Link


def _option(metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(metavar=metavar, help=help, rich_help_panel="Following the plant", **more)


def _file(help: str) -> Any:
    return _option("FILE", help, exists=True, dir_okay=False)


@dataclass(frozen=True)
class Live:
    opcua: Annotated[str | None, _option("opc.tcp://HOST:PORT", "A server for Monitor to follow.")] = None
    opcua_user: Annotated[str | None, _option("NAME", "Its password is TWIN_OPCUA_PASSWORD.")] = None
    opcua_certificate: Annotated[Path | None, _file("Yours, to sign and encrypt the link.")] = None
    opcua_key: Annotated[Path | None, _file("The private key of that certificate.")] = None
    opcua_server_certificate: Annotated[Path | None, _file("The server's; no other is trusted.")] = None
    tripped: Annotated[
        list[str] | None, _option("'UNIT: TAG=1'", "When a unit stands failed; written as --running is.")
    ] = None
    stale_after: Annotated[
        float, _option("MINUTES", "An export whose last reading is older shows as unknown.", min=0)
    ] = 120.0

    def check(self, log: str | None, reading: LogOptions) -> None:
        files = self.opcua_certificate, self.opcua_key, self.opcua_server_certificate
        if not self.opcua and (self.opcua_user or any(files)):
            raise InputError("a user name and certificates go with --opcua")
        if (self.opcua or self.tripped) and not reading.running:
            raise InputError('--opcua and --tripped need a rule such as --running "UNIT: TAG>5000"')
        if self.opcua and reading.historian:
            raise InputError("give --opcua or --historian, and not both")
        if self.tripped and (reading.historian or (self.opcua and log)):
            raise InputError("the outage log gives the failures, so leave out --tripped")

    def link(self, reading: LogOptions, password: str | None, file_for: Callable[[str], Path]) -> "Link":
        from twin.live.link import Access, Link
        from twin.live.recording import Recording

        assert self.opcua
        files = self.opcua_certificate, self.opcua_key, self.opcua_server_certificate
        access = Access(self.opcua, self.opcua_user, password, *files)
        rules = [*(reading.running or ()), *(self.tripped or ())]
        return Link(access, rules, Recording(file_for(self.opcua)))

    def read(
        self, log: str | None, reading: LogOptions, link: "Link | None", plant: "twin.Scenario | None" = None
    ) -> "twin.Records":
        from twin.live import readings

        if link and not log:
            return readings.recorded(link.recording, reading.running or (), self.tripped or ())
        assert log
        if link:
            running = readings.running_rules(link.recording, reading.running or ())
            return replace(reading, historian=str(link.recording.path), running=running).of(
                log, plant, growing=True
            )
        records = reading.of(log, plant, growing=True)
        if not self.tripped:
            return records
        return readings.with_trips(
            records, replace(reading, running=self.tripped).of(log, plant, growing=True)
        )


def serve_opcua(
    source: Annotated[str, typer.Argument(metavar="SCENARIO", help="A file, or an example's name.")],
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 4840,
    speed: Annotated[float, typer.Option(min=0, max=1e6, help="Simulated hours in a second.")] = 10.0,
) -> None:
    """Serve a simulated plant over OPC UA on 127.0.0.1, to try Monitor's link."""
    from twin.live import simulated

    def announce(address: str) -> None:
        say(f"A SIMULATED plant is at {address} (Ctrl-C stops it). To follow it:")
        say(f"twin dashboard {shlex.quote(source)} --opcua {address} {simulated.RULES}")

    simulated.serve(twin.run(source, replications=1), port, speed, announce)
