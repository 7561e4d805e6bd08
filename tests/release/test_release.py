"""What was released keeps working: its names, flags, keys, folders and figures."""

import gzip
import json

import pytest

import twin
from tests.release import surface

RELEASED = json.loads((surface.FROZEN / "surface-1.json").read_text())
PLANTS = json.loads(gzip.decompress((surface.FROZEN / "plants-1.json.gz").read_bytes()))


def test_every_name_takes_the_arguments_that_it_took():
    now = surface.api()
    for name, arguments in RELEASED["api"].items():
        assert [argument for argument in arguments if argument not in now[name]] == [], name
        by_place = [argument for argument in arguments if argument[1]]
        assert now[name][: len(by_place)] == by_place, name
        assert [added for added in now[name] if added not in arguments and added[2] == "required"] == [], name


def test_every_command_takes_the_flags_that_it_took():
    now = surface.flags()
    assert [
        (name, flag) for name, flags in RELEASED["flags"].items() for flag in flags if flag not in now[name]
    ] == []


@pytest.mark.parametrize("name", RELEASED["json"])
def test_every_json_key_is_still_there(name, cli):
    printed = json.loads(cli(*(surface.STUDIES | surface.CHORES)[name], "--json").out)
    assert set(RELEASED["json"][name]) - surface.keys_of(printed) == set()


@pytest.mark.parametrize("name", surface.STUDIES)
def test_a_run_folder_of_each_study_opens_whole_and_is_reported(name, tmp_path):
    folder = surface.FROZEN / "studies-1" / name
    result = twin.open_run(folder)
    assert {"metrics", *result.tables} == {path.stem for path in folder.glob("*.parquet")}
    assert "<table>" in twin.report(folder, tmp_path / "report.html").read_text()


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("part", range(8))
def test_every_seed_gives_the_released_events_and_figures(engine, part):
    for frozen in PLANTS["plants"][part::8]:
        found, _ = surface.fingerprint(frozen["plant"], frozen["seed"], engine, PLANTS["metrics"])
        assert found.pop("events") == frozen["events"], frozen["seed"]
        assert found == pytest.approx({key: frozen[key] for key in found}, rel=1e-8), frozen["seed"]
