"""The system's Chromium, driven by Playwright."""

import os

import pytest
from playwright.sync_api import expect

from tests.support import browsers
from tests.support.centre import Demo

PATIENCE_MS = int(os.environ.get("KOPIS_PATIENCE_MS", 60_000))

expect.set_options(timeout=PATIENCE_MS)


# Playwright keeps an event loop running in this thread, so it must end before an asyncio test starts.
@pytest.fixture(scope="module")
def chromium():
    with browsers.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def shared_demo(tmp_path_factory, furnished_demo):
    """One demo for all the tests of a module, each of which leaves it fit for the next."""
    node = Demo(tmp_path_factory.mktemp("demo"), furnished_demo).start()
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
        return browsers.log_in(context.new_page(), node, name)

    yield open_page
    for context in contexts:
        context.close()
    assert not errors
