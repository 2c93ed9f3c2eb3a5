import pytest

from kopis.protocols import sip
from kopis.protocols.sip import sdp
from kopis.protocols.streams import AudioStream, Codec, TextStream
from tests.support.sip_texts import message, wire

HERE = "192.0.2.9"


def session(streams, host="IP4 192.0.2.1"):
    return sdp.read(wire(f"v=0\no=- 1 1 IN {host}\ns=\nc=IN {host}\nt=0 0\n{streams}\n"))


def test_an_answer_keeps_the_order_and_takes_one_sound_and_one_text():
    offer = session("""m=video 5000 RTP/AVP 31 32
m=audio 5002 RTP/SAVP 8
m=audio 5004 RTP/AVP 97 0 8 96 110
a=rtpmap:97 AMR/8000
a=rtpmap:96 telephone-event/16000
a=rtpmap:110 Telephone-Event/8000
m=text 5006 RTP/AVP 112 111
c=IN IP4 192.0.2.2
a=rtpmap:111 T140/1000
a=rtpmap:112 red/1000
m=audio 5008 RTP/AVP 8""")
    assert offer.audio == AudioStream("192.0.2.1", 5004, Codec.PCMU, 110)
    assert offer.text == TextStream("192.0.2.2", 5006, 111, 112)
    assert sdp.answer(offer, (HERE, 6000), (HERE, 6002), 5, 6).body == wire("""v=0
o=- 5 6 IN IP4 192.0.2.9
s=-
c=IN IP4 192.0.2.9
t=0 0
m=video 0 RTP/AVP 31
m=audio 0 RTP/SAVP 8
m=audio 6000 RTP/AVP 0 110
a=rtpmap:0 PCMU/8000
a=rtpmap:110 telephone-event/8000
a=fmtp:110 0-15
a=ptime:20
a=sendrecv
m=text 6002 RTP/AVP 112 111
a=rtpmap:112 red/1000
a=rtpmap:111 t140/1000
a=fmtp:112 111/111/111
a=sendrecv
m=audio 0 RTP/AVP 8
""")


@pytest.mark.parametrize(
    ("streams", "is_holding", "answered"),
    [
        ("m=audio 5000 RTP/AVP 8\na=sendonly", True, "recvonly"),
        ("a=inactive\nm=audio 5000 RTP/AVP 8", True, "inactive"),
        ("a=inactive\nm=audio 5000 RTP/AVP 8\na=recvonly", False, "sendonly"),
        ("m=audio 5000 RTP/AVP 8\nc=IN IP4 0.0.0.0", True, "sendrecv"),
        ("m=text 5000 RTP/AVP 98\na=rtpmap:98 t140/1000\na=sendonly", True, "recvonly"),
    ],
)
def test_the_direction_is_mirrored(streams, is_holding, answered):
    offer = session(streams)
    assert offer.is_holding == is_holding
    assert sdp.answer(offer, (HERE, 6000), (HERE, 6002), 1, 1).body.endswith(wire(f"a={answered}\n"))


@pytest.mark.parametrize(
    ("stream", "host"),
    [
        ("0 RTP/AVP 8", "192.0.2.1"),
        ("2 RTP/AVP 18", "192.0.2.1"),
        ("2 RTP/AVP 8", "a.example"),
        ("2 RTP/AVP 8", "224.2.1.1"),
    ],
)
def test_a_stream_that_is_off_foreign_or_not_at_one_address_is_unusable(stream, host):
    assert session(f"m=audio {stream}", f"IP4 {host}").audio is None


@pytest.mark.parametrize("host", [HERE, "2001:db8::9"])
def test_our_offer_is_read(host):
    read = sdp.session_in(message(content=sip.content_of(sdp.offer((host, 6000), 1, 1, ("192.0.2.8", 6002)))))
    assert read.audio == AudioStream(host, 6000, Codec.PCMA, 101)
    assert read.text == TextStream("192.0.2.8", 6002, 98, 100)


def test_no_description_is_not_a_bad_one():
    assert sdp.session_in(message()) is None
    for body in (b"hello", b"v=0\r\nm=audio 70000 RTP/AVP 8"):
        with pytest.raises(sip.BadMessage):
            sdp.read(body)
