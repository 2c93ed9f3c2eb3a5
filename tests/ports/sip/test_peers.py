"""Whole calls with other people's SIP: SIPp, baresip and Kamailio. And TLS, between two of our own."""

import asyncio
import socket
import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from kopis.ports.sip import Credentials, Hop, keep_registered
from kopis.protocols import sip
from tests.support.sip_peers import baresip, free_ports, kamailio, sipp
from tests.support.sip_wire import HOST, OFFER, STRANGER, Node, request_to, until

both_transports = pytest.mark.parametrize("transport", ["udp", "tcp"])

MSD = bytes.fromhex("0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010")
ECALL = r"""<?xml version="1.0"?>
<scenario name="An eCall that the centre ends">
<send retrans="500"><![CDATA[
INVITE urn:service:sos.ecall.automatic SIP/2.0
Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
From: <sip:+420601000003@operator.example>;tag=car
To: urn:service:sos.ecall.automatic
Call-ID: [call_id]
CSeq: 1 INVITE
Contact: <sip:car@[local_ip]:[local_port];transport=[transport]>
Call-Info: <cid:1@car.example>;purpose=EmergencyCallData.eCall.MSD
Content-Type: multipart/mixed; boundary=b
Content-Length: [len]

--b
Content-Type: application/sdp

v=0
o=- 1 1 IN IP4 [local_ip]
s=-
c=IN IP4 [media_ip]
t=0 0
m=audio [media_port] RTP/AVP 8

--b
Content-Type: application/EmergencyCallData.eCall.MSD
Content-ID: <1@car.example>

[file name="msd.bin"]
--b--
]]></send>
<recv response="100" optional="true"/>
<recv response="200"><action>
<ereg regexp="ack received=.true. ref=.1@car.example" search_in="body" check_it="true" assign_to="x"/>
<ereg regexp="eCall.MSD" search_in="hdr" header="Recv-Info:" check_it="true" assign_to="x"/>
</action></recv>
<send><![CDATA[
ACK sip:kopis@[remote_ip]:[remote_port] SIP/2.0
Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
[last_From:]
[last_To:]
Call-ID: [call_id]
CSeq: 1 ACK
Content-Length: 0
]]></send>
<recv request="BYE"/>
<send><![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_From:]
[last_To:]
[last_Call-ID:]
[last_CSeq:]
Content-Length: 0
]]></send>
</scenario>
"""


@pytest.fixture
def rtp():
    """Where a peer may send its sound."""
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        sock.bind((HOST, free_ports(2)))  # RTCP goes to the next
        sock.setblocking(False)
        yield sock


def answer_to(incoming, rtp):
    return sip.sdp.answer(sip.sdp.session_in(incoming.request), rtp.getsockname(), None, 1, 1)


async def hang_up(node, dialog, hop):
    return (await node.ask(dialog.request("BYE")[1], hop)).response.status


@both_transports
async def test_sipp_makes_a_hundred_calls_at_once(tmp_path, transport, rtp):
    acks = []

    async def answer(incoming):
        if incoming.request.method == "INVITE":
            incoming.respond(200, sip.content_of(answer_to(incoming, rtp)))
            acks.append(await incoming.acknowledgement())
        else:
            incoming.respond(200)

    async with Node(answer) as node:
        options = ("-r", 500, "-l", 100, "-d", 300)
        with sipp(tmp_path, "uac", *options, to=node.port, transport=transport, calls=100) as caller:
            await asyncio.to_thread(caller.finish)
    assert len({ack.call_id for ack in acks}) == 100
    assert not node.refused


@both_transports
async def test_sipp_makes_an_ecall_that_a_stored_dialog_ends(tmp_path, transport, node, rtp):
    (tmp_path / "msd.bin").write_bytes(msd := MSD.replace(b"\0", b"\xff"))  # SIPp stops at a zero byte
    with sipp(tmp_path, ECALL, to=node.port, transport=transport) as car:
        incoming = await node.next()
        caller = sip.emergency.read(incoming.request)
        assert (caller.number, caller.is_ecall, caller.msd) == ("+420601000003", True, msd)
        stored = sip.Dialog.answering(incoming.request, "centre").to_json()
        incoming.respond(
            200, sip.vehicle.acknowledging(answer_to(incoming, rtp), caller.msd_id, True), tag="centre"
        )
        assert await incoming.acknowledgement()
        assert await hang_up(node, sip.Dialog.from_json(stored), incoming.hop) == 200
        await asyncio.to_thread(car.finish)


@both_transports
async def test_sipp_is_called(tmp_path, transport, node):
    with sipp(tmp_path, "uas", transport=transport) as callee:
        hop = Hop(transport, HOST, callee.port)
        outcome = await node.ask(request_to(f"sip:155@{HOST}"), hop)
        assert sip.sdp.session_in(outcome.response).audio.codec.name == "PCMU"
        assert await hang_up(node, sip.Dialog.calling(outcome.request, outcome.response), hop) == 200


@both_transports
async def test_baresip_is_called_sends_its_tone_and_a_digit_and_hangs_up(tmp_path, transport, node, rtp):
    loop = asyncio.get_running_loop()
    with baresip(tmp_path, hertz=700) as phone:
        offer = sip.content_of(sip.sdp.offer(rtp.getsockname(), 1, 1, text=(HOST, 9)))
        outcome = await node.ask(request_to(phone.uri, content=offer), Hop(transport, HOST, phone.port))
        session = sip.sdp.session_in(outcome.response)
        assert (session.audio.codec.name, session.audio.digits, session.text) == ("PCMA", 101, None)
        while not phone.hears(700):
            rtp.sendto(await loop.sock_recv(rtp, 2000), (HOST, session.audio.port))  # an echo
        assert not phone.hears(440)
        phone.press("2")
        while (packet := await loop.sock_recv(rtp, 2000))[1] & 0x7F != 101:
            continue
        assert packet[12] == 2
        phone.hang_up()
        bye = (await node.next()).request
        assert (bye.method, bye.from_tag) == ("BYE", outcome.response.to_tag)


async def test_baresip_stops_ringing_when_the_call_is_withdrawn(tmp_path, node):
    with baresip(tmp_path, answers=False) as phone:
        asking = asyncio.create_task(node.ask(request_to(phone.uri), Hop("udp", HOST, phone.port)))
        await until(lambda: phone.events("CALL_INCOMING"))
        asking.cancel()
        await until(lambda: phone.events("CALL_CLOSED"))


async def test_baresip_calls_holds_and_is_hung_up(tmp_path, node, rtp):
    with baresip(tmp_path, "601000004") as phone:
        phone.dial(f"sip:150@{HOST}:{node.port}")
        invite = await node.next()
        caller = sip.emergency.read(invite.request)
        assert (caller.number, caller.service) == ("601000004", "150")
        invite.respond(200, sip.content_of(answer_to(invite, rtp)), tag="centre")
        await asyncio.to_thread(phone.wait_for, "CALL_ESTABLISHED")
        phone.hold()
        holding = await node.next()
        assert sip.sdp.session_in(holding.request).is_holding
        holding.respond(200, sip.content_of(answer_to(holding, rtp)))
        assert await holding.acknowledgement()
        dialog = sip.Dialog.answering(invite.request, "centre").after(holding.request)
        assert await hang_up(node, dialog, invite.hop) == 200


async def first_report(node, hop, password):
    reports = []
    credentials = Credentials("950000112", password)
    address = f"sip:950000112@{HOST}"
    task = asyncio.create_task(
        keep_registered(node, hop, address, credentials, lambda *each: reports.append(each))
    )
    await until(lambda: reports)
    task.cancel()
    return reports[0]


@pytest.mark.parametrize(("transport", "algorithm"), [("udp", "MD5"), ("tcp", "SHA-256")])
async def test_kamailio_registers_us_and_relays_a_call_both_ways(tmp_path, node, transport, algorithm):
    with kamailio(tmp_path, "made-up", algorithm=algorithm, least_seconds=600) as port:
        hop = Hop(transport, HOST, port)
        assert await first_report(node, hop, "wrong") == (False, "401 Unauthorized")
        assert await first_report(node, hop, "made-up") == (True, "")
        async with Node() as caller:
            invite = request_to(f"sip:950000112@{HOST}")
            asking = asyncio.create_task(caller.ask(invite, hop, Credentials("950000112", "made-up")))
            (incoming := await node.next()).respond(200, OFFER, tag="centre")
            assert (await asking).request.sequence == 2
            assert await incoming.acknowledgement()
            assert incoming.hop == hop
            ending = asyncio.create_task(hang_up(node, sip.Dialog.answering(incoming.request, "centre"), hop))
            (await caller.next()).respond(200)
            assert await ending == 200


@pytest.fixture
def contexts(tmp_path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=centre.example")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address(HOST))]), critical=False)
        .sign(key, hashes.SHA256())
        .public_bytes(pem := serialization.Encoding.PEM)
    )
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "centre.pem").write_bytes(certificate + secret)
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(tmp_path / "centre.pem")
    return server, ssl.create_default_context(cadata=certificate.decode())


@pytest.fixture
async def secure(contexts):
    async with Node(tls_listen=(HOST, 0), server_context=contexts[0]) as node:
        yield node


async def test_a_call_over_tls_is_ended_over_the_same_connection(secure, contexts):
    async with Node(client_context=contexts[1]) as caller:
        asking = asyncio.create_task(caller.ask(request_to("urn:service:sos"), secure.hop("tls")))
        (incoming := await secure.next()).respond(200, OFFER, tag="centre")
        assert (await asking).response.contact == f"sip:kopis@{HOST}:{secure.tls_port};transport=tls"
        assert await incoming.acknowledgement()
        dialog = sip.Dialog.answering(incoming.request, "centre")
        ending = asyncio.create_task(hang_up(secure, dialog, incoming.hop))
        (bye := await caller.next()).respond(200)
        assert (await ending, bye.hop.transport) == (200, "tls")


async def test_an_unknown_certificate_is_a_503_that_says_so(secure, node):
    response = (await node.ask(request_to("urn:service:sos"), secure.hop("tls"))).response
    assert (response.status, response.reason[:23]) == (503, "Certificate not trusted")


async def test_a_stranger_gets_no_handshake(secure, contexts):
    async with Node(listen=(STRANGER, 0), client_context=contexts[1]) as stranger:
        assert (await stranger.ask(request_to("urn:service:sos"), secure.hop("tls"))).response.status == 503
    assert secure.refused == {"stranger": 1}
