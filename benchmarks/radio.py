"""Times a status from its last tone to the board, and measures the CPU that 14 channels take.

A real `kopis serve` hears 14 audio ports in real time, and Chromium shows the board. It exits 1 if a
target is missed. Linux only: CPU time is read from /proc.
"""

import argparse
import os
import random
import statistics
import sys
import tempfile
import threading
import time
from collections import deque
from concurrent.futures import Future
from datetime import datetime
from pathlib import Path

import numpy as np

from benchmarks.targets import misses, show
from tests.support import browsers
from tests.support.centre import Centre, prepare_data
from tests.support.commands import wait_until
from tests.support.tones import RATE, FarRadio, pause, pcm, tones

CHANNELS = 14
TARGET_MS = 500
TARGET_CORES = 0.5
_BLOCK = RATE // 50
_LANES = {"2": "on-scene", "5": "returning"}
_WATCH = """([lane, unit]) => {
  window.seen = new Promise((resolve) => {
    const look = new MutationObserver(() => {
      if (!document.querySelector(`#lane-${lane} [href="/units/${unit}/"]`)) return;
      look.disconnect();
      requestAnimationFrame(() => resolve(Date.now()));
    });
    look.observe(document.body, { childList: true, subtree: true });
    setTimeout(resolve, 10000, Infinity);
  });
}"""


class Air:
    """Plays every channel in real time, 20 ms at a time, with noise."""

    def __init__(self, radios):
        self.radios, self.noise = radios, 0.005
        self._waiting = [deque() for _ in radios]
        self._hiss = np.random.default_rng(1).standard_normal(RATE * 20)
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._play, daemon=True)

    def __enter__(self):
        for radio in self.radios:
            radio.accept()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._over.set()
        self._thread.join()

    def send(self, channel, *codes, gap=0.0):
        """The result is the time at which the last tone ended."""
        standard, ended = self.radios[channel].standard, Future()
        audio = np.concatenate([piece for code in codes for piece in (pause(gap), tones(code, standard))])
        blocks = np.pad(audio, (_BLOCK * 25 - len(audio) % _BLOCK, 0))
        self._waiting[channel].extend([*blocks.reshape(-1, _BLOCK), ended])
        return ended

    def _play(self):
        due = time.monotonic()
        while not self._over.wait(max(0, (due := due + _BLOCK / RATE) - time.monotonic())):
            for radio, waiting in zip(self.radios, self._waiting, strict=True):
                start = random.randrange(len(self._hiss) - _BLOCK)
                block = self.noise * self._hiss[start : start + _BLOCK] + (
                    waiting.popleft() if waiting else 0
                )
                radio.line.sendall(pcm(block))
                if waiting and isinstance(waiting[0], Future):
                    waiting.popleft().set_result(time.time())


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.radio", description=__doc__)
    parser.add_argument("--statuses", type=int, default=60)
    parser.add_argument("--seconds", type=int, default=30, help="of each measurement of CPU")
    parser.add_argument("--units", type=int, default=900)
    options = parser.parse_args()
    random.seed(1)
    radios = [FarRadio(("zvei1", "eea")[number % 2]) for number in range(CHANNELS)]
    with tempfile.TemporaryDirectory() as scratch:
        node = _centre(Path(scratch), radios, options.units).start()
        try:
            with Air(radios) as air:
                delays, decoding = zip(*_delays(node, air, options.statuses), strict=True)
                cores = [_cores(node, air, options.seconds, noise) for noise in (0.005, 0.1)]
                pairs = {gap: _pairs(node, air, gap) for gap in (0, 0.05, 0.3)}
        finally:
            node.stop()
    median, high, slowest = np.percentile(delays, [50, 95, 100])
    show(f"Last tone to the board of {options.units} units, median", median, "ms")
    show("  95th percentile", high, "ms")
    show(f"  the worst of {len(delays)}", slowest, "ms", TARGET_MS)
    show("  of which decoding, median", statistics.median(decoding), "ms")
    show(f"{CHANNELS} channels, a status every 10 s on each", cores[0], "cores", TARGET_CORES)
    show("  recording without a break", cores[1], "cores", TARGET_CORES)
    for gap, right in pairs.items():
        show(f"Sequences read, in pairs {gap * 1000:.0f} ms apart", right, least=2 * CHANNELS)
    print(f"Load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    sys.exit(bool(misses))


def _centre(folder, radios, units):
    """The first 30 units have the radios PJI 700 and up."""
    prepared = (folder / "prepared", prepare_data(folder / "prepared"))
    node = Centre(folder, prepared, "".join(radio.link() for radio in radios))
    registers = {
        "units": ["name,kind,lat,lon", *(f"SDH {n},volunteer,49.{3000 + n},15.6" for n in range(units))],
        "radios": ["call_sign,kind,unit", *(f"PJI {700 + n},vehicle,SDH {n}" for n in range(30))],
    }
    for kind, lines in registers.items():
        (folder / f"{kind}.csv").write_text("\n".join(lines))
        node.run("import", kind, folder / f"{kind}.csv").check_returncode()
    return node


def _delays(node, air, count):
    keys = {unit["name"]: unit["id"] for unit in node.items("/units", limit=1000)}
    delays = []
    with browsers.chromium() as browser:
        page = browsers.log_in(browser.new_page(), node, "desk1", "/units/")
        time.sleep(3)
        for number in range(count):
            unit, status = number % 30, list(_LANES)[number // 30 % 2]
            page.evaluate(_WATCH, [_LANES[status], keys[f"SDH {unit}"]])
            ended = air.send(number % CHANNELS, f"69{700 + unit}{status}", gap=random.random() / 2)
            shown, ended_at = page.evaluate("window.seen"), ended.result() * 1000
            decoded = (
                datetime.fromisoformat(node.items("/radio/statuses", limit=1)[0]["at"]).timestamp() * 1000
            )
            delays.append((shown - ended_at, decoded - ended_at))
    return delays


def _cores(node, air, seconds, noise):
    air.noise = noise
    before, began = node.cpu_seconds, time.monotonic()
    for number in range(round(seconds * CHANNELS / 10)):
        air.send(number % CHANNELS, f"69{700 + number % 30}{random.choice(list(_LANES))}")
        time.sleep(10 / CHANNELS)
    time.sleep(2)
    return (node.cpu_seconds - before) / (time.monotonic() - began)


def _pairs(node, air, gap):
    codes = [[f"72{round(gap * 100) + 100 * side + 700}{n % 10}" for side in (0, 1)] for n in range(CHANNELS)]
    last = node.items("/radio/sequences", limit=1)[0]["id"]
    sending = [air.send(channel, *pair, gap=gap) for channel, pair in enumerate(codes)]
    wait_until(lambda: all(each.done() for each in sending))
    time.sleep(3)
    heard = [item["tones"] for item in node.items("/radio/sequences") if item["id"] > last]
    sent = [code for pair in codes for code in pair]
    return sum(min(heard.count(code), sent.count(code)) for code in set(sent))


if __name__ == "__main__":
    main()
