"""Annex N, with the examples that the editions of 2022 and 2025 print."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols.jsvv import AddressType, Edition
from kopis.protocols.jsvv.service import (
    Addresses,
    BadValue,
    Checksum,
    Configuration,
    Event,
    Events,
    Good,
    Greeting,
    KeyPair,
    Keys,
    LineReader,
    Log,
    LogRecord,
    Reports,
    Visit,
    Way,
    checksum,
    decode_reply,
    decode_request,
    encode_reply,
    encode_request,
)

LOG_OF_2025 = (
    b"READ_LOG 1,20,10,1,1609542000,4,1,A,C,B,11111100,1234,1"
    b" 2,20,10,2,1609455600,1,20,0,0,0,00011100,1234,2\n"
)
LOG_OF_2022 = (
    b"READ_LOG 1,20,10,1609542000,4,A,1,C,B,11111100,1234,1,2,20,10,1609455600,1,20,0,0,0,11011100,1234,2\n"
)


def test_the_example_of_a_frame_and_its_crc():
    line = encode_request(Visit("OP1", 1000))
    assert line == bytes.fromhex("49 4E 49 54 20 4F 50 31 20 31 30 30 30 0A")
    assert encode_reply(Checksum(checksum(line))) == bytes.fromhex("43 52 43 20 30 30 34 42 0A")


def test_the_example_of_init():
    greeting = Greeting(12345, True, (Visit("OP1", 2000), Visit("OP2", 1000)))
    assert decode_request(b"INIT OP1 2000\n") == Visit("OP1", 2000)
    assert encode_reply(greeting) == b"INIT 12345 OK OP1,OP2,X 2000,1000,X\n"
    assert decode_reply(b"INIT  12345  OK  OP1,OP2,X  2000,1000,X\r\n") == greeting


def test_the_example_of_the_log_of_2025():
    working = Good.AUDIO | Good.RADIO | Good.CONTROLLER
    log = Log(
        (
            LogRecord(
                1609542000,
                Way.LAYER1,
                (1, 10, 12, 11),
                ~Good.NOTHING,
                20,
                10,
                1234,
                AddressType.INDIVIDUAL,
                1,
            ),
            LogRecord(1609455600, Way.LAYER2, (0x20,), working, 20, 10, 1234, AddressType.DISTRICT, 2),
        )
    )
    assert decode_reply(LOG_OF_2025) == log
    assert encode_reply(log) == LOG_OF_2025


def test_the_example_of_the_log_of_2022():
    log = decode_reply(LOG_OF_2022)
    assert log.records[0].commands == (10, 1, 12, 11)
    assert log.records[1] == LogRecord(
        1609455600, None, (0x20,), ~Good.MAINS, 20, 10, 1234, AddressType.REGION, 2
    )
    assert encode_reply(log, Edition.Y2022) == LOG_OF_2022.replace(b",1,2,20,", b",1 2,20,")


def test_addresses_go_individual_district_region_a_b():
    line = encode_request(Addresses(1, 2, 3, (4,), (20, 21)))
    assert line == b"SET_ADR 1,2,3,4" + b",0" * 15 + b",20,21" + b",0" * 14 + b"\n"


def test_each_report_has_its_place_in_the_mask():
    places = {
        report.name: encode_request(replace(Configuration(), reports=report)).split()[4].index(b"1") + 1
        for report in Reports.ALL
    }
    assert places == {
        "LOCAL_ACTIVATION": 1,
        "TERMINAL_ACTIVATION": 2,
        "ASV_ACTIVATION": 3,
        "LOW_BATTERY": 4,
        "SENSOR_LIMIT": 5,
        "AUDIO_FAULT": 6,
        "FAULTY_SPEAKERS": 8,
        "CABINET_OPEN": 9,
        "CONTROLLER_FAULT": 10,
        "FLAPPING": 11,
    }


def test_the_diagnosis_has_the_order_of_annex_n():
    line = b"READ_DIAG 1 0 1 1 0 1 EF,4018,16M,D1 12 3 2 4 01000000 10000001\n"
    found = decode_reply(line)
    assert (found.clock_ok, found.environment_ok, found.memory_used_percent) == (False, False, 12)
    assert (found.message_error_percent, found.queued, found.inputs, found.outputs) == (3, 4, 2, 129)
    assert encode_reply(found) == line


def test_keys_go_in_base64_and_are_never_shown():
    keys = Keys(KeyPair(b"\xff" * 32, bytes(32)))
    assert encode_request(keys).split()[1:3] == [b"/" * 42 + b"8=", b"A" * 43 + b"="]
    assert decode_request(encode_request(keys)) == keys
    assert "xff" not in repr(keys)


@given(st.lists(st.text(st.characters(codec="utf-8"), max_size=12), max_size=4))
def test_any_text_survives_in_the_service_log(texts):
    events = Events(tuple(Event(1, text) for text in texts))
    assert decode_reply(encode_reply(events)) == events


@given(st.lists(st.binary(max_size=30) | st.just(b"\n"), max_size=12))
def test_lines_survive_any_split_and_an_overlong_one_comes_out_once(pieces):
    reader = LineReader(20)
    *whole, _ = b"".join(pieces).split(b"\n")
    expected = [None if len(line) > 20 else line for line in whole if len(line) > 20 or line.strip()]
    assert [line for piece in pieces for line in reader.feed(piece)] == expected


@given(
    st.sampled_from([LOG_OF_2022, LOG_OF_2025, encode_request(Keys()), encode_reply(Configuration())]),
    st.integers(0, 110),
    st.integers(0, 20),
    st.sampled_from([b"", b",", b" ", b"9" * 30, b"-1", b"="]) | st.binary(max_size=3),
)
def test_a_damaged_line_raises_nothing_but_bad_value(line, start, length, damage):
    damaged = line[:start] + damage + line[start + length :]
    for decode, encode in ((decode_request, encode_request), (decode_reply, encode_reply)):
        with suppress(BadValue):
            value = decode(damaged)
            assert encode(value).split()[0] == damaged.split()[0]


def test_the_editions_allow_different_blocking_times():
    Configuration.factory(Edition.Y2008).check(Edition.Y2008)
    replace(Configuration.factory(Edition.Y2008), blocking_time=0).check(Edition.Y2008)
    with pytest.raises(BadValue, match="from 0 to 250"):
        replace(Configuration.factory(Edition.Y2008), blocking_time=251).check(Edition.Y2008)
    with pytest.raises(BadValue, match="from 30 to 300"):
        Configuration(blocking_time=29).check(Edition.Y2025)
