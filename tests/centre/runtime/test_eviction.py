"""A silent node's transactions are ended when they hold up others."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from kopis.centre.db.postgresql.pool import NAME_PREFIX
from kopis.centre.runtime.cluster import _EVICT
from tests.support.commands import wait_until
from tests.support.postgres import Postgres


@pytest.fixture(scope="module")
def server():
    (server := Postgres()).start().sql("CREATE TABLE work AS SELECT 0 AS state")
    yield server
    server.remove()


@pytest.mark.parametrize("is_committing", [False, True])
def test_a_commit_that_waits_for_its_standby_is_never_ended(server, is_committing):
    """PostgreSQL would show its rows to everybody, though a failover could still lose them."""

    def sessions(condition):
        return server.sql(f"SELECT 1 FROM pg_stat_activity WHERE {condition}")

    server.sql("ALTER SYSTEM SET synchronous_standby_names = 'absent'")
    server.stop()
    server.start()
    silent = psycopg.connect(server.url(), application_name=f"{NAME_PREFIX}silent")
    with ThreadPoolExecutor() as pool, psycopg.connect(server.url(), autocommit=True) as pulse:
        try:
            silent.execute("UPDATE work SET state = 1")
            if is_committing:
                pool.submit(silent.commit)
                wait_until(lambda: sessions("wait_event = 'SyncRep'"))
            pool.submit(server.sql, "UPDATE work SET state = 2")
            wait_until(lambda: sessions("wait_event_type = 'Lock' AND xact_start < now() - interval '1 s'"))
            assert len(pulse.execute(_EVICT, [NAME_PREFIX]).fetchall()) == (0 if is_committing else 1)
        finally:
            server.wait_for_standby(False)
    silent.close()
