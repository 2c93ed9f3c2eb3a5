"""Fifty calls at once on each media engine, one engine after the other. It exits 1 on a miss.

A call is two telephones in a recorded room. Every frame sent is different noise, and counts as whole if the
other telephone gets exactly its bytes. Then one more caller speaks to Chromium. Janus can meet a browser only
in a network of its own, so the whole benchmark runs in one.
"""

import asyncio
import gc
import os
import random
import selectors
import socket
import struct
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.targets import misses, show
from kopis.ports.media import EmbeddedEngine, JanusEngine
from kopis.protocols.streams import AudioStream
from tests.support import engines
from tests.support.rtp_phone import compress, tone
from tests.support.usage import cpu_seconds
from tests.support.web_phone import web_phone

CALLS = 50
SECONDS, SETTLING_SECONDS, BROWSER_SECONDS = 60, 4, 20
SLOTS = 10  # the telephones' clocks are spread over a frame
SILENCE, TONE = compress(tone(0, 0.02)), compress(tone(1000, 0.02))

WATCH_FOR_ONSETS = """() => {
  window.onsets = [];
  const samples = new Float32Array(ear.fftSize);
  let loudAt = 0;
  setInterval(() => {
    ear.getFloatTimeDomainData(samples);
    if (!samples.slice(-160).some((sample) => sample > 0.1)) return;
    if (Date.now() > loudAt + 300) onsets.push(Date.now() / 1000);
    loudAt = Date.now();
  }, 4);
}"""


class Telephone:
    """It keeps the time at which each of its frames left, and at which each payload first came."""

    def __init__(self, number):
        self.udp = socket.socket(type=socket.SOCK_DGRAM)
        self.udp.bind(("127.0.0.1", 0))
        self.number, self.count, self.sent, self.heard = number, 0, [], {}
        self._noise = random.Random(number)

    async def join(self, engine, room):
        await engine.add_room(room, is_recorded=True)
        far = AudioStream(*self.udp.getsockname(), digits=101)
        self.engine = await engine.add_phone(f"leg-{self.number}", room, far)

    def send(self):
        payload = self.next_payload()
        header = struct.pack("!BBHII", 128, 8, self.count % 2**16, 160 * self.count, 1 + self.number)
        self.udp.sendto(header + payload, self.engine)
        self.sent.append((time.time(), hash(payload)))
        self.count += 1

    def next_payload(self):
        return self._noise.randbytes(160)

    def receive(self):
        self.heard.setdefault(hash(self.udp.recv(2048)[-160:]), time.time())


class Beeper(Telephone):
    def next_payload(self):
        return TONE if self.count % 50 < 10 else SILENCE


def talk(telephones, until):
    with selectors.DefaultSelector() as selector:
        for telephone in telephones:
            selector.register(telephone.udp, selectors.EVENT_READ, telephone)
        began, slot = time.monotonic(), 0
        while not until():
            for telephone in telephones[slot % SLOTS :: SLOTS]:
                telephone.send()
            for key, _ in selector.select(0):
                key.data.receive()
            slot += 1
            time.sleep(max(began + slot * 0.02 / SLOTS - time.monotonic(), 0))


async def measure(name, engine, programs, folder, *, has_targets):
    """Gives the share of a core that each program takes for a call, in per cent."""
    telephones, beeper = [Telephone(number) for number in range(2 * CALLS)], Beeper(2 * CALLS)
    for telephone in telephones:
        await telephone.join(engine, f"call-{telephone.number // 2}")
    await beeper.join(engine, "browser")
    is_over = asyncio.Event()
    talking = asyncio.create_task(asyncio.to_thread(talk, [*telephones, beeper], is_over.is_set))
    try:
        await asyncio.sleep(SETTLING_SECONDS)
        began, before = time.time(), [cpu_seconds(program.process.pid) for program in programs]
        await asyncio.sleep(SECONDS)
        used = [cpu_seconds(program.process.pid) - was for program, was in zip(programs, before, strict=True)]
        await asyncio.sleep(1)
        survey = await seconds_of(engine.survey)
        in_browser = await delays_into_browser(engine, beeper, folder)
    finally:
        is_over.set()
        await talking

    delays = np.array(
        [
            telephones[each.number ^ 1].heard.get(frame, np.nan) - at
            for each in telephones
            for at, frame in each.sent
            if began <= at < began + SECONDS
        ]
    )
    most, least = (150, 9990) if has_targets else (None, None)
    times = [at for at, _ in telephones[0].sent if began <= at < began + SECONDS]
    show(
        f"{name}: the longest that the telephones themselves were late", 1e3 * np.diff(times).max() - 20, "ms"
    )
    show(f"{name}: frames that are not whole, of {len(delays):,}", np.isnan(delays).sum())
    show(f"{name}: whole frames in 10,000", 1e4 * np.isfinite(delays).mean(), least=least)
    show(f"{name}: from a packet to the other telephone, median", 1e3 * np.nanmedian(delays), "ms")
    show(f"{name}: the same, 99th percentile", 1e3 * np.nanpercentile(delays, 99), "ms", most)
    show(f"{name}: from a packet to Chromium's sound, median", 1e3 * np.median(in_browser), "ms", most)
    show(f"{name}: the same, longest of {len(in_browser)}", 1e3 * max(in_browser), "ms")
    show(f"{name}: a survey of all calls", 1e3 * survey, "ms")
    return [100 * seconds / SECONDS / CALLS for seconds in used]


async def seconds_of(request):
    began = time.monotonic()
    await request()
    return time.monotonic() - began


async def delays_into_browser(engine, beeper, folder):
    async with web_phone(0, folder) as browser:
        await browser.accept(await engine.add_browser("desk", "browser", await browser.offer()))
        await asyncio.sleep(2 * SETTLING_SECONDS)
        await browser.page.evaluate(WATCH_FOR_ONSETS)
        await asyncio.sleep(BROWSER_SECONDS)
        onsets = (await browser.page.evaluate("onsets"))[1:]
    beeps = [at for at, _ in beeper.sent[::50]]
    return [min(onset - at for at in beeps if at < onset) for onset in onsets]


async def main(folder):
    gc.disable()  # a collection would hold up all the telephones at once
    programs = {}
    with engines.embedded(folder / "alone", programs) as settings:
        engine = EmbeddedEngine(settings)
        [own] = await measure("Embedded", engine, [programs["embedded"]], folder, has_targets=True)
        await engine.close()
    with engines.embedded(folder / "text") as text, engines.janus(folder / "janus", programs) as settings:
        engine, peers = (
            JanusEngine(settings, EmbeddedEngine(text)),
            [programs["janus"], programs["rtpengine"]],
        )
        janus, rtpengine = await measure("Janus", engine, peers, folder, has_targets=False)
        await engine.close()
    show("A call's share of a core: embedded", own, "%")
    show("A call's share of a core: Janus", janus, "%")
    show("A call's share of a core: its rtpengine", rtpengine, "%")
    show("The embedded engine's cost, to that of Janus with rtpengine", own / (janus + rtpengine), "×", 1)


if __name__ == "__main__":
    if "KOPIS_OWN_NETWORK" not in os.environ:
        command = engines.in_own_network(sys.executable, "-m", "benchmarks.engines")
        os.execve(command[0], command, os.environ | {"KOPIS_OWN_NETWORK": "1"})
    with tempfile.TemporaryDirectory() as name:
        asyncio.run(main(Path(name)))
    sys.exit(bool(misses))
