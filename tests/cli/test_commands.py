import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import PLANTS

PLANT = PLANTS / "three-plus-one.yaml"
TWIN = [sys.executable, "-m", "twin"]


def test_json_is_one_object_with_the_documented_keys(cli):
    data = json.loads(cli("run", PLANT, "--replications", 3, "--json", "--out", "r").out)
    assert {"replications", "events", "engine", "seconds"} <= data.keys()
    assert (
        " ".join(data["metrics"][0])
        == "policy subject metric unit mean se low high p10 p50 p90 doubt_low doubt_high"
    )
    assert sorted(os.listdir("r")) == [
        "events.parquet",
        "metrics.parquet",
        "outputs.parquet",
        "replications.parquet",
        "run.json",
    ]


def test_the_summary_tells_what_an_engineer_reads_first(cli):
    out = cli("run", "gk1-station-c", "--replications", 10).out
    for words in (
        "Availability",
        "Lost output",
        "Outages a year",
        "Contributors to lost output",
        "mechanics",
        "Assumed",
    ):
        assert words in out


def test_names_stay_text(cli):
    Path("p.yaml").write_text(PLANT.read_text().replace("mechanics", '"[/red]:smile:"'))
    assert "[/red]:smile:" in cli("run", "p.yaml", "--replications", 2).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "gk1-station"], "did you mean 'gk1-station-c'"),
        (["run", "."], "cannot be read"),
        (["run", PLANT, "--set", "horizon"], "PATH=VALUE"),
        (["check", PLANT, "--set", "horizon=5"], "has no unit"),
        (["analyse", "--schemes", "GTN16"], "'GTN-16'"),
        (["analyse"], "name a SCENARIO"),
    ],
)
def test_bad_input_exits_2(cli, arguments, words):
    finished = cli(*arguments)
    assert (finished.code, finished.out) == (2, "")
    assert words in finished.err


def test_new_copies_once(cli):
    assert cli("new", "mine.yaml").code == cli("check", "mine.yaml").code == 0
    assert "exists already" in cli("new", "mine.yaml").err


def test_every_example_checks(cli):
    names = [row["name"] for row in json.loads(cli("examples", "--json").out)["examples"]]
    assert "gk1-pipeline" in names
    assert [cli("check", name).code for name in names] == [0] * len(names)


def test_the_schema_describes_the_format(cli):
    schema = json.loads(cli("schema").out)
    assert schema["additionalProperties"] is False
    assert schema["properties"]["warmup"]["type"] == "string"


def test_schemes_show_published_beside_exact(cli):
    out = cli("analyse", "--schemes", "--nu", "0.09289").out
    assert "0.979530  0.977379" in " ".join(out.split()).replace(" ", "  ")


@pytest.mark.parametrize("arguments", [["--help"], ["check", "gk1-station-c"]])
def test_light_commands_import_no_heavy_library(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *TWIN[1:], *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "pydantic" in imported
    assert not imported & {"scipy", "dash", "numba", "polars"}


def test_a_mistyped_command_is_answered_with_the_nearest():
    done = subprocess.run([*TWIN, "chek"], capture_output=True, text=True)
    assert (done.returncode, "Did you mean 'check'" in done.stderr) == (2, True)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_bar_shows_on_long_work_and_ctrl_c_stops_it_cleanly(tmp_path, workers):
    terminal, device = os.openpty()
    command = [*TWIN, "run", PLANT, "--replications", "9000000", "--workers", workers, "--out", "r"]
    process = subprocess.Popen(
        command, cwd=tmp_path, stderr=device, start_new_session=True, env=os.environ | {"TERM": "xterm"}
    )
    shown, deadline = b"", time.monotonic() + 120
    try:
        while b"replications" not in shown and time.monotonic() < deadline:
            shown += os.read(terminal, 4096)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
    while b"Stopped" not in shown:
        shown += os.read(terminal, 4096)
    assert b"Traceback" not in shown
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ("fit", "gk1-station-c-log", "--scenario", "gk1-station-c", "--write", "log.csv"),
            "end the name with .yaml",
        ),
        (("run", "gk1-station-c", "--out", "."), "is the current folder"),
        (
            ("check", "gk1-station-c", "--set", "crews={mechanics: {}, electricians: {}, gpu.seals: {}}"),
            "two things",
        ),
    ],
)
def test_what_would_lose_or_confuse_work_is_refused(cli, arguments, words):
    done = cli(*arguments)
    assert (done.code, words in done.err) == (2, True), done.err
