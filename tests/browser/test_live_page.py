"""Monitor against a real OPC UA server on loopback."""

import pytest
from playwright.sync_api import expect

from tests.support import PLANTS

sync = pytest.importorskip("asyncua.sync")
ua = pytest.importorskip("asyncua.ua")


def station(port):
    server = sync.Server()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    space, tags = server.register_namespace("urn:test"), {}
    for number in (1, 2, 3):
        unit = server.nodes.objects.add_object(space, f"gpu-{number}")
        tags[number] = unit.add_variable(space, "Speed", 7000.0), unit.add_variable(space, "Trip", False)
    server.start()
    return server, tags


def test_a_trip_appears_the_server_dies_and_the_link_comes_back(open_tab, serve):
    server, tags = station(0)
    port = server.aio_obj.bserver.port
    try:
        rules = "--running", "*.Speed>5000", "--tripped", "*.Trip=1"
        address = serve(PLANTS / "three-units.yaml", "--opcua", f"opc.tcp://127.0.0.1:{port}", *rules)
        tab = open_tab("monitor", address)
        expect(tab('[data-unit="gpu-2"]')).to_contain_text("running")
        expect(tab("#follow-panel")).to_contain_text("The next week")

        tags[2][0].write_value(0.0)
        tags[2][1].write_value(True)
        tags[3][0].write_value(ua.DataValue(7000.0, ua.StatusCode(ua.StatusCodes.BadSensorFailure)))
        expect(tab('.gas-path .tripped[data-unit="gpu-2"]')).to_contain_text("back about")
        tab('[data-unit="gpu-2"]').click()
        expect(tab(".selected-unit")).to_contain_text("gpu-2 TRIP")
        expect(tab('[data-unit="gpu-3"]')).to_contain_text("unknown")
        expect(tab("tr").filter(has_text="The next day").locator("td").nth(1)).to_have_text("0.0%")

        server.stop()
        server = None
        expect(tab("#freshness")).to_contain_text("No link")
        expect(tab("#freshness")).to_contain_text("s old")
        expect(tab('[data-unit="gpu-1"]')).to_contain_text("unknown")
        expect(tab(".head .reading")).to_have_text("unknown")

        server, _ = station(port)
        expect(tab("#freshness")).to_contain_text("Linked to")
        expect(tab('.running[data-unit="gpu-2"]')).to_be_visible()
        tab.page.get_by_text("Block diagram").click()
        expect(tab(".mimic .unit")).to_have_count(3)
        tab.page.close()
    finally:
        serve.servers[-1].kill()
        if server:
            server.stop()
