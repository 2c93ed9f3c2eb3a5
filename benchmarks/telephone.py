"""Times a call from its INVITE to the screen and from F2 to sound, and lets SIPp ring for an hour.

`python -m benchmarks.telephone MINUTES` rings for another time.
"""

import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.targets import misses, show
from tests.support import browsers, usage
from tests.support.centre import Centre, prepare_data
from tests.support.headsets import headset, wait_for_headset
from tests.support.rtp_phone import expand, tones_in
from tests.support.sip_peers import sipp
from tests.support.telephone import Telephone
from tests.support.trunk import position

ROUNDS, RING_MS, SOUND_MS = 30, 150, 300
CALLS_AN_HOUR, CALL_SECONDS, GROWTH_MEGABYTES = 5000, 36, 20

_WATCH = """() => {
  window.seen = {};
  new MutationObserver(() => document.querySelector("#queue-rows [data-sound]") && (seen.ring ??= Date.now()))
    .observe(document.body, { subtree: true, childList: true, attributes: true });
  addEventListener("keydown", () => seen.key = Date.now(), true);
  const context = new AudioContext({ sampleRate: 8000 });
  const ear = new AnalyserNode(context, { fftSize: 128 }), samples = new Float32Array(128);
  context.createMediaStreamSource(document.querySelector("#headset audio").srcObject).connect(ear);
  setInterval(() => {
    ear.getFloatTimeDomainData(samples);
    if (seen.key && Math.max(...samples) > 0.05) seen.sound ??= Date.now();
  }, 4);
}"""


def percentile(name, seconds, target=None):
    cuts = statistics.quantiles(seconds, n=20, method="inclusive")
    show(f"{name} (median {1000 * cuts[9]:.0f} ms)", 1000 * cuts[-1], "ms", target)


def answer_one(own, page, serial):
    """The seconds to the ring, and from the key to the dispatcher's ear and to the caller's."""
    page.evaluate("seen = {}")
    rung_at, clock = time.time(), time.time() - time.monotonic()
    call = own.trunk.call(f"+420601{serial:06}", headers=["Geolocation: <cid:where@x>"], parts=[position()])
    time.sleep(1)
    page.keyboard.press("F2")
    time.sleep(1.5)
    call.hears_only(1000)
    seen = {name: at / 1000 for name, at in page.evaluate("seen").items()}
    packets = [
        (at + clock, payload) for at, _, _, payload in call.phone.packets[:] if at + clock > seen["key"]
    ]
    heard_at = next(at for at, payload in packets if tones_in(expand(payload)) == {1000})
    call.hang_up()
    call.drop()
    time.sleep(1)
    return seen["ring"] - rung_at, seen["sound"] - seen["key"], heard_at - seen["key"]


def answer(own, folder):
    with sync_playwright() as playwright, headset(playwright, folder, 1000) as page:
        wait_for_headset(browsers.log_in(page, own.node, "desk1"))
        page.evaluate(_WATCH)
        answer_one(own, page, ROUNDS)
        ring, ear, far = zip(*(answer_one(own, page, serial) for serial in range(ROUNDS)), strict=True)
    percentile("From the INVITE to the ring on the screen", ring, RING_MS)
    percentile("From F2 to the caller's voice in the browser", ear, SOUND_MS)
    percentile("From F2 to the dispatcher's voice at the caller", far, SOUND_MS)


def keep_answering(desk, is_over):
    while not is_over.wait(2):
        for button in desk.find("//*[@id='queue-rows']//button")[:1]:
            desk.client.post(button.get("hx-post"))  # it may have ended meanwhile


def ring_for(own, folder, minutes):
    """Each call lasts so long that 50 are up at once. A dispatcher takes one every two seconds.

    The rest hang up, and so thousands come to wait in the queue to be called back.
    """
    count, is_over = round(CALLS_AN_HOUR * minutes / 60), threading.Event()
    engine = int((own.node.folder / "kopis-data" / "media" / "pid").read_text())
    own.node.api("PUT", "/parameters/desks.patience_seconds", json={"value": 600})
    threading.Thread(target=keep_answering, args=[own.desk("chief"), is_over], daemon=True).start()
    options = ["-r", CALLS_AN_HOUR / 3600, "-d", 1000 * CALL_SECONDS, "-l", 200, "-rtp_echo"]
    (numbers := folder / "numbers.csv").write_text(
        "".join(["SEQUENTIAL\n", *(f"+420602{at:06}\n" for at in range(count))])
    )
    usual = subprocess.run(["sipp", "-sd", "uac"], capture_output=True, text=True, check=False).stdout
    scenario = usual.replace("From: sipp <sip:sipp@", "From: <sip:[field0]@")
    sizes, began, used = [], time.monotonic(), own.node.cpu_seconds
    with sipp(folder / "sipp", scenario, "-inf", numbers, *options, to=own.port, calls=count) as calls:
        while calls.process.poll() is None:
            time.sleep(1)
            sizes.append((own.node.megabytes, usage.megabytes(engine)))
        failed = calls.process.returncode
    is_over.set()
    share = (own.node.cpu_seconds - used) / (time.monotonic() - began)
    own.wait_for_quiet()
    [(stored,)] = own.rows("SELECT count(*) FROM telephone_room WHERE seconds >= 30")
    show(f"Of {count:,} calls in {minutes:g} minutes, those without a whole recording", count - stored, "", 0)
    show("SIPp's status, which is 0 if none of its calls failed", failed, "", 0)
    show("The node's share of a core", 100 * share, "%")
    for name, series in zip(("node", "engine"), zip(*sizes, strict=True), strict=True):
        early, late = (
            statistics.median(part) for part in (series[len(series) // 4 :][:60], series[-120:-60])
        )
        show(
            f"The {name}'s growth after the first quarter (to {late:.0f} MB)",
            late - early,
            "MB",
            GROWTH_MEGABYTES,
        )


def main(minutes=60):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepared = folder / "prepared", prepare_data(folder / "prepared")
        for step, arguments in ((answer, ()), (ring_for, (float(minutes),)))[: 2 if float(minutes) else 1]:
            (own_folder := folder / step.__name__).mkdir()
            made = Telephone(lambda links, at=own_folder: Centre(at, prepared, links), desk_phones=False)
            with closing(made):
                step(made.start(), own_folder, *arguments)
                assert "Traceback" not in made.node.output, made.node.output
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
