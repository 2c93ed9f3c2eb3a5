"""Calls through a running node, on each engine. Everybody sends a tone of their own."""

import hashlib
import io
import json
from contextlib import closing
from itertools import pairwise

import pytest
import soundfile

from tests.support import engines
from tests.support.commands import KOPIS, wait_until
from tests.support.rtp_phone import tones_in
from tests.support.sip_peers import baresip, sipp
from tests.support.telephone import AMBULANCE, Telephone, janus_table
from tests.support.trunk import TELC, position

CALLER, DESK1, DESK2, OUTSIDE = 700, 1000, 1300, 1600


@pytest.fixture(params=["embedded", "janus"])
def engine(request, tmp_path):
    if request.param == "embedded":
        yield ""
        return
    with engines.janus(tmp_path / "janus") as janus:
        yield janus_table(janus)


@pytest.fixture
def own(telephone, engine):
    return telephone(tables=engine)


def tones_recorded(response):
    samples, rate = soundfile.read(io.BytesIO(response.raise_for_status().content), dtype="int16")
    assert rate == 8000
    return tones_in(samples.tobytes(), share=0.01)


def test_a_call_from_the_queue_to_its_recording(own):
    desk = own.desk()
    call = own.trunk.call(headers=["Geolocation: <cid:where@x>"], parts=[position()])
    [work] = own.work()
    assert (work["kind"], work["number"], work["region"]) == ("call", "+420601000001", "CZ063")
    assert (work["latitude"], work["longitude"]) == TELC
    assert "Ringing: +420601000001 Telč" in wait_until(desk.strip)
    call.hears_the_centre()

    phone = desk.answer()
    call.hears_only(DESK1)
    phone.hears_only(CALLER)
    desk.press("Mute")
    call.hears_only()
    phone.hears_only(CALLER)
    desk.press("MUTED")
    call.hears_only(DESK1)
    desk.press("Hold")
    phone.hears_only()
    wait_until(lambda: DESK1 not in call.phone.hears())
    desk.press("Resume")
    call.hears_only(DESK1)
    desk.press("5")
    wait_until(lambda: call.phone.keys() == "5")
    [listen] = desk.find("//@data-listens", desk.address)
    assert {CALLER, DESK1} <= tones_recorded(desk.client.post(listen))

    desk.press("Hang up")
    wait_until(lambda: call.received("BYE") and phone.received("BYE"))
    own.wait_for_quiet()
    stored = desk.client.post(listen)
    assert {CALLER, DESK1} <= tones_recorded(stored)
    [(facts,)] = own.rows(
        "SELECT CAST(facts AS text) FROM core_journalentry WHERE kind = 'telephone.recorded'"
    )
    assert json.loads(facts)["digest"] == hashlib.sha256(stored.content).hexdigest()
    assert own.journal().count("telephone.listened") == 2
    assert not own.work()
    assert not own.alarms()


def test_consultation_conference_and_transfer(own):
    own.list_phone("Záchranka", AMBULANCE)
    own.trunk.answers[AMBULANCE] = OUTSIDE
    first, call = own.desk(), own.trunk.call()
    phone, second = first.answer(), own.desk("desk2")

    first.call("desk2", "Consultation")
    other = second.answer("//*[@id='invitation']")
    phone.hears_only(DESK2)
    other.hears_only(DESK1)
    assert not {DESK1, DESK2} & call.phone.hears()
    first.press("Conference")
    call.hears_only(DESK1, DESK2)
    other.hears_only(CALLER, DESK1)
    first.press("Leave them to it")
    call.hears_only(DESK2)
    wait_until(lambda: phone.received("BYE"))
    assert second.address == first.address
    assert [desk["state"] for desk in own.node.items("/desks")] in (["free", "busy"], ["busy", "free"])

    second.call("Záchranka", "Conference")
    ambulance = own.trunk.answered(AMBULANCE)
    ambulance.hears_only(CALLER, DESK2)
    second.press("Leave them to it")
    call.hears_only(OUTSIDE)
    ambulance.hears_only(CALLER)
    assert {desk["state"] for desk in own.node.items("/desks")} == {"free"}
    ambulance.hang_up()
    wait_until(lambda: call.received("BYE"))
    own.wait_for_quiet()
    assert not own.work()


def test_a_killed_node_loses_no_sound_and_ends_the_call_when_it_is_back(own):
    desk, call = own.desk(), own.trunk.call()
    phone = desk.answer()
    call.hears_only(DESK1)
    own.node.kill()
    first = len(call.phone.packets)
    phone.phone.hertz = OUTSIDE
    call.hears_only(OUTSIDE)
    own.node.start()
    stamps = [stamp for _, _, stamp, _ in call.phone.packets[first:]]
    assert {(later - earlier) % 2**32 for earlier, later in pairwise(stamps)} == {160}

    desk.press("Hold")
    phone.hears_only()
    desk.press("Resume")
    phone.hears_only(CALLER)
    call.hang_up()
    wait_until(lambda: phone.received("BYE"))
    own.wait_for_quiet()
    assert "call.ended" in own.journal()


def test_baresip_and_sipp_call(own, tmp_path):
    desk = own.desk()
    with baresip(tmp_path / "baresip", hertz=CALLER, codec="PCMU") as caller:
        caller.dial(f"sip:112@127.0.0.1:{own.port}")
        phone = desk.answer()
        phone.hears_only(CALLER)
        wait_until(lambda: caller.hears(DESK1))
        caller.hold()
        wait_until(lambda: "has put you on hold" in desk.strip())
        caller.resume()
        wait_until(lambda: "has put you on hold" not in desk.strip())
        phone.hears_only(CALLER)
        desk.press("Hang up")
        caller.wait_for("CALL_CLOSED")
    for transport in ("udp", "tcp"):
        with sipp(tmp_path / transport, "uac", "-d", 200, to=own.port, transport=transport, calls=3) as calls:
            calls.finish()
    own.wait_for_quiet()
    assert own.journal().count("call.missed") == 6


def test_the_death_of_the_engine_makes_calls_work_to_call_back(telephone):
    own = telephone()
    desk, talking = own.desk(), own.trunk.call()
    phone, waiting = desk.answer(), own.trunk.call("+420601000002", OUTSIDE)
    phone.hears_only(CALLER)
    incident = desk.address
    [listen] = desk.find("//@data-listens", incident)
    wait_until(lambda: (so_far := desk.client.post(listen)).is_success and CALLER in tones_recorded(so_far))
    own.node.kill_engine()
    wait_until(lambda: talking.received("BYE") and waiting.received("BYE") and phone.received("BYE"))
    own.wait_for_quiet()
    assert [(work["kind"], work["number"]) for work in own.work()] == [
        ("call-back", "+420601000001"),
        ("call-back", "+420601000002"),
    ]
    assert "telephone.engine_lost" in own.alarms()
    assert "The call with +420601000001 has broken off" in desk.strip()
    assert CALLER in tones_recorded(desk.client.post(listen))

    own.trunk.answers["+420601000001"] = CALLER
    desk.take()
    assert desk.address == incident
    desk.press("Call back", incident)
    again = own.trunk.answered("+420601000001")
    assert again.invite["Priority"] == "psap-callback"
    desk.picked_up().hears_only(CALLER)
    again.hears_only(DESK1)


def test_an_outgoing_call_makes_a_dispatcher_busy_and_says_why_it_failed(telephone):
    own = telephone('exchange.dials = "national"')
    own.list_phone("Záchranka", AMBULANCE)
    desk = own.desk()
    own.trunk.answers["950000155"] = 486
    desk.call("Záchranka", "Call")
    wait_until(lambda: "Záchranka was not reached: the line is busy" in desk.strip())
    own.wait_for_quiet()
    own.trunk.called.clear()

    own.trunk.answers["950000155"] = 180
    desk.call("Záchranka", "Call")
    desk.picked_up().hears_the_centre()
    assert [one["state"] for one in own.node.items("/desks")] == ["busy"]
    own.trunk.call()
    assert [work["state"] for work in own.work()] == ["waiting"]
    desk.phone.hang_up()
    wait_until(lambda: own.trunk.requests("CANCEL"))
    assert [work["state"] for work in own.work()] == ["offered"]


def test_without_autostart_the_node_waits_for_the_engines_own_service(centre):
    with closing(own := Telephone(centre, "media.autostart = false")):
        own.node.start()
        wait_until(lambda: ("Media", "down") in own.rows("SELECT name, reported_state FROM core_link"))
        with engines.Program([*KOPIS, "media", "--config", own.node.config], own.node.log, lambda: True):
            own.wait_for_links()
