"""A note on a log names no flag. Each front end names the setting that would settle it, in its own way."""

import json

import pytest

import twin
from dashboards import log_form, parts
from tests.support import machine
from twin.cli import new_plant, summaries
from twin.presentation.findings import notes_of

_LOG = "unit,start,end,type\n" + "".join(
    f"g-1,2027-03-{day:02} 00:00,2027-03-{day:02} 08:00,failure\n" for day in range(1, 30)
)
_BEGINS = "and not at the scenario's start."
_ENDS = "The log is taken to end at its last date, 2027-03-29 08:00."


@pytest.fixture
def plant():
    written = {"format": 1, "start": "2020-01-01", "horizon": "30 d", "equipment": {"g": machine(100, 24)}}
    return twin.loads(json.dumps(written))


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text(_LOG)
    return tmp_path / "log.csv"


def on_the_terminal(capsys, *shown):
    summaries.show(*shown)
    return " ".join(capsys.readouterr().out.split())


def test_each_front_end_names_the_setting_as_it_offers_it(plant, log, capsys):
    fitted = twin.fit(log, scenario=plant)
    assert _ENDS in fitted.to_dict()["notes"]
    said = on_the_terminal(capsys, fitted)
    assert f"{_ENDS} To settle it, give --until." in said
    assert f"{_BEGINS} To settle it, give --from." in said
    assert f"{_BEGINS} To settle it, give --log-from." in on_the_terminal(capsys, fitted, new_plant._own_flag)
    assert f"{_ENDS} To settle it, give the field “The log ends on”." in str(
        parts.verdict(fitted, log_form.SETTINGS)
    )
    assert _ENDS in notes_of(fitted, parts.field_names({})).others


def test_a_study_from_a_log_offers_at_and_its_run_folder_keeps_that(plant, log, capsys, tmp_path):
    twin.run(twin.from_log(plant, log), replications=2, workers=1).save(tmp_path / "saved")
    assert f"{_ENDS} To settle it, give --at." in on_the_terminal(capsys, twin.open_run(tmp_path / "saved"))


def test_unknown_ages_name_their_setting_where_the_reading_is_told(log, capsys):
    assert on_the_terminal(capsys, twin.fit(log)).count("To settle it, give --commissioned.") == 1
