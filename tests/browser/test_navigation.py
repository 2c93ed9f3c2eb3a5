"""The frame stays while its user moves between pages, and the browser's own ways work as ever."""

import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.support.browsers import arriving, go, ready, round_trip, same_document
from tests.support.commands import wait_until
from tests.support.console import INCIDENT, close_as, follow, new_incident, pick_siren

STYLES = """() => [...document.styleSheets]
  .filter(sheet => sheet.media.mediaText !== "not all").map(sheet => new URL(sheet.href).pathname)"""


@pytest.fixture
def admin(demo, log_in):
    return log_in(demo, "admin")


def listeners(page):
    """Those on the window and the document, as the browser's own tools count them."""
    tools, found = page.context.new_cdp_session(page), Counter()
    for name in ("window", "document"):
        target = tools.send("Runtime.evaluate", {"expression": name})["result"]["objectId"]
        each = tools.send("DOMDebugger.getEventListeners", {"objectId": target})["listeners"]
        found.update(f"{name} {listener['type']}" for listener in each)
    tools.detach()
    return found


def walk_the_menu(page):
    """Returns each page's title and layout."""
    seen = {}

    def open_each(links):
        for path in page.eval_on_selector_all(links, "links => links.map(link => link.pathname)"):
            with arriving(page, f"{path}.*"):
                page.locator(f"{links}[href='{path}']").click()
            expect(page.locator(f"{links}[aria-current]")).to_have_attribute("href", path)
            seen[path] = (page.title(), page.get_attribute("body", "class"))
            yield

    for _ in open_each("#sections a"):
        list(open_each("main > .tabs:first-child a"))
    return seen


@pytest.mark.long
def test_one_document_and_one_stream_last_through_every_page_twice(admin):
    streams, complaints = [], []
    admin.on("request", lambda request: request.url.endswith("/events/") and streams.append(request))
    admin.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    with same_document(admin):
        first = walk_the_menu(admin)
        after_one_walk = listeners(admin)
        assert walk_the_menu(admin) == first
        wait_until(lambda: not listeners(admin) - after_one_walk)
    assert {"/", "/blacklists/", "/journal/", "/warning/", "/coverage/", "/drill/"} <= set(first)
    assert "fills" in first["/warning/"][1]
    assert "fills" not in first["/journal/"][1]
    assert (streams, complaints) == ([], [])


def test_an_incidents_page_leaves_no_listener_behind_and_works_again(desk):
    follow(desk, "All incidents", "/incidents/")
    before = listeners(desk)
    with same_document(desk):
        path = new_incident(desk)
        assert listeners(desk) - before
        desk.fill("#id_description", "Rozepsáno")
        with arriving(desk, "/incidents/"):
            desk.go_back()
        wait_until(lambda: not listeners(desk) - before)
        with arriving(desk, path):
            desk.go_forward()
        expect(desk.locator("#id_description")).to_have_value("Rozepsáno")
        desk.fill("#id_place", "telc")
        expect(desk.locator("#found-1")).to_be_visible()
        close_as(desk, "cancelled")


def test_a_page_appears_with_its_own_styles_and_no_others(desk):
    desk.evaluate(f"document.addEventListener('kopis:shown', () => (window.styles = ({STYLES})()))")
    loaded = desk.context.new_page()
    for key, path in (("Alt+n", INCIDENT), ("Alt+2", "/warning/"), ("Alt+1", "/")):
        with arriving(desk, path):
            desk.keyboard.press(key)
        go(loaded, desk.url)
        assert desk.evaluate("window.styles") == loaded.evaluate(STYLES)
        assert desk.title() == loaded.title()


def test_back_finds_a_page_scrolled_and_filled_in_and_reload_stays_on_it(demo, log_in):
    page = log_in(demo, "admin", size=(1366, 500))
    with same_document(page):
        follow(page, "Administration", "/administration/parameters/")
        expect(page.locator("main")).to_be_focused()
        expect(page.locator("#page-title")).to_have_text(page.title())
        setting = page.get_by_label("Administrators must log in with a second factor")
        setting.select_option("yes")
        page.locator("main").evaluate("main => main.scrollTo(0, 300)")
        with arriving(page, "/"):
            page.keyboard.press("Alt+1")
        with arriving(page, "/administration/parameters/"):
            page.go_back()
        expect(page.locator("main")).to_have_js_property("scrollTop", 300)
        expect(setting).to_have_value("True")
    page.reload()
    expect(ready(page).locator("#parameters")).to_be_visible()
    with arriving(page, "/"):
        page.go_forward()


def test_a_fragment_scrolls_and_fetches_nothing(demo, log_in):
    page = log_in(demo, "supervisor", size=(1366, 400))
    link = page.locator("main > .tabs").get_by_role("link", name="Blacklists")
    link.evaluate("link => (link.hash = 'blacklisted')")
    with arriving(page, "/blacklists/"):
        link.click()
    expect(page).to_have_url("/blacklists/#blacklisted")
    expect(page.locator("#blacklisted")).to_be_in_viewport()

    page.fill("[name=reason]", "Rozepsáno")
    shown = page.query_selector("main")
    page.get_by_role("link", name="Skip to the page").press("Enter")
    expect(page).to_have_url("/blacklists/#main")
    page.go_back()
    expect(page).to_have_url("/blacklists/#blacklisted")
    ready(page)
    assert shown.evaluate("main => main.isConnected")
    with arriving(page, "/"):
        page.go_back()


def test_a_link_opens_in_a_new_tab_when_it_is_asked_to(desk):
    for how in ({"modifiers": ["Control"]}, {"button": "middle"}):
        with desk.context.expect_page() as opening:
            desk.get_by_role("link", name="All incidents").click(**how)
        expect(opening.value.locator(".rail")).to_be_visible()
        expect(opening.value).to_have_url("/incidents/")
        expect(desk).to_have_url("/")


def test_forms_keep_the_frame(admin):
    with same_document(admin):
        follow(admin, "All incidents", "/incidents/")
        admin.fill("[name=text]", "žádná taková")
        with arriving(admin, "/incidents/"):
            admin.press("[name=text]", "Enter")
        expect(admin).to_have_url(re.compile(r"text=%C5%BE"))
        expect(admin.locator("[name=text]")).to_have_value("žádná taková")

        follow(admin, "Administration", "/administration/parameters/")
        entries = admin.evaluate("history.length")
        number = admin.locator("#parameters [name='desks.wrap_up_seconds']")
        for typed, faults in (("-5", 1), ("7", 0)):
            number.fill(typed)
            with arriving(admin, "/administration/parameters/"):
                admin.keyboard.press("Control+s")
            expect(admin.locator("[aria-invalid=true]:focus")).to_have_count(faults)
        expect(admin.locator("#toasts")).to_have_text("Saved, and in force from now.")
        assert admin.evaluate("history.length") == entries


def test_a_file_is_asked_for_once_and_saved_under_its_name(demo, admin):
    go(admin, "/statistics/")
    button = admin.get_by_role("button", name="CSV")
    button.evaluate("button => delete button.dataset.unframed")
    with same_document(admin), admin.expect_download() as download:
        button.click()
    assert re.fullmatch(r"kopis_incidents_.*\.csv", download.value.suggested_filename)
    assert download.value.path().read_bytes()
    expect(ready(admin)).to_have_url(re.compile("/statistics/[a-z]+/$"))
    kinds = [entry["kind"] for entry in demo.items("/journal", limit=1000)]
    assert kinds.count("statistics.exported") == 1


def test_a_page_without_a_frame_is_loaded_by_the_browser(admin):
    go(admin, "/administration/parameters/")
    admin.locator("[name='approvals.public']").select_option("True")
    with arriving(admin, "/administration/parameters/"):
        admin.keyboard.press("Control+s")
    go(admin, "/approvals/")
    admin.get_by_role("link", name="The public list").click()
    expect(admin).to_have_url("/approved-types/")
    expect(admin.locator(".rail")).to_have_count(0)
    admin.go_back()
    expect(ready(admin).locator(".rail")).to_be_visible()


def test_a_change_of_language_stays_on_the_page_and_reaches_the_other_tabs_frame(desk):
    other = desk.context.new_page()
    go(other, "/")
    follow(desk, "All incidents", "/incidents/")
    desk.click(".bar [popovertarget=account]")
    with arriving(desk, "/incidents/"):
        desk.get_by_role("button", name="Čeština").click()
    expect(desk.locator("html")).to_have_attribute("lang", "cs")
    with arriving(ready(other), "/warning/"):
        other.keyboard.press("Alt+2")
    expect(other.locator("html")).to_have_attribute("lang", "cs")


def test_a_page_is_not_fetched_again_unless_a_message_says_so_and_then_names_it(desk):
    desk.add_init_script(
        "EventSource = class extends EventSource { constructor(url) { super(url); window.stream = this } }"
    )
    go(desk, "/")
    asked = []
    desk.on("request", lambda sent: sent.url.endswith("/blacklists/") and asked.append(sent.headers))
    follow(desk, "Blacklists", "/blacklists/")
    round_trip(desk)
    assert [headers.get("x-live") for headers in asked] == [None]

    with desk.expect_request("/blacklists/") as live:
        desk.evaluate("stream.onmessage({ data: 'blacklists', lastEventId: '17.5' })")
    assert live.value.headers["x-live-since"] == "17.5"
    with desk.expect_request("/blacklists/") as after_a_gap:
        desk.evaluate("stream.onerror()")
    assert "x-live-since" not in after_a_gap.value.headers


def test_back_and_reload_find_a_half_composed_warning_but_a_new_visit_does_not(desk):
    def expect_composed():
        expect(desk.locator("#chips")).to_contain_text("Telč")
        expect(desk.locator("#what")).to_have_value("flood-wave")
        expect(desk.locator("[name=instruction]")).to_have_value("Do patra")

    with arriving(desk, "/warning/"):
        desk.keyboard.press("Alt+2")
    pick_siren(desk, "Telč")
    desk.select_option("#what", "flood-wave")
    desk.click("#texts summary")
    desk.fill("[name=instruction]", "Do patra")
    follow(desk, "Dispatch", "/")
    with arriving(desk, "/warning/"):
        desk.go_back()
    expect_composed()
    desk.reload()
    ready(desk)
    expect_composed()
    follow(desk, "Dispatch", "/")
    with arriving(desk, "/warning/"):
        desk.keyboard.press("Alt+2")
    expect(desk.locator("#chips")).to_be_empty()


def test_back_finds_a_coverage_study_with_its_added_siren(admin):
    go(admin, "/coverage/")
    admin.click("#add")
    admin.keyboard.press("Enter")
    expect(admin.locator("#undo")).to_be_visible()
    changes = admin.input_value("[name=changes]")
    follow(admin, "Dispatch", "/")
    with arriving(admin, "/coverage/"):
        admin.go_back()
    expect(admin.locator("#undo")).to_be_visible()
    expect(admin.locator("[name=changes]")).to_have_value(changes)


def test_a_new_role_gets_its_own_frame_unasked(demo, admin, log_in):
    def make(role):
        go(admin, "/administration/accounts/")
        follow(admin, "dispatcher2", r"/administration/accounts/.+/")
        admin.select_option("[name=role]", role)
        with arriving(admin, "/administration/accounts/.*"):
            admin.get_by_role("button", name="Save").click()

    queue = log_in(demo, "dispatcher2").locator("#console-queue")
    make("technician")
    expect(queue).to_have_count(0)
    make("dispatcher")
    expect(queue).to_be_visible()
