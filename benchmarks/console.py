"""Times the console's pages and searches on a year's data. `storm` times them under load.

It exits 1 if one takes 100 ms or more at the 95th percentile.
"""

import argparse
import asyncio
import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

import httpx

from benchmarks import places, population
from benchmarks.targets import misses, show
from tests.support import pdus
from tests.support.centre import Node

TARGET_MS = 100
_OPEN_INCIDENTS = 30


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.console", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder in which to keep the database for the next run")
    parser.add_argument("--runs", type=int, default=40)
    population.add_size_options(parser)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        data = (options.data or Path(scratch, "data")).absolute()
        size = population.Size(options.texts, options.incidents, options.days)
        population.open_populated(data, size)
        node = Node(Path(scratch), Path(scratch, "kopis.toml"), lambda: ["serve"])
        node.config.write_text(f'data_dir = "{data}"\nlisten = "127.0.0.1:{node.port}"')
        _import_addresses(node)
        incident, sessions = _busy_shift(), _sessions()
        try:
            print(f"{size}; load average {os.getloadavg()[0]:.1f}")
            asyncio.run(_measure(node.start().url, incident, sessions, size, options.runs))
        finally:
            node.stop()
    return bool(misses)


def _import_addresses(node):
    from kopis.centre.places.models import Area

    if not Area.objects.filter(kind="municipality").exists():
        towns = places.country()
        places.write_borders(node.folder / "boundaries.zip", towns)
        places.write_addresses(node.folder / "addresses.zip", towns)
        for kind in ("boundaries", "addresses"):
            node.run("import", kind, node.folder / f"{kind}.zip", timeout=None).check_returncode()


def _busy_shift():
    """Open incidents, and a chat of 30 texts in the hands of the dispatcher who is timed."""
    from kopis.centre.callers.models import Contact
    from kopis.centre.config import SmppLink
    from kopis.centre.core import accounts
    from kopis.centre.desks import actions as desks
    from kopis.centre.desks.models import Work
    from kopis.centre.desks.queries import incident_of, work_of
    from kopis.centre.incidents import actions as incidents
    from kopis.centre.incidents.models import Incident
    from kopis.centre.sms import actions as sms
    from kopis.protocols.smpp import Pdu

    user = accounts.named("chief-CZ063")
    for step in range(Incident.objects.filter(closed_at=None).count(), _OPEN_INCIDENTS):
        details = incidents.Details(description="Hoří", latitude=49.3 + step / 200, longitude=15.6)
        incidents.update(incidents.open_incident(Incident.Source.MANUAL, details, user), details, 1, user)
    if kept := Work.objects.filter(state=Work.State.TAKEN, desk__user=user).first():
        return incident_of(kept).pk
    number = f"+420601{random.randrange(10**6):06}"
    sms.store(
        SmppLink(name="o2"), [Pdu(pdus.DELIVER_SM, 1, pdus.deliver(f"Text {n}", number)) for n in range(30)]
    )
    while sms.read_arrivals():
        pass
    desks.give(work := work_of(Contact.objects.filter(number=number).last()), user)
    return incident_of(work).pk


def _sessions():
    """The timed supervisor's, and an administrator's for the whole country."""
    from django.test import Client

    from kopis.centre.core.models import User

    users = [User.objects.get(username=name) for name in ("chief-CZ063", "admin")]
    cookies = []
    for user in users:
        (client := Client()).force_login(user, "django.contrib.auth.backends.ModelBackend")
        cookies.append(
            {name: morsel.value for name, morsel in client.cookies.items()} | {"csrftoken": "c" * 32}
        )
    return cookies


def _pages(incident, size):
    own, chance = f"/incidents/{incident}/", random.Random(1)
    words = ["jih", "telc", "nove mesto", "husova 12", "nadrazni jihlava", "lhota", "xyz"]
    return {
        "overview": lambda: "/",
        "incident with a live chat": lambda: own,
        "past incident": lambda: f"/incidents/{chance.randrange(1, size.incidents)}/",
        "printed timeline": lambda: f"{own}print/",
        "search for a place": lambda: f"{own}places/?words={chance.choice(words)}",
        "incidents": lambda: "/incidents/",
        "incidents, open": lambda: "/incidents/?state=open",
        "incidents, by common words": lambda: "/incidents/?text=hori+stodola",
        "incidents, by a word that none has": lambda: "/incidents/?text=zeppelin",
        "incidents, by number": lambda: f"/incidents/?text=609{chance.randrange(1000):06}",
        "incidents, a day long ago": lambda: f"/incidents/?{_day(chance.randrange(size.days))}",
        "calls and texts": lambda: "/contacts/",
        "calls and texts, by number": lambda: f"/contacts/?number=609{chance.randrange(1000):06}",
        "calls and texts, a day long ago": lambda: f"/contacts/?{_day(chance.randrange(size.days))}",
        "calls and texts, eCall": lambda: "/contacts/?is_ecall=on",
        "blacklists": lambda: "/blacklists/",
        "desks": lambda: "/desks/",
        "journal": lambda: "/journal/",
    }


def _day(ago):
    day = time.strftime("%Y-%m-%d", time.localtime(time.time() - 86400 * ago))
    return f"since={day}&until={day}"


async def _measure(url, incident, sessions, size, runs):
    options = {"base_url": url, "trust_env": False, "timeout": 60, "headers": {"X-CSRFToken": "c" * 32}}
    regional, national = (httpx.AsyncClient(cookies=cookies, **options) for cookies in sessions)
    pages = _pages(incident, size)
    holder = asyncio.create_task(_stay_present(regional))

    async def time_all(client, names):
        return {name: await _percentile(client, pages[name], runs) for name in names}

    columns = [await time_all(regional, pages.keys() - {"past incident"}), await time_all(national, pages)]
    print(f"{'ms at the 95th percentile':38}{'a region':>10}{'country':>10}")
    for name in pages:
        print(f"{name:38}", *(f"{column[name]:9.0f}" if name in column else f"{'':9}" for column in columns))
    show("The slowest page", max(ms for column in columns for ms in column.values()), "ms", TARGET_MS)
    assert not holder.done(), holder.exception()
    holder.cancel()


async def _percentile(client, url, runs):
    times = []
    for _ in range(runs + 1):
        started = time.perf_counter()
        (await client.get(url())).raise_for_status()
        times.append(1000 * (time.perf_counter() - started))
    return statistics.quantiles(times[1:], n=20, method="inclusive")[-1]


async def _stay_present(client):
    async with client.stream("GET", "/events/") as stream:
        async for _line in stream.aiter_lines():
            pass


if __name__ == "__main__":
    sys.exit(main())
