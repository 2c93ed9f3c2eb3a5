"""Times the warning centre with 10,000 devices in 14 regions. Prints each figure, and exits 1 on a miss.

The centre is a real `kopis serve` on SQLite, with a POCSAG and a DMR link for each region.
"""

import asyncio
import base64
import os
import random
import secrets
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from benchmarks.targets import misses, show
from kopis.centre import config
from kopis.centre.site import boot, interpreter
from kopis.geo.gazetteer import REGIONS, settlements
from kopis.ports.dmr import HomebrewMaster
from kopis.protocols.audio import RATE
from tests.support import browsers
from tests.support.centre import Centre, prepare_data
from tests.support.commands import wait_until
from tests.support.warning import Transmitter

DEVICES = 10_000
ROUNDS = 5
KINDS = ["electronic"] * 4 + ["rotary"] * 4 + ["address-system"] * 2
PRESETS = ["general-warning", "flood-wave", "chemical-accident", "radiation-accident", "siren-test"]


def box(west, south, east, north):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}


COUNTRY = {"area": box(12, 48, 19, 51.2)}
SELECTIONS = {
    "the whole country": COUNTRY,
    "a band across 7 regions": {"area": box(12, 49.7, 19, 50)},
    "30 km around Prague": {"circle": {"latitude": 50.08, "longitude": 14.43, "radius_m": 30_000}},
    "20 km around Jihlava": {"circle": {"latitude": 49.4, "longitude": 15.59, "radius_m": 20_000}},
}
# Drags the map by the keyboard and zooms it, and gives the milliseconds between frames.
MOVE_THE_MAP = """async () => {
  const map = document.getElementById("map"), gaps = [];
  let last = performance.now(), isOver = false;
  const note = (now) => { gaps.push(now - last); last = now; isOver || requestAnimationFrame(note); };
  requestAnimationFrame(note);
  map.focus();
  for (const keyCode of [39, 37, 40, 38, 187, 39, 37, 189, 39, 37]) {
    map.dispatchEvent(new KeyboardEvent("keydown", { keyCode, bubbles: true }));
    await new Promise((resume) => setTimeout(resume, 450));
  }
  isOver = true;
  return gaps.slice(1);
}"""


def write_registers(folder):
    chance, places = random.Random(1), settlements()
    rows = ["name,kind,latitude,longitude,layers,list_pages"]
    for number in range(DEVICES):
        place = places[number % len(places)]
        latitude, longitude = (
            degrees + chance.uniform(-0.01, 0.01) for degrees in (place.latitude, place.longitude)
        )
        kind, layers = chance.choice(KINDS), chance.choice(["1", "both"])
        rows.append(f"Siren {number},{kind},{latitude:.5f},{longitude:.5f},{layers},yes")
    (folder / "sirens.csv").write_text("\n".join(rows))
    keys = ",".join(base64.b64encode(secrets.token_bytes(32)).decode() for _ in range(4))
    networks = [
        "region,primary_tx,primary_rx,backup_tx,backup_rx",
        *(f"{region},{keys}" for region in REGIONS),
    ]
    (folder / "warning-networks.csv").write_text("\n".join(networks))


def run_import(node, kind):
    done = node.run("import", kind, node.folder / f"{kind}.csv", timeout=600)
    assert done.returncode == 0, done.stderr


def dmr_links():
    """No controller listens, so the centre keeps asking: its busiest state."""
    loop = asyncio.new_event_loop()
    masters = [loop.run_until_complete(HomebrewMaster("made-up").__aenter__()) for _ in REGIONS]
    threading.Thread(target=loop.run_forever, daemon=True).start()
    return "".join(
        f'[[dmr]]\nregion = "{region}"\nnetwork_id = {region[-2:]}\n'
        f'port = {master.port}\npassword = "made-up"\n'
        for region, master in zip(REGIONS, masters, strict=True)
    )


def time_plans(node):
    boot.open_centre(config.load(node.config))
    from kopis.centre.core.actors import COMMAND_LINE
    from kopis.centre.warning.planning import holdings, plan
    from kopis.centre.warning.planning.preview import preview
    from kopis.centre.warning.request import Request

    interpreter.settle()  # as a node does before its first request
    for name, selection in SELECTIONS.items():
        times = []
        holdings._known.clear()
        for _ in range(2 * ROUNDS + 1):
            plan._plan_of.cache_clear()
            began = time.thread_time()
            planned = preview(Request(preset="general-warning", **selection), COMMAND_LINE)
            times.append(time.thread_time() - began)
        show(f"Plan, {name} ({planned.sirens} devices), CPU", statistics.median(times) * 1000, "ms", 200)
        show("  the first time, with nothing worked out yet", times[0] * 1000, "ms", 200)
        show_air_time("the warning", planned.plan, 30)
        show_air_time("its STOP", preview(Request(order="stop", **selection), COMMAND_LINE).plan, 15)


def show_air_time(name, plan, target):
    """In the slowest network. Every device is on layer 1, and half of them on layer 2 as well."""
    seconds = Counter()
    for batch in plan.batches:
        seconds[batch.carrier, batch.region] += batch.seconds

    def slowest(carrier):
        return max(value for (own, _network), value in seconds.items() if own == carrier)

    show(f"  {name}: until both layers have called every device", plan.air_time, "s", target)
    show("    with the repeats, on layer 1", slowest("pocsag"), "s", 30)
    show("    with the repeats, on layer 2", slowest("dmr"), "s", 30)


def time_audio(node, transmitters, path):
    """From a request to the first audio in any region and in the last; the audio's and the CPU's seconds."""
    for transmitter in transmitters:
        transmitter.first_audio_at = None
        transmitter.pcm.clear()
    began, spent = time.monotonic(), node.cpu_seconds
    order = node.api("POST", path, "supervisor").raise_for_status().json()["id"]
    wait_until(lambda: all(transmitter.first_audio_at for transmitter in transmitters))
    spent = node.cpu_seconds - spent
    time.sleep(7)  # until the repeats have left too
    wait_until(lambda: node.api("GET", f"/warnings/{order}").json()["state"] == "sent")
    delays = [transmitter.first_audio_at - began for transmitter in transmitters]
    audio = max(len(transmitter.pcm) for transmitter in transmitters) / 2 / RATE
    return min(delays), max(delays), audio, spent


def time_orders(node, transmitters):
    warnings, stops = [], []
    for preset in PRESETS[:ROUNDS]:
        asked = node.api("POST", "/warnings", "dispatcher", json={"preset": preset, **COUNTRY})
        path = f"/warnings/{asked.raise_for_status().json()['id']}"
        warnings.append(time_audio(node, transmitters, f"{path}/approve"))
        stops.append(time_audio(node, transmitters, f"{path}/stop"))
    first, last, audio, spent = map(statistics.median, zip(*warnings, strict=True))
    show("Whole country: approval to the first audio", first * 1000, "ms", 200)
    show("Whole country: approval to audio in all 14 regions", last, "s", 1)
    show("  the node's CPU time meanwhile", spent, "s")
    show("Whole country: audio sent in the slowest region", audio, "s", 5)
    show("Whole country: STOP to audio in all 14 regions", statistics.median(each[1] for each in stops), "s")


def time_map(node):
    with browsers.chromium() as browser:
        page = browsers.log_in(
            browser.new_page(viewport={"width": 1920, "height": 1080}), node, "admin", "/warning/"
        )
        time_frames(page, f"Map of {DEVICES} devices, moved and zoomed", 34)
        page.route("**/warning/catalogue/", lambda route: route.fulfill(json={"devices": [], "choices": []}))
        page.reload()
        time_frames(page, "The same map with no devices")


def time_frames(page, name, target=None):
    browsers.ready(page)
    page.wait_for_timeout(1000)
    gaps = sorted(page.evaluate(MOVE_THE_MAP))
    show(f"{name}: median frame", statistics.median(gaps), "ms", target)
    show("  95th percentile", gaps[len(gaps) * 95 // 100], "ms")


def main():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        transmitters = [Transmitter(region).switch_on() for region in REGIONS]
        prepared = folder / "prepared", prepare_data(folder / "prepared")
        node = Centre(folder, prepared, "".join(each.link for each in transmitters) + dmr_links())
        write_registers(folder)
        run_import(node, "warning-networks")
        began = time.monotonic()
        run_import(node, "sirens")
        show(f"Import of {DEVICES} devices", time.monotonic() - began, "s")
        time_plans(node)
        stack.callback(node.stop)
        node.start()
        wait_until(lambda: [link["state"] for link in node.items("/links")] == ["up"] * 2 * len(REGIONS))
        time_map(node)
        time_orders(node, transmitters)
        assert "Traceback" not in node.output, node.output
    print(f"Load average: {os.getloadavg()[0]:.1f}")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
