import json

import pytest
from playwright.sync_api import expect

import twin
from tests.support import PLANTS
from twin.presentation import wording


@pytest.fixture
def short_station(tmp_path):
    path = tmp_path / "short.yaml"
    path.write_text(twin.dumps(twin.load("gk1-station-c", set={"horizon": "2 yr"})))
    return path


def test_it_opens_on_the_results_that_the_api_gives(open_tab):
    tab, result = open_tab(), twin.run("gk1-station-c")
    expect(tab(".tile strong").first).to_have_text(wording.amount(result.figure("shop", "availability")))
    for title in (
        "Output of single years",
        "Availability over time",
        "Contributors to lost output",
        "Team load",
    ):
        expect(tab(".gtitle").filter(has_text=title)).to_be_visible()


def test_monitor_plays_steps_and_follows_an_action_in_one_tab_only(open_tab):
    other, tab = open_tab("monitor"), open_tab("monitor")
    expect(tab("#now")).to_have_text("2027-04-05 06:00")
    events = twin.watch("gk1-station-c")["events"]
    following = events.filter(events["time"] > 2190).row(0, named=True)
    tab("#step").click()
    expect(tab("#events tbody")).to_contain_text(following["cause"] or following["unit"])
    expect(tab("#now")).not_to_have_text("2027-04-05 06:00")

    tab('[data-unit="gpu-4"]').click()
    expect(tab(".selected-unit")).to_contain_text("gpu-4")
    tab.settle()
    tab.pick("act-kind", "Maintenance: stop for some hours")
    tab("#act").click()
    expect(tab('[data-unit="gpu-4"]')).to_contain_text("maintenance")
    expect(tab("#outlook-panel")).to_contain_text("Without the action")
    tab("#act").click()
    expect(tab("#act-problems")).to_contain_text("down already")
    expect(other('[data-unit="gpu-4"]')).to_contain_text("standby")

    tab.page.reload()
    expect(tab('[data-unit="gpu-4"]')).to_contain_text("maintenance")
    tab("#play").click()
    expect(tab("#act")).to_be_disabled()
    expect(tab('[data-unit="gpu-4"]')).not_to_contain_text("maintenance")
    tab("#play").click()
    tab("#scrub").click(position={"x": 300, "y": 4}, delay=400)
    expect(tab("#now")).not_to_contain_text("2027")


def test_a_long_history_sends_only_its_window(open_tab):
    tab, responses = open_tab("monitor"), []
    tab.pick("source", "gk1-pipeline")
    expect(tab(".gas-path .unit")).to_have_count(46)
    expect(tab('.tripped[data-unit="gpu-e-3"]')).to_contain_text("back about")
    box = tab(".gas-path").bounding_box()
    assert box["y"] + box["height"] <= 768
    tab.page.on("response", lambda response: responses.append(response))
    tab("#scrub").click(position={"x": 400, "y": 4}, delay=400)
    expect(tab("#now")).not_to_contain_text("2001")
    tab.page.wait_for_load_state("networkidle")
    # The browser may have dropped a body by now. 204 is Dash's empty answer.
    sizes = [int(response.headers["content-length"]) for response in responses if response.status != 204]
    assert 0 < max(sizes) < 150_000
    tab.page.get_by_text("Block diagram").click()
    expect(tab(".mimic .unit")).to_have_count(46)


def test_rehearse_refuses_bad_input_and_its_download_gives_the_same_figures(open_tab, short_station, cli):
    tab = open_tab("rehearse")
    tab.upload("open-file", short_station)
    tab.pick("policy", "running-hours")
    service = tab("[data-task=service]")
    service.get_by_label("Every").fill("900")
    expect(service).to_contain_text("has no unit")
    tab.page.reload()
    expect(service.get_by_label("Every")).to_have_value("900")
    service.get_by_label("Every").fill("900 h")
    tab.page.get_by_label("Teams of mechanics").fill("2")
    tab("#replications").fill("30")
    expect(service).not_to_contain_text("has no unit")
    tab.settle()
    tab("#compare").click()
    with tab.page.expect_download() as download:
        expect(tab("#compare-panel .verdict")).to_be_visible()
        tab("#download").click()
    path = download.value.path()
    assert twin.load(path).under("my-policy").crews["mechanics"].size == 2
    again = cli("compare", path, "--policy", "running-hours", "--policy", "my-policy", "-n", 30, "--json")
    expect(tab("#compare-panel .verdict")).to_have_text(json.loads(again.out)["verdict"])
    service.get_by_label("Every").fill("950 h")
    expect(tab("#compare-old")).to_contain_text("Old result")

    tab.pick("vary", "the number of teams of mechanics")
    tab("#vary-low").fill("1")
    tab("#vary-high").fill("3")
    tab("#optimise").click()
    expect(tab("#optimise-panel .gtitle")).to_contain_text("Cost by setting")
    tab("#apply").click()
    expect(tab("#policy")).to_have_value("my-policy")
    expect(service.get_by_label("Every")).to_have_value("950 h")
    expect(tab("#optimise-panel")).to_contain_text("Old result")


def test_a_long_run_can_be_cancelled_and_blocks_no_page(open_tab):
    tab = open_tab("rehearse?plant=gk1-station-c")
    tab.page.get_by_label("calendar", exact=True).check()
    tab("#replications").fill("900000")
    tab.settle()
    tab("#compare").click()
    expect(tab("#compare-panel .working")).to_be_visible()
    tab.go("Monitor")
    expect(tab(".unit")).to_have_count(8)
    tab.go("Rehearse")
    tab("#compare-panel").get_by_role("button", name="Cancel").click()
    expect(tab("#compare-panel")).to_contain_text("Cancelled")


def test_validate_shows_verdicts_states_and_schemes(open_tab):
    tab = open_tab("monitor")
    tab.upload("open-file", PLANTS / "three-plus-one.yaml")
    tab.go("Validate")
    expect(tab("#validate-panel .verdict")).to_contain_text("The headline figures are confirmed")
    expect(tab("#validate-panel tbody tr").first).to_contain_text("0.9319")
    expect(tab(".gtitle").filter(has_text="State probabilities of shop")).to_be_visible()
    expect(tab("#schemes")).to_contain_text("0.979530")
    tab.pick("unit-type", "GTK-10-2 (ν = 0.003)")
    expect(tab("#schemes")).not_to_contain_text("0.979530")


def test_a_saved_store_run_a_bad_file_and_names_that_look_like_markup(open_tab, tmp_path):
    result = twin.run("ugs-station", set={"horizon": "2 yr", "name": "<img src=x>"}, replications=5)
    result.save(tmp_path / "run")
    tab = open_tab("monitor")
    tab.upload("open-file", *(tmp_path / "run").iterdir())
    expect(tab("#gauges")).to_contain_text("injection")
    tab.go("Results")
    expect(tab("#results-panel")).to_contain_text("<img src=x>, policy run-to-failure: 5 simulated")
    expect(tab(".gtitle").filter(has_text="Gas in store")).to_be_visible()
    expect(tab(".gtitle").filter(has_text="Energy by month")).to_be_visible()
    (tmp_path / "bad.yaml").write_text("format: 1\nhorizn: 1 yr\n")
    tab.upload("open-file", tmp_path / "bad.yaml")
    expect(tab("#open-problems")).to_contain_text("bad.yaml:2: horizn")
