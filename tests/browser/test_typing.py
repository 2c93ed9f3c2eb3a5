"""Nothing typed is lost or comes back, whatever answer is late. Each test leaves the queue empty."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.browsers import SlowAnswer, SlowRequest, arriving, go
from tests.support.commands import wait_until
from tests.support.console import chat, close_as, new_incident, save, set_paused, take

pytestmark = pytest.mark.usefixtures("texts_come_at_once")

DRAFTS = "**/incidents/drafts/"


def type_everywhere(page):
    page.fill("#id_description", "Uvnitř je dítě")
    page.check("#id_needs_ambulance")
    page.fill("#id_note", "Klíč má soused")
    page.fill("#id_text", "Kde jste")


def expect_the_typing(page):
    expect(page.locator("#id_description")).to_have_value("Uvnitř je dítě")
    expect(page.locator("#id_needs_ambulance")).to_be_checked()
    expect(page.locator("#id_note")).to_have_value("Klíč má soused")
    expect(page.locator("#id_text")).to_have_value("Kde jste")
    expect(page.locator("#console-form .when-changed")).to_be_visible()


def in_new_tab(page, path):
    go(tab := page.context.new_page(), path)
    return tab


def replies(demo, number):
    sent = demo.items("/sms/messages", "supervisor", direction="out", number=number)
    return [one["text"] for one in sent if "SMS" not in one["text"]]


def test_a_hand_over_takes_along_what_the_server_has_not_got_yet(desk, colleague):
    _, path = chat(desk, "Hoří")
    set_paused(colleague, False)
    desk.route(DRAFTS, lambda route: route.abort())
    type_everywhere(desk)
    desk.keyboard.press("Alt+h")
    desk.keyboard.type("dispatcher2\n")
    assert take(colleague) == path
    expect_the_typing(colleague)
    close_as(colleague, "information")


def test_typing_survives_its_tab(desk, demo):
    _, path = chat(desk, "Hoří", "+420601000002")
    type_everywhere(desk)
    wait_until(lambda: desk.evaluate("true") and "Kde jste" in desk.request.get(path).text())
    expect_the_typing(tab := in_new_tab(desk, path))
    close_as(tab, "information")
    [incident] = demo.items("/incidents", limit=1)
    assert (incident["description"], incident["services"]) == ("Uvnitř je dítě", ["ambulance"])


def test_two_tabs_of_one_user_lose_nothing(desk):
    _, path = chat(desk, "Hoří", "+420601000002")
    other = desk.context.new_page()
    go(other, path)
    for tab, name, words in ((desk, "description", "Uvnitř je dítě"), (other, "address", "za rybníkem")):
        tab.fill(f"#id_{name}", words)
        wait_until(
            lambda tab=tab, words=words: tab.evaluate("true") and words[:5] in tab.request.get(path).text()
        )
    expect(other.locator("#console-others")).to_contain_text("in another tab: What happened: Uvnitř je dítě")
    desk.locator("#id_description").press_sequentially("!")
    expect(other.locator("#console-others .written")).to_have_text(["Detail of the place: za rybníkem"])
    other.close()
    close_as(desk, "information")


def test_a_draft_that_reaches_the_server_after_its_text_was_sent_does_not_come_back(desk):
    phone, path = chat(desk, "Hoří", "+420601000002")
    late = SlowRequest(desk, DRAFTS)
    desk.keyboard.type("Jedeme")
    late.wait()
    desk.keyboard.press("Enter")
    expect(phone.screen).to_contain_text("Jedeme")
    late.release()
    expect(in_new_tab(desk, path).locator("#id_text")).to_have_value("")
    close_as(desk, "information")


def test_quick_replies_are_all_sent_in_their_order_and_once(desk, demo):
    chat(desk, "Hoří", number := "+420608000004")
    slow = SlowAnswer(desk, "**/send/", "hx-request")
    desk.keyboard.type("Jedeme.\n\nJdete ven.\nZavrete dvere.\nA pak")
    slow.release()
    wait_until(lambda: desk.evaluate("true") and len(replies(demo, number)) == 3)
    expect(desk.locator("#id_text")).to_have_value("A pak")
    assert replies(demo, number) == ["Jedeme.", "Jdete ven.", "Zavrete dvere."]
    close_as(desk, "information")


def test_a_reply_behind_one_that_fails_stays_in_the_field(desk):
    chat(desk, "Hoří", "+420601000002")
    held = []
    desk.route("**/send/", lambda route: held.append(route), times=1)
    desk.keyboard.type("Jedeme.\n Jdete ven.\n")
    wait_until(lambda: desk.evaluate("true") and held)
    held[0].abort()
    expect(desk.locator("#toasts .danger")).to_be_visible()
    expect(desk.locator("#id_text")).to_have_value("Jedeme. Jdete ven.")
    close_as(desk, "information")


def test_a_templates_blank_is_selected_and_never_sent(desk):
    phone, _ = chat(desk, "Пожежа в будинку, допоможіть")
    expect(desk.locator("#callers-language")).to_contain_text("Ukrainian")
    desk.keyboard.press("Alt+t")
    expect(desk.locator("#templates li", has_text="MISTO")).to_contain_text("Are you in {place}?")
    desk.keyboard.type("misto\n")
    expect(desk.locator("#id_text")).to_have_value(re.compile("^Ви"))
    desk.keyboard.press("Enter")
    expect(desk.locator("#toasts .danger")).to_contain_text("Replace {place}")
    desk.keyboard.type("Telc\n")
    expect(phone.screen).to_contain_text("Ви перебуваєте в Telc?")
    close_as(desk, "information")


def test_a_refresh_that_began_before_a_save_does_not_undo_it(desk, demo):
    path = new_incident(desk)
    desk.fill("#id_description", "Hoří tráva")
    save(desk)
    expect(desk.locator("#console-timeline")).to_contain_text("Incident saved")
    stale = SlowAnswer(desk, f"**{path}", "x-live")
    demo.api("PATCH", path.rstrip("/"), json={"address": "U kostela"}).raise_for_status()
    stale.wait()
    desk.fill("#id_description", "Hoří les")
    save(desk)
    desk.evaluate(
        """() => {
        window.shown = new Set();
        document.addEventListener("kopis:updated", () => shown.add(window.id_description?.value));
    }"""
    )
    stale.release()
    expect(desk.locator("#console-timeline")).to_contain_text("Hoří les")
    assert desk.evaluate("[...shown]") == ["Hoří les"]
    close_as(desk, "cancelled")


def test_a_save_whose_answer_is_late_still_shows_the_colleagues_next_change(desk, demo):
    path = new_incident(desk)
    slow = SlowAnswer(desk, "**/save/", "hx-request")
    desk.fill("#id_description", "Hoří tráva")
    desk.keyboard.press("Control+s")
    slow.wait()
    demo.api("PATCH", path.rstrip("/"), json={"address": "U kostela"}).raise_for_status()
    expect(desk.locator("#console-timeline")).to_contain_text("U kostela")
    slow.release()
    expect(desk.locator("#id_address")).to_have_value("U kostela")
    close_as(desk, "cancelled")


def test_the_place_follows_a_click_on_the_map_unless_it_is_typed_over_meanwhile(desk):
    new_incident(desk)
    desk.fill("#id_place", "Cheb")
    desk.click("#map", position={"x": 150, "y": 90})
    expect(desk.locator("#id_place")).not_to_have_value("Cheb")
    desk.fill("#id_place", "Cheb")
    slow = SlowAnswer(desk, "**/incidents/place/*", "hx-request")
    desk.click("#map", position={"x": 60, "y": 140})
    slow.wait()
    desk.fill("#id_place", "Aš")
    slow.release()
    desk.fill("#id_description", "Hoří")
    desk.keyboard.press("Control+s")
    expect(desk.locator("#id_place_error")).to_contain_text("km from the coordinates")
    save(desk)
    close_as(desk, "cancelled")


def test_moving_the_caller_takes_along_what_was_typed_a_moment_ago(desk, demo):
    body = {"description": "Hoří dům", "number": (number := "+420603000003")}
    earlier = demo.api("POST", "/incidents", json=body).raise_for_status().json()["id"]
    chat(desk, "Už hoří i stodola", number)
    desk.route(DRAFTS, lambda route: route.abort())
    type_everywhere(desk)
    with arriving(desk, f"/incidents/{earlier}/"):
        desk.get_by_role("button", name="Move the caller here").first.click()
    expect(desk.locator("#console-notes")).to_contain_text("Uvnitř je dítě")
    expect(desk.locator("#console-notes")).to_contain_text("Klíč má soused")
    expect(desk.locator("#id_text")).to_have_value("Kde jste")
    desk.get_by_role("button", name="I have told them").click()
    expect(desk.locator("#console-deliveries")).to_contain_text("Ambulance: told by telephone")
    close_as(desk, "emergency")


def test_the_rail_counts_the_alarms_that_are_out_of_sight(desk, demo):
    for serial in range(12):
        demo.api("POST", "/railway/alarms", "railway", content=json.dumps([serial]))
    alarms = desk.locator("#operations-alarms")
    expect(alarms.locator("li").first).to_contain_text("Railway message 12 ")
    in_sight = alarms.locator("li").evaluate_all(
        "rows => rows.filter(row => { const { x, y, height } = row.getBoundingClientRect();"
        " return row.contains(document.elementFromPoint(x + 5, y + height / 2)); }).length"
    )
    assert in_sight > 2
    expect(alarms.locator("h2 output")).to_have_text(str(alarms.locator("li").count() - in_sight))
