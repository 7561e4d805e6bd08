"""Runs the commands and examples of each docs page, in order, in an empty folder."""

import json
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import twin
from tests.support import ROOT, machine, shared_data
from twin.records.reading.headings import ROLES
from twin.sampling import options

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC_DATA = ["plant-files/caiso_2024_13_gas_turbines.csv", "failure-logs/offroad_engines.csv"]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(sh|python|yaml|csv)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run(page, cli, monkeypatch):
    monkeypatch.setattr(options, "DEFAULT_REPLICATIONS", 12)
    for name in filter(lambda name: name.partition("/")[2] in page.read_text(), PUBLIC_DATA):
        shutil.copy(shared_data(name), ".")
    for language, text in blocks(page):
        if language == "python":
            exec(text, {"__name__": "__main__"})
        elif language == "csv":
            name, _, rows = text.removeprefix("# ").partition("\n")
            Path(name).write_text(rows)
        elif language == "yaml":
            name = re.match(r"# (\S+\.yaml)\n", text)
            assert name, "a YAML example begins with its file's name"
            Path(name[1]).write_text(text)
            assert twin.check(name[1]) == []
        else:
            for line in text.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                # The browser tests serve the dashboard.
                if words and words[0].endswith("twin") and words[1] != "dashboard":
                    finished = cli(*words[1:])
                    assert finished.code == 0, (line, finished.err)


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_every_role_of_a_column():
    page = (ROOT / "docs" / "record-files.md").read_text()
    assert [role for role in ROLES if f"`{role}`" not in page] == []


def test_the_reference_names_every_key():
    schema = twin.schema()
    manual = "".join(page.read_text() for page in PAGES)
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())}
    assert {key for key in keys if not re.search(rf"[`.]{key}[`:.]", manual)} == set()


def follow_the_steps(folder, *headings):
    """Edit a copy of the source as these sections of developing.md say. Returns the files that changed."""
    shutil.copytree(ROOT / "twin", folder / "twin", ignore=shutil.ignore_patterns("__pycache__"))
    sections = (ROOT / "docs" / "developing.md").read_text().split("\n## ")
    page = "".join(section for section in sections if section.startswith(headings))
    steps = re.findall(r"^--- (\S+)\n((?:[ +].*\n)+)", page, re.MULTILINE)
    for name, lines in steps:
        before, after = (re.sub(marks, "", lines, flags=re.MULTILINE) for marks in (r"^\+.*\n|^ ", r"^."))
        text = (folder / name).read_text() if before else ""
        assert text.count(before) == 1, before
        (folder / name).write_text(text.replace(before, after))
    return {name for name, _ in steps}


def test_the_walk_through_adds_a_study_in_four_files(tmp_path):
    assert len(follow_the_steps(tmp_path, "Adding a study")) == 4
    plant = {"format": 1, "horizon": "1 yr", "equipment": {"g": machine(1990, 10)}}
    (tmp_path / "plant.yaml").write_text(json.dumps(plant))
    script = (
        "import sys, twin; from twin.cli.main import app\n"
        "app('failures plant.yaml -n 1 --engine simpy --out saved'.split(), standalone_mode=False)\n"
        "assert 'plotly' not in sys.modules, 'the terminal draws no charts, and should not wait for them'\n"
        "twin.report('saved', 'saved.html'); twin.report('saved', 'saved.xlsx')"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"Most failures first\n.*\n.*\n *g-1 +4\b", done.stdout), done.stdout
    with zipfile.ZipFile(tmp_path / "saved.xlsx") as book:
        workbook = b"".join(map(book.read, book.namelist())).decode()
    for written in ((tmp_path / "saved.html").read_text(), workbook):
        assert "Failures by unit" in written
        assert "Most failures first" in written


def test_the_walk_through_adds_a_rule_and_a_metric(tmp_path):
    follow_the_steps(tmp_path, "Adding a rule", "Adding a metric")
    plant = {"format": 1, "horizon": "1 yr", "equipment": {"g": machine(1990, 10, mode={"test_run_cost": 5})}}
    script = (
        f"import twin; result = twin.run(twin.loads({json.dumps(plant)!r}), replications=1)\n"
        "print(*(result.figure(*key)['mean'] for key in (('g.trip', 'test_runs'), ('total', 'cost_rate'))))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "4.0 20.0\n", done.stderr
