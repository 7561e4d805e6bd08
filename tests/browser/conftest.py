"""A served dashboard, and browser tabs that must end with no console error and no outside request."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=90_000)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("TWIN_BROWSER"), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if not path:
        (pytest.fail if os.environ.get("TWIN_NEEDS_BROWSER") else pytest.skip)(
            "no Chromium was found on the PATH"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@pytest.fixture(scope="session")
def serve(browser, tmp_path_factory):
    servers = []

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "twin",
            "dashboard",
            "--port",
            "0",
            "--workspace",
            tmp_path_factory.mktemp("kept"),
            *map(str, arguments),
        ]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return re.search(r"http://\S+", servers[-1].stdout.readline())[0]

    start.servers = servers
    yield start
    for server in servers:
        server.kill()
        server.communicate()


@pytest.fixture(scope="session")
def address(serve):
    return serve()


class Tab:
    def __init__(self, page):
        self.page = page

    def __call__(self, selector):
        return self.page.locator(selector)

    def settle(self):
        """Until the page has had no question open for a moment."""
        quiet = 0
        while quiet < 4:
            self.page.wait_for_timeout(100)
            quiet = 0 if self('[data-dash-is-loading="true"]:not([id*="panel"])').count() else quiet + 1

    def go(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()
        expect(self("nav .current")).to_have_text(name)
        self.settle()

    def pick(self, field, choice):
        self(f"#{field}").click()
        self.page.get_by_role("option", name=choice, exact=True).click()
        self.settle()

    def upload(self, field, *paths):
        self(f"#{field} input").set_input_files(paths)
        self.settle()


@pytest.fixture
def open_tab(browser, request):
    context, faults = browser.new_context(viewport={"width": 1280, "height": 900}), []

    def open_(path="", address=None):
        is_shared = not address
        address = address or request.getfixturevalue("address")
        page = context.new_page()
        page.set_default_timeout(30_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request",
            lambda sent: sent.url.startswith((address, "blob:", "data:")) or faults.append(sent.url),
        )
        # The newest plant of another test would open by default.
        page.goto(address + path + "?plant=gk1-station-c" * (is_shared and "?" not in path))
        expect(page.locator("#policy")).not_to_have_value("")
        return Tab(page)

    open_.faults = faults
    yield open_
    for page in context.pages:
        assert page.evaluate("document.documentElement.scrollWidth") <= 1280
    context.close()
    assert faults == []
