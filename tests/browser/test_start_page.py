"""A planner's path: from a workbook of stops to a report."""

import re

from playwright.sync_api import expect

from tests.planners_log import write_log


def test_from_an_excel_log_to_a_report_in_a_few_steps(open_tab, serve, tmp_path):
    tab = open_tab("", serve())
    page, log = tab.page, write_log(tmp_path / "North station.xlsx")
    go = page.get_by_role("button", name="Find the best overhaul interval")
    steps = []

    def step(action, *arguments):
        steps.append(action(*arguments))
        assert not re.search(
            r"(?i)yaml|distribution:|policies\.|equipment\.|--[a-z]", tab("main").inner_text()
        )

    step(tab.upload, "open-file", log)
    expect(tab("#start-reading")).to_contain_text("start from 'Stopped at'; end from 'Back in service'")
    expect(page.get_by_label("Hour meter").first).to_be_hidden()
    expect(tab("#start-reading")).to_contain_text("5 units: GPA-1")
    expect(tab("#start-questions")).to_contain_text("SGT 400: GPA-4, GPA-5")
    step(go.click)
    expect(tab("#start-problems")).to_contain_text("Give “Price of lost output”")
    for label, value in {
        "Units that must run": "5",
        "Price of lost output": "5,000",
        "Repair teams": "2",
    }.items():
        step(page.get_by_label(label).fill, value)
    step(go.click)
    expect(tab("#source")).to_have_value("North station")
    expect(tab("#overhaul-panel .verdict")).to_contain_text(
        re.compile(r"Overhaul Titan 130 every [3-7],\d00 running")
    )
    with page.expect_download() as download:
        step(page.get_by_role("button", name="Report").click)
    assert "Overhaul Titan 130 every" in download.value.path().read_text()
    assert len(steps) <= 15
    tab("#start-keep").click()
    expect(tab("#policy")).to_have_value("best-interval")
