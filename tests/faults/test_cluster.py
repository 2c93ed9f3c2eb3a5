"""Three real nodes under load, through every kind of fault and a minute of a flood. See docs/operations.md.

KOPIS_FAULTS=200 and KOPIS_SEED=7 make the run longer or another. Times belong to `benchmarks.cluster`.
"""

import asyncio
import copy
import os
from dataclasses import replace

import pytest

from tests.faults.cluster import faults
from tests.faults.cluster.evidence import FIRST_ADDRESS, Page
from tests.faults.cluster.rig import PEAK_TIMES_100, Rig

COUNT = int(os.environ.get("KOPIS_FAULTS", len(faults.FAULTS)))
SEED = int(os.environ.get("KOPIS_SEED", 1))

pytestmark = pytest.mark.timeout(300 + 30 * COUNT)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    async def live_through(rig):
        async with rig.loaded():
            await faults.inflict(rig, COUNT)
            rig.texts_a_second = PEAK_TIMES_100
            await asyncio.sleep(60)

    running = Rig.running(tmp_path_factory.mktemp("cluster"), seed=SEED, warnings=6 * COUNT + 100)
    with asyncio.Runner() as runner:
        rig = runner.run(running.__aenter__())
        try:
            runner.run(live_through(rig))
            rig.megabytes = [node.megabytes for node in rig.nodes]
            rig.verified = runner.run(asyncio.to_thread(rig.nodes[1].run, "journal", "verify"))
            for node in rig.nodes:
                node.kill()
            yield rig
        finally:
            runner.run(running.__aexit__(None, None, None))


@pytest.fixture
def database(rig):
    with rig.connect() as connection:
        yield connection
        connection.rollback()


def test_no_promise_is_broken(rig, database):
    assert not (found := rig.breaches(database)), "\n".join(map(str, found))
    assert rig.verified.returncode == 0, rig.verified.stdout
    assert rig.evidence.server_errors == []
    assert [node.output for node in rig.nodes if "Traceback" in node.output] == []
    assert max(rig.megabytes) < 400


def test_the_run_had_something_of_everything(rig, database):
    seen = rig.evidence
    assert len(seen.texts) > 8000
    assert all(text.acknowledged_at for text in seen.texts)
    assert {text.number for text in seen.texts} == seen.answered_at.keys()
    assert all((seen.railway, seen.statuses, seen.replies, seen.calls))
    assert len({(page.address < FIRST_ADDRESS, page.is_stop) for page in seen.pages}) == 4  # on both layers
    assert len({message.peer for message in seen.messages}) > 1
    states = {state for (state,) in database.execute("SELECT state FROM warning_publicwarning")}
    assert states >= {"sent", "not-sent", "stopped", "awaiting-approval"}
    alarms = {kind for (kind,) in database.execute("SELECT kind FROM core_alarm")}
    assert alarms >= {
        "node.crashed",
        "node.database_lost",
        "warning.failover",
        "warning.not_sent",
        "link.down",
    }
    assert database.execute("SELECT max(id) > 2 ^ 31 FROM sms_message").fetchone() == (True,)


def order_that(seen, is_such):
    return next(order for order in seen.orders if is_such(order))


def warn_late(seen, seconds=61):
    order = order_that(seen, lambda order: order.released_by and not order.stop_asked_at)
    seen.pages.append(Page(order.released_by + seconds, order.addresses[0], False))
    return order.released_by


def warn_after_a_silence(seen):
    released_by = warn_late(seen, 20)
    seen.pages[:-1] = [page for page in seen.pages[:-1] if not 0 < page.at - released_by < 15]
    seen.audio[:] = [(at, source) for at, source in seen.audio if not 0 < at - released_by < 15]


def warn_unapproved(seen):
    order = order_that(seen, lambda order: order.needs_approval and not order.approval_asked_at)
    seen.pages.append(Page(seen.pages[-1].at, order.addresses[0], False))


def warn_after_stop(seen):
    stop = next(page for page in seen.pages if page.is_stop)
    seen.pages.append(replace(stop, at=stop.at + 0.01, is_stop=False))


def transmit_together(seen):
    (at, source), *_ = seen.audio
    seen.audio[:0] = [(at - 0.1, source), (at - 0.05, -1)]


def share_the_slot(seen):
    (at, peer), *_ = seen.bursts
    seen.bursts[:0] = [(at - 0.1, peer), (at - 0.05, -1)]


def count_twice(seen):
    seen.messages.append(replace(seen.messages[-1], peer=-1))


def warn_after_stop_on_layer2(seen):
    stop = next(page for page in seen.pages if page.is_stop and page.address < FIRST_ADDRESS)
    seen.pages.append(replace(stop, at=stop.at + 0.01, is_stop=False))


def swallow_a_reply(seen):
    seen.heard_replies.remove(seen.replies[0][2])


_A_TEXT = "(SELECT min(id) FROM sms_message WHERE direction = 'in' AND text LIKE '%part 1 end')"
PLANTED = [
    (
        "lost",
        f"UPDATE sms_message SET text = '' WHERE text = (SELECT text FROM sms_message WHERE id = {_A_TEXT})",
    ),
    ("lost", "DELETE FROM railway_detection WHERE id = (SELECT min(id) FROM railway_detection)"),
    ("lost", "DELETE FROM radio_heard WHERE tones = (SELECT min(tones) FROM radio_heard)"),
    ("lost", "UPDATE warning_publicwarning SET state = 'sending' WHERE state = 'sent'"),
    ("lost", swallow_a_reply),
    ("call", "UPDATE desks_work SET state = 'done' WHERE kind = 'call-back'"),
    ("call", "UPDATE telephone_room SET digest = ''"),
    (
        "two conversations",
        "DROP INDEX one_conversation; UPDATE callers_contact SET number = '+420777000001'"
        " WHERE id IN (SELECT id FROM callers_contact WHERE ended_at IS NULL LIMIT 2)",
    ),
    (
        "two writers",
        "UPDATE sms_message SET author_id = (SELECT id FROM core_user WHERE username = 'admin')"
        " WHERE author_id > 0",
    ),
    ("stale", warn_late),
    ("stale", warn_after_a_silence),
    ("unapproved", warn_unapproved),
    ("after stop", warn_after_stop),
    ("after stop", warn_after_stop_on_layer2),
    ("two transmitters", transmit_together),
    ("two masters", share_the_slot),
    ("counter", count_twice),
    ("journal", "UPDATE core_journalentry SET actor = 'someone' WHERE position = 7"),
    ("journal", "DELETE FROM core_journalentry WHERE position = 7"),
]


@pytest.mark.parametrize(("kind", "plant"), PLANTED, ids=[kind for kind, _ in PLANTED])
def test_the_checker_catches_a_planted_fault(rig, database, monkeypatch, kind, plant):
    if callable(plant):
        seen = replace(rig.evidence, **{name: copy.copy(value) for name, value in vars(rig.evidence).items()})
        plant(seen)
        monkeypatch.setattr(rig, "evidence", seen)
    else:
        database.execute(plant)
    assert rig.breaches(database, only=kind)
