"""The system's Chromium, driven by Playwright."""

import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.commands import wait_until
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
_READY = "body[data-connection=up] main[data-mounted]:not([aria-busy])"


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
    return ready(page)


def ready(page):
    """Waits until the page is live, its scripts and its map have started, and no other is on its way."""
    page.wait_for_selector(_READY, state="attached")
    return page


def go(page, address):
    """Loads a framed page as a new document."""
    response = page.goto(address)
    ready(page)
    return response


@contextmanager
def arriving(page, path):
    """The block leads from a page that is ready to a new one, whose path matches the pattern.

    Whatever leads to another page belongs in such a block. A key pressed on the way would be dropped,
    and a locator would find the old page's element.
    """
    ready(page).locator("main").evaluate("main => main.dataset.before = ''")
    yield
    page.wait_for_selector(f"{_READY}:not([data-before])", state="attached")
    expect(page).to_have_url(re.compile(rf"^http://[^/]+{path}([?#].*)?$"))


@contextmanager
def same_document(page):
    page.evaluate("document.isTheSame = true")
    yield
    assert page.evaluate("document.isTheSame"), "the frame was loaded again"


class SlowAnswer:
    """The server answers the next request that has this header, but the browser hears it only on release."""

    def __init__(self, page, address, header="x-frame"):
        self.page, self._header, self._route, self._response = page, header, None, None
        page.route(address, self._hold)

    def _hold(self, route):
        if self._route or self._header not in route.request.headers:
            route.fallback()
        else:
            self._route = route
            self._response = route.fetch()

    def wait(self):
        # Playwright runs a route's handler only during another call.
        wait_until(lambda: self.page.evaluate("true") and self._response)

    def release(self, **changes):
        """Returns once a later request has been answered too, so the page has had this answer."""
        self.wait()
        self._route.fulfill(response=self._response, **changes)
        round_trip(self.page)


class SlowRequest:
    """The next request to this address reaches the server only on release."""

    def __init__(self, page, address):
        self.page, self._routes = page, []
        page.route(address, lambda route: self._routes.append(route), times=1)

    def wait(self):
        wait_until(lambda: self.page.evaluate("true") and self._routes)

    def release(self, status=None):
        """With a `status`, it is answered so and never reaches the server."""
        self.wait()
        self._routes[0].fulfill(**({"status": status} if status else {"response": self._routes[0].fetch()}))
        round_trip(self.page)


def round_trip(page):
    page.evaluate("fetch('/healthz').then(answer => answer.text())")
