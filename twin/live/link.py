"""A link to an OPC UA server. It browses, reads and subscribes, and never writes."""

import asyncio
import datetime
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import polars as pl

from twin.errors import InputError, quoted, unknown
from twin.live.recording import BAD, SIMULATED, Recording
from twin.records.reading.historian import is_tag, rules_of

SIMULATED_NAMESPACE = "urn:station-twin:simulated"
_MOST_NODES = 100_000
_CHECK_SECONDS, _RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 1.0, 1.0, 15.0
_REPEAT_SECONDS = 600.0
"""All values are recorded again so often, which bounds what a restart forgets."""


def need_asyncua() -> None:
    if not find_spec("asyncua"):
        raise InputError("OPC UA needs the extra `opcua`: pip install 'station-twin[opcua]'")
    # Its failures reach us as exceptions, and are told in our words.
    logging.getLogger("asyncua").setLevel(logging.CRITICAL)


@dataclass(frozen=True)
class Access:
    address: str
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    certificate: Path | None = None
    key: Path | None = None
    server_certificate: Path | None = None

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.address)
            is_address = parts.scheme == "opc.tcp" and parts.hostname and parts.port
        except ValueError:
            is_address = False
        if "@" in self.address:
            raise InputError("--opcua: give the user with --opcua-user, and not in the address")
        if not is_address:
            raise InputError(f"--opcua {quoted(self.address)}: write it as opc.tcp://HOST:PORT")
        files = self.certificate, self.key, self.server_certificate
        if any(files) and not all(files):
            raise InputError("--opcua-certificate, --opcua-key and --opcua-server-certificate go together")

    async def client(self) -> Any:
        from asyncua.client.client import Client
        from asyncua.crypto import security_policies, uacrypto
        from cryptography import x509

        client = Client(self.address)
        client.name = client.description = "Station Twin"
        client.session_timeout = 60_000
        if self.user:
            client.set_user(self.user)
            client.set_password(self.password or "")
        if self.certificate and self.key:
            # Servers refuse a client whose name is not the one in its certificate.
            with suppress(x509.ExtensionNotFound, IndexError):
                own = await uacrypto.load_certificate(self.certificate)
                names = own.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
                client.application_uri = names.get_values_for_type(x509.UniformResourceIdentifier)[0]
            await client.set_security(
                security_policies.SecurityPolicyBasic256Sha256,
                self.certificate,
                self.key,
                server_certificate=str(self.server_certificate),
            )
        return client

    async def explained(self, error: Exception) -> str:
        """A server drops a secured link that it cannot read without a word, so it is asked in the open."""
        from asyncua.client.client import Client
        from asyncua.crypto import uacrypto
        from cryptography.hazmat.primitives.serialization import Encoding

        if isinstance(error, ConnectionRefusedError):
            return "no server listens there"
        said = str(error).rstrip(".")
        if self.server_certificate and not isinstance(error, InputError):
            with suppress(Exception):
                given = (await uacrypto.load_certificate(self.server_certificate)).public_bytes(Encoding.DER)
                endpoints = await Client(self.address).connect_and_get_server_endpoints()
                # A server may send the certificates of its issuers after its own.
                if not any((one.ServerCertificate or b"").startswith(given) for one in endpoints):
                    return (
                        "the server answers, but its certificate is not the one in --opcua-server-certificate"
                    )
                return (
                    said or "the server answers, but refuses the link; it may not trust --opcua-certificate"
                )
        return said or "the server does not answer"


class Link:
    """Records the tags that the `rules` name, from a thread of its own, and reconnects for ever."""

    def __init__(self, access: Access, rules: Sequence[str], recording: Recording) -> None:
        need_asyncua()
        self.access, self.rules, self.recording = access, rules_of(rules), recording
        self.trouble: str | None = "connecting"
        """Why the link is down; None while it is up."""
        self._tags: dict[Any, str] = {}
        self._values: dict[str, str] = {}
        self._fault: InputError | None = None

    def start(self) -> None:
        threading.Thread(target=lambda: asyncio.run(self._keep_up()), daemon=True).start()

    async def _keep_up(self) -> None:
        wait = _RETRY_SECONDS
        while True:
            try:
                await self._session()
            except Exception as error:  # a server, a network and a disk can fail in any way
                wait = min(1.5 * wait, _LONGEST_RETRY_SECONDS) if self.trouble else _RETRY_SECONDS
                self.trouble = await self.access.explained(error)
            self._tags = {}
            with suppress(InputError):
                self.recording.lose()
            await asyncio.sleep(wait)

    async def _session(self) -> None:
        async with await self.access.client() as client:
            if SIMULATED_NAMESPACE in await client.get_namespace_array():
                self.recording.add({SIMULATED: "1"})
            self._tags, self._values, self._fault = await self._find_tags(client), {}, None
            subscription = await client.create_subscription(250, self)
            nodes = [client.get_node(node) for node in self._tags]
            await subscription.subscribe_data_change(nodes, queuesize=10)
            repeated = time.monotonic()
            while True:
                await client.check_connection()
                if await client.nodes.server_state.read_value() != 0:
                    raise InputError("the server says that it is not running")
                if self._fault:
                    raise self._fault
                self.trouble, self.recording.heard = None, datetime.datetime.now().astimezone()
                if time.monotonic() - repeated > _REPEAT_SECONDS:
                    self.recording.add(self._values)
                    repeated = time.monotonic()
                await asyncio.sleep(_CHECK_SECONDS)

    async def _find_tags(self, client: Any) -> dict[Any, str]:
        """A variable goes by its node's text identifier, or by its path below Objects, joined by dots."""
        from asyncua import ua

        found, names, seen = {}, [], set()
        folders = deque([(client.nodes.objects, "")])
        while folders:
            folder, path = folders.popleft()
            for child in await folder.get_children_descriptions():
                node = ua.NodeId(child.NodeId.Identifier, child.NodeId.NamespaceIndex)
                if not node.NamespaceIndex or node in seen:
                    continue
                seen.add(node)
                own = path + child.BrowseName.Name
                if child.NodeClass == ua.NodeClass.Object:
                    folders.append((client.get_node(node), own + "."))
                elif child.NodeClass == ua.NodeClass.Variable:
                    spellings = [name for name in (node.Identifier, own) if isinstance(name, str)]
                    names.append(spellings[0])
                    if tag := next((name for name in spellings if is_tag(name, self.rules)), None):
                        found[node] = tag
            if len(seen) > _MOST_NODES:
                raise InputError(f"the server shows more than {_MOST_NODES:,} nodes to this user")
        for rule in self.rules:
            if not any(is_tag(tag, [rule]) for tag in found.values()):
                raise InputError(unknown("tag", rule[1].column, names[:2000]))
        return found

    def datachange_notification(self, node: Any, value: Any, data: Any) -> None:
        if not (tag := self._tags.get(node.nodeid)):
            return
        status, before = data.monitored_item.Value.StatusCode, self._values.get(tag)
        self._values[tag] = cell = _cell(value) if status is None or status.is_good() else BAD
        try:
            if before is None or self._meaning(tag, cell) != self._meaning(tag, before):
                self.recording.add({tag: cell})
        except InputError as error:
            self._fault = error

    def status_change_notification(self, _: Any) -> None:
        self._fault = InputError("the server ended the subscription")

    def _meaning(self, tag: str, cell: str) -> object:
        """A speed changes all the time, and is worth a row only when it crosses a limit."""
        rules = [rule for unit, rule in self.rules if is_tag(tag, [(unit, rule)])]
        with suppress(ValueError):
            if float(cell) >= 0 and all(rule.compares for rule in rules):
                return [rule.compared(pl.Series([float(cell)]), "--running")[0] for rule in rules]
        return cell


def _cell(value: object) -> str:
    if isinstance(value, int):
        return str(int(value))
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else BAD
    text = value if isinstance(value, str) else getattr(value, "Text", None)
    return " ".join((text or "").split())[:200] or BAD
