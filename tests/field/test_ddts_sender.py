import asyncio
import json
from datetime import UTC, datetime

import openpyxl
import pytest
from lxml import etree

from kopis.errors import KopisError
from kopis.field import ddts
from kopis.protocols.ddts import Event
from tests.support.machines import EXAMPLES, WebServer

TABLE = EXAMPLES / "railway-detectors.csv"
NOW = datetime(2026, 12, 21, 9, 30, tzinfo=UTC)


@pytest.fixture
def store(tmp_path):
    ddts.Store(tmp_path).replace_table(ddts.read_table(TABLE))
    return ddts.Store(tmp_path)


def receipt_for(visit):
    timestamp = etree.fromstring(visit.body).findtext("Header/Timestamp")
    return 200, json.dumps({"timestamp": timestamp, "alarms": [{"id": 1}]}).encode(), {}


def test_a_signal_is_completed_from_the_table(store):
    event = store.add(Event(sensor_id="JI-0042/3"), NOW).event
    assert (event.object_tpi_id, event.object_inv, event.object_arch_id) == ("T-1", "I-1", "A-1")
    assert (event.latitude, event.longitude, event.epsg) == ("49.4162", "15.5997", "4326")
    assert (event.sensor_location, datetime.fromisoformat(event.alert_timestamp)) == ("Rozvodna", NOW)


def test_an_unlisted_detector_gets_its_object_but_not_a_neighbours_room(store):
    event = store.add(Event(sensor_id="new", object_tpi_id="T-1"), NOW).event
    assert (event.object_name, event.sensor_location) == ("Výpravní budova", "")


def test_a_detector_that_nobody_knows_is_queued_all_the_same(store):
    store.add(Event(sensor_id="new"), NOW)
    assert [alarm.event.sensor_id for alarm in store.waiting()] == ["new"]


def test_the_table_is_the_same_in_a_workbook_and_in_a_czech_csv(tmp_path):
    rows = [line.split(",") for line in TABLE.read_text().splitlines()]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(cell) if "." in cell else cell for cell in row])
    book.save(tmp_path / "table.xlsx")
    czech = "\r\n".join(";".join(row).replace(".", ",") for row in rows)
    (tmp_path / "table.csv").write_bytes(czech.encode("cp1250"))
    assert ddts.read_table(tmp_path / "table.xlsx") == ddts.read_table(tmp_path / "table.csv")
    assert ddts.read_table(tmp_path / "table.csv") == ddts.read_table(TABLE)


def test_a_bad_row_refuses_the_table(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE.read_text().replace("49.1868", "north"))
    with pytest.raises(KopisError, match=r"row 3.*GPS_N"):
        ddts.read_table(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("meaning", "is_alarm"),
    [("výstraha", True), ("VYSTRAHA", True), ("porucha", False), ("konec výstrahy", False)],
)
def test_only_the_meaning_of_an_alarm_counts(meaning, is_alarm):
    assert ddts.read_signal(json.dumps({"SensorId": "1", "Meaning": meaning})).is_alarm == is_alarm


async def test_an_alarm_is_sent_until_its_own_receipt_comes(store):
    store.add(Event(sensor_id="JI-0042/3"), NOW)
    store.add(Event(sensor_id="TE-0007/1"), NOW)
    anothers = json.dumps({"timestamp": NOW.isoformat(), "alarms": [{"id": 9}]}).encode()
    mishaps, outcomes = [(200, anothers, {}), (503, b"", {})], []

    with WebServer(lambda visit: mishaps.pop() if mishaps else receipt_for(visit)) as centre:
        await asyncio.wait_for(ddts.deliver(store, centre.url, "made-up", outcomes.append), 60)

    causes = ["HTTP 503 Service Unavailable", "HTTP 200 OK, but no receipt for this message", "", ""]
    assert ([outcome.cause for outcome in outcomes], store.waiting()) == (causes, [])
    first, again = (etree.fromstring(visit.body) for visit in centre.visits if b"JI-0042/3" in visit.body)
    assert etree.tostring(first.find("Event")) == etree.tostring(again.find("Event"))
    assert first.findtext("Header/Timestamp") < again.findtext("Header/Timestamp")
    assert centre.visits[0].headers["authorization"] == "Bearer made-up"
