import re

from playwright.sync_api import expect

from tests.support import ROOT


def test_a_job_is_moved_and_the_page_says_what_that_costs(open_tab):
    tab = open_tab("validate")
    tab.upload("open-file", ROOT / "tests" / "planning" / "outage-windows.yaml")
    tab.go("Schedule")
    tab("#plan-go").click()
    expect(verdict := tab("#schedule-panel .verdict")).to_contain_text("The plan dates 4 jobs")
    tab.pick("plan-job", "outage-3")
    expect(tab("#plan-date")).to_have_value(re.compile(r"2027-0[678]-\d\d"))
    tab("#plan-date").fill("2027-08-30")
    tab("#plan-pin").click()
    expect(verdict).to_contain_text("with no pins it loses")
    expect(tab("#schedule-panel tbody tr").filter(has_text="pinned").first).to_contain_text("2027-08-30")
    with tab.page.expect_download() as download:
        tab("#plan-ics").click()
    assert download.value.path().read_text().count("BEGIN:VEVENT") == 4
