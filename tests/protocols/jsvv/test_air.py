"""Our own air protocol, against the bytes of docs/air-protocol.md and against OpenSSL."""

import hmac
import subprocess
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols.jsvv import (
    PRESETS,
    STOP,
    AddressType,
    NotEncodable,
    Order,
    Signal,
    SpeakersQuery,
    layer2,
)
from kopis.protocols.jsvv.layer1 import PagedOrder, page_for, read_page
from kopis.protocols.jsvv.layer2 import FromCentre, FromController, Recipients, from_centre, from_controller
from kopis.protocols.jsvv.service import KeyPair, KeySet, Layer1Blocking, Reports
from kopis.protocols.pocsag import Function, Page
from tests.support.jsvv import orders
from tests.support.outside import program

KEYS = KeyPair(bytes(range(32)), bytes(range(32, 64)))
FLOOD = PRESETS["flood-wave"].order
ORDER = FromCentre(1000, 1_750_000_000, Recipients.individual(1201), FLOOD, centre=7, operator=20)
ANSWER = FromController(55, 1_750_000_001, 1201, 1000, layer2.Result.PASSED)
PLAIN = {
    ORDER: "000003e8 00000000684ee180 07 0014 01 11 04b1 010a0e0b",
    ANSWER: "00000037 00000000684ee181 04b1 80 000003e8 06",
}


@pytest.mark.parametrize(
    ("order", "function", "text"),
    [
        (Order.activation(Signal.GENERAL_WARNING), Function.A, "07"),
        (Order.activation(Signal.TEST_TONE), Function.B, "07"),
        (Order.activation(Signal.FIRE_ALARM), Function.D, "07"),
        (FLOOD, Function.A, "?22;44;1188CC99%07"),
        (STOP, Function.C, "?44%07"),
    ],
)
def test_a_page_carries_the_function_the_frame_and_the_network(order, function, text):
    assert page_for(order, 1_200_001, 7) == Page(1_200_001, function, text)
    assert read_page(Page(1_200_001, function, text)) == PagedOrder(order, 7)


def test_a_page_that_fades_out_is_no_order():
    page = page_for(FLOOD, 1_200_001, 63)
    assert {
        read_page(Page(page.address, page.function, page.text[:end])) for end in range(len(page.text))
    } == {None}


@pytest.mark.parametrize(
    ("message", "head", "key"),
    [(ORDER, "103f", KEYS.from_centre), (ANSWER, "113f", KEYS.to_centre)],
    ids=["order", "answer"],
)
def test_openssl_makes_the_same_bytes_and_the_manual_prints_them(message, head, key):
    call = [program("openssl"), "enc", "-aes-256-cbc", "-K", key.hex(), "-iv", "00" * 16]
    ciphertext = subprocess.run(
        call, input=bytes.fromhex(PLAIN[message]), capture_output=True, check=True
    ).stdout
    sealed = bytes.fromhex(head) + ciphertext
    mac = hmac.digest(hmac.digest(key, b"Kopis layer 2 MAC", "sha256"), sealed, "sha256")[:16]
    assert layer2.seal(message, 63, KEYS) == sealed + mac
    manual = (Path(__file__).parents[3] / "docs/air-protocol.md").read_text(encoding="utf-8")
    assert [part for part in (PLAIN[message], ciphertext.hex(), mac.hex()) if part not in manual] == []


@pytest.mark.parametrize(
    ("body", "written"),
    [
        (STOP, "03"),
        (SpeakersQuery(11, 20), "0b 000b 0014"),
        (layer2.Query.SERVICE, "13"),
        (layer2.LogQuery(10, 5), "14 0a 05"),
        (layer2.ProgressQuery(FLOOD), "15 01 010a0e0b"),
        (layer2.Instruction.HEARTBEAT, "20"),
        (layer2.Acknowledgement(55), "23 00000037"),
        (layer2.Reporting(Reports.ALL, 3, 10), "30 07bf 03 000a"),
        (layer2.GroupAddress(AddressType.GROUP_B, 258, 16), "31 05 0102 10"),
        (layer2.ServiceSettings(Layer1Blocking.ALWAYS, 180, 9), "32 01 00b4 09"),
        (layer2.Outputs(6, 4), "33 06 04"),
        (layer2.Scanning(True), "34 01"),
        (layer2.SwitchKeys(KeySet.BACKUP), "35 01"),
        (layer2.NewPrimaryKeys(KEYS), "36" + bytes(range(64)).hex()),
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_bytes_of_each_message_from_the_centre(body, written):
    kind, *data = bytes.fromhex(written)
    assert from_centre.write(body) == (kind, bytes(data))
    assert from_centre.read(kind, bytes(data)) == body


@given(orders, st.integers(0, 2**32 - 1), st.lists(st.integers(1, 65534), min_size=1, max_size=5))
def test_any_order_comes_back_as_it_was_sealed(order, counter, addresses):
    message = FromCentre(counter, 1, Recipients(AddressType.GROUP_A, tuple(addresses)), order)
    assert layer2.open_from_centre(layer2.seal(message, 63, KEYS), 63, KEYS) == message


def test_every_changed_bit_and_every_cut_is_rejected():
    data = layer2.seal(ORDER, 63, KEYS)
    flipped = [(int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)) for bit in range(8 * len(data))]
    for wrong in [*flipped, *(data[:end] for end in range(len(data))), data + bytes(16)]:
        with pytest.raises(layer2.Rejected):
            layer2.open_from_centre(wrong, 63, KEYS)


def test_a_message_works_in_no_other_network_or_direction():
    one_key = KeyPair(KEYS.from_centre, KEYS.from_centre)
    data = layer2.seal(ORDER, 63, one_key)
    with pytest.raises(layer2.Forged):
        layer2.open_from_centre(data[:1] + b"\x40" + data[2:], 64, one_key)
    with pytest.raises(layer2.Forged):
        layer2.open_from_controller(b"\x11" + data[1:], 63, one_key)


def test_the_factory_keys_never_work(monkeypatch):
    with pytest.raises(NotEncodable):
        layer2.seal(ORDER, 63, KeyPair())
    with monkeypatch.context() as careless:
        careless.setattr(KeyPair, "usable", True)
        data = layer2.seal(ORDER, 63, KeyPair())
    with pytest.raises(layer2.Forged):
        layer2.open_from_centre(data, 63, KeyPair())


@given(st.sampled_from([*range(0x37), *range(0x80, 0x91)]), st.binary(max_size=75) | st.binary(max_size=5))
def test_an_authentic_message_of_any_content_is_read_or_called_unreadable(kind, data):
    with pytest.MonkeyPatch.context() as patch:
        for module in (from_centre, from_controller):
            patch.setattr(module, "write", lambda _: (kind, data))
        down, up = layer2.seal(ORDER, 63, KEYS), layer2.seal(ANSWER, 63, KEYS)
    assert layer2.open_from_centre(down, 63, KEYS).counter == ORDER.counter
    assert layer2.open_from_controller(up, 63, KEYS).reference == ANSWER.reference


@pytest.mark.parametrize(
    ("counter", "last", "lost"),
    [
        (5, None, 0),
        (6, 5, 0),
        (9, 5, 3),
        (5, 5, None),
        (4, 5, None),
        (1, 2**32 - 1, 1),
        (2**32 - 1, 1, None),
        (10**6, 5, 0),
    ],
)
def test_counters_wrap(counter, last, lost):
    assert layer2.lost_before(counter, last) == lost
