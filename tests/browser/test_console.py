"""The dispatcher's console against the drill. The tests share a centre, and each leaves its queue empty."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browsers import arriving, go
from tests.support.console import (
    Phone,
    chat,
    close_as,
    new_incident,
    opened,
    save,
    set_parameter,
    set_paused,
    take,
)

pytestmark = pytest.mark.usefixtures("texts_come_at_once")


def call(demo, event, number, dispatcher=""):
    report = {"call_id": number, "event": event, "number": number, "dispatcher": dispatcher}
    return demo.api("POST", "/calls/events", "telephony", json=report).raise_for_status().json()


def test_a_whole_emergency_by_keyboard_alone(desk):
    phone, _ = chat(desk, "Hoří kuchyň")
    keys, composer = desk.keyboard, desk.locator("#id_text")
    expect(composer).to_be_focused()
    expect(desk.locator("#send")).to_be_disabled()

    keys.press("Alt+t")
    keys.type("zraneni\n")
    expect(composer).to_have_value("Je někdo zraněný? Kolik lidí?")
    expect(desk.locator("#count")).to_have_text("29 / 1")
    keys.press("Enter")
    expect(phone.screen).to_contain_text("Je nekdo zraneny? Kolik lidi?")
    expect(composer).to_have_value("")

    keys.press("Alt+c")
    keys.press("1")
    expect(desk.locator("#id_description")).to_have_value("Hoří kuchyň")
    keys.press("Tab")
    keys.type("Fi")
    keys.press("Tab")
    keys.type("ho")
    keys.press("F6")
    keys.type("telc")
    expect(desk.locator("#found-1")).to_be_visible()
    keys.press("Enter")
    save(desk)
    expect(desk.locator("h1")).to_contain_text("Fire: house")

    keys.press("Alt+t")
    expect(desk.locator("#templates li", has_text="ZRANENI")).to_contain_text("used")
    expect(desk.locator("#templates li", has_text="MISTO")).to_contain_text("Telč (Jihlava)")
    keys.press("Alt+n")
    expect(desk.locator("#templates")).to_be_hidden()
    keys.type("Plyn je vypnutý\n")
    expect(desk.locator("#console-timeline")).to_contain_text("Note: Plyn je vypnutý")

    keys.press("Alt+e")
    expect(desk.locator("#question")).to_contain_text("End the conversation?")
    keys.press("Tab")
    keys.press("Enter")
    expect(desk.locator("#chat-state")).to_contain_text("The conversation ended")
    keys.press("Alt+k")
    for _ in range(4):
        keys.press("Shift+Tab")
    with arriving(desk, "/"):
        keys.press("Enter")
    expect(desk.locator("#console-open-incidents")).to_be_visible()
    expect(desk.locator("#console-open-incidents")).not_to_contain_text("Fire: house")


def test_any_script_is_shown_as_it_was_written(desk):
    texts = ["<script>alert(1)</script> <b>", "Пожежа в будинку", "حريق في المنزل", "🔥🏠 help"]
    phone, _ = chat(desk, texts[0], "+420601000002")
    for count, words in enumerate(texts[1:], 2):
        phone.text(words)
        expect(desk.locator("#messages .in")).to_have_count(count)
    expect(desk.locator("#messages .in .written")).to_have_text(texts[::-1])
    expect(desk.locator("#console-timeline")).to_contain_text(texts[0])

    desk.fill("#id_text", "Ми їдемо 🚒" + "я" * 60)
    expect(desk.locator("#count")).to_have_text("70 / 2")
    desk.click("#send")
    expect(phone.screen).to_contain_text("Ми їдемо 🚒")

    desk.locator("#messages .in .written", has_text="Пожежа").dblclick(position={"x": 8, "y": 8})
    desk.locator("#messages .in .written", has_text="Пожежа").click(button="right", position={"x": 8, "y": 8})
    desk.locator("#copy").get_by_role("button", name="Detail of the place").click()
    expect(desk.locator("#id_address")).to_have_value("Пожежа")
    for key, name in (("1", "description"), ("2", "place"), ("4", "caller_name"), ("5", "note")):
        desk.locator("#messages .in .written", has_text="help").click(button="right")
        desk.locator("#copy textarea").fill("Brno")
        desk.keyboard.press(f"Alt+{key}")
        expect(desk.locator(f"#id_{name}")).to_have_value("Brno")
    close_as(desk, "information")


def test_a_draft_survives_a_reload_and_a_restart_in_mid_chat(demo, desk):
    phone, _ = chat(desk, "Strom na silnici")
    desk.fill("#id_description", "Spadlý strom")
    desk.fill("#id_text", "Kde přesně")
    desk.reload()
    opened(desk)
    expect(desk.locator("#id_description")).to_have_value("Spadlý strom")

    assert demo.stop() == 0
    expect(desk.locator("#connection-lost")).to_be_visible()
    desk.locator("#id_text").press("End")
    desk.keyboard.type(" jste?")
    demo.start()
    expect(desk.locator("#connection-lost")).to_be_hidden()
    phone.text("U rybníka")
    expect(desk.locator("#messages .in").first).to_contain_text("U rybníka")
    expect(desk.locator("#id_text")).to_be_focused()
    desk.keyboard.press("Enter")
    expect(phone.screen).to_contain_text("Kde presne jste?")
    expect(desk.locator("#messages .own").first).to_contain_text("Kde přesně jste?")
    close_as(desk, "cancelled")


def test_with_the_automatic_answer_a_text_opens_by_itself(demo, desk):
    set_parameter(demo, "desks.auto_answer", True)
    try:
        Phone(desk).text("Volám za bratra v Brně")
        expect(desk.locator("#messages")).to_contain_text("Volám za bratra v Brně")
    finally:
        set_parameter(demo, "desks.auto_answer", False)
    opened(desk)
    expect(desk.locator("#fix-network")).to_be_visible()
    desk.keyboard.press("F6")
    desk.keyboard.type("brno")
    expect(desk.locator("#found-places")).to_contain_text("No such place in the caller’s area.")
    desk.keyboard.press("Enter")
    expect(desk.locator("#found-1")).to_contain_text("outside the caller’s area")
    desk.keyboard.press("Enter")
    expect(desk.locator("#id_position")).to_have_value(re.compile(r"49\.\d+, 16\."))
    close_as(desk, "cancelled")


def test_the_watchdog_shows_and_sounds_both_silences(demo, desk):
    for name in ("sms.answer_seconds", "sms.reaction_seconds"):
        set_parameter(demo, name, 5)
    chat(desk, "Haló")
    expect(desk.locator("#chat-state")).to_have_text("The caller is waiting for your answer.")
    expect(desk.locator("[data-sound=reminder]")).to_contain_text("waits for your answer")
    desk.keyboard.type("Co se stalo?\n")
    expect(desk.locator("#chat-state")).to_contain_text("The caller has not answered.")
    expect(desk.locator("[data-sound=reminder]")).to_contain_text("the caller is silent")
    close_as(desk, "cancelled")


def test_a_text_that_comes_while_the_ending_is_confirmed_is_not_lost(desk):
    phone, _ = chat(desk, "Omyl")
    desk.keyboard.press("Alt+e")
    phone.text("Ne, opravdu hoří!")
    expect(desk.locator("#messages")).to_contain_text("Ne, opravdu hoří!")
    desk.click("#confirm [value=yes]")
    expect(desk.locator("#toasts")).to_contain_text("A new text has just come")
    desk.reload()
    opened(desk)
    close_as(desk, "cancelled")


def test_a_text_then_a_call_shows_the_second_dispatcher_the_chat_to_read(demo, desk, colleague):
    number = "+420603000003"
    _, first = chat(desk, "Nemůžu mluvit", number)
    call(demo, "answered", number, "dispatcher2")
    expect(colleague.locator("#messages")).to_contain_text("Nemůžu mluvit")
    assert opened(colleague) != first
    expect(colleague.locator("#id_text")).to_have_count(0)
    expect(colleague.locator("#chat-state a")).to_have_attribute("href", first)
    expect(desk.locator("#id_text")).to_be_enabled()
    call(demo, "ended", number)
    close_as(colleague, "information")
    close_as(desk, "cancelled")


def test_a_call_then_a_text_joins_the_callers_incident(demo, desk, colleague):
    phone = Phone(desk, number := "+420608000004")
    call(demo, "answered", number, "dispatcher2")
    expect(colleague.locator("#console-caller")).to_contain_text(number)
    opened(colleague)
    phone.text("Je to Nádražní 7")
    expect(colleague.locator("#messages")).to_contain_text("Je to Nádražní 7")
    expect(desk.locator("[data-sound=offer]")).to_have_count(0)
    colleague.get_by_placeholder("Reply (F3)").fill("Rozumím")
    colleague.click("#send")
    expect(phone.screen).to_contain_text("Rozumim")
    call(demo, "ended", number)
    colleague.reload()
    opened(colleague)
    close_as(colleague, "information")


def test_a_chat_handed_over_for_its_language_has_one_writer(desk, colleague):
    phone, first = chat(desk, "Feuer im Haus")
    set_paused(colleague, False)
    desk.keyboard.press("Alt+h")
    desk.keyboard.type("dispatcher2\n")
    expect(desk.locator("#chat-state")).to_contain_text("dispatcher2 is asked to take over.")
    assert take(colleague) == first
    expect(desk.locator("#chat-state")).to_contain_text("Only dispatcher2 writes in this chat.")
    expect(desk.locator("#id_text")).to_have_count(0)
    colleague.keyboard.type("Wo sind Sie?\n")
    expect(phone.screen).to_contain_text("Wo sind Sie?")
    expect(desk.locator("#messages")).to_contain_text("Wo sind Sie?")
    close_as(colleague, "information")


def test_two_people_edit_one_incident_without_losing_a_word(desk, colleague):
    go(colleague, new_incident(desk))
    desk.fill("#id_description", "Hoří auto")
    save(desk)
    expect(colleague.locator("#id_description")).to_have_value("Hoří auto")

    colleague.fill("#id_description", "Hoří dodávka")
    desk.fill("#id_description", "Hoří kamion")
    desk.fill("#id_address", "D1, km 112")
    save(desk)
    colleague.keyboard.press("Control+s")
    expect(colleague.locator("#id_description_error")).to_contain_text("dispatcher has saved “Hoří kamion”")
    expect(colleague.locator("#id_description")).to_have_value("Hoří dodávka")
    expect(colleague.locator("#console-form.htmx-settling")).to_have_count(0)
    save(colleague)
    expect(desk.locator("#id_description")).to_have_value("Hoří dodávka")
    expect(desk.locator("#id_address")).to_have_value("D1, km 112")
    close_as(desk, "emergency")
