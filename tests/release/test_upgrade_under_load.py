"""A release's own code takes texts and alarms, and is replaced by today's, which is killed as it migrates."""

import asyncio
import random
import signal
import sqlite3
import time
from contextlib import closing

import psycopg
import pytest

from tests.faults.cluster import checker
from tests.faults.cluster.evidence import Evidence
from tests.faults.cluster.people import People
from tests.faults.cluster.rig import until
from tests.faults.cluster.smsc import Operator
from tests.support import postgres
from tests.support.centre import Node
from tools.pin_release.__main__ import export

_KILLS = 4


class Upgrading(Node):
    def __init__(self, folder, database_url, operator):
        super().__init__(folder, folder / "kopis.toml", lambda: ["serve"])
        self.database_url = database_url
        lines = [f'listen = "127.0.0.1:{self.port}"', f'smpp = [{{name = "o2", port = {operator.port}}}]']
        lines += [f'database_url = "{database_url}"'] if database_url else []
        self.config.write_text("\n".join([*lines, 'log = {format = "text", details = true}']))

    def connect(self):
        if self.database_url:
            return closing(psycopg.connect(self.database_url))
        return closing(sqlite3.connect(self.folder / "kopis-data/kopis.sqlite3", timeout=60))

    def count(self, rows):
        with self.connect() as database:
            return database.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]

    def start_as(self, commit, monkeypatch):
        export(commit, old := self.folder / commit)
        with monkeypatch.context() as patch:
            patch.setenv("PYTHONPATH", str(old / "src"))
            self.tokens["railway"] = self.run("token", "add", "railway", "--role", "railway").stdout.strip()
            self.start()

    def kill_as_it_migrates(self, dice):
        """Somewhere in the migration after the next. Returns how many have been applied."""
        before = self.count("django_migrations")
        self.launch()
        while self.count("django_migrations") == before:
            assert not self.is_ready(), "there was nothing left to migrate"
        time.sleep(dice.uniform(0, 0.5))
        self.kill()
        return self.count("django_migrations")


@pytest.mark.long
@pytest.mark.timeout(900)
@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
async def test_an_upgrade_that_is_killed_loses_nothing(release, database, tmp_path, monkeypatch):
    seen, dice = Evidence(), random.Random(1)
    operator = await Operator(seen, dice).open()
    node = Upgrading(tmp_path, postgres.new_database() if database == "PostgreSQL" else None, operator)
    railway, is_over = People([node], node.tokens, seen, dice, patience=10), asyncio.Event()

    async def keep_texting():
        while not is_over.is_set():
            operator.text(f"+420601{dice.randrange(200):06}", parts=dice.choice((1, 1, 2, 3)))
            await asyncio.sleep(0.1)

    async def keep_reporting():
        while not is_over.is_set():
            await railway.report_fire()
            await asyncio.sleep(0.5)

    async def until_more_is_acknowledged():
        alarms, texts = len(seen.railway), len(seen.texts)
        await until(lambda: len(seen.railway) > alarms + 10)
        await until(lambda: any(text.acknowledged_at for text in seen.texts[texts:]))

    try:
        await asyncio.to_thread(node.start_as, release.folder.name, monkeypatch)
        async with asyncio.TaskGroup() as load:
            delivering = load.create_task(operator.keep_delivering())
            load.create_task(keep_texting())
            load.create_task(keep_reporting())
            await until_more_is_acknowledged()
            assert await asyncio.to_thread(node.stop, signal.SIGTERM) == 0
            applied = [await asyncio.to_thread(node.kill_as_it_migrates, dice) for _ in range(_KILLS)]
            await asyncio.to_thread(node.start)
            await until_more_is_acknowledged()
            is_over.set()
            await until(lambda: all(text.acknowledged_at for text in seen.texts))
            await until(lambda: seen.answered_at.keys() == {text.number for text in seen.texts})
            await until(lambda: not node.count("sms_arrival WHERE turn IS NOT NULL"))
            await until(lambda: not node.count("sms_message WHERE state = 'gathering'"))
            delivering.cancel()
    finally:
        node.kill()
        operator.close()
        await railway.close()

    assert applied[-1] < node.count("django_migrations")
    with node.connect() as opened:
        assert checker.breaches(seen, opened, "", only="lost") == []
    assert "is whole" in node.run("journal", "verify").stdout
    assert (seen.server_errors, "Traceback" in node.output) == ([], False), node.output
