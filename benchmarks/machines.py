"""Times railway alarms and weather bulletins on a real `kopis serve`. Exits 1 on a miss."""

import asyncio
import json
import os
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import httpx

from benchmarks.targets import misses, show
from kopis.geo.gazetteer import settlements
from kopis.geo.orps import ORPS
from tests.support import browsers
from tests.support.centre import Centre, prepare_data
from tests.support.machines import alert, in_hours, info, railway_alarm, together

ALARMS, OBJECTS, ROUNDS = 1000, 100, 20
# Resolves with the time of the first frame after the text has come into the queue.
SHOWN = """text => { window.shown = new Promise((resolve) => new MutationObserver(() => {
  const queue = document.getElementById("console-queue");
  if (queue.textContent.includes(text)) requestAnimationFrame(() => resolve(Date.now()));
}).observe(document.querySelector(".rail"), { subtree: true, childList: true, characterData: true })); }"""


def report(name, milliseconds, target=None):
    show(f"{name}, median", statistics.median(milliseconds), "ms")
    show(f"  the worst of {len(milliseconds)}", max(milliseconds), "ms", target)


def post(client, node, path, role, body):
    began = time.perf_counter()
    answer = client.post(
        f"/api/v1/{path}", content=body, headers={"Authorization": f"Bearer {node.tokens[role]}"}
    )
    return (time.perf_counter() - began) * 1000, answer.raise_for_status().json()


def time_screen(client, node):
    with browsers.chromium() as browser:
        page = browsers.log_in(browser.new_page(), node, "desk1")
        receipts, screens = [], []
        for number in range(ROUNDS):
            page.wait_for_timeout(1500)
            page.evaluate(SHOWN, name := f"Shed {number:02}")
            began = time.time()
            body = railway_alarm(ObjectName=name, ObjectTpiId=name)
            receipts.append(post(client, node, "railway/alarms", "railway", body)[0])
            screens.append(page.evaluate("window.shown") - began * 1000)
    report("A railway alarm: its receipt", receipts)
    report("A railway alarm: on the dispatcher's screen", screens, 300)


def flood(tag):
    places = settlements()[:: len(settlements()) // OBJECTS][:OBJECTS]
    return [
        railway_alarm(
            SensorId=f"{tag}-{number}",
            ObjectTpiId=f"{tag}-{number % OBJECTS}",
            Latitude=places[number % OBJECTS].latitude,
            Longitude=places[number % OBJECTS].longitude,
        )
        for number in range(ALARMS)
    ]


async def post_bare(node, body):
    """On a connection of its own: a client's pool would make the senders wait for each other."""
    reader, writer = await asyncio.open_connection("127.0.0.1", node.port)
    headers = (
        f"Host: 127.0.0.1\r\nAuthorization: Bearer {node.tokens['railway']}\r\nContent-Length: {len(body)}"
    )
    writer.write(f"POST /api/v1/railway/alarms HTTP/1.0\r\n{headers}\r\n\r\n".encode() + body)
    answer = await reader.read()
    writer.close()
    assert answer.split()[1:2] == [b"200"], (answer, node.output[-3000:])
    return json.loads(answer.partition(b"\r\n\r\n")[2])["alarms"]


async def time_flood(client, node, name, bodies):
    """Meanwhile somebody else writes twice a second, as a dispatcher would."""
    before, began = stored(node), time.perf_counter()
    sending, others = asyncio.gather(*(post_bare(node, body) for body in bodies)), []
    while not (await asyncio.wait([sending], timeout=0.5))[0]:
        others.append((await asyncio.to_thread(post, client, node, "cap/alerts", "cap", alert()))[0])
    seconds = time.perf_counter() - began
    objects = defaultdict(set)
    for number, receipt in enumerate(receipt for receipts in sending.result() for receipt in receipts):
        objects[receipt["incident"]].add(number % OBJECTS)
    count = stored(node) - before
    print(f"{name:<52}{count} stored in {seconds:.1f} s, as {len(objects)} incidents")
    if (count, sorted(map(len, objects.values()))) != (ALARMS, [1] * OBJECTS):
        misses.append(name)
    report("  another's write meanwhile", others)


def stored(node):
    return node.api("GET", "/railway/alarms?limit=1").json()["count"]


def bulletin(events):
    """As the weather service's: six warnings for the whole country, in two languages, among calm blocks."""
    calm = info("Žádná výstraha", "Minor", ORPS, certainty="Unlikely", responseType="None")
    warnings = [
        info(event, "Severe", ORPS, language=language, expires=in_hours(6 + number)[:14] + "00:00+00:00")
        for number, event in enumerate(events)
        for language in ("cs", "en-GB")
    ]
    return alert(*warnings, *[calm] * (2 * 2**20 // len(calm) - len(warnings)), msgType="Update")


def time_bulletins(client, node):
    times, spent = defaultdict(list), []
    for number in range(ROUNDS // 2):
        for outcome in ("new", "unchanged"):
            body = bulletin([f"Jev {number}.{each}" for each in range(6)])
            before = node.cpu_seconds
            milliseconds, receipt = post(client, node, "cap/alerts", "cap", body)
            spent.append(1000 * (node.cpu_seconds - before))
            assert receipt[outcome] == 6 * 14, receipt
            times[outcome].append(milliseconds)
    for outcome, milliseconds in times.items():
        report(f"A bulletin of {len(body) / 1e6:.1f} MB, 84 warnings {outcome}", milliseconds, 500)
    report("  the server's processor time", spent)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        node = Centre(folder, (folder / "prepared", prepare_data(folder / "prepared")))
        try:
            with httpx.Client(base_url=node.start().url, trust_env=False, timeout=120) as client:
                time_screen(client, node)
                time_bulletins(client, node)
                asyncio.run(time_flood(client, node, f"{ALARMS} alarms on {ALARMS} connections", flood("a")))
                asyncio.run(
                    time_flood(client, node, f"{ALARMS} alarms in one message", [together(*flood("b"))])
                )
        finally:
            node.stop()
        assert "Traceback" not in node.output, node.output
    print(f"Load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
