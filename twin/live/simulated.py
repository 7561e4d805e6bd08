"""A simulated plant as an OPC UA server, for this machine alone."""

import asyncio
import time
from collections.abc import Callable
from typing import Any

from twin.errors import InputError
from twin.live.link import SIMULATED_NAMESPACE, need_asyncua
from twin.results import plant_view
from twin.results.result import Result

RULES = '--running "*.Running=1" --tripped "*.Tripped=1"'
_STEP_SECONDS = 0.25


def serve(history: Result, port: int, speed: float, announce: Callable[[str], None]) -> None:
    """Plays a run's first replication at `speed` hours a second, and then again."""
    need_asyncua()
    if not (history.scenario and history.scenario.equipment_of):
        raise InputError("this scenario has no equipment to serve")
    asyncio.run(_serve(history, port, speed, announce))


async def _serve(history: Result, port: int, speed: float, announce: Callable[[str], None]) -> None:
    from asyncua import ua
    from asyncua.server.server import Server

    plant, events = history.scenario, history["events"].filter(replication=0)
    assert plant
    server: Any = Server()
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    server.set_server_name(f"Station Twin: SIMULATED plant {plant.name}")
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    server.set_identity_tokens([ua.AnonymousIdentityToken])
    space = await server.register_namespace(SIMULATED_NAMESPACE)
    folder = await server.nodes.objects.add_folder(space, "Simulated plant")
    shown: dict[str, Any] = {}
    nodes: dict[str, Any] = {}

    async def show(hours: float) -> None:
        scene = plant_view.scene_at(events, history["outputs"].clear(), hours)
        for unit, (state, cause) in scene.units.items():
            is_planned = cause in plant.tasks or state == "maintenance"
            tripped = state in ("repair", "waiting") and not is_planned
            for name, value in {"Running": state == "running", "Tripped": tripped, "State": state}.items():
                if (tag := f"{unit}.{name}") not in nodes:
                    names = ua.NodeId(tag, space), ua.QualifiedName(tag, space)  # type: ignore[arg-type]
                    nodes[tag] = await folder.add_variable(*names, value)
                elif shown[tag] != value:
                    await nodes[tag].write_value(value)
                shown[tag] = value

    await show(0.0)
    try:
        await server.start()
    except OSError as error:
        raise InputError(f"cannot serve on 127.0.0.1:{port}: {error}; try another --port") from None
    try:
        announce(f"opc.tcp://127.0.0.1:{server.bserver.port}")
        began = time.monotonic()
        while True:
            await asyncio.sleep(_STEP_SECONDS)
            await show((time.monotonic() - began) * speed % plant.horizon)
    finally:
        await server.stop()
