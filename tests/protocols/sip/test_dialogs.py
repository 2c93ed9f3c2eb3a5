"""Dialogs, responses and digests."""

import json

import pytest

from kopis.protocols import sip
from kopis.protocols.sip import Dialog, digest
from kopis.protocols.sip.dialogs import ack_of
from kopis.protocols.sip.responses import marked_with_source, refusal_of, response_to
from tests.support.sip_texts import message

ROUTES = "<sip:near.example;lr>, <sip:far.example;lr>"
INVITE = message(Contact="<sip:phone@192.0.2.1>", Record_Route=ROUTES, CSeq="7 INVITE")


def test_the_callee_sends_along_the_recorded_route():
    dialog, _ = Dialog.answering(INVITE, "ours").request("INFO")
    dialog, bye = Dialog.from_json(json.loads(json.dumps(dialog.to_json()))).request("BYE")
    assert (bye.uri, ", ".join(bye.all("Route"))) == ("sip:phone@192.0.2.1", ROUTES)
    assert (bye.from_tag, bye.to_tag, bye.header("CSeq")) == ("ours", "theirs", "2 BYE")
    assert (dialog.local_sequence, dialog.remote_sequence) == (2, 7)


def test_the_caller_reverses_the_route_and_acknowledges_with_the_same_number():
    response = response_to(INVITE, 200, tag="callee", contact="sip:centre@192.0.2.9")
    ack, (_, bye) = ack_of(INVITE, response), Dialog.calling(INVITE, response).request("BYE")
    assert (ack.sequence, bye.sequence) == (7, 8)
    assert ack.uri == bye.uri == "sip:centre@192.0.2.9"
    assert ack.all("Route") == bye.all("Route") == ["<sip:far.example;lr>", "<sip:near.example;lr>"]


def test_the_ack_of_a_reinvite_keeps_the_dialogs_route_and_the_proof():
    proof = sip.Content((("Proxy-Authorization", "Digest made-up"),))
    _, reinvite = Dialog.answering(INVITE, "ours").request("INVITE", proof)
    ack = ack_of(reinvite, response_to(reinvite, 200))
    assert (ack.uri, ", ".join(ack.all("Route")), ack.header("CSeq")) == (reinvite.uri, ROUTES, "1 ACK")
    assert ack.header("Proxy-Authorization") == "Digest made-up"


def test_a_strict_router_as_in_rfc_3261():
    routes = "<sip:proxy1>, <sip:proxy2>, <sip:proxy3;lr>, <sip:proxy4>"
    _, bye = Dialog.answering(message(Contact="sip:user@remoteua", Record_Route=routes), "t").request("BYE")
    assert bye.uri == "sip:proxy1"
    assert bye.all("Route") == ["<sip:proxy2>", "<sip:proxy3;lr>", "<sip:proxy4>", "<sip:user@remoteua>"]


@pytest.mark.parametrize(
    ("method", "sequence", "host", "kept"),
    [("UPDATE", 8, "new", 8), ("INFO", 8, "192.0.2.1", 8), ("UPDATE", 6, "192.0.2.1", 7)],
)
def test_only_a_later_refresh_moves_the_target(method, sequence, host, kept):
    request = message(method, CSeq=f"{sequence} {method}", Contact="<sip:phone@new>")
    dialog = Dialog.answering(INVITE, "ours").after(request)
    assert (dialog.remote_target, dialog.remote_sequence) == (f"sip:phone@{host}", kept)


def test_a_number_cannot_choose_its_host():
    assert sip.address_of("+420 1@x;y#\r\n", "a.example") == "sip:+420%201%40x%3By%23%0D%0A@a.example"
    assert sip.address_of("155", "2001:db8::1") == "sip:155@[2001:db8::1]"


@pytest.mark.parametrize(
    ("asked", "supported", "granted"),
    [
        ("1800", "100rel, timer", "1800;refresher=uac"),
        ("90;refresher=uac", "timer", "90;refresher=uac"),
        ("1800;refresher=uas", "timer", ""),
        ("1800", "", ""),
        ("soon", "timer", ""),
    ],
)
def test_a_session_timer_runs_only_if_the_caller_refreshes(asked, supported, granted):
    response = response_to(message(x=asked, k=supported), 200)
    assert (response.header("Session-Expires"), response.header("Require")) == (granted, granted and "timer")


def test_only_the_top_via_is_marked():
    request = message(Via="SIP/2.0/UDP 10.1.1.1:4540;rport;branch=z9hG4bK1, SIP/2.0/UDP b.example;rport")
    assert marked_with_source(request, "192.0.2.1", 9988).all("Via") == [
        "SIP/2.0/UDP 10.1.1.1:4540;branch=z9hG4bK1;received=192.0.2.1;rport=9988",
        "SIP/2.0/UDP b.example;rport",
    ]


def test_a_refusal_is_a_whole_response_but_never_answers_a_response():
    refusal = sip.read(bytes(refusal_of(bytes(INVITE), 403)))
    assert (refusal.via, refusal.call_id, refusal.sequence) == (INVITE.via, "call", 7)
    assert refusal.to_tag
    assert refusal_of(bytes(refusal), 400) is None


def challenged(*challenges):
    return digest.challenge_in(
        sip.Response(401, "", tuple(("WWW-Authenticate", each) for each in challenges))
    )


@pytest.mark.parametrize(
    ("algorithm", "expected"),
    [
        ("MD5", "8ca523f5e9506fed4657c9700eebdbec"),
        ("SHA-256", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"),
    ],
)
def test_the_digests_of_rfc_7616(algorithm, expected):
    challenge = challenged(
        'Basic realm="a"',
        'Digest realm="a", nonce="b", algorithm=AKAv1-MD5',
        f'Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm={algorithm},'
        ' nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="x;y"',
    )
    credentials = digest.Credentials("Mufasa", "Circle of Life")
    proof = challenge.proof(
        credentials, "GET", "/dir/index.html", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"
    )
    assert f'response="{expected}", opaque="x;y"' in proof
    assert "Circle" not in repr(credentials)


def test_the_digest_without_qop_of_rfc_2069():
    challenge = challenged('Digest realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093"')
    proof = challenge.proof(digest.Credentials("Mufasa", "CircleOfLife"), "GET", "/dir/index.html", "unused")
    assert 'response="1949323746fe6a43ef61f9606e7febea"' in proof  # as its erratum corrects it
    assert "cnonce" not in proof
