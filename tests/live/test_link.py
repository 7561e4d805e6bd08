"""The recording, and the link to servers that these tests start on loopback."""

import asyncio
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import twin
from tests.support import PLANTS
from twin.cli.live import Live
from twin.cli.log_options import LogOptions
from twin.live.link import Access, Link
from twin.live.observed_state import ObservedState
from twin.live.outlook import outlook
from twin.live.readings import recorded
from twin.live.recording import SIMULATED, Recording

PLANT = PLANTS / "three-units.yaml"


def run(coroutine):
    """In a thread of its own, since the browser tests leave an event loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, coroutine).result()


async def heard(link, count):
    session = asyncio.create_task(link._session())
    deadline = time.monotonic() + 20
    while len(link.recording.latest) < count or link.trouble:
        assert time.monotonic() < deadline
        if (await asyncio.wait([session], timeout=0.05))[0]:
            session.result()
    session.cancel()
    await asyncio.wait([session])


def test_a_restart_keeps_a_trip_and_knows_nothing_of_the_time_since(tmp_path):
    rows = ["08:00:00,A.S,7000", "08:00:00,A.T,0", "09:00:00,A.S,0", "09:00:00,A.T,1", "09:10:00,A."]
    (path := tmp_path / "seen.csv").write_text("\n2025-03-01 ".join(["Time,Tag,Value", *rows]))
    path.write_text(path.read_text().replace(":00,A", ":00+00:00,A"))
    records = recorded(Recording(path), ["*.S>5000"], ["*.T=1"])
    assert records.signals.states["runs"].to_list() == [True, False, None]
    assert records.rows.select("unit", "type", "end").rows() == [("A", "failure", None)]


def test_an_export_shows_a_trip_a_standby_and_a_unit_with_no_tag(tmp_path):
    rows = ["Time,S gpu-1,S gpu-2,T gpu-2", "2025-03-01 08:00,7000,7000,0", "2025-03-01 09:00,0,0,1"]
    (path := tmp_path / "export.csv").write_text("\n".join([*rows, "2025-03-01 10:00,0,0,1"]))
    records = Live(tripped=["T *=1"]).read(str(path), LogOptions(running=["S *>5000"]), None)
    result = outlook(ObservedState(twin.load(PLANT), records))
    assert dict(result["past"].select("unit", "state").rows()) == {
        "gpu-1": "standby",
        "gpu-2": "repair",
        "gpu-3": "unknown",
    }
    assert result.info["unknown"] == ["gpu-3"]
    assert result["demand"]["chance"].to_list() == [0, 0, 0]


@pytest.mark.parametrize(
    "address", ["", "http://127.0.0.1:1", "opc.tcp://127.0.0.1", "opc.tcp://a:b@127.0.0.1:1"]
)
def test_a_bad_address_is_refused(address):
    with pytest.raises(twin.InputError, match="--opcua"):
        Access(address)


def test_the_simulated_plant_is_marked(tmp_path):
    pytest.importorskip("asyncua")
    command = [sys.executable, "-m", "twin", "serve-opcua", PLANT, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"opc.tcp://127.0.0.1:\d+", server.stdout.readline())[0]
            link = Link(Access(address), ["*.Running=1"], Recording(tmp_path / "seen.csv"))
            run(heard(link, 4))
        finally:
            server.kill()
    assert link.recording.latest.keys() == {SIMULATED, *(f"gpu-{n}.Running" for n in (1, 2, 3))}


def test_a_server_that_asks_for_a_user_and_a_certificate(tmp_path):
    asyncua = pytest.importorskip("asyncua")
    from asyncua.crypto.cert_gen import setup_self_signed_certificate
    from asyncua.crypto.permission_rules import User, UserRole
    from cryptography.x509.oid import ExtendedKeyUsageOID as Use

    class Users:
        def get_user(self, _, username=None, password=None, certificate=None):
            return User(role=UserRole.User) if (username, password) == ("ann", "right") else None

    async def check():
        files = {name: (tmp_path / f"{name}.der", tmp_path / f"{name}.pem") for name in ("server", "client")}
        for name, (certificate, key) in files.items():
            uses = [Use.CLIENT_AUTH, Use.SERVER_AUTH]
            await setup_self_signed_certificate(key, certificate, f"urn:{name}", "localhost", uses, {})
        server = asyncua.Server(user_manager=Users())
        await server.init()
        server.set_endpoint("opc.tcp://127.0.0.1:0")
        server.set_security_policy([asyncua.ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])
        await server.load_certificate(files["server"][0])
        await server.load_private_key(files["server"][1])
        await server.nodes.objects.add_variable(2, "Speed", 7000.0)

        def link(password, trusted="server"):
            address = f"opc.tcp://127.0.0.1:{server.bserver.port}"
            access = Access(address, "ann", password, *files["client"], files[trusted][0])
            return Link(access, ["A: Speed>5000"], Recording(tmp_path / "seen.csv"))

        async with server:
            with pytest.raises(asyncua.ua.UaStatusCodeError, match="Denied"):
                await heard(link("wrong"), 1)
            await heard(link("right"), 1)
            assert "is not the one in" in await link("right", "client").access.explained(TimeoutError())
            assert "may not trust" in await link("right").access.explained(TimeoutError())

    run(check())
