"""Three nodes, a primary with a synchronous standby, and the world around them, all on loopback."""

import asyncio
import itertools
import os
import random
import subprocess
import sys
import time
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import httpx
import psycopg

from kopis.protocols import ars
from tests.faults.cluster import checker, repeater
from tests.faults.cluster.callers import Callers
from tests.faults.cluster.evidence import FRESH_SECONDS, Evidence
from tests.faults.cluster.people import People, siren_table
from tests.faults.cluster.smsc import Operator
from tests.faults.cluster.wires import Channel, Line, Transmitter
from tests.support import outside
from tests.support.centre import Node, prepare_data
from tests.support.postgres import Postgres

PEAK_TIMES_100 = 100 * 5000 / 3600  # a second; the storm of October 2017 brought 5,000 calls an hour

# Every table's ids begin this close to the end of 32 bits.
_NEAR_THE_WRAP = """SELECT setval(oid, 2147483600) FROM pg_class JOIN pg_sequence ON seqrelid = oid
    WHERE seqtypid = 'bigint'::regtype"""


async def until(condition, seconds=120, pause=0.05):
    """The limit only ends a run that has already failed."""
    ends_at = time.monotonic() + seconds
    while not (value := await found if asyncio.iscoroutine(found := condition()) else found):
        assert time.monotonic() < ends_at, f"still not so after {seconds} s"
        await asyncio.sleep(pause)
    return value


class Member(Node):
    """A node with a data folder, a clock and lines to the database of its own."""

    def __init__(self, folder, lines, peer_id):
        super().__init__(folder, folder / "kopis.toml", None)
        self.name, self.lines, self.peer_id = folder.name, lines, peer_id
        self.set_clock(0)

    def launch(self, has_own_clock):
        environment = dict(os.environ)
        if has_own_clock:
            folders = os.pathsep.join(map(str, Path("/usr/lib").glob("*/faketime")))
            environment |= {
                "LD_PRELOAD": outside.library("libfaketimeMT.so.1", folders),
                "FAKETIME_TIMESTAMP_FILE": str(self.folder / "clock"),
                "FAKETIME_CACHE_DURATION": "1",
                "DONT_FAKE_MONOTONIC": "1",
                "FAKETIME_FORCE_MONOTONIC_FIX": "0",  # else threads spin while they wait for the interpreter
            }
        command = [sys.executable, "-m", "tests.faults.cluster.launcher", "serve", "--config", self.config]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                command, stdout=log, stderr=log, cwd=outside.ROOT, env=environment, start_new_session=True
            )

    def set_clock(self, seconds_ahead):
        (self.folder / "clock.new").write_text(f"{seconds_ahead:+d}\n")
        (self.folder / "clock.new").replace(self.folder / "clock")


class Rig:
    host = "127.0.0.1"  # of the far ends of all links

    def __init__(self, folder, seed, has_faults):
        self.folder, self.random, self.has_faults = folder, random.Random(seed), has_faults
        self.dice = random.Random(seed)  # for the faults: how often the load draws depends on timing
        self.evidence = Evidence()
        self.callers = Callers(self.evidence, self.random)
        self.servers, self.nodes, self._wires = [], [], []
        self._numbers = itertools.count(601_000_000)
        self.texts_a_second = 5

    @property
    def primary(self):
        return self.servers[0]

    @property
    def standby(self):
        return self.servers[1]

    @property
    def entrances(self):
        return self.nodes

    @classmethod
    @asynccontextmanager
    async def running(cls, folder, *, seed=1, warnings=100, has_faults=True, is_durable=False):
        """Without `has_faults`, nothing stands between a node and the database or its clock."""
        rig = cls(folder, seed, has_faults)
        try:
            await rig._start(warnings, is_durable)
            yield rig
        finally:
            await rig._stop()

    @asynccontextmanager
    async def loaded(self):
        """The steady load. After the block, the centre gets the time to finish with all that it was given."""
        async with asyncio.TaskGroup() as self._errands:
            steady = (
                self._text(),
                self._signal(),
                self._ring(),
                self._warn(layer=1),
                self._warn(layer=2),
                self.people.keep_dispatching(self._find_text),
            )
            sources = [self._errands.create_task(source) for source in steady]
            yield
            for source in sources:
                source.cancel()
        await until(self._is_at_rest, 600)

    def begin(self, errand):
        return self._errands.create_task(errand)

    def new_number(self):
        return f"+420{next(self._numbers)}"

    def connect(self):
        return psycopg.connect(self.primary.url())

    def breaches(self, database, only=None):
        key = (self.folder / "prepared" / "journal.key").read_text().strip()
        return checker.breaches(self.evidence, database, key, only)

    async def sql(self, statement):
        return await asyncio.to_thread(self.primary.sql, statement)

    async def transmitting_node(self, layer=1):
        held = f"SELECT node FROM core_lease WHERE name = 'warning CZ063 {layer}' AND holder <> ''"
        [(name,)] = await until(lambda: self.sql(held))
        return next(node for node in self.nodes if node.name == name)

    async def until_whole(self):
        """Every node answers, is bound, and hears the channel."""
        async with httpx.AsyncClient(trust_env=False, verify=False) as client:

            async def is_ready(node):
                assert node.process.poll() is None, node.output
                with suppress(httpx.TransportError):
                    return (await client.get(f"{node.url}/healthz")).status_code == 200

            for node in self.nodes:
                await until(lambda node=node: is_ready(node))
        ends = (lambda: self.operator.binds, lambda: self.channel.writers, lambda: self.transmitter.writers)
        await until(lambda: len(self.repeater.peers) == len(self.nodes))
        await until(lambda: all(len(each()) >= len(self.nodes) for each in ends))

    def send_status(self, torn_for=None):
        code = next(self._statuses)
        self.evidence.statuses.append(code)
        self.channel.send(code, torn_for)

    async def _start(self, warnings, is_durable):
        self.tokens = await asyncio.to_thread(self._prepare_servers, is_durable)
        self.operator = await self._open(Operator(self.evidence, self.random))
        self.transmitter = await self._open(Transmitter(self.evidence))
        self.channel = await self._open(Channel())
        self.repeater = await repeater.Repeater(self.evidence, self.host).__aenter__()
        for name in "abc":
            self.nodes.append(await self._member(self.folder / name))
        await asyncio.to_thread(self.callers.start_engine, self.nodes[0])
        for node in self.nodes:
            node.launch(self.has_faults)
        for register, rows in (
            ("warning-networks", repeater.network_table()),
            ("sirens", siren_table(warnings)),
        ):
            (table := self.folder / f"{register}.csv").write_text(rows)
            imported = await asyncio.to_thread(self.nodes[0].run, "import", register, table)
            assert imported.returncode == 0, imported.stderr
        await self.until_whole()
        self._delivering = asyncio.create_task(self.operator.keep_delivering())
        self.people = People(
            self.entrances, self.tokens, self.evidence, self.random, 2 if self.has_faults else 60
        )
        await self.people.prepare()
        codes = (f"69{number}2" for number in range(100, 800))
        self._statuses = itertools.cycle(
            c for c in codes if isinstance(ars.read_sequence(c), ars.StatusReport)
        )

    def _prepare_servers(self, is_durable):
        self.servers.append(Postgres(is_durable=is_durable).start())
        tokens = prepare_data(self.folder / "prepared", self.primary.url())
        self.primary.sql(_NEAR_THE_WRAP)
        self.servers.append(Postgres(self.primary, is_durable=is_durable).start())
        self.primary.wait_for_standby()
        return tokens

    async def _open(self, server):
        self._wires.append(await server.open(self.host))
        return server

    async def _member(self, folder):
        (folder / "data").mkdir(parents=True)
        for key in (self.folder / "prepared").glob("*.key"):
            (folder / "data" / key.name).write_bytes(key.read_bytes())
        lines = [await self._open(Line(server.port)) for server in self.servers if self.has_faults]
        node = Member(folder, lines, peer_id=6301 + len(self.nodes))
        url = self.primary.url(ports=[way.port for way in lines or self.servers])
        node.config.write_text(f"""
            data_dir = "data"
            listen = "127.0.0.1:{node.port}"
            node_name = "{node.name}"
            database_url = "{url}?sslmode=disable"
            {self._links(node)}
        """)
        return node

    def _links(self, node):
        return f"""
            language = "en"
            log = {{format = "text", details = true}}
            smpp = [{{name = "o2", host = "{self.host}", port = {self.operator.port}, window = 100}}]
            pocsag = [{{region = "CZ063", network_id = 63, audio = "tcp://{self.host}:{self.transmitter.port}"}}]
            radio = [{{region = "CZ063", audio = "tcp://{self.host}:{self.channel.port}"}}]
            {self.callers.table()}
            [[dmr]]
            region = "CZ063"
            network_id = {repeater.NETWORK}
            host = "{self.host}"
            port = {self.repeater.port}
            peer_id = {node.peer_id}
            password = "{repeater.PASSWORD}"
        """

    async def _stop(self):
        for node in self.nodes:
            node.kill()
        await asyncio.to_thread(self.callers.close)
        if hasattr(self, "people"):
            self._delivering.cancel()
            await self.people.close()
        if hasattr(self, "repeater"):
            await self.repeater.__aexit__()
        for wire in self._wires:
            wire.close()
        for server in self.servers:
            await asyncio.to_thread(server.remove)

    async def _text(self):
        """A third of the texts begin a conversation, and one in ten has several parts."""
        recent, due, last_at = [self.new_number()], 0, time.monotonic()
        while True:
            await asyncio.sleep(0.05)
            due, last_at = due + ((now := time.monotonic()) - last_at) * self.texts_a_second, now
            while due >= 1:
                due -= 1
                if is_new := self.random.random() < 1 / 3:
                    recent = [*recent[-200:], self.new_number()]
                parts = self.random.choice((2, 3)) if self.random.random() < 0.1 else 1
                self.operator.text(recent[-1] if is_new else self.random.choice(recent), parts)

    async def _signal(self):
        while True:
            self.send_status()
            await self._at_a_pace(self.people.report_fire(), 2)

    async def _ring(self):
        while True:
            await self._at_a_pace(self.callers.call_and_hang_up(self.new_number()), 4)

    async def _warn(self, layer):
        plans = [
            {},
            {"stop_after": 0},
            {"needs_approval": True, "is_approved": False},
            {"stop_after": 1},
            {"needs_approval": True},
        ]
        for plan in itertools.cycle(plans):
            await self._at_a_pace(self.people.warn(layer, **plan), 4)

    async def _at_a_pace(self, errand, seconds):
        """One at a time: on a starved machine, retries would otherwise pile up without end."""
        await asyncio.gather(asyncio.shield(self.begin(errand)), asyncio.sleep(seconds))

    async def _find_text(self):
        """A recent one, so that its caller is still writing when the conversation ends."""
        with suppress(psycopg.OperationalError):
            untaken = "kind = 'sms' AND taken_at IS NULL"
            return await self.sql(
                f"SELECT id, contact_id FROM desks_work WHERE {untaken} ORDER BY id DESC LIMIT 1"
            )

    async def _is_at_rest(self):
        [(waiting,)] = await self.sql(
            "SELECT (SELECT count(*) FROM sms_arrival WHERE turn IS NOT NULL)"
            " + (SELECT count(*) FROM core_parcel)"
            " + (SELECT count(*) FROM telephone_room WHERE NOT is_stored)"
            " + (SELECT count(*) FROM warning_publicwarning WHERE state = 'sending')"
        )
        await asyncio.sleep(FRESH_SECONDS / 5)
        return not waiting and not self.operator.backlog
