"""Chromium as a dispatcher's headset: its microphone is a tone, and it tells which tones it hears."""

import shutil
import wave
from contextlib import asynccontextmanager

import numpy as np
from playwright.async_api import async_playwright

from tests.support.browsers import _LOOPBACK_ONLY, _PAINT_DIRECTLY
from tests.support.outside import program
from tests.support.rtp_phone import tone, tones_in

FAKE_MICROPHONE = [
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
    "--autoplay-policy=no-user-gesture-required",
    "--allow-loopback-in-peer-connection",
    "--disable-features=WebRtcHideLocalIpsWithMdns",
]

_OFFER = """async () => {
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const microphone = await navigator.mediaDevices.getUserMedia({ audio });
  window.call = new RTCPeerConnection();
  call.addTrack(microphone.getTracks()[0], microphone);
  window.context = new AudioContext({ sampleRate: 8000 });
  window.ear = new AnalyserNode(context, { fftSize: 2048 });
  call.ontrack = ({ track }) => {
    window.speaker = Object.assign(new Audio(), { srcObject: new MediaStream([track]), autoplay: true });
    (window.source = context.createMediaStreamSource(speaker.srcObject)).connect(ear);
  };
  await call.setLocalDescription();
  return call.localDescription.sdp;
}"""
_SAMPLES = """() => {
  const samples = new Float32Array(ear.fftSize);
  ear.getFloatTimeDomainData(samples);
  return Array.from(samples, (sample) => Math.round(32767 * Math.max(-1, Math.min(1, sample))));
}"""


class WebPhone:
    def __init__(self, page):
        self.page = page

    async def offer(self):
        """It is a new call each time. Its candidates are left out: an ICE-lite end needs none."""
        lines = (await self.page.evaluate(_OFFER)).splitlines(keepends=True)
        return "".join(line for line in lines if not line.startswith("a=candidate"))

    async def accept(self, answer):
        await self.page.evaluate("sdp => call.setRemoteDescription({ type: 'answer', sdp })", answer)

    async def hears(self):
        return tones_in(np.array(await self.page.evaluate(_SAMPLES), "<i2").tobytes())


@asynccontextmanager
async def web_phone(hertz, folder):
    with wave.open(str(microphone := folder / "microphone.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(tone(hertz, 10))
    path = shutil.which("chromium-headless-shell") or program("chromium")
    arguments = [*_LOOPBACK_ONLY, *_PAINT_DIRECTLY, *FAKE_MICROPHONE]
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=path, args=[*arguments, f"--use-file-for-fake-audio-capture={microphone}"]
        )
        try:
            page = await browser.new_page()
            await page.route("**", lambda route: route.fulfill(body="", content_type="text/html"))
            await page.goto("http://127.0.0.1/")  # a microphone needs a secure origin; nothing is asked of it
            yield WebPhone(page)
        finally:
            await browser.close()
