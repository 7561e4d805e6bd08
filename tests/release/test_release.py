"""What was released keeps working: its names, flags, keys, folders, workspaces and figures."""

import gzip
import json

import pytest
from twin.dashboards import start
from twin.dashboards.workspace import Workspace

import twin
from tests.release import stored, surface
from twin.live.recording import Recording

RELEASED = {n: json.loads((surface.FROZEN / f"surface-{n}.json").read_text()) for n in surface.RELEASES}
PLANTS = {
    n: json.loads(gzip.decompress((surface.FROZEN / f"plants-{n}.json.gz").read_bytes()))
    for n in surface.RELEASES
}
STORED = surface.FROZEN / "stored-2"
each_release = pytest.mark.parametrize("release", surface.RELEASES)
each_study = pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release, studies in surface.RELEASES.items() for name in studies],
)


@each_release
def test_every_name_takes_the_arguments_that_it_took(release):
    now = surface.api()
    for name, arguments in RELEASED[release]["api"].items():
        assert [argument for argument in arguments if argument not in now[name]] == [], name
        by_place = [argument for argument in arguments if argument[1]]
        assert now[name][: len(by_place)] == by_place, name
        assert [added for added in now[name] if added not in arguments and added[2] == "required"] == [], name


@each_release
def test_every_command_takes_the_flags_that_it_took(release):
    now, before = surface.flags(), RELEASED[release]["flags"]
    assert [(name, flag) for name, flags in before.items() for flag in flags if flag not in now[name]] == []


@pytest.mark.parametrize(
    ("release", "name"), [(n, name) for n, own in RELEASED.items() for name in own["json"]]
)
def test_every_json_key_is_still_there(release, name, cli):
    printed = json.loads(cli(*(surface.RELEASES[release] | surface.CHORES)[name], "--json").out)
    assert set(RELEASED[release]["json"][name]) - surface.keys_of(printed) == set()


@each_study
def test_a_run_folder_of_each_study_opens_whole_and_is_reported(release, name, tmp_path):
    folder = surface.FROZEN / f"studies-{release}" / name
    result = twin.open_run(folder)
    assert {"metrics", *result.tables} == {path.stem for path in folder.glob("*.parquet")}
    assert "<table>" in twin.report(folder, tmp_path / "report.html").read_text()


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("part", range(8))
@each_release
def test_every_seed_gives_the_released_events_and_figures(release, engine, part):
    for frozen in PLANTS[release]["plants"][part::8]:
        found, _ = surface.fingerprint(frozen["plant"], frozen["seed"], engine, PLANTS[release]["metrics"])
        assert found.pop("events") == frozen["events"], frozen["seed"]
        assert found == pytest.approx({key: frozen[key] for key in found}, rel=1e-8), frozen["seed"]


def test_a_workbook_and_a_fitted_plant_open_as_they_did():
    *_, fitted, workbook = (frozen["plant"] for frozen in PLANTS[2]["plants"])
    opened = (
        twin.load(STORED / "fitted.yaml"),
        twin.load(STORED / "workbook.xlsx", set={"horizon": "1 yr"}).under(),
    )
    assert [json.loads(json.dumps(plant.document.data, default=str)) for plant in opened] == [
        fitted,
        workbook,
    ]


def test_a_workspace_opens_whole(tmp_path):
    workspace = Workspace(None, folder=stored.unpacked(STORED, tmp_path))
    storage, plant = workspace.storage, workspace.open(workspace.first)
    assert (plant.label, plant.scenario.horizon) == ("North", 10 * 8760)
    request = storage.asked(plant.key, "overhaul")
    assert storage.log(request["log"]) == (stored.LOG.name, stored.LOG.read_bytes())
    (kept,) = (tmp_path / "results").iterdir()
    assert start._show(storage.result(kept.name))
    assert start._study(workspace.open(request["version"]), request, None).info["answer"] != "change"
    assert workspace.undo(plant).scenario.horizon == 20 * 8760
    recorded = twin.read_log(Recording(storage.recording(stored.SERVER)).content(), running="*.speed>5000")
    assert twin.fit(recorded).figure("all", "running_hours")["mean"] == pytest.approx(10, abs=0.01)
