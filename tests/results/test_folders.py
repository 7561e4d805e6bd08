import json

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import twin
from tests.support import PLANTS, ROOT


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


def test_a_failed_write_leaves_nothing(result, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(pl.DataFrame, "write_parquet", full)
    with pytest.raises(twin.InputError, match="No space"):
        result.save(tmp_path / "a")
    assert not list(tmp_path.iterdir())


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
