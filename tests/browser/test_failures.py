"""Whatever becomes of a request, the page says so, keeps what was typed, and goes on afterwards."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.support import browsers
from tests.support.browsers import go, ready
from tests.support.console import (
    Phone,
    close_as,
    new_incident,
    opened,
    pick_siren,
    take,
)

_unanswered = []


def answer(status, content_type="text/html", body="<h1>Not for the user</h1>"):
    return lambda route: route.fulfill(status=status, content_type=content_type, body=body)


def no_network(route):
    route.abort()


def no_answer(route):
    _unanswered.append(route)


FAILURES = {
    "403": (answer(403), "You have no right to do this."),
    "worded": (answer(409, "text/plain", "Not <b>now</b>."), "Not <b>now</b>."),
    "404": (answer(404), "It no longer exists, or it is outside your territory."),
    "500": (
        answer(500, "text/plain", "Internal Server Error"),
        "The server failed. The cause is in its log. (500)",
    ),
    "503": (answer(503, "application/json", "{}"), "The server is overloaded or out of service."),
    "no network": (no_network, "The server can’t be reached."),
    "no answer": (no_answer, "The server did not answer in time."),
}


@contextmanager
def failing(page, url, handler):
    patience = page.evaluate("htmx.config.timeout")
    if handler is no_answer:
        page.evaluate("htmx.config.timeout = 1000")
    page.route(url, handler)
    yield
    page.evaluate("patience => htmx.config.timeout = patience", patience)
    while _unanswered:
        _unanswered.pop().abort()
    page.unroute(url, handler)


def add_note(page, words):
    page.fill("#id_note", words)
    page.click("#new-note button")


def test_a_form_says_why_it_failed_and_can_be_sent_again(desk, subtests):
    new_incident(desk)
    for name, (handler, words) in FAILURES.items():
        with subtests.test(name):
            with failing(desk, desk.get_attribute("#new-note", "hx-post"), handler):
                add_note(desk, f"Poznámka {name}")
                message = desk.locator("#toasts .danger", has_text=words)
                may_be_done = name in ("500", "503", "no network", "no answer")
                advice = " Check whether it was done, then try again." if may_be_done else ""
                expect(message).to_have_text(words + advice)
                message.click()
            expect(desk.locator("#id_note")).to_have_value(f"Poznámka {name}")
            desk.click("#new-note button")
            expect(desk.locator("#console-notes li", has_text=f"Poznámka {name}")).to_have_count(1)
    close_as(desk, "cancelled")


def test_a_live_panel_that_can_not_be_fetched_is_marked_and_heals(desk, subtests):
    path = new_incident(desk)
    notes = desk.locator("#console-notes")
    colleague = desk.context.new_page()
    go(colleague, path)
    for name, (handler, words) in FAILURES.items():
        with subtests.test(name):
            with failing(desk, path, handler):
                add_note(colleague, f"Poznámka {name}")
                expect(colleague.locator("#console-notes")).to_contain_text(f"Poznámka {name}")
                expect(desk.locator("#stale")).to_contain_text(words)
                expect(desk.locator("#stale")).to_be_visible()
                expect(notes).to_have_css("outline-style", "dashed")
                expect(notes).not_to_contain_text(f"Poznámka {name}")
            expect(notes).to_contain_text(f"Poznámka {name}")
            expect(desk.locator("[data-stale]")).to_have_count(0)
            expect(desk.locator("#stale")).to_be_hidden()
    close_as(desk, "cancelled")


def test_the_warning_composer_says_why_it_has_no_send_button_and_gets_it_back(desk, subtests):
    go(desk, "/warning/")
    pick_siren(desk, "telc skola")
    desk.click("#texts summary")
    expect(desk.locator("#send")).to_be_visible()
    for name, (handler, words) in FAILURES.items():
        with subtests.test(name):
            with failing(desk, "/warning/preview/", handler):
                desk.fill("[name=headline]", f"Titulek {name}")
                expect(desk.locator("#preview")).to_have_text(words)
            expect(desk.locator("[name=headline]")).to_have_value(f"Titulek {name}")
            expect(desk.locator("#send")).to_have_attribute("hx-vals", re.compile(f"Titulek {name}"))
            desk.click("#send")
            desk.get_by_role("button", name="Cancel").click()


@pytest.mark.parametrize("url", ["/map/base/", "/warning/catalogue/"])
def test_a_composer_that_can_not_start_keeps_what_is_typed_until_it_can(demo, log_in, url):
    page = log_in(demo, "dispatcher", "cs")
    with failing(page, url, answer(200)):
        page.goto("/warning/")
        expect(page.locator("#stale")).to_contain_text("Odpověď serveru nelze přečíst.")
        page.click("#texts summary")
        page.fill("[name=headline]", "Únik chloru")
    pick_siren(ready(page), "telc skola")
    expect(page.locator("#sirens")).to_have_text("1")
    expect(page.locator("[name=headline]")).to_have_value("Únik chloru")
    expect(page.locator("#stale")).to_be_hidden()


def test_a_request_made_while_the_page_loads_is_given_its_time(desk):
    failed = []
    desk.on("requestfailed", lambda request: failed.append(request.url))
    go(desk, "/warning/")
    assert [url for url in failed if url.endswith(("/map/base/", "/catalogue/"))] == []


def test_a_map_of_devices_that_can_not_be_fetched_is_marked_and_heals(desk):
    go(desk, "/warning/devices/")
    points = desk.get_attribute("[data-points]", "data-points").rstrip("?")
    with failing(desk, re.compile(points), answer(403)):
        desk.reload()
        expect(desk.locator("[data-points]")).to_have_css("outline-style", "dashed")
    expect(desk.locator("[data-stale]")).to_have_count(0)


def test_the_chat_works_without_its_count_and_its_search_for_places(desk):
    phone = Phone(desk)
    phone.text("Hoří")
    take(desk)
    with failing(desk, re.compile("/places/"), answer(503)):
        desk.fill("#id_place", "telc")
        expect(desk.locator("#toasts")).to_contain_text("The server is overloaded or out of service.")
    expect(desk.locator("#id_place")).to_have_value("telc")
    with failing(desk, "/chat/count/", answer(500)):
        desk.fill("#id_text", "Jedeme")
        expect(desk.locator("#count")).to_have_text("6 / ?")
        expect(desk.locator("#send")).to_be_enabled()
    expect(desk.locator("#count")).to_have_text("6 / 1")
    desk.reload()
    opened(desk)
    close_as(desk, "cancelled")


def end_session_in_the_composer(page):
    """Its form has no draft, so only the page itself can keep the words."""
    go(page, "/warning/")
    pick_siren(page, "telc skola")
    page.click("#texts summary")
    page.fill("[name=headline]", "Únik chloru")
    expect(page.locator("#send")).to_have_attribute("hx-vals", re.compile("chloru"))
    page.context.clear_cookies(name="kopis_drill")
    page.select_option("#what", "test")
    expect(page.get_by_role("dialog", name="You are logged out.")).to_be_visible()
    page.keyboard.press("Escape")
    with page.context.expect_page() as opening:
        page.get_by_role("link", name="Log in").click()
    opening.value.wait_for_url("/login/")
    return opening.value


def test_after_a_lost_session_the_same_user_goes_on_where_they_were(demo, desk):
    browsers.log_in(end_session_in_the_composer(desk), demo, "dispatcher")
    expect(desk.locator("#logged-out")).to_be_hidden()
    expect(desk.locator("[name=headline]")).to_have_value("Únik chloru")
    expect(desk.locator("#send")).to_have_attribute("hx-vals", re.compile(r"order\W+test"))

    desk.click(".bar [popovertarget=account]")
    desk.get_by_role("button", name="Log out").click()
    expect(desk.locator("[name=password]")).to_be_visible()


def test_after_a_lost_session_another_user_does_not_inherit_the_page(demo, desk):
    browsers.log_in(end_session_in_the_composer(desk), demo, "supervisor")
    expect(desk.locator(".bar [popovertarget=account]")).to_have_text("supervisor")
    expect(desk.locator("[name=headline]")).to_have_value("")
