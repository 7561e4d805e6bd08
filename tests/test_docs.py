"""Runs the commands and examples of each docs page, in order, in an empty folder."""

import json
import re
import shlex
import shutil
import subprocess
import sys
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


def test_the_walk_through_adds_a_rule_and_a_metric(tmp_path):
    shutil.copytree(ROOT / "twin", tmp_path / "twin", ignore=shutil.ignore_patterns("__pycache__"))
    page = (ROOT / "docs" / "developing.md").read_text()
    for name, lines in re.findall(r"^--- (\S+)\n((?:[ +].*\n)+)", page, re.MULTILINE):
        before, after = (re.sub(marks, "", lines, flags=re.MULTILINE) for marks in (r"^\+.*\n|^ ", r"^."))
        text = (tmp_path / name).read_text()
        assert text.count(before) == 1, before
        (tmp_path / name).write_text(text.replace(before, after))
    plant = {"format": 1, "horizon": "1 yr", "equipment": {"g": machine(1990, 10, mode={"test_run_cost": 5})}}
    script = (
        f"import twin; result = twin.run(twin.loads({json.dumps(plant)!r}), replications=1)\n"
        "print(*(result.figure(*key)['mean'] for key in (('g.trip', 'test_runs'), ('total', 'cost_rate'))))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "4.0 20.0\n", done.stderr
