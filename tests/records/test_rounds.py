"""Questions come in one round, and a plant keeps their answers."""

import io
import json
import re
import shlex
import sys

import pytest

import twin
from twin.errors import InputError
from twin.files.questions import Choice, Question, flags_of, question
from twin.files.rounds import one_round
from twin.records.reading import log as reader
from twin.scenario.loading.writer import as_workbook

PLANT = """
format: 1
horizon: 1 yr
equipment:
  gpu:
    kind: other
    tags: [A, B]
    failures:
      trip: {life: {distribution: exponential, mean: 500 h}, repair: 5 h}
"""


def log(heading="Unit,Start,End,Type", word="Q7", more=""):
    """Twelve stops whose dates read either way round, half of them with a word that nobody knows."""
    rows = (
        f"{'AB'[day % 2]},{day:02}/03/2024 08:00,{day:02}/03/2024 12:00,{word if day > 6 else 'failure'}"
        for day in range(1, 13)
    )
    return "\n".join([heading, *rows, more])


BAD_ROW = "A,12/04/2024 08:00,12/04/2024 07:00,failure"
ANSWERS = {"types": {"Q7": "failure"}, "dates": "dmy", "skip_bad_rows": True}


def keeping(**answers):
    return twin.loads(PLANT, set={"log": answers})


@pytest.fixture(scope="module")
def fitted():
    records = twin.read_log(log(more=BAD_ROW).encode(), **ANSWERS)
    return twin.fit(records, scenario=keeping(since="2024-01-01")).scenario


def test_a_question_behind_another_comes_with_it_and_rivals_for_one_role_come_in_turn():
    def attempt(options):
        columns = options.get("columns", {})
        choices = {
            heading: [Choice("it is the cost", {"columns": {"cost": heading}})] * ("cost" not in columns)
            + [Choice("leave it out", {"ignore": [heading]})]
            for heading in "XY"
            if heading not in (*columns.values(), *options.get("ignore", ()))
        }
        if choices:
            raise InputError(*(question(heading, own, "log") for heading, own in choices.items()))
        if "dates" not in options:
            raise InputError(question("order", [Choice("day first", {"dates": "dmy"})], "log"))
        return options

    found = one_round(attempt, {})
    assert [one.text for one in found.questions] == ["X", "Y", "order"]
    assert found.outcome == {"columns": {"cost": "X"}, "ignore": ["Y"], "dates": "dmy"}


def test_bad_rows_come_in_the_same_round_and_the_file_is_parsed_once(monkeypatch):
    parsed, parse = [], reader.read_table
    monkeypatch.setattr(reader, "read_table", lambda *a, **k: parsed.append(1) or parse(*a, **k))
    with pytest.raises(InputError) as refusal:
        twin.read_log(log(more=BAD_ROW).encode(), dates="dmy")
    likely = [one.choices[0].options for one in refusal.value.problems if isinstance(one, Question)]
    assert [list(options) for options in likely] == [["types"], ["skip_bad_rows"]]
    assert "log:14" in str(refusal.value)
    assert len(parsed) == 1


@pytest.mark.parametrize("heading", ["Cost $", "Cost $USD", 'Pipe 6"', "a`b`", "Down!", "it's"])
def test_a_flag_survives_the_shell(heading):
    (flag,) = flags_of({"ignore": [heading]})
    assert shlex.split(flag) == ["--ignore", heading]
    assert flag.startswith("--ignore '") or heading in ("Cost $", "Down!", "it's")


def test_a_program_gets_the_readers_questions_and_the_plants_together(cli, tmp_path):
    (tmp_path / "log.csv").write_text(log(more=BAD_ROW))
    command = ["new", "p.yaml", "--from-log", "log.csv", "--dates", "dmy", "--json"]
    code, out, err = cli(*command, "--overhaul-hours", 9, "--overhaul-cost", 9)
    asked = json.loads(out)
    assert code == 2
    assert not (tmp_path / "p.yaml").exists()
    assert [one["flag"] for one in asked["questions"]] == [None, None, "--need", "--lost-output"]
    assert shlex.split(err.splitlines()[-1].partition("add: ")[2]) == asked["likely"]["arguments"]
    assert cli("fit", "log.csv", "--dates", "dmy", *asked["likely"]["arguments"])[0] == 0


def test_every_missing_figure_is_asked_for_at_once():
    rows = [
        f"{'AB'[month % 3 % 2]},2024-{month:02}-03,{'overhaul' if month % 4 == 0 else 'failure'}"
        for month in range(1, 13)
    ]
    with pytest.raises(InputError) as refusal:
        twin.new_plant(twin.read_log("\n".join(["unit,start,type", *rows]).encode()))
    assert [one.blank.option for one in refusal.value.problems] == [
        "need",
        "lost_output",
        "repair_hours",
        "overhaul_hours",
        "overhaul_cost",
    ]


@pytest.fixture
def typing(monkeypatch):
    def at_a_terminal(replies):
        monkeypatch.setattr(sys, "stdin", io.StringIO(replies))
        for stream in (sys.stdin, sys.stderr):
            monkeypatch.setattr(stream, "isatty", lambda: True)

    return at_a_terminal


def test_a_terminal_is_asked_but_never_with_json(cli, typing, tmp_path):
    (tmp_path / "log.csv").write_text(log(word="failure", more=BAD_ROW))
    typing("7\n\n")
    assert cli("fit", "log.csv", "--dates", "dmy", "--json")[0] == 2
    code, _, err = cli("fit", "log.csv", "--dates", "dmy")
    assert code == 0
    assert re.search(r"(?s)row 14.*Type one of the numbers.*same answers: --skip-bad-rows", err)
    assert cli("fit", "log.csv", "--dates", "dmy")[0] == 2  # the input has ended


def test_the_answers_are_kept_in_yaml_and_in_a_workbook(fitted):
    roles = {"unit": "Unit", "start": "Start", "end": "End", "type": "Type"}
    assert fitted.document.data["log"] == ANSWERS | {"recognised": roles, "since": "2024-01-01"}
    odd = keeping(columns={"site": "", "cost": "1.50"}, types={"1": "failure", "a.b": "minor"}, where="X!=1")
    for plant in (fitted, odd, keeping(cost_scale={"Cost, M$.": 1000})):
        assert twin.loads(twin.dumps(plant)).log == twin.loads(as_workbook(plant)).log == plant.log


def test_the_plant_reads_its_log_again_and_says_so(fitted, cli, tmp_path):
    (path := tmp_path / "later.csv").write_text(log(more=BAD_ROW))
    reading = twin.from_log(fitted, path).document.reading
    assert reading["rows"] == {"failure": 12, "set_aside": 1}
    assert "kept with the plant were used: type words, the order of dates, setting bad" in str(reading)
    (tmp_path / "p.yaml").write_text(twin.dumps(fitted))
    assert cli("forecast", "p.yaml", "--log", path, "--replications", 2, "--engine", "simpy")[0] == 0


def test_options_given_now_overrule_kept_ones(fitted):
    records = twin.read_log(log().encode(), scenario=fitted, types={"q7": "standby"}, dates="mdy")
    assert records.reading.rows == {"failure": 6, "standby": 6}
    assert records.rows["start"].max().month == 12


def test_a_recognised_column_holds_against_a_new_rival(fitted):
    heading, *rows = log().split("\n")[:-1]
    content = "\n".join([f"{heading},Asset", *(f"{row},{'XYZ'[n % 3]}1" for n, row in enumerate(rows))])
    with pytest.raises(InputError):
        twin.read_log(content.encode(), **ANSWERS)
    assert twin.read_log(content.encode(), scenario=fitted).reading.units == ["A", "B"]


def test_another_export_is_not_read_by_the_answers_on_this_ones_layout():
    plant = keeping(
        sheet="Stops",
        columns={"start": "Stopped", "mode": "type"},
        ignore="Shift",
        where="Plant=North",
        time_unit="min",
        types={"Q7": "failure"},
        rename={"K-9": "A", "K-2": "B"},
        commissioned={"K-9": "2020-01-01"},
    )
    records = twin.read_log(b"unit,start,duration,type\nK-2,2024-03-01 08:00,6,Q7", scenario=plant)
    assert records.rows.select("unit", "type").rows() == [("B", "failure")]
    assert records.rows["end"][0].hour == 14
    assert not records.commissioned
    assert "were not used" in str(records)


def test_kept_conditions_suit_next_months_file():
    content = b"unit,start,end,Plant\nA,2024-03-01,2024-03-02,North\nB,2024-03-04,2024-03-05,South"
    assert twin.read_log(content, scenario=keeping(where="Plant=North,East")).reading.units == ["A"]
    assert twin.read_log(
        content, scenario=keeping(where="Plant=North"), where="Plant=South"
    ).reading.units == ["B"]
    with pytest.raises(InputError, match="kept with the plant"):
        twin.read_log(content, scenario=keeping(where="Plant=East"))
    assert twin.read_log(content, where=["Plant=North", "start<2024-04-01"]).answers["where"] == [
        "Plant=North"
    ]


def test_each_cost_column_that_is_named_counts(cli, tmp_path):
    rows = "".join(f"K-1,2024-0{month}-01,2024-0{month}-02,trip,{month},100\n" for month in (1, 2, 3))
    (tmp_path / "log.csv").write_text("unit,start,end,type,a,b\n" + rows)
    answer = json.loads(cli("fit", "log.csv", "--column", "cost=a", "--column", "cost=b", "--json").out)
    assert [row["mean"] for row in answer["metrics"] if row["metric"] == "mean_cost"] == [102]
