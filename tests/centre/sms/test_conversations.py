from datetime import timedelta

import pytest
from django.utils import timezone

from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Contact
from kopis.centre.callers.queries import incident_of
from kopis.centre.console import actions as console
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.db import live
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents.queries import timeline
from kopis.centre.runtime.models import Lane, Parcel
from kopis.centre.sms import actions, queries
from kopis.centre.sms.models import Arrival, Message
from tests.support import pdus
from tests.support.pdus import PHONE, receipt
from tests.support.texts import (
    alarms,
    arrive,
    chat,
    configure,
    fresh,
    holder_of,
    incoming,
    may_write,
    outgoing,
    phone,
    seated,
    store,
    submit,
    text,
    work_of,
)


def test_a_text_is_confirmed_offered_taken_answered_and_ended():
    anna = seated("anna")
    contact = text("Hoří stodola")
    assert work_of(contact).is_offered_to(anna)
    desks.take(work_of(contact), anna)
    actions.reply(contact, "Kde?", anna)
    submit("o2", "a1")
    arrive(pdus.receipt("a1"))
    actions.end(contact, anna)

    incident = incident_of(contact)
    assert (incident.source, incident.number, incident.saved_at) == ("sms", PHONE, None)
    assert [entry.kind for entry in timeline(incident)] == [
        "sms.received",
        "sms.confirmed",
        "work.offered",
        "work.taken",
        "incident.opened",
        "sms.replied",
        "sms.delivered",
        "sms.ended",
    ]
    assert [message.text[:12] for message in queries.chat_of(incident)] == [
        "Kde?",
        "Vaše tísňová",
        "Hoří stodola",
    ]
    assert contact.ended_at


def test_only_the_first_text_of_a_conversation_is_confirmed():
    anna = seated("anna")
    first = chat(anna)
    assert text("a ještě") == first
    actions.end(first, anna)
    assert text("znovu") != first
    assert [(message.purpose, message.service_number) for message in outgoing()] == [
        ("confirmation", "112")
    ] * 2


def test_a_text_to_150_is_answered_from_150_by_its_own_bind(settings):
    configure(settings, smpp=[{"name": "o2"}, {"name": "o2", "numbers": [150]}])
    arrive(pdus.deliver("Hori", to="150"), pdus.deliver("Hori", phone(2)))
    assert [message.service_number for message in outgoing()] == ["150", "112"]
    assert sorted(Parcel.objects.values_list("route", flat=True)) == ["smpp:o2", "smpp:o2/150"]


@pytest.mark.parametrize("sender", ["Vodafone", "4616", "112", "TCTV112", ""])
def test_a_sender_that_is_no_phone_reaches_a_dispatcher_but_is_never_answered(sender):
    arrive(pdus.deliver("Automaticka odpoved", sender))
    assert Work.objects.get().title == (sender or "?")
    assert not outgoing()


def test_a_phone_that_answers_every_text_gets_one_confirmation():
    for _ in range(5):
        text("Jsem na dovolene")
    assert len(outgoing()) == 1


def test_only_the_holder_writes(person):
    anna, petr = seated("anna"), seated("petr")
    contact = text()
    with pytest.raises(Refused):
        actions.reply(contact, "Kde?", anna)
    desks.take(work_of(contact), anna)
    assert (may_write(contact, anna), may_write(contact, petr)) == (True, False)
    for act in (actions.reply, actions.send_one_off):
        with pytest.raises(Refused):
            act(contact, "Kde?", petr)
    with pytest.raises(Forbidden):
        actions.reply(contact, "Kde?", person("auditor"))
    assert len(outgoing()) == 1


@pytest.mark.parametrize("words", ["", " \r\n\t\u00a0", "\0", "\u0301", "x" * 39_016])
def test_an_empty_or_endless_text_is_never_sent(words):
    contact = chat(anna := seated("anna"))
    with pytest.raises(Refused):
        actions.reply(contact, words, anna)
    assert not outgoing(author=anna)


def test_a_conversation_does_not_end_over_a_text_that_nobody_has_seen():
    contact = chat(anna := seated("anna"))
    seen = queries.revision_of(contact)
    text("Je tam dítě!")
    with pytest.raises(Refused, match="new text"):
        actions.end(contact, anna, seen)
    actions.end(contact, anna, queries.revision_of(contact))
    assert not outgoing(author=anna)


def test_the_watchdog_knows_both_silences(wait):
    contact = chat(anna := seated("anna"))
    wait(59)
    assert not queries.silence_of(contact).is_overdue
    wait(2)
    silence = queries.silence_of(contact)
    assert (silence.is_dispatchers, silence.is_overdue) == (True, True)
    actions.reply(contact, "Kde?", anna)
    submit("o2", "1")
    arrive(receipt("1"))
    wait(179)
    assert not queries.silence_of(contact).is_overdue
    wait(2)
    silence = queries.silence_of(contact)
    assert (silence.cause, silence.is_overdue) == ("caller", True)
    actions.end(contact, anna)
    assert queries.silence_of(contact) is None


def test_the_watchdog_wakes_the_console(wait, monkeypatch):
    contact = chat(seated("anna"))
    wait(55)
    published = []
    monkeypatch.setattr(live, "publish", lambda *topics: published.extend(topics))
    wait(10)
    assert contact.topic in published


def test_an_open_chat_is_read_before_a_flood():
    contact = chat(seated("anna"))
    store(
        *(pdus.deliver("flood", phone(serial)) for serial in range(100, 400)),
        pdus.deliver("Honem", "601000001"),
    )
    actions.read_arrivals()
    assert contact.messages.latest("at", "id").text == "Honem"
    assert Contact.objects.count() == 1


def test_a_batch_costs_the_same_queries_whatever_its_size(django_assert_max_num_queries):
    seated("anna")
    text()
    store(*(pdus.deliver("flood", phone(serial)) for serial in range(100, 150)))
    with django_assert_max_num_queries(50):
        assert actions.read_arrivals() == 50


def test_what_cannot_be_read_is_shown_as_it_came_and_blocks_nothing():
    arrive(b"\x00\x01\x01420601000002\0", pdus.deliver("Hori"))
    assert [message.text for message in incoming()] == ["<00><01><01>420601000002<00>", "Hori"]
    assert "sms.unreadable" in alarms()


def test_a_fault_of_ours_on_one_text_loses_neither_it_nor_the_others(monkeypatch):
    from kopis.protocols import sms

    read_part = sms.read_part
    monkeypatch.setattr(sms, "read_part", lambda m, d: 1 / 0 if m.data == b"bad" else read_part(m, d))
    arrive(pdus.deliver("one"), pdus.deliver("bad", phone(2)), pdus.deliver("three", phone(3)))
    one, bad, three = (message.text for message in incoming())
    assert (one, bad[-3:], three) == ("one", "bad", "three")


def test_the_warning_against_abuse_is_sent_during_and_after_the_conversation():
    contact = chat(anna := seated("anna"))
    actions.send_warning(contact, anna)
    actions.end(contact, anna)
    actions.send_warning(contact, anna)
    assert [message.text[:10] for message in outgoing(purpose="warning")] == ["Zneužívání"] * 2


def test_a_notice_to_a_member_opens_nothing_and_can_be_withdrawn(settings):
    notice = actions.notify("601 000 009", "Výjezd", COMMAND_LINE, region="CZ063")
    assert (notice.number, notice.service_number, notice.via) == (phone(9), "TCTV112", "o2")
    assert (Parcel.objects.get().lane, Work.objects.count()) == (Lane.CALL_OUT, 0)
    actions.withdraw(notice)
    assert (fresh(notice).state, Parcel.objects.count()) == ("withdrawn", 0)
    configure(settings, smpp=[])
    with pytest.raises(Refused, match="No operator"):
        actions.notify(phone(9), "Výjezd", COMMAND_LINE)


def test_old_texts_lose_their_personal_data_but_an_open_conversation_keeps_its():
    anna = seated("anna")
    over = chat(anna, "Tajné", phone(1))
    console.conclude(incident_of(over), "information", anna, seen={over.pk: queries.revision_of(over)})
    text("Trvá", phone(2))
    tomorrow = timezone.now() + timedelta(days=1)
    for app in (actions, callers, desks):
        app.erase_before(tomorrow)
    assert [(message.number, message.text) for message in incoming()] == [("", ""), (phone(2), "Trvá")]
    assert (fresh(over).number, work_of(over).title, holder_of(over)) == ("", "", anna)
    assert (Arrival.objects.count(), Message.objects.count()) == (0, 4)


def test_the_api_lists_messages_by_territory(client, bearer, person):
    contact = text("Hoří")
    arrive(pdus.part("half", 1, 2, phone(2)))
    Contact.objects.update(region="CZ063")

    def listed(user, query=""):
        return client.get(f"/api/v1/sms/messages{query}", headers=bearer(user))

    (item,) = listed(chief := person("supervisor"), "?direction=in&number=601000001").json()["items"]
    assert (item["text"], item["complete"], item["conversation_id"]) == ("Hoří", True, contact.pk)
    assert listed(chief).json()["count"] == 2
    assert listed(person("supervisor", "brno", ["CZ064"])).json()["count"] == 0
    assert listed(person("dispatcher")).status_code == 403
