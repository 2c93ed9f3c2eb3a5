"""The warning centre in a browser, against the drill's controllers on both radio layers."""

import io
import re
import wave

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.commands import wait_until
from tests.support.console import confirm, pick_siren

WHISTLING_MICROPHONE = """navigator.mediaDevices.getUserMedia = async () => {
  const audio = new AudioContext(), line = audio.createMediaStreamDestination();
  const whistle = new OscillatorNode(audio, { frequency: 700 });
  whistle.connect(line);
  whistle.start();
  return line.stream;
}"""


@pytest.fixture(scope="module")
def demo(shared_demo):
    return shared_demo


def test_a_drawn_area_is_approved_proved_and_sent_again_where_it_failed(demo, log_in):
    desk, chief = log_in(demo, "dispatcher"), log_in(demo, "supervisor")
    chief.goto("/drill/")
    chief.get_by_text("Faults of single devices").click()
    radio = chief.locator("#sirens-sirens-sites li", has_text="Telč, škola").get_by_role(
        "button", name="dead radio"
    )
    radio.click()

    desk.goto("/warning/")
    pick_siren(desk, "telc skola")
    expect(desk.locator("#sirens")).to_have_text("1")
    desk.get_by_role("button", name="Remove: Telč, škola").click()
    desk.click("#draw-polygon")
    for key in ("Left", "Right Up", "Right Down", "Left Down", ""):
        for arrow in key.split():
            desk.keyboard.press(f"Arrow{arrow}")
            expect(desk.locator(".leaflet-pan-anim")).to_have_count(0)
        desk.keyboard.press("Enter")
    expect(desk.locator("#sirens")).to_have_text("2")
    pick_siren(desk, "batelov")
    expect(desk.locator("#sirens")).to_have_text("3")
    assert confirm(desk, "Ask for approval").startswith("General warning, 3 devices, about")

    expect(chief.locator("#warning-rail")).to_contain_text("awaits approval")
    expect(desk).not_to_have_url("/warning/")
    approval = chief.context.new_page()
    approval.goto(desk.url)
    confirm(approval, "Approve and send")
    expect(desk.locator("#counts")).to_contain_text("sounded: 2")
    expect(chief.locator("#sounding li")).to_have_count(2)
    radio.click()
    desk.click("#resend")
    expect(chief.locator("#sounding")).to_contain_text("Telč, škola")
    chief.locator("#warning-rail").get_by_role("button", name="STOP").click()
    expect(chief.locator("#sounding")).to_have_text("All is quiet.")

    desk.goto("/warning/")
    pick_siren(desk, "batelov")
    expect(desk.locator("#preview time")).to_have_text(re.compile(r"\d:\d\d"))


def test_the_browsers_microphone_reaches_the_centres_radio(demo, log_in):
    desk = log_in(demo, "dispatcher")
    desk.add_init_script(WHISTLING_MICROPHONE)
    desk.goto("/warning/")
    pick_siren(desk, "humpolec")
    desk.select_option("#what", label="Live voice")
    expect(desk.locator("#send")).to_have_attribute("hx-confirm", re.compile("live voice"))
    confirm(desk, "Send")
    desk.click("#microphone")

    def carried():
        with wave.open(io.BytesIO(desk.request.get("/drill/sirens/speech/").body())) as sound:
            samples = np.frombuffer(sound.readframes(sound.getnframes()), np.int16)
        return [samples] if np.count_nonzero(samples) > 22050 else None

    [samples] = wait_until(carried)
    assert np.abs(np.fft.rfft(samples)).argmax() * 22050 / len(samples) == pytest.approx(700, abs=10)
    desk.click("#finish")
    expect(desk.locator("#voice")).to_have_count(0)
