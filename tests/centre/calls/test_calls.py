from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Cell, Contact
from kopis.centre.callers.queries import incident_of, name_of
from kopis.centre.calls import actions
from kopis.centre.console import actions as console
from kopis.centre.console.forms.incident import spelt
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Refused
from kopis.centre.desks import actions as desks
from kopis.centre.desks import parameters
from kopis.centre.desks.queries import desk_of
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.queries import related
from kopis.centre.places.search.roadside import carriageway_at
from kopis.centre.sms import actions as sms
from kopis.centre.sms.queries import chat_of
from tests.support.maps import at, metres_between, motorway
from tests.support.msd import msd
from tests.support.pdus import PHONE
from tests.support.texts import chat, fresh, holder_of, journal, may_write, outgoing, seated, text, work_of


@pytest.fixture
def post(client, bearer, person):
    headers = bearer(person("telephony", territory=[]))

    def post(event, call_id="c1", **fields):
        report = {"call_id": call_id, "event": event, "number": "601000001", **fields}
        return client.post("/api/v1/calls/events", report, "application/json", headers=headers)

    post.headers = headers
    return post


@pytest.fixture
def report(post):
    def report(*arguments, **fields):
        response = post(*arguments, **fields)
        assert response.status_code == 200, response.content
        return response.json()

    return report


def call():
    return Contact.objects.filter(channel="call").latest("id")


def save(incident, by):
    details = replace(incidents.Details.of(incident), description="Hoří")
    console.save(incident, details, incident.version, by)


def ties(contact):
    return {tie.incident: tie.is_writable for tie in contact.ties.all()}


def words(incident):
    return [message.text for message in chat_of(incident) if not message.purpose]


def test_a_call_rings_is_answered_and_ends(report):
    anna = seated("anna")
    assert report("ringing", region="CZ063")["dispatcher"] == "anna"
    answered = report("answered", dispatcher="anna")
    assert answered["incident_id"] == incident_of(call()).pk
    assert (desk_of(anna).state, incident_of(call()).number) == ("busy", PHONE)
    assert report("ended")["state"] == "ended"
    assert desk_of(anna).state == "wrap-up"


def test_a_waiting_call_learns_of_its_dispatcher(report, post, client):
    assert report("ringing")["dispatcher"] is None
    seated("anna")
    assert client.get("/api/v1/calls?call_id=c1", headers=post.headers).json()["dispatcher"] == "anna"
    assert client.get("/api/v1/calls?call_id=c2", headers=post.headers).status_code == 404
    (desk,) = client.get("/api/v1/desks", headers=post.headers).json()["items"]
    assert (desk["dispatcher"], desk["state"]) == ("anna", "offered")


def test_the_telephone_system_has_the_last_word_on_who_answers(report):
    anna, petr, eva = seated("anna"), seated("petr"), seated("eva")
    assert report("ringing", dispatcher="petr")["dispatcher"] == "petr"
    report("answered", dispatcher="eva")
    assert [desk_of(user).state for user in (anna, petr, eva)] == ["free", "free", "busy"]


def test_reports_may_be_repeated_or_out_of_order(report):
    seated("anna")
    for event in ("answered", "ringing", "answered", "ended", "ended", "answered", "ringing"):
        last = report(event, dispatcher="anna")
    assert (last["state"], Contact.objects.count(), call().ties.count()) == ("ended", 1, 1)


def test_a_missed_call_frees_the_desk_at_once(report):
    anna = seated("anna")
    report("ringing", number="")
    assert report("ended")["state"] == "missed"
    assert desk_of(anna).state == "free"


def test_a_call_outlives_its_browser_and_its_dispatcher_can_end_it(report):
    anna = seated("anna")
    report("answered", dispatcher="anna")
    desks.leave(anna)
    assert holder_of(call()) == anna
    with pytest.raises(Refused):
        actions.end(call(), seated("petr"))
    actions.end(call(), anna)
    assert call().ended_at


@pytest.mark.parametrize(
    ("event", "fields", "status"),
    [
        ("answered", {}, 422),
        ("transferred", {}, 422),
        ("whistled", {}, 422),
        ("ringing", {"region": "Vysočina"}, 422),
        ("ringing", {"number": "1" * 65}, 422),
        ("answered", {"dispatcher": "telephony"}, 409),
    ],
)
def test_a_faulty_report_is_refused(post, event, fields, status):
    assert post(event, **fields).status_code == status
    assert not Contact.objects.exists()


def test_only_a_telephone_system_reports(client, bearer, dispatcher):
    report = {"call_id": "c1", "event": "ringing"}
    assert client.post("/api/v1/calls/events", report, "application/json").status_code == 401
    response = client.post("/api/v1/calls/events", report, "application/json", headers=bearer(dispatcher))
    assert response.status_code == 403


def test_a_call_is_located_by_its_cell_and_named_by_the_directory(report):
    Cell.objects.create(operator="o2", area_code=1, cell_id=2, latitude=49.19, longitude=16.6, radius=900)
    assert (
        report("ringing", operator="o2", area_code=1, cell_id=2, subscriber="Novákovi")["region"] == "CZ064"
    )
    assert name_of(call()) == "Novákovi"


def test_the_blacklist_for_calls_is_apart_and_spares_payphones(report, supervisor):
    anna = seated("anna")
    report("answered", dispatcher="anna")
    console.conclude(incident_of(call()), "malicious", anna, seen={})
    report("ended")
    callers.blacklist(PHONE, "call", 2, supervisor)
    refused = report("ringing", "c2")
    assert (refused["state"], refused["dispatcher"], refused["blacklist_level"]) == ("refused", None, 2)
    assert report("answered", "c2", dispatcher="anna")["state"] == "answered"
    assert report("ringing", "c3", ecall=True)["state"] == "ringing"
    assert work_of(text())
    Contact.objects.update(is_payphone=True)
    with pytest.raises(Refused, match="payphone"):
        callers.blacklist(PHONE, "call", 2, supervisor)


def test_text_then_call_shows_the_chat_as_it_was_to_the_second_dispatcher(report):
    conversation = chat(anna := seated("anna"), "první")
    petr = seated("petr")
    report("answered", dispatcher="petr")
    text("druhá")
    hers, his = incident_of(conversation), incident_of(call())
    assert ties(conversation) == {hers: True, his: False}
    assert (words(hers), words(his)) == (["druhá", "první"], ["první"])
    assert (may_write(conversation, anna), may_write(conversation, petr)) == (True, False)


def test_text_then_call_joins_the_saved_incident_as_a_related_one(report):
    conversation = chat(anna := seated("anna"))
    save(hers := incident_of(conversation), anna)
    petr = seated("petr")
    report("answered", dispatcher="petr")
    his = incident_of(call())
    assert [one.incident for one in related(his, petr)] == [hers]
    console.move(work_of(call()), hers, petr)
    assert (incident_of(call()), incident_of(conversation), fresh(his).outcome) == (hers, hers, "cancelled")
    with pytest.raises(Refused):
        sms.reply(conversation, "Kde?", petr)


def test_call_then_text_joins_the_unsaved_incident_past_the_throttle(report):
    parameters.SMS_PERCENT.set(0, by=COMMAND_LINE)
    seated("petr")
    anna = seated("anna")
    report("answered", dispatcher="anna")
    conversation = text()
    assert ties(conversation) == {incident_of(call()): True}
    report("ended")
    assert may_write(conversation, anna)


@pytest.mark.parametrize("opens_related", [False, True])
def test_call_then_text_is_new_work_once_the_incident_is_saved(report, opens_related):
    parameters.OPEN_RELATED.set(opens_related, by=COMMAND_LINE)
    anna, petr = seated("anna"), seated("petr")
    report("answered", dispatcher="anna")
    save(hers := incident_of(call()), anna)
    work = work_of(conversation := text())
    assert work.is_offered_to(petr)
    desks.take(work, petr)
    assert (incident_of(conversation) == hers) == opens_related


def test_language_help_goes_on_in_the_same_incident_with_one_writer():
    conversation = chat(anna := seated("anna"), "Пожежа")
    olga, hers, work = seated("olga", "CZ010"), incident_of(conversation), work_of(conversation)
    desks.hand_over(work, olga, anna)
    assert (may_write(conversation, anna), may_write(conversation, olga)) == (True, False)
    desks.take(work, olga)
    sms.reply(conversation, "Де ви?", olga)
    with pytest.raises(Refused):
        sms.reply(conversation, "Kde?", anna)
    save(hers, olga)
    assert (ties(conversation), words(hers)) == ({hers: True}, ["Де ви?", "Пожежа"])


def test_a_chat_follows_its_call_to_a_colleague_but_never_to_an_outside_number(report, person):
    anna, petr = seated("anna"), seated("petr")
    report("answered", dispatcher="anna")
    conversation = text()
    with pytest.raises(Refused):
        desks.hand_over(work_of(conversation), person("technician"), anna)
    report("transferred", dispatcher="petr")
    assert (holder_of(conversation), incident_of(conversation)) == (petr, incident_of(call()))
    assert report("transferred", outside_number="155")["state"] == "ended"
    assert may_write(conversation, petr)
    assert "Call transferred to 155" in journal()


def test_a_caller_gets_a_one_off_text_unless_on_a_fixed_line(report):
    anna = seated("anna")
    report("answered", dispatcher="anna", operator="vodafone")
    sms.send_one_off(call(), "Pošlete polohu", anna)
    report("answered", "c2", dispatcher="anna", number="601000002", operator="unheard of")
    sms.send_one_off(call(), "Pošlete polohu", anna)
    assert [(message.via, message.service_number) for message in outgoing()] == [
        ("vodafone", "112"),
        ("o2", "112"),
    ]
    report("answered", "c3", dispatcher="anna", number="567000001")
    with pytest.raises(Refused, match="can't be sent"):
        sms.send_one_off(call(), "Pošlete polohu", anna)


def test_an_id_that_is_used_again_is_another_call_and_a_repeated_report_is_not(report, wait):
    seated("anna")
    for event in ("ringing", "answered", "ended", "ringing", "ended"):
        last = report(event, dispatcher="anna")
    assert (last["state"], Contact.objects.count()) == ("ended", 1)
    assert report("ringing", number="601000002")["state"] == "ringing"
    assert report("ended", number="")["state"] == "missed"
    wait(11)
    assert (report("ended")["state"], report("ringing")["state"]) == ("ended", "ringing")
    assert Contact.objects.count() == 3


def test_an_ecall_is_placed_on_the_carriageway_of_its_direction(report, load, browse, wait):
    load("map", motorway().text())
    report("ringing", ecall=True)
    page = browse(seated("anna"))
    astray = at(2500, 12)  # across the central reservation
    data = msd(astray, direction=44, fuels={"electric": True}, occupants=3).hex()
    assert {report("vehicle-data", msd=data)["region"] for _repeat in range(2)} == {"CZ063"}
    incident = report("answered", dispatcher="anna")["incident_id"]
    shown = " ".join(page.get(f"/incidents/{incident}/").text.split())
    assert all(
        words in shown for words in ("by a crash", "electric drive", "<dd>3</dd>", "TESTVEH1CLE000001")
    )
    assert (call().fixes.count(), 'data-address="D9 km 102.5 towards Brno"' in shown) == (1, True)
    assert spelt(*at(2500, -10)) in shown
    assert [carriageway_at(*pair) for pair in ((astray, 0), (at(2500, 200), 90))] == [None, None]
    assert metres_between(carriageway_at(at(2500, -20), 260).position, at(2500, 10)) < 1

    report("ended")
    wait(60)
    assert report("vehicle-data", msd=msd(number=2).hex())["state"] == "ended"
    assert actions.erase_before(timezone.now() + timedelta(days=1)) == 2


def test_a_vehicles_data_route_its_call_if_it_trusts_them_and_never_refuse_it(report):
    assert report("ringing", "a", msd=msd().hex())["region"] == "CZ063"
    assert report("ringing", "b", number="", msd=msd(trusted=False).hex())["region"] == ""
    assert report("ringing", "c", number="", msd="03 24 1")["state"] == "ringing"
    assert (call().is_ecall, "pairs of hexadecimal" in str(journal())) == (True, True)


def test_a_dispatcher_who_calls_out_or_pauses_on_the_telephone_is_offered_nothing(report, post, wait):
    anna = seated("anna")

    def agent(event):
        return report(event, "", dispatcher="anna")["desk"]

    assert report("ringing")["dispatcher"] == "anna"
    assert (agent("outgoing"), report("ringing")["dispatcher"]) == ("busy", None)
    assert [agent(one) for one in ("outgoing-ended", "paused", "ready")] == ["offered", "paused", "offered"]
    agent("outgoing")
    wait(601)
    assert not desk_of(anna).is_calling
    assert [post(*report).status_code for report in (("outgoing",), ("ringing", ""), ("vehicle-data",))] == [
        422
    ] * 3
