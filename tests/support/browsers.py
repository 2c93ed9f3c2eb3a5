"""The system's Chromium, driven by Playwright."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support.outside import program

_LOOPBACK_ONLY = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# With no graphics card, Chromium would otherwise emulate one, at several times the cost.
_PAINT_DIRECTLY = ["--disable-gpu"]


@contextmanager
def chromium():
    """Its headless shell where that is installed: the same engine, with no window to draw."""
    path = shutil.which("chromium-headless-shell") or program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_LOOPBACK_ONLY + _PAINT_DIRECTLY)
        try:
            yield browser
        finally:
            browser.close()


def log_in(page, node, name, to="/"):
    """Returns the page once it is live."""
    page.goto(f"{node.url}/login/?next={to}")
    page.fill("[name=username]", name)
    page.fill("[name=password]", node.password_of(name))
    page.press("[name=password]", "Enter")
    page.wait_for_selector("body[data-connection=up]")
    return page
