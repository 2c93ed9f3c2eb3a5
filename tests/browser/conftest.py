"""The system's Chromium, driven by Playwright."""

import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.centre import Demo
from tests.support.outside import program

PATIENCE_MS = int(os.environ.get("KOPIS_PATIENCE_MS", 60_000))
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=PATIENCE_MS)


# Playwright keeps an event loop running in this thread, so it must end before an asyncio test starts.
@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=_QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def shared_demo(tmp_path_factory):
    """One demo for all the tests of a module, each of which leaves it fit for the next."""
    node = Demo(tmp_path_factory.mktemp("demo")).start()
    yield node
    node.stop()
    assert "Traceback" not in node.output, node.output


@pytest.fixture
def log_in(chromium):
    """`log_in(node, "desk1")` is a page in a browser of that person's own, in English.

    A script's error, or a breach of the content security policy, fails the test.
    """
    contexts, errors = [], []

    def note(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page(node, name, language="en", size=(1366, 768)):
        context = chromium.new_context(base_url=node.url, viewport={"width": size[0], "height": size[1]})
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.add_cookies([{"name": "django_language", "value": language, "url": node.url}])
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("console", note)
        page = context.new_page()
        page.goto("/login/")
        page.fill("[name=username]", name)
        page.fill("[name=password]", node.password_of(name))
        page.press("[name=password]", "Enter")
        expect(page.locator("body")).to_have_attribute("data-connection", "up")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors
