"""Gives STOP again and again during every long job, and exits 1 if one takes over 500 ms to the air.

The centre is a real `kopis serve` on SQLite. It holds a month at ten times the country's usual traffic.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import httpx

from benchmarks import places, population
from benchmarks.stop import registers
from benchmarks.targets import misses, show
from tests.support.centre import Centre
from tests.support.commands import KOPIS, wait_until
from tests.support.warning import Transmitter

TARGET_MS = 500
SIZE = population.Size(texts=850_000, incidents=170_000, days=31)
# One siren in each of these, so that a STOP never waits for the audio of the one before.
SIRENS = {
    "CZ063": "49.1842,15.4528",
    "CZ064": "49.1951,16.6068",
    "CZ010": "50.08,14.43",
    "CZ032": "49.74,13.38",
}
QUIET_SECONDS = 1


class Stopper:
    def __init__(self, node, transmitters):
        self._node, self._transmitters = node, transmitters
        headers = {"Authorization": f"Bearer {node.tokens['admin']}"}
        self._client = httpx.Client(
            base_url=f"{node.url}/api/v1", headers=headers, timeout=60, trust_env=False
        )

    def time_during(self, name, job):
        """A short job is repeated, so that every siren is stopped during it."""
        is_over, began = threading.Event(), time.monotonic()
        with ThreadPoolExecutor(len(SIRENS)) as threads:
            stopping = [threads.submit(self._keep_stopping, key, is_over) for key in range(len(SIRENS))]
            try:
                job()
                took = time.monotonic() - began
                while time.monotonic() < began + 1:
                    job()
            finally:
                is_over.set()
        delays = [delay for each in stopping for delay in each.result()]
        show(f"{name} ({took:.1f} s): slowest of {len(delays)}", max(delays) * 1000, "ms", TARGET_MS)

    def _keep_stopping(self, place, is_over):
        transmitter, delays = self._transmitters[place], []
        while not is_over.wait(random.random()):
            transmitter.first_audio_at, began = None, time.monotonic()
            self._client.post("/warnings", json={"order": "stop", "devices": [place + 1]}).raise_for_status()
            wait_until(lambda: transmitter.first_audio_at)
            delays.append(transmitter.first_audio_at - began)
            wait_until(partial(self._is_quiet, transmitter, place))
        return delays

    def _is_quiet(self, transmitter, place):
        """A STOP that went unstored goes again once it is stored."""
        transmitter.pcm.clear()
        time.sleep(QUIET_SECONDS)
        kept = next((self._node.folder / "kopis-data").glob("kept-stops-*"))
        with kept.open() as file:
            return not transmitter.pcm and f'"devices":[{place + 1}]' not in file.readline()


def start_centre(folder, transmitters):
    population.open_populated(folder / "prepared", SIZE)
    from django.db import connection

    from kopis.centre.core import accounts
    from kopis.centre.core.actors import COMMAND_LINE

    tokens = {"admin": accounts.add_token("api-admin", "admin", by=COMMAND_LINE)}
    connection.close()
    node = Centre(folder, (folder / "prepared", tokens), "".join(each.link for each in transmitters))
    node.password_of = lambda name: population.PASSWORD
    rows = (f"{region},electronic,{at},{1000 + n},{region}" for n, (region, at) in enumerate(SIRENS.items()))
    (folder / "own.csv").write_text("\n".join(["name,kind,latitude,longitude,pocsag_address,network", *rows]))
    command(node, "import", "sirens", folder / "own.csv")
    return node


def command(node, *arguments):
    subprocess.run([*KOPIS, *arguments, "--config", node.config], check=True, capture_output=True)


def upload(console, kind, content, run):
    answer = console.post(f"/imports/{kind}/", data={"run": run}, files={"file": ("file.csv", content)})
    assert answer.status_code == 200, answer.text


def fetch(console, path, **query):
    console.get(path, params=query).raise_for_status()


def erase(node):
    """Two nights' work: the node is told that all but the last day's data may go."""
    node.api("PUT", "/parameters/retention.days", json={"value": 1}).raise_for_status()
    with node.database() as database:
        database.execute(
            "UPDATE core_deadline SET due_at = '2000-01-01 00:00:00' WHERE kind = 'retention.erase'"
        )

    def steps():
        with node.database() as database:
            return database.execute(
                "SELECT count(*) FROM core_journalentry WHERE kind = 'journal.erased'"
            ).fetchone()[0]

    wait_until(lambda: time.sleep(1) or steps() >= 2, 300)
    node.api("PUT", "/parameters/retention.days", json={"value": 730}).raise_for_status()


def jobs(node, console):
    from kopis.centre.reports.statistics import STATISTICS

    yield "Nothing", partial(time.sleep, 8)
    for kind, (count, *_) in registers.TABLES.items():
        content = registers.content_of(kind)
        yield f"Dry run of {count:,} {kind}", partial(upload, console, kind, content, "dry")
        yield f"Import of {count:,} {kind}", partial(upload, console, kind, content, "import")
        yield f"Export of {kind}", partial(fetch, console, f"/imports/{kind}/export/", format="xlsx")
    towns = places.country()
    for kind, write in (("boundaries", places.write_borders), ("addresses", places.write_addresses)):
        write(path := node.folder / f"{kind}.zip", towns)
        yield f"Import of the country's {kind}", partial(command, node, "import", kind, path)
    today = datetime.now(UTC).date()
    for statistic in STATISTICS:
        period = {"since": str(today - timedelta(SIZE.days)), "until": str(today)}
        yield (
            f"Report {statistic.slug}",
            partial(fetch, console, f"/statistics/{statistic.slug}.xlsx", **period),
        )
    yield "Backup", partial(command, node, "backup", node.folder / "backup.zip")
    yield "Erasure", partial(erase, node)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.stop", description=__doc__)
    parser.add_argument("words", nargs="*", help="only the jobs whose names hold one of these")
    words = parser.parse_args().words or [""]
    with tempfile.TemporaryDirectory() as scratch:
        transmitters = [Transmitter(region).switch_on() for region in SIRENS]
        node = start_centre(Path(scratch), transmitters)
        try:
            console, stopper = node.start().logged_in("admin"), Stopper(node, transmitters)
            console.timeout = 900
            wait_until(lambda: [link["state"] for link in node.items("/links")] == ["up"] * len(SIRENS))
            for name, job in jobs(node, console):
                if any(word in name for word in words):
                    stopper.time_during(name, job)
        finally:
            node.stop()
        assert "Traceback" not in node.output, node.output
    print(f"Load average: {os.getloadavg()[0]:.1f}")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
