"""A dispatcher in a Chromium of their own, whose fake microphone sends a tone."""

import shutil
import wave
from contextlib import contextmanager

from tests.support import browsers
from tests.support.commands import wait_until
from tests.support.outside import program
from tests.support.rtp_phone import tone
from tests.support.web_phone import FAKE_MICROPHONE

# A browser takes a steady tone for noise, and removes it.
_PLAIN_MICROPHONE = """{
  const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  navigator.mediaDevices.getUserMedia = async () => {
    if (sessionStorage.getItem("unplugged")) throw new DOMException("none", "NotFoundError");
    return window.microphone = await ask({ audio });
  };
}"""
_HEARD = """() => {
  const player = document.querySelector("#headset audio");
  if (!player?.srcObject || player.paused) return [];
  if (window.ear?.stream !== player.srcObject) {
    const context = window.ear?.context ?? new AudioContext({ sampleRate: 8000 });
    window.ear = new AnalyserNode(context, { fftSize: 2048, smoothingTimeConstant: 0 });
    context.createMediaStreamSource(ear.stream = player.srcObject).connect(ear);
  }
  const levels = new Float32Array(1024);
  ear.getFloatFrequencyData(levels);
  return Array.from(levels, (level) => Math.max(level, -200));
}"""


@contextmanager
def headset(playwright, folder, hertz, language="en", size=(1366, 768)):
    """Gives a page that is not logged in yet. A script's error fails the test."""
    with wave.open(str(file := folder / f"microphone-{hertz}.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(tone(hertz, 10))
    path = shutil.which("chromium-headless-shell") or program("chromium")
    flags = [*browsers._LOOPBACK_ONLY, *browsers._PAINT_DIRECTLY, *FAKE_MICROPHONE]
    browser = playwright.chromium.launch(
        executable_path=path, args=[*flags, f"--use-file-for-fake-audio-capture={file}"]
    )
    errors = []
    try:
        context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        context.set_default_timeout(60_000)
        context.add_cookies([{"name": "django_language", "value": language, "url": "http://127.0.0.1"}])
        context.add_init_script(f"if (navigator.mediaDevices) {_PLAIN_MICROPHONE}")
        context.on("weberror", lambda error: errors.append(str(error.error)))
        context.on("console", lambda said: "Content Security" in said.text and errors.append(said.text))
        yield context.new_page()
    finally:
        browser.close()
    assert not errors


def heard_in(page):
    levels = page.evaluate(_HEARD)
    return {hertz for hertz in (425, 700, 1000, 1300, 1600) if levels and levels[round(hertz * 0.256)] > -45}


def loudness_in(page):
    """In decibels, of the strongest frequency."""
    return max(page.evaluate(_HEARD), default=-200)


def hears_only(page, *tones):
    wait_until(lambda: heard_in(page) == set(tones))


def wait_for_headset(page, state="ready"):
    page.wait_for_selector(f"#headset[data-state={state}]", state="attached")
    if state == "ready":
        page.wait_for_selector("#telephone-strip[data-heard]")
