"""The workspace folder, and what may be uploaded to it."""

import base64
import json

import pytest
from twin.dashboards import app, log_form
from twin.dashboards.workspace import Workspace

import twin
from tests.files import books
from tests.support import PLANTS
from twin import limits


def upload(workspace, **files):
    contents = ["data:;base64," + base64.b64encode(content).decode() for content in files.values()]
    return workspace.upload(list(files), contents)


@pytest.fixture
def workspace(tmp_path):
    return Workspace("scheme-choice", folder=tmp_path / "kept")


def test_versions_undo_and_a_second_tab(workspace, tmp_path):
    first = workspace.save(example := workspace.open("scheme-choice"), example.scenario)
    second = workspace.save(first, twin.load(first.scenario, set={"horizon": "2 yr"}))
    third = workspace.save(second, twin.load(first.scenario, set={"horizon": "3 yr"}))
    with pytest.raises(twin.InputError, match="changed in another tab"):
        workspace.save(second, first.scenario)
    assert workspace.undo(workspace.undo(third)).scenario.horizon == first.scenario.horizon
    again = Workspace(None, folder=tmp_path / "kept")
    assert (again.first, again.open(first.key).undo_to, again.open(third.version).scenario.horizon) == (
        first.key,
        0,
        3 * 8760,
    )


def test_open_knows_a_plant_from_a_log_and_no_name_leaves_the_folder(workspace, tmp_path):
    plant = upload(workspace, **{"../../plant.txt": (PLANTS / "three-units.yaml").read_bytes()})
    log = upload(workspace, **{"..\\..\\log.csv": (PLANTS / "outages.csv").read_bytes()})
    assert (plant.label, workspace.storage.logs()) == ("plant.txt", {log: "log.csv"})
    assert [path.name for path in tmp_path.iterdir()] == ["kept"]
    (tmp_path / "kept" / "plants").rename(tmp_path / "outside")
    (tmp_path / "kept" / "plants").symlink_to(tmp_path / "outside")
    for key in (plant.key, f"../../outside/{plant.key}", str(PLANTS / "three-units.yaml")):
        with pytest.raises(twin.InputError, match="no such"):
            workspace.open(key)


def test_uploads_have_a_stated_limit(workspace, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 10)
    with pytest.raises(twin.InputError, match="over the limit of 200 MB"):
        upload(workspace, log=bytes(11))


def test_a_later_format_and_a_folder_in_other_use_are_refused(tmp_path):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(twin.InputError, match="is not a workspace"):
        Workspace(None, folder=tmp_path)
    (tmp_path / "workspace.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(twin.InputError, match="has format 2"):
        Workspace(None, folder=tmp_path)


def test_kept_uploads_that_cannot_be_read_do_not_stop_the_next_start(workspace):
    cells = books.placed([("unit", "start"), ("A", "2024-01-20")]) | {(1_048_575, 16_383): "x"}
    stray = upload(workspace, **{"stray.xlsx": books.xlsx({"Log": cells})})
    damaged = upload(workspace, **{"damaged.xls": books.xls({"Log": {}})[:1000]})
    served, restarted = app.create(folder=workspace.storage.folder)
    assert served.server.test_client().get("/_dash-layout").status_code == 200
    assert "2024-01-20" in str(log_form.form(restarted, stray, None))
    with pytest.raises(twin.InputError, match="not a workbook that can be read"):
        log_form.form(restarted, damaged, None)
