"""The Plant page, as a planner uses it."""

from playwright.sync_api import expect

import twin


def cell(tab, row, heading):
    return tab(f'.ag-row[row-index="{row}"] .ag-cell[col-id="{heading}"]')


def enter(tab, row, heading, text):
    cell(tab, row, heading).click()
    cell(tab, row, heading).locator("input").fill(text)
    with tab.page.expect_response(lambda answer: 'cellValueChanged"]' in (answer.request.post_data or "")):
        tab.page.keyboard.press("Enter")


def test_a_plant_is_edited_in_its_tables(open_tab, serve):
    address = serve("mixed-station")
    tab = open_tab("plant", address)
    units = tab("#plant-diagram .unit")
    expect(units).to_have_count(5)
    enter(tab, 0, "Number of units", "4")
    expect(tab("#source")).to_have_value("my mixed-station")
    expect(units).to_have_count(6)

    enter(tab, 1, "Power (MW)", "25 h")
    expect(cell(tab, 1, "Power (MW)")).to_contain_class("at-fault")
    expect(tab("#plant-faults")).to_contain_text("Equipment, large, Power (MW): '25 h' is not a power")
    tab("#plant-undo").click()
    expect(cell(tab, 1, "Power (MW)")).to_have_text("25")
    expect(tab(".at-fault")).to_have_count(0)

    enter(tab, 1, "Equipment", "<b>big</b>")
    expect(units.first).to_contain_text("<b>big</b>-1")
    tab("#plant-undo").click()
    expect(units.first).to_contain_text("large-1")

    tab.page.get_by_role("tab", name="Spares").click()
    tab("#plant-add").click()
    for heading, text in {"Spare": "rotor", "Stock": "1", "Lead time (d)": "40 to 90"}.items():
        enter(tab, 0, heading, text)
    expect(tab("#plant-status")).to_have_text("All changes are saved.")
    with tab.page.expect_download() as download:
        tab("#plant-workbook").click()
    saved = twin.loads(download.value.path().read_bytes())
    assert saved.document.data["spares"] == {"rotor": {"stock": 1, "lead": {"between": ["40 d", "90 d"]}}}

    other = open_tab(tab.page.url.removeprefix(address), address)
    expect(cell(other, 0, "Number of units")).to_have_text("4")
    tab.page.get_by_label("Remove this row").click()
    expect(tab(".ag-row")).to_have_count(0)
    cell(other, 0, "Kind").click()
    cell(other, 0, "Kind").get_by_role("combobox").click()
    other.page.get_by_role("option", name="generator", exact=True).click()
    expect(other("#plant-status")).to_contain_text("Not saved")
    expect(other("#plant-faults")).to_contain_text("another tab")
