from playwright.sync_api import expect


def test_every_page_opens_for_a_station_with_a_demand(serve, open_tab):
    tab = open_tab("monitor", serve("mixed-station"))
    expect(tab("#mimic")).to_contain_text("delivers")
    expect(tab(".gtitle").filter(has_text="Demand and delivery")).to_be_visible()
    for name in tab("nav a").all_inner_texts():
        tab.go(name)
