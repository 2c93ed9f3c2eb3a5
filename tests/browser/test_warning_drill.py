"""The warning centre in a browser, against the drill's controllers on both radio layers."""

import io
import re
import wave

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.browsers import arriving, go
from tests.support.centre import Demo
from tests.support.commands import wait_until
from tests.support.console import ORDER, confirm, follow, open_incident_at, order, pick_siren

WHISTLING_MICROPHONE = """navigator.mediaDevices.getUserMedia = async () => {
  const audio = new AudioContext(), line = audio.createMediaStreamDestination();
  const whistle = new OscillatorNode(audio, { frequency: 700 });
  whistle.connect(line);
  whistle.start();
  return (window.microphone = line.stream);
}"""


@pytest.fixture(scope="module")
def demo(shared_demo):
    return shared_demo


def draw_area(page, *moves):
    """By the keyboard, with a corner after each move."""
    page.click("#draw-polygon")
    for move in (*moves, ""):
        for arrow in move.split():
            page.keyboard.press(f"Arrow{arrow}")
            expect(page.locator(".leaflet-pan-anim")).to_have_count(0)
        page.keyboard.press("Enter")


def test_a_drawn_area_is_approved_proved_and_sent_again_where_it_failed(demo, log_in):
    desk, chief = log_in(demo, "dispatcher"), log_in(demo, "supervisor")
    go(chief, "/drill/")
    chief.get_by_text("Faults of single devices").click()
    radio = chief.locator("#sirens-sirens-sites li", has_text="Telč, škola").get_by_role(
        "button", name="dead radio"
    )
    radio.click()

    go(desk, "/warning/")
    pick_siren(desk, "telc skola")
    expect(desk.locator("#sirens")).to_have_text("1")
    desk.get_by_role("button", name="Remove: Telč, škola").click()
    draw_area(desk, "Left", "Right Up", "Right Down", "Left Down")
    expect(desk.locator("#sirens")).to_have_text("2")
    pick_siren(desk, "batelov")
    expect(desk.locator("#sirens")).to_have_text("3")
    assert order(desk, "Ask for approval").startswith("General warning, 3 devices, about")

    expect(chief.locator("#warning-rail")).to_contain_text("awaits approval")
    approval = chief.context.new_page()
    go(approval, desk.url)
    confirm(approval, "Approve and send")
    expect(desk.locator("#counts")).to_contain_text("sounded: 2")
    expect(chief.locator("#sounding li")).to_have_count(2)
    radio.click()
    desk.click("#resend")
    expect(chief.locator("#sounding")).to_contain_text("Telč, škola")
    chief.locator("#warning-rail").get_by_role("button", name="STOP").click()
    expect(chief.locator("#sounding")).to_have_text("All is quiet.")

    go(desk, "/warning/")
    pick_siren(desk, "batelov")
    expect(desk.locator("#preview time")).to_have_text(re.compile(r"\d:\d\d"))


def devices_on(page):
    """Those of an order, once the centre has nobody left to ask. None may have failed."""
    expect(page.locator("#counts .badge").first).to_be_visible()
    expect(page.locator("#counts")).not_to_contain_text(re.compile("not sent yet|sent:"))
    states = set(page.locator("#deliveries li .badge:last-child").all_inner_texts())
    assert states <= {"sounded", "carried out", "delivered", "sent, can't confirm"}
    return page.locator("#deliveries li a").all_inner_texts()


def expect_heard(drill, names, sound):
    """These, and no others but the unit's siren. A panel shows a text, and a motor has no words."""
    others = drill.locator("#sounding li[id]", has_not_text="Brtnice")
    expect(others).to_have_count(len(names))
    for name in names:
        expect(others.filter(has_text=name)).to_contain_text(re.compile(f"{sound}|motor", re.IGNORECASE))


@pytest.mark.long
def test_two_warnings_and_a_fire_alarm_at_once_do_what_their_pages_say(
    tmp_path, furnished_demo, nodes, log_in
):
    nodes.append(demo := Demo(tmp_path, furnished_demo).start())
    area, second, chief = (log_in(demo, name) for name in ("dispatcher", "dispatcher2", "supervisor"))
    drill, fire = chief.context.new_page(), second.context.new_page()
    go(drill, "/drill/")
    go(fire, "/")
    open_incident_at(fire, "49.307 15.676")
    go(second, "/warning/")
    pick_siren(second, "telc skola")
    second.select_option("#what", value="flood-wave")
    expect(second.locator("#send")).to_have_attribute("hx-confirm", re.compile("^Flood"))
    go(area, "/warning/")
    draw_area(area, "Up Up Left", "Right Up", "Right Down", "Left Down")
    order(area, "Ask for approval")
    expect(area.locator("#approval")).to_be_visible()
    go(chief, area.url)

    confirm(chief, "Approve and send")
    order(second, "Send")
    fire.get_by_role("button", name="Call out SDH Brtnice").click()
    expect(drill.locator("#sounding li", has_text="Brtnice")).to_contain_text("fire alarm")
    expect(area.locator("#warning-rail").get_by_role("button", name="STOP")).to_have_count(3)
    warned, flooded = devices_on(area), devices_on(second)
    assert len(warned) > 2
    expect_heard(drill, warned + flooded, "general warning")

    area.click("#stop")
    expect(area.locator("h1 .badge")).to_have_text("stopped")
    expect_heard(drill, flooded, "general warning")
    second.click("#stop")
    expect(second.locator("h1 .badge")).to_have_text("stopped")
    expect_heard(drill, [], "")

    order(second, "End of warning")
    expect(second.locator("h1")).to_contain_text("End of")
    expect_heard(drill, flooded, "gong|message")
    assert devices_on(second) == flooded
    assert "Traceback" not in demo.output


def test_the_browsers_microphone_reaches_the_centres_radio(demo, log_in):
    desk = log_in(demo, "dispatcher")
    desk.add_init_script(WHISTLING_MICROPHONE)
    go(desk, "/warning/")
    pick_siren(desk, "humpolec")
    desk.select_option("#what", label="Live voice")
    expect(desk.locator("#send")).to_have_attribute("hx-confirm", re.compile("live voice"))
    order(desk, "Send")
    desk.click("#microphone")

    def carried():
        with wave.open(io.BytesIO(desk.request.get("/drill/sirens/speech/").body())) as sound:
            samples = np.frombuffer(sound.readframes(sound.getnframes()), np.int16)
        return [samples] if np.count_nonzero(samples) > 22050 else None

    [samples] = wait_until(carried)
    assert np.abs(np.fft.rfft(samples)).argmax() * 22050 / len(samples) == pytest.approx(700, abs=10)

    state = "microphone.getTracks()[0].readyState"
    assert desk.evaluate(state) == "live"
    follow(desk, "Dispatch", "/")
    assert desk.evaluate(state) == "ended"
    with arriving(desk, ORDER):
        desk.go_back()
    expect(desk.locator("#microphone")).to_have_attribute("aria-pressed", "false")
    desk.click("#finish")
    expect(desk.locator("#voice")).to_have_count(0)
