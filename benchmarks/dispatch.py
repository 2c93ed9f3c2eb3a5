"""Times dispatching in a storm: 500 open incidents, 300 vehicles that each report every 5 s, and 30 consoles.

All of it is in one region, on the drill's made-up roads. It exits 1 on a miss.
"""

import argparse
import asyncio
import itertools
import json
import os
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import httpx

from benchmarks import population
from benchmarks.screens import Screen
from benchmarks.storm import HISTORY, REGION, cookies_of
from benchmarks.targets import misses, show
from kopis.drill import country
from kopis.geo.gazetteer import settlements
from tests.support.centre import Node

OPEN_INCIDENTS, UNITS, VEHICLES, CONSOLES, SENT = 500, 200, 300, 30, 150
REPORT_EVERY, PAGE_EVERY, STATUS_EVERY, INCIDENT_EVERY = 5, 15, 2, 4
PAGE_MS, PROPOSAL_MS = 100, 150

_WARM_SECONDS = 8
_TOWNS = sorted((town for town in settlements() if town.region == REGION), key=lambda town: -town.population)
_SUBTYPES = ["technical-tree"] * 16 + ["technical-flood", "traffic-clearing", "fire-house", "traffic-trapped"]
# The pages' own fetches for their maps, and the seconds between them.
_MAPS = {"/": {"/incidents/marks/": 2, "/units/positions/": 5}, "incident": {"/units/positions/": 5}}


def import_registers(node):
    towns = itertools.islice(itertools.cycle(_TOWNS), UNITS)
    units = [
        f"Night {at},{'I' if at < 21 else 'III'},{town.latitude},{town.longitude}"
        for at, town in enumerate(towns)
    ]
    vehicles = [
        f"Night {at % UNITS},{'CAS 20' if at < UNITS else 'AZ 30' if at < UNITS + 5 else 'DA 12'}"
        for at in range(VEHICLES)
    ]
    for kind, rows in (
        ("units", ["name,category,latitude,longitude", *units]),
        ("vehicles", ["unit,name", *vehicles]),
    ):
        (file := node.folder / f"{kind}.csv").write_text("\n".join(rows))
        done = node.run("import", kind, file)
        assert done.returncode == 0, done.stderr
    node.run("import", "map", country.draw(node.folder / "map.osm.pbf")()).check_returncode()


def open_incidents(chief):
    """Gives their keys, and those of the vehicles. Half of these are at a scene."""
    from kopis.centre.callout import actions, reports
    from kopis.centre.console.actions import save
    from kopis.centre.core.models import Alarm
    from kopis.centre.incidents import actions as incidents
    from kopis.centre.incidents.models import Incident, IncidentType
    from kopis.centre.units.models import Vehicle

    dice, vehicles, keys = random.Random(1), list(Vehicle.objects.filter(unit__name__startswith="Night ")), []
    for town, vehicle in itertools.zip_longest(
        dice.choices(_TOWNS, k=OPEN_INCIDENTS), dice.sample(vehicles, SENT)
    ):
        kind = IncidentType.objects.get(code=dice.choice(_SUBTYPES if vehicle else _SUBTYPES[:-2]))
        where = {"latitude": town.latitude, "longitude": town.longitude}
        details = incidents.Details(type=kind.parent, subtype=kind, description="Strom přes silnici", **where)
        save(incident := incidents.open_incident(Incident.Source.MANUAL, details, chief), details, 1, chief)
        keys.append(incident.pk)
        if vehicle:
            actions.call_out([vehicle], incident, chief)
            reports.set_vehicle(vehicle, "on-scene", chief)
    Alarm.objects.all().delete()
    return keys, [vehicle.pk for vehicle in vehicles]


class Night:
    def __init__(self, node, seats, incidents, vehicles, per_request):
        self.node, self.incidents, self.vehicles, self.per_request = node, incidents, vehicles, per_request
        self.screens = [Screen(node.port, cookies) for cookies in seats]
        self.seconds = defaultdict(list)
        self.reports = 0

    async def run(self, seconds):
        tokens = {
            role: {"Authorization": f"Bearer {self.node.tokens[role]}"} for role in ("fleet", "dispatcher")
        }
        self.tokens = tokens
        async with httpx.AsyncClient(
            base_url=self.node.url, trust_env=False, verify=False, timeout=60
        ) as self.http:
            for screen in self.screens:
                await screen.open("/")
            tasks = [asyncio.create_task(screen.keep_live()) for screen in self.screens]
            jobs = [self.report_positions(), self.report_statuses(), self.dispatch()]
            jobs += [job(screen) for screen in self.screens for job in (self.work, self.follow_map)]
            tasks += map(asyncio.create_task, jobs)
            await asyncio.sleep(_WARM_SECONDS)
            self.seconds.clear()
            spent, self.reports = self.node.cpu_seconds, 0
            ended, _running = await asyncio.wait(tasks, timeout=seconds, return_when=asyncio.FIRST_EXCEPTION)
            share = (self.node.cpu_seconds - spent) / seconds
            for task in tasks:
                task.result() if task in ended else task.cancel()
            await asyncio.wait(tasks)
        return share

    async def api(self, role, path, body=None):
        answer = await self.http.request(
            "POST" if body else "GET", f"/api/v1{path}", json=body, headers=self.tokens[role]
        )
        return answer.raise_for_status().json()

    async def report_positions(self):
        began, dice, pause = time.monotonic(), random.Random(2), REPORT_EVERY * self.per_request / VEHICLES
        vehicles = itertools.cycle(self.vehicles)

        async def send(reports):
            await self.api("fleet", "/vehicles/reports", {"reports": reports})
            self.reports += len(reports)

        async with asyncio.TaskGroup() as group:
            for count in itertools.count():
                await asyncio.sleep(began + count * pause - time.monotonic())
                group.create_task(
                    send([self.position_of(next(vehicles), dice) for _ in range(self.per_request)])
                )

    @staticmethod
    def position_of(vehicle, dice):
        town = _TOWNS[vehicle % len(_TOWNS)]
        return {
            "vehicle_id": vehicle,
            "latitude": town.latitude + dice.uniform(0, 0.01),
            "longitude": town.longitude,
        }

    async def report_statuses(self):
        out = [
            one["id"]
            for one in (await self.api("fleet", "/vehicles?limit=1000"))["items"]
            if one["incident_id"]
        ]
        for vehicle, status in itertools.product(out, "356"):
            await asyncio.sleep(STATUS_EVERY)
            await self.api(
                "fleet", "/vehicles/reports", {"reports": [{"vehicle_id": vehicle, "status": status}]}
            )

    async def dispatch(self):
        """From the answer to a save until the proposal has come. Then it is sent."""
        for town in random.Random(3).choices(_TOWNS, k=1000):
            await asyncio.sleep(INCIDENT_EVERY)
            body = {"subtype": "fire-house", "latitude": town.latitude + 0.002, "longitude": town.longitude}
            key = (await self.api("dispatcher", "/incidents", body))["id"]
            began = time.monotonic()
            items = (await self.api("dispatcher", f"/incidents/{key}/proposal"))["items"]
            self.seconds["proposal"].append(time.monotonic() - began)
            sent = {"vehicles": [one["vehicle_id"] for one in items]}
            await self.api("dispatcher", f"/incidents/{key}/call-outs", sent)
            await asyncio.sleep(STATUS_EVERY / 2)
            left = [{"vehicle_id": vehicle, "status": "1"} for vehicle in sent["vehicles"]]
            await self.api("fleet", "/vehicles/reports", {"reports": left})

    async def work(self, screen):
        dice = random.Random(self.screens.index(screen))
        while True:
            await asyncio.sleep(dice.expovariate(1 / PAGE_EVERY))
            pages = {"overview": "/", "open incidents": "/incidents/open/", "board": "/units/"}
            name, path = dice.choice(
                [*pages.items(), *[("incident", f"/incidents/{dice.choice(self.incidents)}/")] * 2]
            )
            self.seconds["page", name].append(await screen.open(path))

    async def follow_map(self, screen):

        await asyncio.sleep(self.screens.index(screen) / CONSOLES)
        for second in itertools.count(self.screens.index(screen)):
            await asyncio.sleep(1)
            for url, every in _MAPS.get(
                "incident" if screen.path[11:-1].isdecimal() else screen.path, {}
            ).items():
                if second % every == 0:
                    headers = {
                        "Cookie": screen.cookie,
                        "X-Live": "map",
                        "X-Live-Since": f"{time.time() - 2:.3f}",
                    }
                    json.loads((await self.http.get(url, headers=headers)).raise_for_status().content)


def report(night, share, seconds):
    def percentile(name, times, target=None):
        cuts = statistics.quantiles(times, n=20, method="inclusive")
        show(f"{name} (median {1000 * cuts[9]:.0f} ms, of {len(times)})", 1000 * cuts[-1], "ms", target)

    pages = {key[1]: times for key, times in night.seconds.items() if key[0] == "page"}
    print("At the 95th percentile:")
    percentile("From the saved place to the proposal", night.seconds["proposal"], PROPOSAL_MS)
    percentile("A page", list(itertools.chain(*pages.values())), PAGE_MS)
    for name, times in sorted(pages.items()):
        percentile(f"  {name}", times)
    show("Positions taken", night.reports / seconds, "a second", least=0.95 * VEHICLES / REPORT_EVERY)
    show("The node's processor time", 100 * share, "%")


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.dispatch", description=__doc__)
    parser.add_argument("--seconds", type=int, default=120)
    parser.add_argument("--per-request", type=int, default=1, help="positions, as a gateway gathers them")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        population.open_populated(folder / "data", HISTORY)
        from kopis.centre.core import accounts
        from kopis.centre.core.models import User

        node = Node(folder, folder / "kopis.toml", lambda: ["serve"])
        node.config.write_text(
            f'data_dir = "{folder / "data"}"\nlisten = "127.0.0.1:{node.port}"\nlanguage = "en"\n'
        )
        import_registers(node)
        incidents, vehicles = open_incidents(accounts.named(f"chief-{REGION}"))
        users = [
            User.objects.create(username=f"night{at}", role="dispatcher", territory=[REGION])
            for at in range(CONSOLES)
        ]
        stack.callback(node.stop)
        node.start()
        for role in ("fleet", "dispatcher"):
            node.api("GET", "/vehicles", role).raise_for_status()
        night = Night(node, list(map(cookies_of, users)), incidents, vehicles, options.per_request)
        report(night, asyncio.run(night.run(options.seconds)), options.seconds)
        assert "Traceback" not in node.output, node.output
    print(f"Load average: {os.getloadavg()[0]:.1f}")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
