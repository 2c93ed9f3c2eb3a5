"""Positions, a vehicle's data, text, and what must not get in. They all share one running centre."""

import shutil
import socket
from contextlib import closing

import pytest

from tests.support.centre import Centre
from tests.support.commands import wait_until
from tests.support.messengers import Gateway
from tests.support.msd import msd
from tests.support.telephone import AMBULANCE, Telephone
from tests.support.trunk import POSITION, TELC, Trunk, multipart, position

JIHLAVA = (49.3961, 15.5912)
MSD_TYPE = b"application/EmergencyCallData.eCall.MSD"
WITH_MSD = "Call-Info: <cid:msd@x>;purpose=EmergencyCallData.eCall.MSD"


@pytest.fixture(scope="module")
def server():
    with Gateway() as running:
        yield running


@pytest.fixture(scope="module")
def own(prepared_data, tmp_path_factory, server):
    folder = tmp_path_factory.mktemp("centre")
    more = f'location_servers = ["{server.url}/held"]\nmost_calls = 3'
    with closing(Telephone(lambda links: Centre(folder, prepared_data, links), more)) as made:
        made.list_phone("Záchranka", AMBULANCE)
        yield made.start()
    assert "Traceback" not in made.node.output, made.node.output


@pytest.fixture(scope="module")
def desk(own):
    return own.desk()


@pytest.fixture
def answer(own, desk):
    """Takes that number's work, whatever else waits."""

    def take(number):
        own.trunk.called.clear()
        desk.take(f"//li[contains(., '{number}')]")

    return take


def work_of(own, number):
    return next((work for work in own.work() if work["number"] == number), {})


def test_a_position_is_fetched_only_from_a_configured_server(own, server):
    server.body = POSITION.format(*JIHLAVA).encode()
    call = own.trunk.call("+420601000011", headers=[f"Geolocation: <{server.url}/held/abc>"])
    wait_until(lambda: work_of(own, call.number).get("latitude") == JIHLAVA[0])
    assert work_of(own, call.number)["region"] == "CZ063"
    call.hang_up()
    faults = own.journal().count("telephone.bad_attachment")
    for path in ("/other", "/held/../other", "/heldx/a", "@127.0.0.1:1/held/a"):
        own.trunk.call("+420601000012", headers=[f"Geolocation: <{server.url}{path}>"]).hang_up()
    wait_until(lambda: own.journal().count("telephone.bad_attachment") == faults + 4)
    assert [request["path"] for request in server.requests] == ["/held/abc"]


def test_an_address_without_coordinates_is_looked_up(own):
    civic = (
        '<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><A3>Telč</A3></civicAddress>'
    )
    before, _, rest = POSITION.partition("<gs:Circle")
    document = before + civic + rest.partition("</gs:Circle>")[2]
    part = b"application/pidf+xml", b"where@x", document.encode()
    call = own.trunk.call("+420601000013", headers=["Geolocation: <cid:where@x>"], parts=[part])
    assert wait_until(lambda: work_of(own, call.number).get("latitude")) == pytest.approx(TELC[0], abs=0.02)
    call.hang_up()


@pytest.mark.parametrize("content", [b"", b"<presence>", b"\xff\x00" * 500], ids=["empty", "cut", "binary"])
def test_a_bad_attachment_refuses_no_call(own, content):
    headers = ["Geolocation: <cid:where@x>", WITH_MSD]
    parts = [(b"application/pidf+xml", b"where@x", content), (MSD_TYPE, b"msd@x", content)]
    call = own.trunk.call("+420601000014", uri="urn:service:sos.ecall.manual", headers=headers, parts=parts)
    assert call.answer.status == 200
    assert b'received="false"' in call.answer.body
    assert work_of(own, call.number)["kind"] == "call"
    call.hang_up()


def test_an_ecall_is_acknowledged_and_asked_again(own, desk, answer):
    def data(**fields):
        return MSD_TYPE, b"msd@x", msd(**fields)

    uri = "urn:service:sos.ecall.automatic"
    call = own.trunk.call("+420601000015", uri=uri, headers=[WITH_MSD], parts=[data()])
    assert b'<ack received="true" ref="msd@x"/>' in call.answer.body
    assert "purpose=EmergencyCallData.Control" in call.answer["Call-Info"]
    answer(call.number)
    assert "set off by a crash" in desk.page()
    desk.press("Ask the vehicle")
    [info] = wait_until(lambda: call.received("INFO"))
    assert info["Info-Package"] == "EmergencyCallData.eCall.MSD"
    assert b'action="send-data" datatype="eCall.MSD"' in info.body
    fresh = multipart(data(position=JIHLAVA))
    reply = call.request("INFO", WITH_MSD, "Info-Package: EmergencyCallData.eCall.MSD", content=fresh)
    assert (reply.status, reply.body) == (200, b"")
    assert "Jihlava" in desk.page()
    call.hang_up()


def test_a_test_call_is_answered_and_reaches_no_dispatcher(own):
    call = own.trunk.call("+420601000016", uri="urn:service:test.sos.ecall")
    wait_until(lambda: call.received("BYE"))
    assert not work_of(own, call.number)


def test_an_invite_without_an_offer_and_a_move_to_another_address(own, desk, answer):
    call = own.trunk.new_call("+420601000017", uri="tel:112")
    call.offer(content=("", b""))
    answer(call.number)
    desk.picked_up().hears_only(700)
    call.hears_only(1000)
    place, call.phone = call.answer.place_of("audio"), own.trunk.new_call(hertz=1600).phone
    assert call.offer(content=("application/sdp", call.description())).place_of("audio") == place
    desk.phone.hears_only(1600)
    call.hears_only(1000)
    call.hang_up()


def test_real_time_text_goes_letter_by_letter_both_ways(own, desk, answer):
    call = own.trunk.call("+420601000018", None, types=True)
    call.type("Hoři")
    answer(call.number)

    def bubbles():
        return desk.find("//ol[@id='messages']/li/p/text()", desk.address)

    wait_until(lambda: bubbles() == ["Hoři"])
    call.type("\bí byt\u2028Tel")
    wait_until(lambda: bubbles() == ["Tel", "Hoří byt"])
    [form] = desk.find("//form[@id='compose']", desk.address)
    for at, text in [(1, "Kdr"), (3, "Kde"), (2, "Kd")]:
        desk.client.post(form.get("data-types"), data={"text": text, "at": at}).raise_for_status()
    assert call.read("e") == "Kdr\be"
    desk.client.post(form.get("hx-post"), data={"text": "Kde jste?", "at": 4}).raise_for_status()
    assert call.read("\u2028") == " jste?\u2028"
    assert "can't be joined" in desk.call("Záchranka", "Conference", status=[409]).text
    call.hang_up()
    assert "The caller has typed: Tel" in desk.page()
    late = desk.client.post(form.get("hx-post"), data={"text": "Haló", "at": 5})
    assert "the caller has not read this" in late.text


def test_an_app_chats_in_the_same_chat(own, desk, answer):
    def write(number, kind, text="", *parts):
        app = own.trunk.new_call("+420601000019", None)
        headers = [
            "Call-Info: <urn:emergency:uid:callid:c1:app.example>;purpose=EmergencyCallData.CallId",
            f"Call-Info: <urn:emergency:uid:msgid:{number}:app.example>;purpose=EmergencyCallData.MsgId",
            f"Call-Info: <urn:emergency:uid:msgtype:{kind}:app.example>;purpose=EmergencyCallData.MsgType",
            *["Geolocation: <cid:where@x>"] * len(parts),
        ]
        content = multipart((b"text/plain", b"t@x", text.encode()), *parts)
        assert app.request("MESSAGE", *headers, content=content).status == 200

    def sent(kind):
        return [one for one in own.trunk.requests("MESSAGE") if f"msgtype:{kind}:" in one["Call-Info"]]

    own.node.api("PUT", "/parameters/desks.take_by_hand", json={"value": True}).raise_for_status()
    write(1, 257, "", position())
    assert wait_until(lambda: sent(257))[0]["Reply-To"] == f"<sip:112@127.0.0.1:{own.port}>"
    work = wait_until(lambda: work_of(own, "+420601000019"))
    assert (work["kind"], work["region"], work["latitude"]) == ("sms", "CZ063", TELC[0])
    write(2, 259, "Hoří kůlna")
    write(2, 259, "Hoří kůlna")
    write(3, 260, "", position(JIHLAVA))
    answer("+420601000019")
    assert desk.find("//ol[@id='messages']/li/p/text()", desk.address).count("Hoří kůlna") == 1
    assert "Jihlava" in desk.page()

    [send] = desk.find("//form[@id='compose']/@hx-post", desk.address)
    desk.client.post(send, data={"text": "Už jedeme"}).raise_for_status()
    wait_until(lambda: any("Už jedeme".encode() in one.body for one in sent(259)))
    wait_until(lambda: len(desk.find("//*[contains(@class, 'delivery delivered')]", desk.address)) == 2)
    own.trunk.message_status = 480
    desk.client.post(send, data={"text": "Jste tam?"}).raise_for_status()
    wait_until(lambda: "sms.reply_lost" in own.alarms())
    desk.press("End", desk.address)
    wait_until(lambda: sent(258))


def test_an_abuser_hears_the_announcement_and_a_blacklisted_one_reaches_nobody(own, desk, answer):
    call = own.trunk.call("+420601000020")
    answer(call.number)
    desk.press("Play the announcement")
    assert not desk.strip()
    wait_until(lambda: call.received("BYE"))
    assert 1000 not in call.phone.hears()
    desk.client.post(f"{desk.address}close/", data={"outcome": "malicious"}).raise_for_status()
    chief = own.desk("chief")
    fields = {"number": call.number, "channel": "call", "level": 2, "reason": "Zkouška"}
    assert chief.client.post("/blacklists/", data=fields).status_code < 400
    again = own.trunk.call(call.number)
    assert not work_of(own, call.number)
    wait_until(lambda: again.received("BYE"))
    assert any(again.phone.sound().strip(b"\x08\x00\xf8\xff")) or not shutil.which("espeak-ng")
    assert not work_of(own, call.number)


def test_a_call_that_cannot_be_given_sound_is_to_be_called_back(own):
    call = own.trunk.new_call("+420601000021")
    assert call.offer(content=("application/sdp", call.description().replace(b"8 101", b"97"))).status == 488
    wait_until(lambda: work_of(own, call.number).get("kind") == "call-back")
    calls = [own.trunk.call(f"+42060100003{serial}") for serial in range(4)]
    assert [call.answer.status for call in calls] == [200, 200, 200, 503]
    wait_until(lambda: work_of(own, calls[3].number).get("kind") == "call-back")
    assert "telephone.turned_away" in own.alarms()
    for call in calls[:3]:
        call.hang_up()


def test_what_is_not_a_trunks_call_is_refused(own):
    with closing(Trunk(own.port, "127.0.0.2")) as stranger:
        assert stranger.call("+420601000040").answer.status == 403
    assert own.trunk.call("+420601000040", uri="mailto:a@b.example").answer.status == 416
    with socket.create_connection(("127.0.0.1", own.port), 60) as connection:
        head = "INVITE sip:112@a SIP/2.0\r\nVia: SIP/2.0/TCP a;branch=z9hG4bK1\r\nFrom: <sip:a@b>;tag=1\r\n"
        head += "To: <sip:112@a>\r\nCall-ID: a\r\nCSeq: 1 INVITE\r\nContent-Length: 70000\r\n\r\n"
        connection.sendall(head.encode())
        assert connection.recv(100).startswith(b"SIP/2.0 513")
    call = own.trunk.call("+420601000041")
    real, call.other = call.other, "<urn:service:sos>;tag=guessed"
    call.request("BYE")
    assert work_of(own, call.number)["kind"] == "call"
    call.other = real
    assert call.request("REFER", "Refer-To: <sip:906000000@127.0.0.1>").status == 405
    call.hang_up()
    assert not work_of(own, "+420601000040")
