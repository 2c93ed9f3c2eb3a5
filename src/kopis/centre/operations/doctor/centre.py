"""The checks of an open database."""

import secrets
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db import Error, connection, transaction
from django.utils import timezone

from kopis.centre.core.models import Alarm, JournalEntry, Role, User
from kopis.centre.core.outage import Cause
from kopis.centre.db import clock, database
from kopis.centre.operations.actions.nodes import MOST_SKEW_SECONDS
from kopis.centre.operations.doctor import Finding, bad, doubtful, good
from kopis.centre.runtime.models import Lease, Node

CONNECTIONS_PER_NODE = 30
_PATIENCE_SECONDS = 5
_BACKUP_EVERY = timedelta(days=2)


def examine() -> Iterator[Finding]:
    if cause := _refusal():
        advice = "end the program that holds it" if cause is Cause.LOCKED else "check its disk and its server"
        yield bad("database", f"it takes no writes: {cause.label}", advice)
    else:
        yield from _postgresql() if connection.vendor == "postgresql" else _sqlite()
    yield from _time()
    yield from _nodes()
    if not User.objects.filter(role=Role.ADMIN, is_active=True).exists():
        yield doubtful("accounts", "there is no administrator", "kopis user add NAME --role admin")
    recent = JournalEntry.objects.filter(at__gt=timezone.now() - _BACKUP_EVERY)
    if not recent.filter(kind="node.backed_up").exists():
        yield doubtful("backup", f"none in the last {_BACKUP_EVERY.days} days", "run kopis backup FILE daily")
    for alarm in Alarm.objects.filter(cleared_at=None, kind__startswith="node.probe"):
        yield bad("probe", str(alarm), "read that node's log, and restart the node if it stays so")


def _refusal() -> Cause | None:
    """Only a commit reaches the disk."""
    try:
        with database.waiting_at_most(_PATIENCE_SECONDS), transaction.atomic():
            Lease.objects.update_or_create(name="doctor", defaults={"holder": secrets.token_hex(8)})
        Lease.objects.filter(name="doctor").delete()
    except Error as error:
        if not database.is_outage(error):
            raise
        return Cause.of(error)
    return None


def _sqlite() -> Iterator[Finding]:
    if (verdict := _value("PRAGMA quick_check(1)")) == "ok":
        yield good("database", "SQLite; whole, and takes writes")
    else:
        yield bad("database", f"the SQLite file is damaged: {verdict}", "kopis restore the last backup")


def _postgresql() -> Iterator[Finding]:
    yield good("database", f"PostgreSQL {_value('SHOW server_version').split()[0]}; takes writes")
    for setting in ("fsync", "synchronous_commit"):
        if _value(f"SHOW {setting}") == "off":
            text = f"{setting} is off, so a power cut loses what was acknowledged"
            yield bad("database", text, f"set {setting} = on")
    standbys = _value("SHOW synchronous_standby_names")
    if not standbys or _value("SHOW synchronous_commit") == "local":
        advice = "set synchronous_mode in Patroni, or synchronous_standby_names"
        yield doubtful("replication", "no commit waits for a standby, so a failover can lose some", advice)
    elif not _value("SELECT count(*) FROM pg_stat_replication"):
        yield bad("replication", "commits wait for a standby, and none is connected", "start a standby")
    else:
        yield good("replication", f"commits wait for {standbys}")
    needed = CONNECTIONS_PER_NODE * max(Node.objects.count(), 1) + 10
    if (most := int(_value("SHOW max_connections"))) < needed:
        yield doubtful("database", f"max_connections is {most}", f"raise it to {needed}")


def _time() -> Iterator[Finding]:
    if abs(skew := clock.skew()) > MOST_SKEW_SECONDS:
        yield bad("clock", f"it differs from the database's by {skew:+.0f} s", "synchronise both machines")
    last = JournalEntry.objects.order_by("-id").first()
    if last and (ahead := (last.at - timezone.now()).total_seconds()) > MOST_SKEW_SECONDS:
        yield bad("clock", f"it is {ahead:,.0f} s behind the last journal entry", "set the clock right")


def _nodes() -> Iterator[Finding]:
    nodes = list(Node.objects.order_by("name"))
    for node in nodes:
        if node.is_silent:
            since = f"silent since {timezone.localtime(node.seen_at):%Y-%m-%d %H:%M:%S}"
            yield bad(f"node {node}", since, "start it, or check its way to the database")
        else:
            yield good(f"node {node}", f"runs Kopis {node.version}")
    if not nodes:
        yield doubtful("nodes", "none runs", "kopis serve")
    if len({node.version for node in nodes}) > 1:
        yield doubtful("nodes", "they run different versions", "finish the upgrade")


def _value(query: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchone()[0]
