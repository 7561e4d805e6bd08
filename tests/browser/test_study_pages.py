import re

from playwright.sync_api import expect

import twin
from tests.support import PLANTS
from twin.presentation import wording


def test_plan_is_shown_only_for_a_plant_with_such_a_study(open_tab):
    tab = open_tab("plan?plant=gk1-station-c")
    expect(tab("nav .current")).to_have_text("Results")
    expect(tab("nav").get_by_role("link", name=re.compile("^(Plan|Network)$"))).to_have_count(0)
    tab.pick("source", "fleet-overhaul")
    expect(tab("#fleet-panel .legendtext")).to_have_text(["Twin: P10 to P90", "Twin: mean", "Formula"])
    expect(tab("#fleet-panel .hm")).to_have_count(1)
    tab.upload("open-file", PLANTS / "two-stations.yaml")
    expect(tab("#supply-panel .verdict")).to_contain_text("1,553.26")
    expect(tab("#fleet-panel")).to_have_count(0)


def test_network_shows_the_graph_the_months_and_the_couplings(open_tab):
    tab = open_tab("network")
    tab.upload("open-file", PLANTS / "gas-to-power.yaml")
    figure = twin.run(PLANTS / "gas-to-power.yaml", replications=100).figure("grid", "unserved")
    expect(tab("#network-panel .verdict")).to_contain_text(wording.in_words(figure))
    expect(tab("#couplings-panel .verdict")).to_contain_text(f"{wording.in_words(figure)} when both")
    for title in (
        "gas: where it goes short",
        "grid: unserved by node and month",
        "grid: unserved under each coupling",
    ):
        expect(tab(".gtitle").filter(has_text=title)).to_be_visible()
