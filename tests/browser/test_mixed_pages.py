from playwright.sync_api import expect


def test_every_page_opens_for_a_station_with_a_demand(serve, open_tab):
    tab = open_tab("monitor", serve("mixed-station"))
    expect(tab("#mimic")).to_contain_text("delivers")
    expect(tab(".gtitle").filter(has_text="Demand and delivery")).to_be_visible()
    for name in tab("nav a").all_inner_texts():
        tab.go(name)


def test_monitor_shows_a_line_and_what_a_trip_does_to_it(open_tab):
    tab = open_tab("monitor?plant=gk1-line")
    expect(tab(".trunk .place strong")).to_have_text([*"abcde", "skikda"])
    box = tab(".gas-path").bounding_box()
    assert box["y"] + box["height"] <= 768
    expect(tab(".prospects")).to_contain_text("skikda keeps its pressure throughout")
    for unit in ("tg-e-1", "tg-e-2"):
        tab(f'[data-unit="{unit}"]').click()
        expect(tab(".selected-unit")).to_contain_text(unit)
        tab.settle()
        tab("#act").click()
        expect(tab(f'.tripped[data-unit="{unit}"]')).to_be_visible()
    expect(tab(".prospects")).to_contain_text("skikda keeps its pressure for")
    expect(tab("#line-charts .gtitle")).to_have_count(3)
    expect(tab("#outlook-panel")).to_contain_text("Unserved in gk1")
