"""STUN, with the samples of RFC 5769, and the answer to a browser's offer."""

import hashlib
import hmac
import zlib
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols import stun, webrtc
from kopis.protocols.rtp import BadPacket

PASSWORD = "VOkJxbRl1RmTxUk/WvJxBt"
REQUEST = bytes.fromhex("""
    00010058 2112a442 b7e7a701bc34d686fa87dfae
    80220010 5354554e207465737420636c69656e74
    00240004 6e0001ff
    80290008 932ff9b151263b36
    00060009 6576746a3a68367659202020
    00080014 9aeaa70cbfd8cb56781ef2b5b2d3f249c1b571a2
    80280004 e57a3bcf
""")
OFFER = f"""v=0
o=- 1 2 IN IP4 127.0.0.1
s=-
t=0 0
a=group:BUNDLE v a
a=fingerprint:sha-256 {hashlib.sha256(b"browser").digest().hex(":")}
m=video 9 UDP/TLS/RTP/SAVPF 96 97
a=mid:v
a=ice-ufrag:other
m=audio 9 UDP/TLS/RTP/SAVPF 111 0 8
a=mid:a
a=ice-ufrag:h6vY
a=setup:actpass
a=recvonly
a=rtcp-mux
""".replace("\n", "\r\n")
OWN = webrtc.Answerer("192.0.2.5", 4000, "evtj", PASSWORD, b"engine", ssrc=7)


def test_the_sample_request_is_read():
    assert stun.read_check(REQUEST, PASSWORD) == stun.Check(REQUEST[8:20], b"evtj:h6vY", nominates=False)


def test_a_request_with_another_password_is_refused():
    with pytest.raises(BadPacket, match="not signed"):
        stun.read_check(REQUEST, "another")


def test_a_nomination_after_the_signature_does_not_count():
    assert not stun.read_check(b"\x00\x01\x00\x5c" + REQUEST[4:] + b"\x00\x25\x00\x00", PASSWORD).nominates


@given(st.integers(0, len(REQUEST) - 9), st.integers(1, 255), st.booleans())
def test_a_request_that_is_changed_or_cut_is_refused(position, change, is_cut):
    rest = b"" if is_cut else bytes([REQUEST[position] ^ change]) + REQUEST[position + 1 :]
    with pytest.raises(BadPacket):
        stun.read_check(REQUEST[:position] + rest, PASSWORD)


@pytest.mark.parametrize(
    ("host", "mapped"),
    [
        ("192.0.2.1", "00200008 0001a147 e112a643"),
        ("2001:db8:1234:5678:11:2233:4455:6677", "00200014 0002a147 0113a9faa5d3f179bc25f4b5bed2b9d9"),
    ],
)
def test_the_response_has_the_sample_s_address_a_signature_and_a_checksum(host, mapped):
    response = stun.success(stun.read_check(REQUEST, PASSWORD), (host, 32853), PASSWORD)
    body = REQUEST[4:20] + bytes.fromhex(mapped)
    signature = hmac.digest(PASSWORD.encode(), bytes([1, 1, 0, len(body) + 8]) + body, "sha1")
    signed = bytes([1, 1, 0, len(body) + 16]) + body + b"\x00\x08\x00\x14" + signature
    assert response == signed + b"\x80\x28\x00\x04" + (zlib.crc32(signed) ^ int.from_bytes(b"STUN")).to_bytes(
        4
    )


def test_the_answer_takes_the_sound_in_pcma_and_turns_down_the_rest():
    offer = webrtc.read_offer(OFFER)
    assert (offer.ufrag, offer.names(b"browser"), offer.names(b"another")) == ("h6vY", True, False)
    session, video, audio = (set(part.split("\r\n")) for part in webrtc.answer(offer, OWN).split("\r\nm="))
    assert session >= {"a=ice-lite", "a=group:BUNDLE a"}
    assert video >= {"video 0 UDP/TLS/RTP/SAVPF 96", "a=mid:v"}
    assert audio >= {"audio 4000 UDP/TLS/RTP/SAVPF 8", "a=mid:a", "a=sendonly", "a=setup:passive"}
    assert "a=candidate:1 1 udp 2130706431 192.0.2.5 4000 typ host" in audio


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" 0 8", " 0"),
        ("audio 9", "audio 0"),
        ("UDP/TLS/RTP/SAVPF 111", "RTP/AVP 111"),
        ("sha-256", "md5"),
        ("a=ice-ufrag:h6vY", ""),
        ("a=rtcp-mux", ""),
        ("actpass", "passive"),
        ("m=video 9", "m=video"),
    ],
)
def test_an_offer_that_no_call_can_be_made_of_is_refused(old, new):
    with pytest.raises(webrtc.BadOffer):
        webrtc.read_offer(OFFER.replace(old, new))


@given(st.integers(0, len(OFFER)), st.integers(0, 20), st.text(max_size=10))
def test_a_damaged_offer_is_refused_or_has_a_sound_answer(position, length, text):
    with suppress(webrtc.BadOffer):
        answer = webrtc.answer(webrtc.read_offer(OFFER[:position] + text + OFFER[position + length :]), OWN)
        assert all(line[1] == "=" and line.isascii() for line in answer.splitlines())
        assert answer.count("a=candidate") == 1
