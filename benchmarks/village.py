"""Times crews' alarms and answers, a warning to 10,000 residents, and STOP under a crowd of readers."""

import asyncio
import multiprocessing
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks.screens import Screen
from benchmarks.targets import misses, show
from tests.support.centre import Centre, prepare_data
from tests.support.commands import wait_until
from tests.support.console import set_parameter
from tests.support.messengers import Gateway, link_in
from tests.support.smsc import sql
from tests.support.warning import Transmitter

RESIDENTS, MEMBERS, ROUNDS, VISITS_A_SECOND = 10_000, 20, 20, 1000
REQUEST_MS, SCREEN_MS, QUEUED_SECONDS, STOP_MS = 200, 300, 2, 200

_TELC = {"latitude": 49.1842, "longitude": 15.4528}
_VISITORS, _AIR_SECONDS = 50, 3.5


def furnish(node):
    for kind, rows in {
        "units": ["name;category;lat;lon;means", "SDH Telč;V;49.18;15.45;sms"],
        "vehicles": ["unit;name", "SDH Telč;CAS 20"],
        "members": ["unit;name;phone", *(f"SDH Telč;Hasič {at};+4206020000{at:02}" for at in range(MEMBERS))],
        "sirens": ["name;kind;lat;lon;pocsag_address", "Radnice;electronic;49.1842;15.4528;1200001"],
        "residents": ["phone;town;consent", *(f"+420601{at:06};Telč;2026-11-01" for at in range(RESIDENTS))],
    }.items():
        (file := node.folder / f"{kind}.csv").write_text("\n".join(rows))
        node.run("import", kind, file).check_returncode()


def percentile(name, seconds, target=None):
    cuts = statistics.quantiles(seconds, n=20, method="inclusive")
    show(f"{name} (median {1000 * cuts[9]:.0f} ms)", 1000 * cuts[-1], "ms", target)


class Village:
    def __init__(self, node, gateway, transmitter):
        self.node, self.gateway, self.transmitter = node, gateway, transmitter
        self.shown = []
        self.desk = Screen(node.port, dict(node.logged_in("chief").cookies), self._note)

    def _note(self, _screen, html):
        self.shown.append((time.monotonic(), " ".join(html.split())))

    async def api(self, method, path, **body):
        answer = await asyncio.to_thread(self.node.api, method, path, json=body or None)
        return answer.raise_for_status().json()

    async def alarm(self):
        """The seconds to the first member's request, to the last one's, and from a tap to the screen."""
        key = (await self.api("POST", "/incidents", description="Hoří", type="fire", **_TELC))["id"]
        await self.desk.open(f"/incidents/{key}/")
        await asyncio.sleep(0.5)
        began = time.monotonic()
        await self.api("POST", f"/incidents/{key}/call-outs", units=[1])

        def alarms():
            found = [one for one in self.gateway.requests if one["at"] > began and "CALL-OUT" in one["text"]]
            return found if len(found) == MEMBERS else None

        sent = await asyncio.to_thread(wait_until, alarms)
        await asyncio.sleep(1)
        phone = Screen(self.node.port, {})
        self.shown.clear()
        link, tapped = urlsplit(link_in(sent[0]["text"])).path, time.monotonic()
        await phone.post(f"{link}/answer", answer="coming")
        seen = await asyncio.to_thread(
            wait_until, lambda: [at for at, html in self.shown if "coming 1/4" in html]
        )
        for status in ("on-the-way", "at-base"):
            await phone.post(f"{link}/status", vehicle=1, status=status)
        return sent[0]["at"] - began, sent[-1]["at"] - began, seen[0] - tapped

    async def alarms(self, when):
        first, last, tap = zip(*[await self.alarm() for _round in range(ROUNDS)], strict=True)
        percentile(f"Call-out to the gateway's request, {when}", first, REQUEST_MS)
        percentile(f"  and to that for the last of {MEMBERS} members", last)
        percentile(f"A tap to the dispatcher's screen, {when}", tap, SCREEN_MS)

    async def warn(self, **more):
        return (await self.api("POST", "/warnings", preset="flood-wave", places=["Telč (Jihlava)"], **more))[
            "id"
        ]

    async def stops(self, when):
        seconds = []
        for _round in range(ROUNDS // 2):
            key = await self.warn(residents=False)
            await asyncio.sleep(_AIR_SECONDS)
            self.transmitter.first_audio_at, began = None, time.monotonic()
            await self.desk.post(f"/warning/orders/{key}/stop/")
            await asyncio.sleep(_AIR_SECONDS)
            seconds.append(self.transmitter.first_audio_at - began)
        percentile(f"STOP to audio, {when}", seconds, STOP_MS)

    async def run(self):
        await self.desk.open("/")
        live = asyncio.create_task(self.desk.keep_live())
        await self.alarms("at rest")
        await self.stops("at rest")
        with crowd(self.node.port):
            await self.stops("under the crowd")
        began = time.monotonic()
        await self.warn()
        await asyncio.to_thread(
            wait_until, lambda: sql(self.node, "SELECT 1 FROM residents_mailing WHERE state = 'sending'")
        )
        show(f"{RESIDENTS:,} residents are queued", time.monotonic() - began, "s", QUEUED_SECONDS)
        assert sql(self.node, "SELECT count(*) FROM messaging_outgoingmessage WHERE lane = 50") == [
            (RESIDENTS,)
        ]
        await self.alarms("behind them")
        assert sql(self.node, "SELECT 1 FROM messaging_outgoingmessage WHERE state = 'queued' LIMIT 1")
        live.cancel()


def _visit(port, answered):
    async def visitor(number):
        screen, began = Screen(port, {}), time.monotonic() + number / VISITS_A_SECOND
        for count in range(sys.maxsize):
            await asyncio.sleep(began + count * _VISITORS / VISITS_A_SECOND - time.monotonic())
            await screen.fetch("/public/")
            answered.value += 1

    async def everyone():
        await asyncio.gather(*map(visitor, range(_VISITORS)))

    asyncio.run(everyone())


@contextmanager
def crowd(port):
    """In a process of its own."""
    spawning = multiprocessing.get_context("spawn")
    process = spawning.Process(target=_visit, args=(port, answered := spawning.Value("l", 0)))
    process.start()
    try:
        before, began = wait_until(lambda: answered.value), time.monotonic()
        yield
        rate = (answered.value - before) / (time.monotonic() - began)
        show("The public page's answers", rate, "a second", least=0.99 * VISITS_A_SECOND)
    finally:
        process.terminate()


def main():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        gateway, transmitter = stack.enter_context(Gateway()), Transmitter("CZ063").switch_on()
        prepared = folder / "prepared", prepare_data(folder / "prepared")
        furnish(node := Centre(folder, prepared, gateway.link(more="per_minute = 6000") + transmitter.link))
        stack.callback(node.stop)
        set_parameter(node.start(), "residents.public_page", True)
        asyncio.run(Village(node, gateway, transmitter).run())
        assert "Traceback" not in node.output, node.output
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
