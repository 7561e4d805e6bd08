import json
import re
import zipfile

import polars as pl
import pytest

import twin
from tests.support import PLANTS
from twin.presentation.scenario_words import doubts_in_words, policy_in_words

HOSTILE = ["=1+1", "{=2}", "</script><img src=x>"]


@pytest.fixture(scope="module")
def result():
    changes = {
        "policies": {name: {} for name in HOSTILE},
        "assumptions": ["<b>a guess</b>"],
        "horizon": "2 yr",
    }
    return twin.compare(PLANTS / "age-replacement.yaml", set=changes, replications=3)


def test_the_report_stands_alone_and_keeps_text_as_text(result, tmp_path):
    page = twin.report(result, tmp_path / "r.html").read_text()
    assert "cannot be told apart" in page
    assert "&lt;b&gt;a guess" in page
    assert page.count("Plotly.newPlot(") >= 4
    assert "<img src=x>" not in page
    assert not re.search(r"<(script|link)[^>]* (src|href)=", page)


def test_sheets_hold_the_figures_and_no_formula(result, tmp_path):
    book = twin.report(result, tmp_path / "r.xlsx")
    assert not any(b"<f" in zipfile.ZipFile(book).read(f"xl/worksheets/sheet{n}.xml") for n in (1, 2, 3))
    assert pl.read_excel(book, sheet_name="ranking")["policy"].sort().to_list() == sorted(HOSTILE)
    table = pl.read_csv(twin.report(result, tmp_path / "r.csv"), infer_schema_length=None)
    assert table["policy"][0] == "'=1+1"
    assert table["mean"].to_list() == result.metrics["mean"].to_list()


def test_a_saved_run_is_reported_and_no_file_is_replaced_unasked(result, cli):
    result.save("saved")
    assert cli("report", "saved").out == "Wrote saved.html\n"
    assert "exists already" in cli("report", "saved").err
    assert "as it is" in cli("report", "saved", "--force", "--seed", 3).err


def test_a_workbook_opens_on_its_summary(result, tmp_path):
    book = pl.read_excel(twin.report(result, tmp_path / "r.xlsx"), sheet_id=0, has_header=False)
    assert list(book)[:3] == ["Summary", "metrics", "ranking"]
    assert {"Recommendation", "<b>a guess</b>", *HOSTILE} <= set(book["Summary"].to_series())


def test_the_page_leads_with_the_recommendation_and_keeps_yaml_for_a_closed_appendix(result, tmp_path):
    page = twin.report(result, tmp_path / "r.html").read_text()
    headings = ["Recommendation", "What it saves, and how surely", "Evidence", "Assumptions"]
    places = [page.index(f"<h2>{heading}</h2>") for heading in headings]
    assert places == sorted(places)
    assert page.index("format: 1") > page.index("<details>") > places[-1]


def test_a_policy_and_its_doubts_in_words(tmp_path):
    seals = {"life": "9000 h", "repair": {"between": ["1 d", "3 d"]}, "warning": "500 h"}
    look = {"dates": ["06-01"], "duration": "0 h", "finds": "seals", "chance": 0.8, "then": "reseal"}
    tasks = {
        "wash": {"clock": "running", "every": "2000 h", "duration": "4 h", "restores": 0.3, "defer": "2 d"},
        "look": look,
        "reseal": {"duration": "8 h", "modes": "seals", "cost": 900},
    }
    policy = {
        "tasks": {name: task | {"equipment": "gpu"} for name, task in tasks.items()},
        "outages": [{"unit": "gpu-1", "date": "2001-03-01", "duration": "3 d"}],
        "set": {"crews.fitters.size": 2},
    }
    plant = {
        "format": 1,
        "horizon": "2 yr",
        "currency": "EUR",
        "crews": {"fitters": {"size": 1}},
        "equipment": {"gpu": {"kind": "gpu", "count": 2, "failures": {"seals": seals}}},
        "policies": {"none": {}, "care": policy},
    }
    (tmp_path / "plant.yaml").write_text(json.dumps(plant))
    scenario = twin.load(tmp_path / "plant.yaml")
    assert policy_in_words(scenario, "care") == [
        "Wash: on each of the 2 gpu units, every 2,000 running hours. It may be deferred by up to 2 d, until "
        "the stop costs no output. It takes 4 h with the unit stopped. It takes 30% off the age of every "
        "failure mode of the unit.",
        "Look: on each of the 2 gpu units, every 1 June. It takes no time. It looks for hidden failures and "
        "warning signs of seals, with a chance of 80% of finding each. If it sees warning signs, reseal "
        "falls due. It restores nothing.",
        "Reseal: on each of the 2 gpu units, when look sees warning signs. It takes 8 h with the unit "
        "stopped and costs 900 EUR. It restores seals to as good as new.",
        "Planned outage: of gpu-1, once, on 2001-03-01. It takes 3 d. It restores nothing.",
        "The number of teams of fitters is set to 2.",
    ]
    assert doubts_in_words(scenario, ["none", "care"]) == [
        "The repair time of gpu (seals) lies between 1 and 3 d."
    ]
