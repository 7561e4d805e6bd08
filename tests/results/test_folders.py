import json
import os
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from polars.testing import assert_frame_equal

import twin
from tests.support import PLANTS, ROOT
from twin.files import writing


@pytest.fixture(scope="module")
def result():
    return twin.run(PLANTS / "three-plus-one.yaml", replications=4, seed=5, set={"horizon": "1 yr"})


def test_a_run_opens_whole_and_can_be_repeated(result, tmp_path):
    result.save(tmp_path / "a [1]")
    opened = twin.open_run(tmp_path / "a [1]")
    again = twin.run(opened.scenario, replications=4, seed=opened.info["seed"])
    for table in ("metrics", "replications", "events", "outputs"):
        assert_frame_equal(opened[table], result[table])
        assert_frame_equal(again[table], result[table])


def test_only_a_run_is_replaced_and_only_when_asked(result, tmp_path):
    result.save(tmp_path / "a")
    with pytest.raises(twin.InputError, match="earlier run"):
        result.save(tmp_path / "a")
    result.save(tmp_path / "a", replace=True)
    (tmp_path / "a" / "mine.txt").write_text("notes")
    with pytest.raises(twin.InputError, match=r"mine\.txt"):
        result.save(tmp_path / "a", replace=True)


@pytest.fixture(params=["in one step", "in two steps"])
def replacing(request, monkeypatch):
    if request.param == "in two steps":
        monkeypatch.setattr(writing, "_exchange", lambda *_: False)
    return request.param


def test_a_disk_that_proves_full_on_syncing_keeps_the_old_run(result, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    result.save(tmp_path / "a")
    monkeypatch.setattr(os, "fsync", full)
    for name in "ab":
        with pytest.raises(twin.InputError, match="No space"):
            result.save(tmp_path / name, replace=True)
    assert os.listdir(tmp_path) == ["a"]
    assert_frame_equal(twin.open_run(tmp_path / "a").metrics, result.metrics)


@pytest.mark.skipif(os.name != "posix", reason="syncs folders")
def test_every_file_and_folder_is_synced(result, tmp_path, monkeypatch, replacing):
    result.save(tmp_path / "a")
    synced = set()
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino))
    result.save(tmp_path / "a", replace=True)
    twin.report(result, tmp_path / "reports" / "a.csv")
    assert {path.stat().st_ino for path in (tmp_path, *tmp_path.rglob("*"))} <= synced


KILLED_WRITER = """
import itertools, os, sys
from pathlib import Path
from twin.files import writing

source, target, last_step, replacing = sys.argv[1:]
files = [(path.name, path.read_bytes()) for path in Path(source).iterdir()]
if replacing == "in two steps":
    writing._exchange = lambda *_: False
steps = itertools.count()
sys.addaudithook(lambda *_: next(steps) == int(last_step) and os._exit(9))
writing.write_folder(Path(target), files, lambda: None)
"""


def test_a_run_opens_after_a_kill_at_any_step_of_its_replacement(result, tmp_path, replacing):
    twin.run(result.scenario, replications=2, seed=6).save(tmp_path / "new")
    seeds = []
    for step in count():
        result.save(target := tmp_path / str(step) / "run")
        command = [sys.executable, "-c", KILLED_WRITER, tmp_path / "new", target, str(step), replacing]
        code = subprocess.run(command).returncode
        opened = twin.open_run(target)
        seeds.append(opened.info["seed"])
        assert opened["replications"]["replication"].n_unique() == opened.info["replications"]
        if code != 9:
            break
    assert (code, seeds[0], seeds[-1], seeds) == (0, 5, 6, sorted(seeds))


def test_a_failed_second_rename_puts_the_old_run_back(result, tmp_path, monkeypatch):
    def rename(path, target):
        if path.name == "new":
            raise PermissionError(13, "Access is denied")
        os.rename(path, target)

    result.save(tmp_path / "a")
    monkeypatch.setattr(writing, "_exchange", lambda *_: False)
    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(twin.InputError, match="denied"):
        result.save(tmp_path / "a", replace=True)
    assert os.listdir(tmp_path) == ["a"]


def test_what_a_killed_writer_left_is_no_run_and_is_cleared_away(result, tmp_path):
    left = tmp_path / f"{writing._scratch_prefix(tmp_path / 'a')}x"
    result.save(left / "old")
    os.utime(left, (0, 0))
    with pytest.raises(twin.InputError, match="not a run folder"):
        twin.open_run(tmp_path / "a")
    result.save(tmp_path / "a")
    assert os.listdir(tmp_path) == ["a"]


def test_damaged_and_newer_folders_are_named(result, tmp_path):
    result.save(tmp_path)
    (tmp_path / "events.parquet").write_text("x")
    with pytest.raises(twin.InputError, match="damaged"):
        twin.open_run(tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(twin.InputError, match="upgrade"):
        twin.open_run(tmp_path)


def test_a_run_folder_of_format_1_opens_whole():
    result = twin.open_run(ROOT / "tests" / "formats" / "run-1")
    assert set(result.tables) == {"replications", "events", "outputs"}
    again = twin.run(result.scenario, replications=result.info["replications"], seed=result.info["seed"])
    assert again.figure("shop", "availability") == pytest.approx(result.figure("shop", "availability"))
