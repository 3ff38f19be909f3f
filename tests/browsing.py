import contextlib
import os
import shutil

import pytest

# Opening a card redraws every chart. On a busy machine that outlasts Playwright's own five seconds.
PATIENCE_MS = 60_000


@pytest.fixture
def browse():
    """Opens a workspace's report, or a page, in Chromium, offline. A console error or a request fails."""
    names = ("chromium", "chromium-browser", "google-chrome")
    browser_path = os.environ.get("DIJKRING_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if not browser_path:
        assert not os.environ.get("DIJKRING_REQUIRE_BROWSER"), "no Chromium found"
        pytest.skip("the browser test of the report was NOT run: no Chromium on PATH or in DIJKRING_BROWSER")

    @contextlib.contextmanager
    def opened(workspace, width=1400, height=900):
        from playwright.sync_api import expect, sync_playwright

        expect.set_options(timeout=PATIENCE_MS)
        is_a_workspace = workspace.is_dir()
        trouble, address = [], (workspace / "report" / "index.html" if is_a_workspace else workspace).as_uri()
        with (
            sync_playwright() as playwright,
            playwright.chromium.launch(executable_path=browser_path) as browser,
        ):
            page = browser.new_page(offline=True, viewport={"width": width, "height": height})
            page.set_default_timeout(PATIENCE_MS)
            page.on("console", lambda message: trouble.extend([message.text] * (message.type == "error")))
            page.on("pageerror", trouble.append)
            page.on("request", lambda request: trouble.extend([request.url] * (request.url != address)))
            page.goto(address)
            page.wait_for_selector("body[data-ready]" if is_a_workspace else "body")
            yield page
        assert trouble == []

    return opened
