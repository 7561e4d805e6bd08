"""Makes what a user of the second release kept: a plant workbook, a fitted plant, and a workspace."""

import datetime
import shutil
import tempfile
import zipfile
from pathlib import Path

import twin
from twin.live.recording import Recording
from twin.scenario.loading.writer import as_workbook

LOG = Path(__file__).parent.parent / "plants" / "outages.csv"
SERVER = "opc.tcp://127.0.0.1:4840"
FACTS = {"need": 2, "lost_output": 1000, "overhaul_cost": 20_000, "overhaul_hours": 48}


def freeze(folder):
    from dashboards.storage import Storage, Version, key_of
    from twin.studies.overhaul_interval import best_overhaul

    folder.mkdir(exist_ok=True)
    (folder / "workbook.xlsx").write_bytes(as_workbook(twin.load("mixed-station")))
    made = twin.new_plant(twin.read_log(LOG.read_bytes(), name=LOG.name), **FACTS)
    (folder / "fitted.yaml").write_text(twin.dumps(made.scenario))
    with tempfile.TemporaryDirectory() as temporary:
        storage = Storage(Path(temporary, "workspace"))
        plant = storage.add_plant(Version("North", twin.dumps(made.scenario), {}))
        shorter = twin.load(made.scenario, set={"horizon": "10 yr"})
        storage.add_version(plant, 2, Version("North", twin.dumps(shorter), {}, undo_to=1))
        request = {name: made.info[name] for name in ("wear_out", "overhauls", "reading")} | {
            "panel": "overhaul",
            "source": plant,
            "version": f"{plant}@1",
            "log": storage.add_log(LOG.name, LOG.read_bytes()),
            "notes": list(made.notes),
        }
        storage.set_asked(plant, "overhaul", request)
        advice = best_overhaul(made.scenario, request["wear_out"], request["overhauls"], replications=4)
        advice.info["reading"] = request["reading"]
        storage.add_result(key_of(request, request["version"]), advice)
        recording, start = (
            Recording(storage.recording(SERVER)),
            datetime.datetime(2025, 3, 1, tzinfo=datetime.UTC),
        )
        for hours, speed in ((0, "7000"), (6, "0"), (8, "7010"), (12, "6990")):
            recording.add({"gpu-1.speed": speed}, start + datetime.timedelta(hours=hours))
        shutil.make_archive(folder / "workspace", "zip", storage.folder)


def unpacked(folder, to):
    with zipfile.ZipFile(folder / "workspace.zip") as archive:
        archive.extractall(to)
    return to
