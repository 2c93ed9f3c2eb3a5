"""Kopis's own parsers, each as a function of bytes that may raise nothing but a `KopisError`."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import parse_qsl

from kopis.errors import KopisError
from kopis.geo import coordinates
from kopis.protocols import aml, cap, ddts, dmr, ecall, mlp, pocsag, rtp, rtt, sip, smpp, sms, stun, webrtc
from kopis.protocols.ars import logbook
from kopis.protocols.jsvv import ReplyParser, RequestParser, layer1, words
from kopis.protocols.jsvv.layer2 import from_centre, from_controller, sealing
from kopis.protocols.jsvv.service import replies, requests
from kopis.protocols.sip import chat, emergency, framing, pidf, sdp
from kopis.protocols.sms import tpdu
from kopis.tables import Column, Date, Integer, Number, Table, Text
from tests.support import pdus, sip_texts
from tests.support.outside import ROOT

_EXAMPLES = ROOT / "docs" / "examples"
_BURST_BYTES = 33
_TABLE = Table(
    Column("name", "název", Text(20), required=True),
    Column("count", "počet", Integer(0, 1000)),
    Column("height", "výška", Number(0, 100, unit="m")),
    Column("day", "den", Date()),
)
_SDP = sdp.offer(("192.0.2.1", 4000), 1, 1, ("192.0.2.1", 4002))
_PIDF = b"""<presence xmlns="urn:ietf:params:xml:ns:pidf"><tuple><status><geopriv><location-info>
<Circle srsName="urn:ogc:def:crs:EPSG::4326"><pos>49.4 15.6</pos><radius>30</radius></Circle>
</location-info></geopriv></status><timestamp>2026-05-04T00:00:00Z</timestamp></tuple></presence>"""
_MLP = b"""<svc_result><eme_lia><eme_pos><msid>420601000001</msid><pd>
<time utc_off="+0100">20261221103015</time><shape><CircularArea><coord><X>49 10 00N</X><Y>15 20 00E</Y>
</coord><radius>550</radius></CircularArea></shape></pd></eme_pos></eme_lia></svc_result>"""


class Parser(NamedTuple):
    read: Callable[[bytes], object]
    seeds: tuple[bytes, ...] = ()

    def survive(self, data):
        with suppress(KopisError):
            self.read(data)


def _text(data):
    return data.decode(errors="replace")


def _short_message(body):
    message = smpp.ShortMessage.read(body)
    for alphabet in sms.DefaultAlphabet:
        sms.join([sms.read_part(message, alphabet)])
    smpp.Receipt.read(message)


def _sip(data):
    if isinstance(message := sip.read(data), sip.Request):
        emergency.read(message)
        chat.read(message)
        sdp.session_in(message)


def _page(data):
    page = pocsag.Page(1000, pocsag.Function.A, bytes(byte & 0x7F for byte in data).decode())
    return layer1.read_page(page) or layer1.read_list_page(page)


def _layer2(data):
    """As it is once a message has been opened, which a fuzzer can't do without the keys."""
    for side in (from_centre, from_controller):
        with suppress(*sealing._UNREADABLE):
            side.read(int.from_bytes(data[:1]), data[1:])


def _serial_line(data):
    for parser in (RequestParser(), ReplyParser()):
        for item in parser.feed(data) + parser.flush():
            words.describe(item)


def _bursts(data):
    decoder = dmr.Decoder()
    for end in range(_BURST_BYTES, len(data) + 1, _BURST_BYTES):
        decoder.feed(data[end - _BURST_BYTES : end])


PARSERS = {
    "smpp-stream": Parser(
        lambda data: list(smpp.Framer().feed(data)), (pdus.frame(5, 1, pdus.deliver("a")),)
    ),
    "smpp-message": Parser(_short_message, (pdus.deliver("Hoří"), pdus.part("a", 1, 2), pdus.receipt("1"))),
    "modem-pdu": Parser(tpdu.read, (bytes.fromhex("00040C9124601000101000006221129003514002E834"),)),
    "aml-text": Parser(
        lambda data: aml.read_text(_text(data)),
        (
            b'A"ML=1;lt=+50.02810;lg=+015.20060;rd=12;top=20261221093015;lc=68;pm=G;ml=102',
            b'A"ML=2;en=112;et=1797845410;lo=50.02810,15.20060,12.4;lt=5;lc=68;lz=265.0,4.5;ls=F;lg=cs-CZ',
        ),
    ),
    "aml-data": Parser(aml.read_data, (pdus.packed(b'A"ML=1;lt=+50.02810;lg=+015.20060;rd=12'),)),
    "aml-form": Parser(
        lambda data: aml.read_form(dict(parse_qsl(_text(data)))),
        (b"location_latitude=50.1&location_longitude=15.2&location_time=1797845410000&location_accuracy=9",),
    ),
    "mlp": Parser(lambda data: mlp.read_answer(data, pdus.PHONE), (_MLP,)),
    "ecall": Parser(ecall.read, (b"\3\x24" + bytes(36),)),
    "cap": Parser(cap.read, ((_EXAMPLES / "cap-alert.xml").read_bytes(),)),
    "cap-feed": Parser(cap.links_in, (b'<feed><entry><link href="http://feed.example/1"/></entry></feed>',)),
    "railway": Parser(ddts.read, tuple(path.read_bytes() for path in _EXAMPLES.glob("railway-alarm.*"))),
    "sip": Parser(_sip, (bytes(sip_texts.message(content=sip.content_of(_SDP))),)),
    "sip-stream": Parser(lambda data: list(framing.Framer().feed(data)), (bytes(sip_texts.message()),)),
    "sdp": Parser(sdp.read, (_SDP.body,)),
    "pidf": Parser(pidf.read, (_PIDF,)),
    "webrtc-offer": Parser(lambda data: webrtc.read_offer(_text(data)), (_SDP.body,)),
    "rtp": Parser(rtp.parse, (b"\x80" + bytes(31),)),
    "real-time-text": Parser(lambda data: rtt.unpack_redundant(data, 98), (b"\xe2\0\0\1\x62ab",)),
    "stun": Parser(lambda data: stun.read_check(data, "a"), (bytes.fromhex("000100002112a442") + bytes(12),)),
    "jsvv-page": Parser(_page, (b"?22;44;1188BB99%63",)),
    "jsvv-layer2": Parser(_layer2),
    "jsvv-serial": Parser(_serial_line, (b"?\x0a\x00%",)),
    "jsvv-words": Parser(lambda data: words.read_order(_text(data)), (b"general-warning", b"stop")),
    "service-request": Parser(requests.decode_request, tuple(map(requests.encode_request, requests.Ask))),
    "service-reply": Parser(replies.decode_reply),
    "dmr": Parser(_bursts, (b"".join(dmr.encode(dmr.ShortData(1, 2, True, b"a"))),)),
    "radio-log": Parser(logbook.verify, (b'{"entries": []}',)),
    "position": Parser(lambda data: coordinates.read_position(_text(data)), ("49°11'3\"N 15°27'E".encode(),)),
    "table": Parser(
        lambda data: list(_TABLE.read(data)), (b"name;count;height;day\na;1 000;2,5 m;1.2.2026",)
    ),
}
