import json
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from kopis.protocols import ddts
from tests.support.machines import EXAMPLES, WebServer, railway_alarm, together

EXAMPLE = (EXAMPLES / "railway-alarm.xml").read_bytes()
RAISED = datetime(2026, 12, 21, 9, 30, 15, tzinfo=UTC)
EVENT = ddts.Event(
    alert_timestamp="2026-12-21T10:30:15+01:00",
    alert_type_code="1",
    alert_type_name="Požární poplach",
    sensor_technology_code="ZPDP",
    sensor_technology_name="Zařízení pro detekci požáru",
    sensor_type_name="Hlásič teploty",
    sensor_id="JI-0042/3",
    epsg="4326",
    longitude="15.5997",
    latitude="49.4162",
    object_name="Výpravní budova",
    sensor_location="Sklep, rozvodna",
    comment="Klíč u výpravčího",
    object_tpi_id="T-1",
    object_arch_id="A-1",
    object_inv="I-1",
)


def only(data):
    [alarm] = ddts.read(data).alarms
    return alarm


def test_every_item_of_annex_4_is_read():
    message = ddts.read(EXAMPLE)
    assert message.sent_at == datetime(2026, 12, 21, 9, 30, 17, tzinfo=UTC)
    assert message.alarms == (ddts.Alarm(EVENT, RAISED, 49.4162, 15.5997, ()),)


def test_a_message_may_hold_several_events():
    message = ddts.read(together(railway_alarm(), railway_alarm(SensorId="2", Comment=None)))
    assert [alarm.event for alarm in message.alarms] == [EVENT, replace(EVENT, sensor_id="2", comment="")]


def test_json_is_read_in_any_nesting_and_case():
    alarm = only(b'{"events": [{"sensor_id": 7, "where": {"LATITUDE": 49.4162, "longitude": 15.5997}}]}')
    assert (alarm.event.sensor_id, alarm.latitude, alarm.longitude) == ("7", 49.4162, 15.5997)


@pytest.mark.parametrize("encoding", ["cp1250", "iso8859-2", "utf-16", "utf-16-le", "utf-16-be", "utf-8-sig"])
def test_the_bytes_outrank_a_stale_declaration(encoding):
    assert only(EXAMPLE.decode().encode(encoding)).event == EVENT


@pytest.mark.parametrize(
    ("items", "warning"),
    [
        ({"Latitude": "15.5997", "Longitude": "49.4162"}, "swapped"),
        ({"Latitude": "49,4162", "Longitude": "15,5997"}, "not plain decimal"),
        ({"Epsg": "99999"}, "does not fit"),
        ({"Epsg": "5514"}, "does not fit"),
        ({"Epsg": None}, "Epsg missing"),
        ({"Epsg": "5514", "Latitude": "1127998", "Longitude": "668241"}, "wrong sign"),
    ],
)
def test_coordinates_are_repaired_where_that_is_certain(items, warning):
    alarm = only(railway_alarm(**items))
    assert (alarm.latitude, alarm.longitude) == pytest.approx((49.4162, 15.5997), abs=0.005)
    assert warning in " ".join(alarm.warnings)


@pytest.mark.parametrize("items", [{"Coordinates": None}, {"Latitude": "0"}, {"Longitude": "NaN"}])
def test_otherwise_the_alarm_is_unlocated(items):
    alarm = only(railway_alarm(**items))
    assert (alarm.latitude, alarm.event.object_name) == (None, "Výpravní budova")
    assert alarm.warnings[0].startswith("unlocated")


@pytest.mark.parametrize(
    ("text", "moment", "warnings"),
    [
        ("2026-12-21T10:30:15", RAISED, 0),
        ("2026-12-21T09:30:15Z", RAISED, 0),
        ("21. 12. 2026 10:30:15", RAISED, 1),
        ("1797845415", RAISED, 1),
        ("0001-01-01T00:00:00", None, 1),
        ("včera", None, 1),
    ],
)
def test_an_odd_time_is_read_or_noted(text, moment, warnings):
    alarm = only(railway_alarm(AlertTimestamp=text))
    assert (alarm.raised_at, len(alarm.warnings)) == (moment, warnings)


def test_a_byte_that_is_no_character_is_a_warning():
    alarm = only(railway_alarm().replace(b"Sklep", b"Skl\xffep"))
    assert alarm.event.sensor_location == "Skl\ufffdep, rozvodna"
    assert alarm.warnings == ("a character could not be read, and is shown as \ufffd",)


def test_s_jtsk_is_read_without_a_warning():
    alarm = only(railway_alarm(Epsg="5514", Latitude="-1127998", Longitude="-668241"))
    assert (alarm.latitude, alarm.longitude) == pytest.approx((49.4162, 15.5997), abs=0.005)
    assert alarm.warnings == ()


def test_missing_items_and_another_source_are_named():
    alarm = only(railway_alarm(SensorId=None, ObjectName="", Source="InS"))
    assert alarm.warnings == ("SensorId, ObjectName missing", "Source is “InS”, not DDTS")


@pytest.mark.parametrize(("name", "number"), [("P1234", "P1234"), ("přejezd p 12", "P12"), ("P1 sklad", "")])
def test_a_level_crossing_is_known_by_its_name(name, number):
    assert ddts.Event(object_name=name).level_crossing == number


def test_no_entity_is_expanded_and_nothing_is_fetched(tmp_path):
    (note := tmp_path / "note.txt").write_text("from a file")
    with WebServer(lambda visit: (200, b"", {})) as server:
        entities = (
            f'<!ENTITY a "many"><!ENTITY b SYSTEM "{note.as_uri()}"><!ENTITY c SYSTEM "{server.url}/c">'
        )
        doctype = f'<!DOCTYPE Message SYSTEM "{server.url}/dtd" [{entities}]><Message>'
        alarm = only(railway_alarm(Comment="&a; &b; &c; R&D").replace(b"<Message>", doctype.encode()))
    assert (alarm.event.comment, server.visits) == ("&a; &b; &c; R&D", [])
    assert "mended" in alarm.warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"FIRE", "neither XML nor JSON"),
        (EXAMPLE[:300], "not well-formed XML"),
        (b'{"Event": ', "not valid JSON"),
        (b"<Message/>", "no Event"),
        (b"[" * 100_000, "nested too deeply"),
        (b" " * (ddts.MOST_BYTES + 1), "longer than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_says_why(data, cause):
    with pytest.raises(ddts.BadMessage, match=cause):
        ddts.read(data)


def test_the_example_and_what_we_write_fit_the_schemas():
    schema = etree.XMLSchema(etree.fromstring(ddts.xml_schema()))
    schema.assertValid(etree.fromstring(EXAMPLE))
    schema.assertValid(etree.fromstring(ddts.write_xml([EVENT, EVENT], RAISED)))
    assert not schema.validate(etree.fromstring(railway_alarm(SensorId=None)))

    jsonschema.validate(json.loads(ddts.write_json([EVENT], RAISED)), ddts.json_schema())
    nameless = ddts.write_json([replace(EVENT, sensor_id="")], RAISED)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(nameless), ddts.json_schema())


@given(st.text(max_size=40), st.sampled_from([ddts.write_xml, ddts.write_json]))
def test_any_text_travels_as_text(text, write):
    event = only(write([replace(EVENT, comment=text)], RAISED)).event
    assert replace(event, comment=EVENT.comment) == EVENT
    assert not text.isprintable() or event.comment == " ".join(text.split())


@given(
    st.sampled_from([field.element for field in ddts.FIELDS]),
    st.text("0123456789-+.,:eET °NaZ/", max_size=30),
)
def test_no_value_of_one_item_loses_the_alarm(name, text):
    alarm = only(railway_alarm(**{name: text}))
    assert name == "ObjectName" or alarm.event.object_name == EVENT.object_name


@given(st.integers(0, len(EXAMPLE)), st.integers(0, 50), st.binary(max_size=8))
def test_a_damaged_message_is_read_or_refused_with_a_cause(at, cut, noise):
    with suppress(ddts.BadMessage):
        assert ddts.read(EXAMPLE[:at] + noise + EXAMPLE[at + cut :]).alarms
