import re
import zipfile

import polars as pl
import pytest

import twin
from tests.support import PLANTS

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
