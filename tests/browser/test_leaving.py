"""Between two pages: a slow or failing server, an impatient user, and answers that come too late."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsers import SlowAnswer, SlowRequest, arriving, go, ready, same_document
from tests.support.console import INCIDENT, Phone, close_as, follow, new_incident


@pytest.fixture
def two_incidents(desk):
    """`desk` is on the second, and Back leads to the first."""
    paths = []
    for _ in range(2):
        go(desk, "/incidents/")
        paths.append(new_incident(desk))
    go(desk, paths[0])
    desk.locator(".brand").evaluate("(link, path) => (link.href = path)", paths[1])
    with arriving(desk, paths[1]):
        desk.click(".brand")
    return paths


def add_note(page, path, words):
    """As a colleague would, from elsewhere."""
    token = next(each["value"] for each in page.context.cookies() if "csrf" in each["name"])
    assert page.request.post(f"{path}notes/", form={"note": words}, headers={"X-CSRFToken": token}).ok


def test_a_later_link_wins_over_a_slow_one(desk):
    slow = SlowAnswer(desk, "/incidents/")
    with arriving(desk, "/blacklists/"):
        desk.get_by_role("link", name="All incidents").click()
        slow.wait()
        desk.get_by_role("link", name="Blacklists").click()
    slow.release()
    expect(ready(desk).locator("h1")).to_have_text("Blacklists")


def test_a_later_link_wins_over_a_slow_actions_redirect(desk):
    slow = SlowAnswer(desk, "/incidents/new/", "hx-request")
    desk.keyboard.press("Alt+n")
    slow.wait()
    with same_document(desk):
        follow(desk, "Blacklists", "/blacklists/")
        slow.release()
        expect(ready(desk).locator("h1")).to_have_text("Blacklists")


def test_the_page_being_left_takes_no_words_and_no_keys_until_escape(desk):
    path = new_incident(desk)
    posts = []
    desk.on("request", lambda request: request.method == "POST" and posts.append(request.url))
    desk.fill("#id_note", "Pro tuto událost")
    slow = SlowAnswer(desk, "/warning/")
    desk.keyboard.press("Alt+2")
    slow.wait()
    desk.keyboard.type(", pro jinou\n")
    for key in ("Control+s", "Alt+k", "Alt+w"):
        desk.keyboard.press(key)
    desk.keyboard.press("Escape")
    slow.release()
    expect(ready(desk)).to_have_url(path)
    desk.keyboard.type("!")
    expect(desk.locator("#id_note")).to_have_value("Pro tuto událost!")
    assert posts == []


def test_f2_takes_a_text_while_a_page_is_on_its_way(desk):
    Phone(desk).text("Hoří")
    expect(desk.locator("#console-queue [data-sound=offer] [data-key=F2]")).to_be_visible()
    slow = SlowAnswer(desk, "/warning/")
    with same_document(desk), arriving(desk, INCIDENT):
        desk.keyboard.press("Alt+2")
        slow.wait()
        desk.keyboard.press("F2")
    slow.release()
    expect(desk.locator("#id_text")).to_be_focused()
    close_as(desk, "cancelled")


def test_a_change_made_while_the_page_was_on_its_way_is_shown(desk, two_incidents):
    first, _ = two_incidents
    desk.evaluate("""document.addEventListener("kopis:changed", ({ detail }) => {
      document.body.dataset.heard += ` ${detail?.join(" ")} `;
    })""")
    slow = SlowAnswer(desk, first)
    with arriving(desk, first):
        desk.go_back()
        slow.wait()
        add_note(desk, first, "Mezitím")
        topic = re.compile(rf"incident\W{first.split('/')[2]}/notes ")
        expect(desk.locator("body")).to_have_attribute("data-heard", topic)
        slow.release()
    expect(desk.locator("#console-notes")).to_contain_text("Mezitím")


def test_one_incidents_update_never_lands_on_another(desk, two_incidents):
    first, second = two_incidents
    slow = SlowAnswer(desk, second, "x-live")
    add_note(desk, second, "Jen pro druhou")
    slow.wait()
    with arriving(desk, first):
        desk.go_back()
    heading = desk.inner_text("h1")
    slow.release()
    assert desk.inner_text("h1") == heading
    assert "Jen pro druhou" not in desk.inner_text("main")
    add_note(desk, first, "Pro první")
    expect(desk.locator("#console-notes li")).to_contain_text(["Pro první"])


@pytest.mark.parametrize(
    ("status", "words", "draft"),
    [(None, None, ""), (422, "was not saved", "Pozdě"), (503, "The server is overloaded", "Pozdě")],
)
def test_the_answer_to_a_page_that_was_left_is_still_heard(desk, two_incidents, status, words, draft):
    first, second = two_incidents
    slow = SlowRequest(desk, f"{second}notes/")
    desk.fill("#id_note", "Pozdě")
    desk.press("#id_note", "Enter")
    slow.wait()
    with arriving(desk, first):
        desk.go_back()
    slow.release(status=status)
    if words:
        expect(desk.locator("#toasts")).to_contain_text(words)
    with arriving(desk, second):
        desk.go_forward()
    expect(desk.locator("#id_note")).to_have_value(draft)


@pytest.mark.parametrize("address", ["/warning/", "**/warning.css", "**/compose.js"])
def test_a_page_that_can_not_be_fetched_leaves_the_old_one_usable(desk, address):
    path = new_incident(desk)
    desk.route(address, lambda route: route.abort())
    with same_document(desk):
        desk.keyboard.press("Alt+2")
        expect(desk.locator("#toasts")).to_have_text("The page can’t be opened. The server can’t be reached.")
        expect(desk).to_have_url(path)
        desk.fill("#id_note", "Dál")
        desk.press("#id_note", "Enter")
        expect(desk.locator("#console-notes li")).to_contain_text(["Dál"])
    desk.unroute(address)
    with arriving(desk, "/warning/"):
        desk.keyboard.press("Alt+2")


def test_a_step_back_that_fails_is_taken_back(desk):
    follow(desk, "All incidents", "/incidents/")
    follow(desk, "Blacklists", "/blacklists/")
    desk.route("/incidents/", lambda route: route.fulfill(status=503))
    desk.evaluate("history.back()")
    expect(desk.locator("#toasts")).to_contain_text("The server is overloaded")
    expect(desk).to_have_url("/blacklists/")
    desk.unroute("/incidents/")
    with arriving(desk, "/incidents/"):
        desk.go_back()


def test_an_action_whose_next_page_fails_is_not_shown_as_failed(desk):
    desk.route(re.compile(f"{INCIDENT}$"), lambda route: route.abort())
    desk.keyboard.press("Alt+n")
    expect(desk.locator("#toasts")).to_contain_text("The server has taken it, but the next page")


def test_a_form_that_gets_no_answer_keeps_its_words(demo, log_in):
    page = log_in(demo, "supervisor")
    follow(page, "Blacklists", "/blacklists/")
    page.route("/blacklists/", lambda route: route.abort())
    page.fill("[name=number]", "+420601000009")
    page.press("[name=number]", "Enter")
    expect(page.locator("#toasts")).to_contain_text("Check whether it was done")
    expect(ready(page).locator("[name=number]")).to_have_value("+420601000009")


def test_a_link_followed_after_the_session_has_ended_keeps_the_page(desk):
    desk.context.clear_cookies(name="kopis_drill")
    with same_document(desk):
        desk.keyboard.press("Alt+2")
        expect(desk.get_by_role("dialog", name="You are logged out.")).to_be_visible()
