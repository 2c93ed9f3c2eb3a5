"""Times the console in a storm: 500 open incidents, 5 texts a second and a new incident every 2 s.

Half of the consoles are in the storm's region, and the others all over the country. No text can be located,
so each one changes every queue. It exits 1 on a miss.
"""

import argparse
import asyncio
import itertools
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

from benchmarks import population
from benchmarks.screens import Screen
from benchmarks.targets import misses, show
from kopis.geo.gazetteer import REGIONS, settlements
from tests.support import pdus
from tests.support.centre import Node
from tests.support.smsc import RESPONSE, SmsCentre
from tests.support.warning import Transmitter

REGION = "CZ063"
OPEN_INCIDENTS, SIRENS = 500, 300
TEXT_EVERY, INCIDENT_EVERY, PAGE_EVERY, STOP_EVERY = 0.2, 2, 15, 6
# Consoles, and the targets in milliseconds for a page, a change on a screen and STOP.
TARGETS = {30: (150, 500, 200), 100: (300, 1000, 400)}
HISTORY = population.Size(texts=25_000, incidents=5000)

_WARM_SECONDS = 6
_TOWNS = [place for place in settlements() if place.district.startswith(REGION)]
_WAITING = re.compile(r"Waiting in all: (\d+)")
_NEWEST = re.compile(r'id="incident-(\d+)"')
_numbers = (f"+420602{serial:06}" for serial in itertools.count())


def open_incidents(chief):
    from kopis.centre.incidents import actions as incidents
    from kopis.centre.incidents.models import Incident

    for town in random.Random(1).choices(_TOWNS, k=OPEN_INCIDENTS):
        where = {"latitude": town.latitude, "longitude": town.longitude}
        details = incidents.Details(description="Spadlý strom leží přes celou silnici", **where)
        incidents.update(incidents.open_incident(Incident.Source.MANUAL, details, chief), details, 1, chief)


def send_texts(*counts):
    """Each count from a number of its own. Gives the last one's place in the queue."""
    from kopis.centre.config import SmppLink
    from kopis.centre.desks.models import Work
    from kopis.centre.sms import actions as sms
    from kopis.protocols.smpp import Pdu

    for count, number in zip(counts, _numbers, strict=False):
        texts = [Pdu(pdus.DELIVER_SM, 1, pdus.deliver(f"Text {n}", number)) for n in range(count)]
        sms.store(SmppLink(name="o2"), texts)
    while sms.read_arrivals():
        pass
    return Work.objects.latest("id")


def seat_dispatchers(count):
    """Each holds a chat. Gives their cookies, their incident's page, and whether they are in the storm."""
    from kopis.centre.core.models import User
    from kopis.centre.desks import actions as desks
    from kopis.centre.desks.queries import incident_of

    others, seats = itertools.cycle(sorted(REGIONS.keys() - {REGION})), []
    for seat in range(count):
        region = next(others) if seat % 2 else REGION
        user = User.objects.create(username=f"storm{seat}", role="dispatcher", territory=[region])
        desks.give(work := send_texts(6), user)
        seats.append((cookies_of(user), f"/incidents/{incident_of(work).pk}/", region == REGION))
    send_texts(*[1] * 30)
    return seats


def cookies_of(user):
    from django.test import Client

    (client := Client()).force_login(user, "django.contrib.auth.backends.ModelBackend")
    return {name: morsel.value for name, morsel in client.cookies.items()}


def import_sirens(node):
    rows = [f"Siren {n},electronic,{town.latitude},{town.longitude},1,yes" for n, town in enumerate(_TOWNS)]
    (file := node.folder / "sirens.csv").write_text(
        "\n".join(["name,kind,latitude,longitude,layers,list_pages", *rows[:SIRENS]])
    )
    node.run("import", "sirens", file).check_returncode()


def answer_submits(connection):
    while frame := connection.read():
        if not frame.command & RESPONSE:
            connection.answer(frame, b"%d\0" % frame.sequence if frame.command == pdus.SUBMIT_SM else b"")


class Storm:
    def __init__(self, node, operator, transmitter, seats, chief):
        self.node, self.operator, self.transmitter = node, operator, transmitter
        self.screens = {Screen(node.port, seat[0], self.note_shown): seat[1:] for seat in seats}
        self.chief = Screen(node.port, chief)
        self.seconds = defaultdict(list)
        self.waiting_before = 0
        # When each change was asked for, and those that each screen has yet to show.
        self.texts, self.texts_shown = [], dict.fromkeys(self.screens, 0)
        self.incidents_due = defaultdict(list)
        self.newest_shown = defaultdict(lambda: (0, 0.0))

    async def run(self, seconds):
        async with asyncio.TaskGroup() as group:
            for screen in self.screens:
                await screen.open("/")
            listening = [group.create_task(screen.keep_live()) for screen in self.screens]
            await asyncio.sleep(_WARM_SECONDS)
            jobs = [self.text(), self.report_incidents(), self.warn(), *map(self.work, self.screens)]
            tasks = [group.create_task(job) for job in jobs]
            spent = self.node.cpu_seconds
            await asyncio.sleep(seconds)
            share = (self.node.cpu_seconds - spent) / seconds
            for task in tasks:
                task.cancel()
            await asyncio.sleep(_WARM_SECONDS)
            for task in listening:
                task.cancel()
        return share

    async def text(self):
        began = time.monotonic()
        for count, number in enumerate(_numbers):
            await asyncio.sleep(began + count * TEXT_EVERY - time.monotonic())
            self.texts.append(time.monotonic())
            self.operator.send(pdus.deliver("Strom spadl na silnici", number))

    async def report_incidents(self):
        while True:
            began = time.monotonic()
            key = int((await self.chief.post("/incidents/new/")).split("/")[2])
            for screen, (_own, is_in_storm) in self.screens.items():
                newest, shown_at = self.newest_shown[screen]
                if newest >= key:  # before the answer came
                    self.seconds["incident"].append(shown_at - began)
                elif is_in_storm and screen.path in ("/", "/incidents/"):
                    self.incidents_due[screen].append((key, began))
            await asyncio.sleep(began + INCIDENT_EVERY - time.monotonic())

    async def work(self, screen):
        own, _is_in_storm = self.screens[screen]
        chance = random.Random(own)
        while True:
            await asyncio.sleep(chance.expovariate(1 / PAGE_EVERY))
            name, path = chance.choice([("overview", "/"), ("incident", own), ("list", "/incidents/")])
            self.seconds["page", name].append(await screen.open(path))
            if path == own:
                self.incidents_due[screen].clear()
                await screen.post(f"{own}notes/", note="Na místě je hlídka")

    async def warn(self):
        order = {
            "preset": "general-warning",
            "circle": {"latitude": 49.4, "longitude": 15.6, "radius_m": 20_000},
        }

        def send():
            asked = self.node.api("POST", "/warnings", "dispatcher", json=order).raise_for_status().json()
            if asked["state"] == "awaiting-approval":
                self.node.api("POST", f"/warnings/{asked['id']}/approve", "supervisor").raise_for_status()
            return asked["id"]

        while True:
            key = await asyncio.to_thread(send)
            await asyncio.sleep(STOP_EVERY / 2)
            self.transmitter.first_audio_at, began = None, time.monotonic()
            await self.chief.post(f"/warning/orders/{key}/stop/")
            await asyncio.sleep(STOP_EVERY / 2)
            self.seconds["stop"].append((self.transmitter.first_audio_at or time.monotonic()) - began)

    def note_shown(self, screen, html):
        now = time.monotonic()
        if waiting := _WAITING.search(html):
            self.waiting_before = self.waiting_before or int(waiting[1])
            count = max(int(waiting[1]) - self.waiting_before, self.texts_shown[screen])
            self.seconds["text"] += [now - at for at in self.texts[self.texts_shown[screen] : count]]
            self.texts_shown[screen] = count
        if (newest := max(map(int, _NEWEST.findall(html)), default=0)) > self.newest_shown[screen][0]:
            self.newest_shown[screen] = newest, now
            due = self.incidents_due[screen]
            self.seconds["incident"] += [now - at for key, at in due if key <= newest]
            due[:] = [(key, at) for key, at in due if key > newest]


def report(storm, share, seconds, targets):
    def percentile(name, times, target=None):
        cuts = statistics.quantiles(times, n=20, method="inclusive")
        show(f"{name} (median {1000 * cuts[9]:.0f} ms, of {len(times)})", 1000 * cuts[-1], "ms", target)

    page, change, stop = targets
    pages = {key[1]: times for key, times in storm.seconds.items() if key[0] == "page"}
    print(f"{len(storm.screens)} consoles, at the 95th percentile:")
    percentile("A page", list(itertools.chain(*pages.values())), page)
    for name, times in sorted(pages.items()):
        percentile(f"  {name}", times)
    percentile("A text in a screen's queue", storm.seconds["text"], change)
    percentile("A new incident on a screen", storm.seconds["incident"], change)
    percentile("STOP to audio", storm.seconds["stop"], stop)
    unseen = sum(len(storm.texts) - count for count in storm.texts_shown.values())
    show("Changes that a screen never showed", unseen + sum(map(len, storm.incidents_due.values())), most=0)
    show("Live fetches", sum(screen.fetches for screen in storm.screens) / seconds, "a second")
    show("The node's processor time", 100 * share, "%")


def measure(consoles, seconds):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        population.open_populated(folder / "data", HISTORY)
        from kopis.centre.core import accounts

        centre, transmitter = stack.enter_context(SmsCentre("o2")), Transmitter(REGION).switch_on()
        node = Node(folder, folder / "kopis.toml", lambda: ["serve"])
        settings = f'data_dir = "{folder / "data"}"\nlisten = "127.0.0.1:{node.port}"\nlanguage = "en"\n'
        node.config.write_text(settings + centre.link() + transmitter.link)
        import_sirens(node)
        open_incidents(chief := accounts.named(f"chief-{REGION}"))
        seats = seat_dispatchers(consoles)
        stack.callback(node.stop)
        node.start()
        threading.Thread(target=answer_submits, args=[operator := centre.accept()], daemon=True).start()
        for role in ("dispatcher", "supervisor"):
            node.api("GET", "/warnings", role).raise_for_status()
        storm = Storm(node, operator, transmitter, seats, cookies_of(chief))
        report(storm, asyncio.run(storm.run(seconds)), seconds, TARGETS[consoles])
        assert "Traceback" not in node.output, node.output
    print(f"Load average: {os.getloadavg()[0]:.1f}")
    return bool(misses)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.storm", description=__doc__)
    parser.add_argument("--consoles", type=int, choices=TARGETS, help="without it, each in turn")
    parser.add_argument("--seconds", type=int, default=90)
    options = parser.parse_args()
    if options.consoles:
        return measure(options.consoles, options.seconds)
    # A process opens only one centre.
    command = [sys.executable, "-m", "benchmarks.storm", f"--seconds={options.seconds}"]
    runs = [subprocess.run([*command, f"--consoles={count}"], check=False) for count in TARGETS]
    return any(run.returncode for run in runs)


if __name__ == "__main__":
    sys.exit(main())
