from contextlib import suppress

import pytest
import smpp34
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import sms
from kopis.protocols.smpp import (
    Address,
    Bind,
    Command,
    Framer,
    Pdu,
    Receipt,
    ShortMessage,
    SmppError,
    source_digits,
    spellings,
)
from tests.support import pdus


def test_what_another_library_writes_is_read():
    payload = [smpp34.Tlv(smpp34.TLV_MESSAGE_PAYLOAD, b"x" * 300)]
    theirs = smpp34.DeliverSm(
        "420601000001",
        "112",
        service_type="CMT",
        source_addr_ton=1,
        source_addr_npi=1,
        data_coding=3,
        tlvs=payload,
    )
    (pdu,) = Framer().feed(theirs.encode())
    message = ShortMessage.read(pdu.body)
    assert (message.source, message.destination.digits) == (Address("420601000001", 1, 1), "112")
    assert (message.data, message.data_coding, source_digits(pdu.body)) == (b"x" * 300, 3, "420601000001")


def test_another_library_reads_what_is_written():
    ours = sms.write_part(sms.split("ж" * 71, 300)[1], "TCTV112", "+420601000001", wants_receipt=True)
    read = smpp34.decode(bytes(Pdu(Command.SUBMIT_SM, 9, bytes(ours))))
    assert (read.source_addr, read.source_addr_ton) == ("TCTV112", 5)
    assert (read.destination_addr, read.dest_addr_ton, read.dest_addr_npi) == ("420601000001", 1, 1)
    assert (read.esm_class, read.data_coding, read.registered_delivery) == (0x40, 8, 1)
    assert read.short_message == bytes([5, 0, 3, 44, 2, 2]) + b"\x04\x36" * 4


def test_a_bind_is_laid_out_as_the_standard_says_and_hides_its_password():
    bind = Bind("kopis", "secret")
    assert bytes(bind) == b"kopis\0secret\0\0\x34\0\0\0"
    assert "secret" not in repr(bind)


@given(st.lists(st.binary(max_size=40), max_size=6), st.integers(1, 50))
def test_a_stream_is_framed_however_it_is_cut(bodies, size):
    stream, framer = b"".join(pdus.frame(5, 1, body) for body in bodies), Framer()
    pieces = (stream[at : at + size] for at in range(0, len(stream), size))
    assert [pdu.body for piece in pieces for pdu in framer.feed(piece)] == bodies


@pytest.mark.parametrize("length", [0, 15, 70_001, 2**32 - 1])
def test_an_absurd_length_is_refused_at_once_and_after_what_came_before(length):
    frames = Framer().feed(pdus.frame(5, 1, b"ok") + length.to_bytes(4))
    assert next(frames).body == b"ok"
    with pytest.raises(SmppError):
        next(frames)


@given(
    st.binary(max_size=60)
    | st.builds(
        pdus.deliver,
        st.binary(max_size=40),
        coding=st.integers(0, 255),
        esm=st.sampled_from([0, 4, 0x40]),
        options=st.binary(max_size=12),
    ),
    st.sampled_from(sms.DefaultAlphabet),
)
def test_any_body_becomes_a_storable_text_or_a_clear_error(body, default):
    with suppress(SmppError):
        message = ShortMessage.read(body)
        text = sms.join([sms.read_part(message, default)]) + "".join(
            spellings(Receipt.read(message).message_id)
        )
        assert b"\0" not in text.encode()
