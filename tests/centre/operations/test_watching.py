import json
import logging
import sys
from datetime import timedelta

import pytest
from django.db import IntegrityError, OperationalError, connection, transaction
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families
from pydantic import BaseModel, ValidationError

from kopis.centre.core import alarms
from kopis.centre.core.models import Alarm
from kopis.centre.db import clock, database
from kopis.centre.operations.actions import nodes, probes
from kopis.centre.runtime import link_health
from kopis.centre.runtime.models import Link, Node
from kopis.centre.site import logs
from kopis.centre.sms.models import Arrival, Message
from tests.support import postgres, texts
from tests.support.texts import connected  # noqa: F401


def active():
    return sorted(str(alarm) for alarm in Alarm.objects.filter(cleared_at=None, kind__startswith="node."))


@pytest.fixture(autouse=True)
def _a_healthy_machine(monkeypatch):
    monkeypatch.setattr(nodes, "free_megabytes", lambda: 10_000)
    monkeypatch.setattr(clock, "skew", lambda: 0)


def test_a_silent_node_is_an_alarm_and_is_forgotten_only_after_someone_has_seen_it(wait, person):
    Node.objects.create(name="brno", started_at=timezone.now(), seen_at=timezone.now())
    Link.objects.create(node="brno", name="SMS o2", reported_state="up", reported_at=timezone.now())
    nodes.report(may_judge=True)
    wait(13)
    nodes.report(may_judge=False)
    assert active() == []
    nodes.report(may_judge=True)
    wait(90_000)
    nodes.report(may_judge=True)
    assert active() == ["Node brno has fallen silent"]
    alarms.acknowledge(Alarm.objects.get(kind="node.silent"), person("admin", territory=[]))
    nodes.report(may_judge=True)
    assert (active(), Link.objects.count(), Node.objects.count()) == ([], 0, 1)


def test_only_a_start_without_a_clean_stop_is_a_crash():
    nodes.join()
    nodes.leave()
    nodes.join()
    assert active() == []
    nodes.join()
    assert active() == [f"Node {link_health.node_name()} has started again after a crash"]


def test_a_low_disk_and_a_wrong_clock_are_alarms_while_they_last(monkeypatch):
    with monkeypatch.context() as machine:
        machine.setattr(nodes, "free_megabytes", lambda: 20)
        machine.setattr(clock, "skew", lambda: -61.2)
        nodes.report(may_judge=True)
    disk, time = active()
    assert (disk.endswith("500 MB of disk left"), time.endswith("by -61 s")) == (True, True)
    nodes.report(may_judge=True)
    assert active() == []


def test_the_probe_finds_a_text_that_nobody_reads():
    arrival = Arrival.objects.create(operator="o2", command=5, body=b"", priority=1)
    assert probes.stuck_stage(timedelta(seconds=20)) is None
    Arrival.objects.update(received_at=arrival.received_at - timedelta(seconds=21))
    probes.note(probes.stuck_stage(timedelta(seconds=20)))
    assert active()[0].endswith("failed: incoming texts wait unread")
    probes.note(None)
    assert active() == []


def test_metrics_count_what_waits_and_name_nobody(client, bearer, person):
    texts.text("Help", texts.phone(1))
    answer = client.get("/api/v1/metrics", headers=bearer(person("monitor", territory=[])))
    samples = [sample for family in text_string_to_metric_families(answer.text) for sample in family.samples]
    values = {(sample.name, *sample.labels.values()): sample.value for sample in samples}
    assert values["kopis_queue_length", "dispatchers"] == 1
    assert values["kopis_alarms", "desks.unmanned"] == 1
    assert values["process_resident_memory_bytes",] > 10**7
    assert texts.phone(1)[4:] not in answer.text


def test_a_text_with_a_nul_is_kept_on_either_database():
    texts.text("Help\0me")
    assert Message.objects.get(direction="in").text[5:] == "me"
    alarms.notify("account.locked_out", name="a\0b \\u0000")
    assert Alarm.objects.get(kind="account.locked_out").facts["name"][2:] == "b \\u0000"


def logged(message, error, **options):
    try:
        raise error
    except Exception:
        record = logging.LogRecord("kopis.x", logging.ERROR, "", 0, message, (), sys.exc_info())
    return json.loads(logs.Line("a", is_json=True, **{"has_details": False, **options}).format(record))


def test_the_log_holds_the_place_of_an_error_but_not_its_text():
    error = ExceptionGroup("Jana", [IntegrityError("Key (name)=(Jana) already exists")])
    line = logged("+420 601 000 001 and 420601000002 at 127.0.0.1:2775", error)
    assert line["message"] == "[number] and [number] at 127.0.0.1:2775"
    assert ("raise error" in line["trace"], "IntegrityError" in line["trace"]) == (True, True)
    assert "Jana" not in json.dumps(line)
    assert "Jana" in logged("", error, has_details=True)["trace"]
    assert "trace" not in logged("", OperationalError("gone"))


def test_an_outage_is_known_even_inside_the_making_of_an_answer():
    class Answer(BaseModel):
        count: int

    class Row:
        @property
        def count(self):
            raise OperationalError("the server closed the connection")

    with pytest.raises(ValidationError) as lost:
        Answer.model_validate(Row(), from_attributes=True)
    with pytest.raises(ValidationError) as wrong:
        Answer(count="OperationalError")
    assert (database.is_outage(lost.value), database.is_outage(wrong.value)) == (True, False)


@pytest.mark.skipif(not postgres.chosen_url(), reason="SQLite has no standby")
def test_a_server_that_has_become_a_standby_is_an_outage():
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL transaction_read_only = on")
    with pytest.raises(OperationalError, match="read-only"), transaction.atomic():
        nodes.join()


@pytest.mark.skipif(not postgres.chosen_url(), reason="the code is PostgreSQL's")
def test_a_file_that_the_server_cannot_extend_is_an_outage():
    with pytest.raises(OperationalError, match="could not extend"), transaction.atomic():
        connection.cursor().execute(
            "DO $$ BEGIN RAISE internal_error USING MESSAGE = 'could not extend'; END $$"
        )
