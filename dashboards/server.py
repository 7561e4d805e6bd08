"""Serving the dashboard, to this machine alone unless there is a password."""

import hmac
import ipaddress
import socket
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import flask
import waitress

from twin import InputError

from .app import create
from .workspace import FollowedLog

_LOCAL = {"localhost", "127.0.0.1", "::1"}
# A table of 200 MB, in base64.
_LARGEST_REQUEST = 280_000_000
# The browser itself then refuses any request to another host.
_SOURCES = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:"
_HEADERS = {
    "Content-Security-Policy": f"{_SOURCES}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    with suppress(ValueError):
        return ipaddress.ip_address(name)
    return None


def _host_of(url: str) -> str:
    with suppress(ValueError):
        return urlsplit(url).hostname or ""
    return ""


def guard(server: flask.Flask, host: str, password: str | None, names: Collection[str] = ()) -> None:
    address = _address(host)
    if not (password or host == "localhost" or (address and address.is_loopback)):
        raise InputError(f"serving on {host} needs a password: set TWIN_PASSWORD, or give --password")
    everywhere = bool(address and address.is_unspecified)
    known = {
        name.lower() for name in (*_LOCAL, host, *names, *([socket.gethostname()] if everywhere else ()))
    }

    def refuse() -> flask.Response | None:
        request = flask.request
        asked, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        name = _host_of(f"//{asked}")
        # A number cannot be rebound to this machine by a stranger's name server, as a name can.
        if "@" in asked or not (name in known or (everywhere and _address(name))):
            return flask.Response("Unknown host; see --allow-host.", 403, mimetype="text/plain")
        if origin and _host_of(origin) != name:
            return flask.Response("Requests from other sites are refused.", 403, mimetype="text/plain")
        given = (request.authorization and request.authorization.password) or ""
        if password and not hmac.compare_digest(given.encode(), password.encode()):
            return flask.Response(
                "A password is needed.", 401, {"WWW-Authenticate": 'Basic realm="Station Twin"'}
            )
        return None

    def protect(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    server.before_request_funcs.setdefault(None, []).insert(0, refuse)
    server.after_request(protect)


def serve(
    source: str | None,
    log: FollowedLog | None,
    *,
    folder: Path | None,
    host: str,
    port: int,
    password: str | None,
    names: Collection[str],
    announce: Callable[[str], None],
) -> None:
    app, workspace = create(source, log, folder)
    guard(app.server, host, password, names)
    try:
        server = waitress.create_server(
            app.server,
            host="127.0.0.1" if host == "localhost" else host,
            port=port,
            threads=8,
            max_request_body_size=_LARGEST_REQUEST,
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot serve on {host}:{port}: {error}; try another --port") from None
    # Studies run in threads; a short turn keeps the pages quick meanwhile.
    sys.setswitchinterval(0.0005)
    shown = f"[{host}]" if ":" in host else host
    try:
        workspace.warm_up()
        announce(f"http://{shown}:{getattr(server, 'effective_port', port)}/")
        server.run()
    finally:
        workspace.jobs.stop()
