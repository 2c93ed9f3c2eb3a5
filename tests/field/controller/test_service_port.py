"""Annex N at a controller, with the lines written out, and the memory behind it."""

import base64
import random
import sqlite3
import subprocess
import sys
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.field.controller import Settings, Store, StoreError
from kopis.field.controller.host import Host
from kopis.protocols.jsvv import STOP, Edition, Layer, Order, Signal
from kopis.protocols.jsvv.service import Event, decode_reply
from tests.support.controller import EPOCH, KEYS, Site

NO_ADDRESSES = b"READ_ADR " + b",".join([b"0"] * 35) + b"\n"


def test_the_example_of_init_and_the_last_three_visits():
    site = Site()
    site.service(b"SET_ADR 12345" + b",0" * 34 + b"\nINIT OP2 1000\n")
    assert site.service(b"INIT OP1 2000\n") == b"INIT 12345 OK OP1,OP2,X 2000,1000,X\n"
    site.service(b"INIT OP3 3000\n" * 5)
    site.start()
    assert site.service(b"INIT OP4 4000\r\n") == b"INIT 12345 OK OP4,OP3,OP1 4000,3000,2000\n"


def test_a_setting_is_answered_with_its_crc_and_holds_at_once():
    site = Site()
    assert site.service(b"SET_CFG 1 5 30 1000000010000000 2 20 1 1 7\n") == b"CRC 5346\n"
    assert site.service(b"READ_CFG\n") == b"READ_CFG 1 5 30 1000000010000000 2 20 1 1 7\n"
    site.wait(5)
    assert site.written[-1] == (5, b"?%")


def test_layer_1_is_set_by_our_own_request():
    site = Site()
    assert site.service(b"KOPIS_SET_L1 7 1200001,0,0,0,0,0,0,8 0\n").startswith(b"CRC ")
    assert site.service(b"KOPIS_READ_L1\n") == b"KOPIS_READ_L1 7 1200001,0,0,0,0,0,0,8 0\n"
    site.page(STOP, network=7)
    assert site.orders == [(0, STOP)]


@pytest.mark.parametrize(
    "line",
    [
        b"SET_CFG 1 10 29 0000000000000000 3 10 2 1 1",
        b"SET_CFG 6 10 180 0000000000000000 3 10 2 1 1",
        b"SET_ADR 1,2,3",
        b"SET_ADR 65535" + b",0" * 34,
        b"SET_KEYS c2VjcmV0 c2VjcmV0 c2VjcmV0 c2VjcmV0",
        b"INIT " + b"x" * 21 + b" 1",
        b"\xff\x00",
        b"x" * 100_000 + b" FRESET",
    ],
    ids=lambda line: repr(line[:20]),
)
def test_a_wrong_or_overlong_line_is_refused_and_the_next_is_served(line):
    site = Site()
    before = site.controller.settings
    refusal, pong = site.service(line + b"\nPING\n").splitlines()
    assert (refusal.split()[0], pong) == (b"KOPIS_ERR", b"PING OK")
    assert b"c2VjcmV0" not in refusal
    assert site.controller.settings == before


WORDS = [
    b"INIT",
    b"SET_CFG",
    b"SET_ADR",
    b"SET_KEYS",
    b"KOPIS_SET_L1",
    b"KOPIS_SET_CLOCK",
    b"KOPIS_READ_EVENTS",
]


@given(
    st.sampled_from(WORDS),
    st.lists(st.integers(0, 2**70).map(b"%d".__mod__) | st.binary(max_size=6), max_size=9),
)
def test_every_line_gets_a_valid_reply(name, words):
    site = Site()
    replies = site.service(
        b" ".join([name, *words]) + b"\nREAD_DIAG\nKOPIS_READ_DETAILS\nKOPIS_READ_EVENTS 9\n"
    )
    assert len([decode_reply(reply) for reply in replies.splitlines()]) >= 4


@pytest.mark.parametrize(
    ("edition", "record"),
    [
        (Edition.Y2022, b"1,20,7,1750000000,1,3,0,0,0,11111100,1201,1"),
        (Edition.Y2025, b"1,20,7,2,1750000000,1,3,0,0,0,11111100,1201,1"),
    ],
)
def test_the_log_has_the_fields_of_its_edition_until_it_is_erased(edition, record):
    site = Site(edition=edition)
    site.tell(Order.activation(Signal.FIRE_ALARM))
    assert site.service(b"READ_LOG\n") == b"READ_LOG " + record + b"\n"
    assert site.service(b"LOGRESET\n") == b"LOGRESET OK\n"
    site.start()
    assert site.service(b"READ_LOG\n") == b"READ_LOG\n"


@pytest.mark.parametrize(
    ("edition", "mask"), [(Edition.Y2022, b"1111110111100000"), (Edition.Y2025, b"0" * 16)]
)
def test_freset_brings_back_the_factory_settings_and_its_keys_never_work(edition, mask):
    site = Site(edition=edition, protocol=Layer.FIRST)
    site.tell(STOP)
    assert site.service(b"FRESET\n") == b"FRESET OK\n"
    site.start()
    assert site.service(b"READ_CFG\n") == b"READ_CFG 0 10 180 " + mask + b" 3 10 2 1 1\n"
    assert site.service(b"READ_ADR\nREAD_LOG\n") == NO_ADDRESSES + b"READ_LOG\n"
    assert not site.controller.settings.keys.primary.usable


def test_the_logs_keep_their_last_250_and_10000_records():
    site = Site()
    for _ in range(255):
        site.wait(1)
        site.tell(STOP)
    for first in range(0, 10_000, 500):
        site.store.keep(Event(EPOCH, str(number)) for number in range(first, first + 500))
    site.start()
    records, events = site.controller.records, decode_reply(site.service(b"KOPIS_READ_EVENTS 10000\n")).events
    assert [(record.number, record.time - EPOCH) for record in records] == [(n, n + 5) for n in range(1, 251)]
    assert (len(events), events[0].text, events[-2].text) == (10_000, "1", "9999")


def test_keys_are_private_and_leave_no_trace_when_replaced(tmp_path):
    site = Site(folder=tmp_path / "data")
    old, new = base64.b64encode(KEYS.primary.from_centre), base64.b64encode(b"n" * 32)
    site.service(b"SET_KEYS " + b" ".join([new] * 4) + b"\n")
    files = list((tmp_path / "data").iterdir())
    assert {file.stat().st_mode & 0o077 for file in files} == {0}
    stored = b"".join(file.read_bytes() for file in files)
    assert (new in stored, old in stored) == (True, False)
    assert new[:8] not in site.service(b"KOPIS_READ_EVENTS 100\nKOPIS_READ_DETAILS\n")
    site.store.close()


def test_with_a_failing_memory_it_says_so_and_still_sounds():
    site = Site()
    site.store._database.execute("PRAGMA query_only=ON")
    site.tell(Order.activation(Signal.FIRE_ALARM))
    assert site.device.playing is Signal.FIRE_ALARM
    assert site.service(b"INIT OP1 1\n").split()[2] == b"ERR"
    assert site.service(b"SET_ADR 5" + b",0" * 34 + b"\n").startswith(b"KOPIS_ERR")
    site.store._database.execute("PRAGMA query_only=OFF")
    site.service(b"INIT OP1 2\n")
    site.start()
    assert (site.controller.settings.addresses.individual, len(site.controller.records)) == (5, 1)


WRITER = """
import sys
from pathlib import Path
from kopis.field.controller import Settings, Store
from kopis.protocols.jsvv.service import Addresses, Event, Visit
store = Store(Path(sys.argv[1]))
for step in range(store.load(Settings()).settings.addresses.individual + 1, 65000):
    assert store.keep([Settings(addresses=Addresses(step)), Event(step, "x" * 3000), Visit("OP", step)])
    print(step, flush=True)
"""


def test_killed_at_any_instant_it_keeps_every_confirmed_step_whole(tmp_path):
    chance = random.Random(4)
    for _ in range(6):
        with subprocess.Popen([sys.executable, "-c", WRITER, tmp_path], stdout=subprocess.PIPE) as writer:
            first = writer.stdout.readline()
            time.sleep(chance.uniform(0, 0.03))
            writer.kill()
            confirmed = int((first + writer.stdout.read()).split()[-1])
        store = Store(tmp_path)
        step = store.load(Settings()).settings.addresses.individual
        assert step - confirmed in (0, 1)
        assert (store.events(1)[0].time, store.visits()[0].time) == (step, step)
        store.close()


def test_a_write_torn_at_any_byte_leaves_the_step_before_it(tmp_path):
    store = Store(tmp_path / "whole")
    for step in range(4):
        store.keep([Event(step, "first"), Event(step, "second")])
    files = {file.name: file.read_bytes() for file in (tmp_path / "whole").iterdir()}
    store.close()
    journal, found = files.pop("controller.sqlite3-wal"), set()
    for cut in [*range(0, len(journal), 1777), len(journal)]:
        (torn := tmp_path / str(cut)).mkdir()
        for name, content in {
            **files,
            "controller.sqlite3-wal": journal[:cut].ljust(len(journal), b"\xff"),
        }.items():
            (torn / name).write_bytes(content)
        store = Store(torn)
        found.add(len(store.events()))
        store.close()
    assert found == {0, 2, 4, 6, 8}


def test_a_folder_that_is_in_use_damaged_or_newer_is_refused(tmp_path):
    store, file = Store(tmp_path), tmp_path / "controller.sqlite3"
    with pytest.raises(StoreError, match="Another controller"):
        Store(tmp_path)
    store.close()
    database = sqlite3.connect(file)
    database.execute("PRAGMA user_version=99")
    database.close()
    with pytest.raises(StoreError, match="newer Kopis"):
        Store(tmp_path)
    file.write_bytes(b"not a database" * 100)
    with pytest.raises(StoreError, match="damaged"):
        Store(tmp_path)


def test_the_host_reports_what_it_can_measure_and_guesses_nothing(tmp_path):
    bare = Host(tmp_path, humidity=tmp_path / "missing", sysfs=tmp_path).read()
    assert (bare.temperature, bare.humidity, bare.memory_id[:2], bare.power_ok) == (
        None,
        None,
        ("NA", "NA"),
        True,
    )
    (sensor := tmp_path / "class/hwmon/hwmon0").mkdir(parents=True)
    for name, text in {"in0_lcrit_alarm": "1", "temp1_input": "-25600", "low": "0", "high": "1"}.items():
        (sensor / name).write_text(text + "\n")
    inputs = (sensor / "low", sensor / "high")
    fitted = Host(tmp_path, sensor / "temp1_input", inputs=inputs, sysfs=tmp_path).read()
    assert (fitted.temperature, fitted.environment_ok, fitted.power_ok, fitted.inputs) == (
        -26,
        False,
        False,
        2,
    )
