"""The system's Chromium, driven by Playwright."""

import os

import pytest
from playwright.sync_api import expect

from tests.support import browsers
from tests.support.browsers import go
from tests.support.centre import Demo
from tests.support.console import set_parameter, set_paused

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
    node.kill_engine()
    assert "Traceback" not in node.output, node.output


@pytest.fixture(scope="module")
def demo(shared_demo):
    return shared_demo


@pytest.fixture
def desk(demo, log_in):
    return log_in(demo, "dispatcher")


@pytest.fixture
def colleague(demo, log_in):
    """Paused, so that texts go to `desk`."""
    page = log_in(demo, "dispatcher2")
    set_paused(page, True)
    yield page
    go(page, "/")
    set_paused(page, True)


@pytest.fixture(scope="module")
def texts_come_at_once(demo):
    for name, value in {"desks.wrap_up_seconds": 0, "desks.sms_percent": 100}.items():
        set_parameter(demo, name, value)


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
