"""Every parser, on damaged and on outsized input."""

import json
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kopis.protocols import mlp, sip
from kopis.protocols.sip import chat, digest, emergency, pidf, sdp, vehicle
from kopis.protocols.sip.responses import marked_with_source, refusal_of, response_to
from tests.support.sip_texts import message

SOUND = sdp.offer(("192.0.2.1", 4000), 1, 1, ("192.0.2.1", 4002))
POSITION = pidf.part_of(mlp.circle(mlp.Point(49.4, 15.6), 30), datetime(2026, 5, 4, tzinfo=UTC))
HEADERS = {
    "Via": "SIP/2.0/UDP [2001:db8::1]:5060;rport;branch=z9hG4bK1",
    "Contact": '"Eva" <sip:eva@192.0.2.1:5060>',
    "Record-Route": "<sip:a.example>, <sip:b.example;lr>",
    "P-Asserted-Identity": "<tel:+420601000001>",
    "P-Access-Network-Info": "3GPP-GERAN;cgi-3gpp=2300100FF0102",
    "Call-Info": "<urn:emergency:uid:callid:1:a>, <urn:emergency:uid:msgtype:259:a>",
    "Session-Expires": "1800;refresher=uac",
    "WWW-Authenticate": 'Digest realm="a", nonce="b", qop="auth"',
}
RICH = message(content=vehicle.sending(b"\3\0\xff", SOUND, POSITION, sip.Part("text/plain", b"a")), **HEADERS)
SIGNS = [bytes([sign]) for sign in b'\0\r\n "\\<>,;:@%=-[9\xff'] + [
    b"%0A",
    b"%00",
    b"\xc2\x85",
    b"\r\n",
    b"1e999",
]


@st.composite
def damaged(draw, data):
    data, random = bytearray(data), draw(st.randoms(use_true_random=True))
    for _ in range(random.randint(1, 8)):
        start = random.randrange(len(data))
        data[start : start + random.choice([0, 1, 1, 9])] = random.choice([*SIGNS, b""])
    return bytes(data)


def serve(request):
    """All that a centre does with a request. None of it may raise, or give a database a zero byte."""
    caller, line = emergency.read(request), chat.read(request)
    dialog = sip.Dialog.answering(request, "ours").after(request)
    assert sip.read(bytes(dialog.request("BYE")[1])).method == "BYE"
    texts = [caller.number, caller.name, caller.service, caller.msd_id, *caller.references, *caller.faults]
    assert "\\u0000" not in json.dumps([texts, dialog.to_json(), line and line.text]).replace("\\\\", "")
    content = vehicle.acknowledging(SOUND, caller.msd_id, True)
    assert vehicle.is_acknowledged(content)
    bytes(response_to(marked_with_source(request, "192.0.2.2", 9), 200, content, tag="ours"))
    if line:
        chat.write(line, "centre.example", chat.reply_address(request))
    if challenge := digest.challenge_in(sip.Response(401, "", request.headers)):
        digest.authorized(request, challenge, digest.Credentials("a", "b"), "c")
    with suppress(sip.BadMessage):
        sdp.session_in(request)


@settings(max_examples=400)
@given(damaged(bytes(replace(RICH, body=b""))) | st.binary())
@example(bytes(replace(RICH, body=b"")).replace(b"Contact: ", b"Contact: <sip:a@b\xff>\r\nX: "))
def test_damaged_headers(data):
    if refusal := refusal_of(data, 400):
        bytes(refusal)
    try:
        request = sip.read(data)
    except sip.BadMessage:
        return
    serve(replace(request, body=RICH.body))


@settings(max_examples=200)
@given(damaged(RICH.body) | st.binary())
def test_a_damaged_body_never_hides_the_caller(body):
    serve(request := replace(RICH, body=body))
    assert emergency.read(request).number == "+420601000001"


@settings(max_examples=300)
@given(damaged(SOUND.body) | st.binary())
def test_a_description_that_can_be_read_can_be_answered(body):
    try:
        offer = sdp.read(body)
    except sip.BadMessage:
        return
    answer = sdp.read(sdp.answer(offer, ("192.0.2.9", 2), ("192.0.2.9", 4), 1, 1).body)
    assert [media.kind for media in answer.media] == [media.kind for media in offer.media]
    assert (bool(answer.audio), bool(answer.text)) == (bool(offer.audio), bool(offer.text))


@settings(max_examples=300)
@given(damaged(POSITION.body) | st.binary())
def test_a_position_is_on_the_earth_or_refused(body):
    with suppress(sip.BadMessage):
        assert all(abs(each.area.centre.latitude) <= 90 for each in pidf.read(body))


@pytest.mark.timeout(120)
@pytest.mark.parametrize("sign", ['"', '\\"', "<", " ", "0", "%", "a:"])
def test_no_parser_takes_quadratic_time(sign):
    """Past the limit of a message, so that a quadratic one would take hours and not milliseconds."""
    filler = sign * 200_000
    for name in ("From", "Via", "Call-Info", "Session-Expires"):
        request = replace(RICH, headers=((name, filler + "x"), *RICH.headers))
        assert emergency.read(request).msd
        response_to(marked_with_source(request, "192.0.2.2", 9), 200, tag="ours")
    for start in ("", "\n", "\n--", "\nl:", "\na=rtpmap:"):
        body = (start + sign).encode() * 50_000
        sip.messages.read_headers(body)
        assert sip.parts_of(replace(RICH, body=body))
        assert sdp.read(b"v=0\nm=audio 2 RTP/AVP 8\n" + body).media
