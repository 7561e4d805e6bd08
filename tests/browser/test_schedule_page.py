from playwright.sync_api import expect

PLANT = """
format: 1
start: 2027-01-04
horizon: 30 d
equipment: {gpu: {kind: gpu, count: 3}}
blocks: {shop: {of: [gpu], need: 2, downtime_cost: 1000 /h}}
outages:
  - {unit: gpu-1, window: [2027-01-11, 2027-01-11], duration: 2 d}
  - {unit: gpu-2, window: [2027-01-11, 2027-01-15], duration: 2 d}
"""


def test_a_job_is_moved_and_the_page_says_what_that_costs(open_tab, tmp_path):
    (tmp_path / "plant.yaml").write_text(PLANT)
    tab = open_tab("validate")
    tab.upload("open-file", tmp_path / "plant.yaml")
    tab.go("Schedule")
    tab("#plan-go").click()
    expect(verdict := tab("#schedule-panel .verdict")).to_contain_text("The plan dates 2 jobs")
    tab.pick("plan-job", "outage-2")
    expect(tab("#plan-date")).to_have_value("2027-01-13")
    tab("#plan-date").fill("2027-01-12")
    tab("#plan-pin").click()
    # For one day, half of the output is lost.
    expect(verdict).to_contain_text("with no pins it loses 12,000")
    expect(tab("#schedule-panel tbody tr").filter(has_text="pinned").first).to_contain_text("2027-01-12")
    with tab.page.expect_download() as download:
        tab("#plan-ics").click()
    assert download.value.path().read_text().count("BEGIN:VEVENT") == 2
