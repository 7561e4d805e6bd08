import re

from playwright.sync_api import expect

from tests.records.test_historian import WIDE
from tests.support import PLANTS


def test_a_log_is_mapped_fitted_and_applied(open_tab, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text((PLANTS / "outages.csv").read_text().replace("unit,start", "Kit,start"))
    tab = open_tab("records")
    tab.upload("open-file", PLANTS / "three-units.yaml")
    tab.upload("log-file", path)
    tab("#log-fields > summary").click()
    tab.page.get_by_label("Unit", exact=True).first.click()
    tab.page.get_by_role("option", name="Kit", exact=True).click()
    tab("#log-until").fill("2026-01-01")
    tab.settle()
    tab("#fit-scenario").click()
    expect(tab("#fit-panel")).to_contain_text(re.compile(r"all\s*1\.84 \("))
    expect(tab(".gtitle").first).to_have_text("all: life")
    tab("#apply").click()
    expect(tab("#source")).to_have_value("three-units-fitted")
    expect(tab("#results-panel")).to_contain_text("fitted to log.csv")


def test_monitor_follows_rows_as_they_are_appended(open_tab, serve, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text((PLANTS / "outages.csv").read_text())
    tab = open_tab("monitor", serve(PLANTS / "three-units.yaml", "--log", path))
    expect(tab('[data-unit="gpu-2"]')).to_contain_text("running")
    with path.open("a") as file:
        file.write("gpu-2,2026-01-05 10:00,,failure\n")
    expect(tab('[data-unit="gpu-2"]')).to_contain_text("TRIP")
    expect(tab("#follow-panel .verdict")).to_contain_text("It is below full output now")


def test_separate_columns_of_times_are_kept(open_tab, tmp_path):
    rows = (f"g,{day:02}.01.2021,08:00,{day:02}.01.2021,15:30" for day in range(1, 20))
    (path := tmp_path / "log.csv").write_text(
        "\n".join(["Unit,Start date,Start time,End date,End time", *rows])
    )
    tab = open_tab("records")
    tab.upload("log-file", path)
    tab("#fit").click()
    expect(tab("#fit-panel")).to_contain_text("7.5")
    expect(tab("#fit-panel")).to_contain_text("To settle it, give the field “The log ends on”")


def test_a_question_is_settled_on_the_page_and_a_historian_gives_the_running_time(open_tab, tmp_path):
    rows = ["unit,start,end,Status", "A,2025-03-01 02:00,2025-03-01 03:00,Z1", "A,2025-03-01 06:00,,Z2"]
    (log := tmp_path / "log.csv").write_text("\n".join(rows))
    (speeds := tmp_path / "speeds.csv").write_text(WIDE)
    tab = open_tab("records")
    tab.upload("log-file", log)
    expect(tab("#log-asked")).to_contain_text("Z2")
    tab("#log-fields > summary").click()
    tab("#log-where").fill("Status=Z1")
    tab("#log-running").fill("Speed *>5000")
    tab.upload("historian-file", speeds)
    tab("#fit").click()
    expect(tab("#fit-panel .as-read")).to_contain_text("Running time is taken from the historian")


def test_an_answer_is_picked_and_kept_with_the_plant_for_the_other_pages(open_tab, serve, tmp_path):
    (path := tmp_path / "own.csv").write_text(
        (PLANTS / "outages.csv").read_text().replace("failure", "Q7", 9)
    )
    tab = open_tab("records", serve(PLANTS / "three-units.yaml"))
    tab.upload("log-file", path)
    expect(tab("#log-asked .rows")).to_contain_text("Q7")
    assert "--" not in tab("main").inner_text()
    tab("#log-asked input").first.click()
    tab.page.get_by_role("option", name=re.compile("standby|reserve", re.IGNORECASE)).click()
    tab.settle()
    tab("#fit-scenario").click()
    expect(tab("#fit-panel .as-read")).to_contain_text("9 standby")
    tab("#apply").click()
    expect(tab("#source")).to_have_value("three-units-fitted")
    tab.go("Records")
    tab("#fit").click()
    expect(tab("#fit-panel .as-read")).to_contain_text("kept with the plant were used: type words")
    expect(tab("#log-asked")).to_be_empty()


def test_unknown_names_are_picked_from_the_plants(open_tab, tmp_path):
    (path := tmp_path / "own.csv").write_text((PLANTS / "outages.csv").read_text().replace("gpu-3", "GPA-5"))
    tab = open_tab("records")
    tab.upload("open-file", PLANTS / "three-units.yaml")
    tab.upload("log-file", path)
    tab("#fit-scenario").click()
    tab.page.get_by_label("Unit “GPA-5” is").first.click()
    tab.page.get_by_role("option", name="gpu-3").click()
    tab("#fit-scenario").click()
    expect(tab("#fit-panel .as-read")).to_contain_text("GPA-5 as gpu-3")
