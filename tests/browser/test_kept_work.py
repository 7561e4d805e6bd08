"""Work outlives its tab and its server."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.support import PLANTS


def add_a_wash(tab):
    tab("#add-task").click()
    task = tab("[data-task='New task 1']")
    for label, words in (("Name", "<b>wash"), ("Every", "500 h"), ("Takes", "4 h")):
        task.get_by_label(label, exact=True).fill(words)
    expect(task).to_contain_text("choose the modes that it makes as new")
    task.locator(".several .mantine-MultiSelect-input").click()
    tab.page.get_by_role("option", name="(nothing)").click()
    tab.page.keyboard.press("Escape")
    expect(task).not_to_contain_text("choose the modes")
    tab.settle()


def test_a_killed_server_is_announced_and_the_work_is_there_again(serve, open_tab, tmp_path):
    address = serve("--workspace", tmp_path)
    tab = open_tab("rehearse", address)
    tab.upload("open-file", PLANTS / "three-units.yaml")
    add_a_wash(tab)
    other = open_tab(tab.page.url.removeprefix(address), address)
    expect(other("#source")).to_have_value("three-units.yaml")
    tab("#save-policy").click()
    expect(tab("#policy")).to_have_value("my-policy")
    other("#save-policy").click()
    expect(other("#draft-problems")).to_contain_text("changed in another tab")
    other.page.close()

    tab.page.get_by_label("run-to-failure", exact=True).check()
    tab("#replications").fill("20")
    tab.settle()
    tab("#compare").click()
    expect(verdict := tab("#compare-panel .verdict")).to_contain_text("run-to-failure has the most output")
    said, link = verdict.inner_text(), tab.page.url.removeprefix(address)
    serve.servers[-1].kill()
    expect(tab("#server-lost")).to_be_visible()

    serve("--workspace", tmp_path, "--port", urlsplit(address).port)
    expect(tab("#server-lost")).to_be_hidden()
    open_tab.faults[:] = [fault for fault in open_tab.faults if "ERR_CONNECTION" not in fault]
    again = open_tab(link, address)
    expect(again("[data-task='<b>wash']").get_by_label("Every")).to_have_value("500 h")
    expect(again("#compare-panel .verdict")).to_have_text(said)
    with again.page.expect_download() as download:
        again("#compare-panel").get_by_role("button", name="Excel").click()
    assert download.value.suggested_filename == "three-units-compare.xlsx"
