from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone

from kopis.centre.callers import actions, parameters, queries, register
from kopis.centre.callers.models import Cell, Contact, Disability, PhoneEntry
from kopis.centre.console import actions as console
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.imports.actions import run_import
from kopis.centre.imports.kinds import Job
from kopis.centre.incidents import actions as incidents
from kopis.centre.sms import actions as sms
from kopis.tables import BadTable
from tests.support.pdus import PHONE, deliver
from tests.support.texts import arrive, chat, fresh, incoming, outgoing, phone, seated, text, work_of

EVA = {"given_name": "Eva", "family_name": "Tichá", "disabilities": ["hearing", "X9"]}


@pytest.fixture
def anna():
    return seated("anna")


@pytest.fixture
def abuse(anna):
    contact = chat(anna)
    sms.end(contact, anna)
    console.conclude(queries.incident_of(contact), "malicious", anna, seen={})


def save(contact, by, **details):
    incident = queries.incident_of(contact)
    console.save(incident, replace(incidents.Details.of(incident), **details), incident.version, by)
    return incident


def test_only_a_number_that_was_malicious_on_the_channel_is_blacklisted(abuse, anna, supervisor, person):
    for number, channel in ((phone(2), "sms"), (PHONE, "call")):
        with pytest.raises(Refused, match="has been malicious"):
            actions.blacklist(number, channel, 1, anna)
    Contact.objects.update(region="CZ063")
    for level, by in ((2, anna), (1, person("supervisor", "brno", ["CZ064"]))):
        with pytest.raises(Forbidden):
            actions.blacklist(PHONE, "sms", level, by)
    actions.blacklist("601 000 001", "sms", 1, anna)
    assert queries.standing(PHONE) == queries.Standing(0, 1, 0, 1)
    actions.blacklist(PHONE, "sms", 2, supervisor)
    with pytest.raises(Forbidden):
        actions.blacklist(PHONE, "sms", 1, anna)
    assert (queries.standing(PHONE).level, len(outgoing())) == (2, 1)


def test_level_1_is_let_through_and_confirmed(abuse, anna):
    actions.blacklist(PHONE, "sms", 1, anna)
    assert work_of(text()).state == "waiting"
    assert len(outgoing(purpose="confirmation")) == 2


def test_level_2_is_stored_and_refused_once_a_period_for_each_stay(abuse, supervisor, wait):
    actions.blacklist(PHONE, "sms", 2, supervisor)
    counts = []
    for seconds in (0, 0, 3590, 20, 0):
        wait(seconds)
        text()
        counts.append(len(outgoing(purpose="blacklisted", service_number="TCTV112")))
    assert counts == [1, 1, 1, 2, 2]
    actions.blacklist(PHONE, "sms", 2, supervisor, until=timezone.now() + timedelta(minutes=5))
    text()
    assert len(outgoing(purpose="blacklisted")) == 3
    assert ([message.state for message in incoming()[1:]], Work.objects.count()) == (["refused"] * 6, 1)
    wait(301)
    assert work_of(text()).state != "done"


def test_a_refusal_of_a_text_to_150_comes_from_tctv150(abuse, supervisor):
    actions.blacklist(PHONE, "sms", 2, supervisor)
    arrive(deliver("Hori", to="150"))
    assert [message.service_number for message in outgoing(purpose="blacklisted")] == ["TCTV150"]


def test_registered_only_refuses_a_stranger_once_a_period_even_when_located(sources):
    parameters.REGISTERED_ONLY.set(True, by=COMMAND_LINE)
    for _ in range(2):
        contact = text()
        sources.locate(contact, (49.396, 15.591))
        assert not outgoing(purpose="confirmation")
        sources.know(contact)
    assert (fresh(contact).is_refused, Work.objects.count()) == (True, 0)
    assert [(message.purpose, message.service_number) for message in outgoing()] == [
        ("unregistered", "TCTV112")
    ]


def test_registered_only_lets_through_the_registered_and_all_whom_the_register_fails(sources, wait):
    parameters.REGISTERED_ONLY.set(True, by=COMMAND_LINE)
    known, failed, _ = (text(number=phone(serial)) for serial in range(3))
    sources.know(known, EVA)
    sources.fail(failed)
    wait(4.1)
    assert Work.objects.count() == 3


def test_the_name_follows_the_order_of_its_sources(sources, anna, wait):
    earlier = text()
    wait(5)
    desks.take(work_of(earlier), anna)
    save(earlier, anna, caller_name="from history")
    sms.end(earlier, anna)
    contact = text()
    names = [queries.name_of(contact)]
    contact.subscriber = "from the directory"
    names.append(queries.name_of(contact))
    for book in ("centre", "fire-service"):
        actions.save_phone_entry(PhoneEntry(name=book, number="601-000-001", book=book), COMMAND_LINE)
        names.append(queries.name_of(contact))
    sources.know(contact, {"given_name": "Jan"}, {**EVA, "revised_at": "2026-01-01"})
    names.append(queries.name_of(fresh(contact)))
    assert names == ["from history", "from the directory", "centre", "fire-service", "Eva Tichá, Jan"]


@pytest.mark.parametrize(
    ("listed", "saved", "name"),
    [
        ("", None, "Eva Tichá"),
        ("Starosta", None, "Eva Tichá"),
        ("", "", "Eva Tichá"),
        ("", "soused", "soused"),
    ],
)
def test_a_late_name_reaches_the_incident_unless_a_dispatcher_has_saved_one(
    sources, anna, wait, listed, saved, name
):
    if listed:
        actions.save_phone_entry(PhoneEntry(name=listed, number=PHONE), COMMAND_LINE)
    contact = text()
    wait(5)
    desks.take(work_of(contact), anna)
    assert queries.incident_of(contact).caller_name == listed
    if saved is not None:
        save(contact, anna, caller_name=saved)
    sources.know(contact, EVA)
    assert queries.incident_of(contact).caller_name == name


@pytest.mark.parametrize("is_late", [False, True])
def test_special_needs_become_one_note_on_the_saved_incident(sources, anna, wait, is_late):
    contact = text()
    if not is_late:
        sources.know(contact, EVA, {"given_name": "Jan"})
    wait(5)
    desks.take(work_of(contact), anna)
    incident = save(contact, anna, description="Hoří")
    sources.know(contact, EVA)
    assert [note.text for note in incident.notes.all()] == [
        "Special needs. Eva Tichá: hearing impairment, X9"
    ]


@pytest.mark.parametrize("body", [b"", b"<html>", b"[]", b"{}", b'{"persons": [1]}', b"[" * 5000])
def test_nonsense_from_the_register_is_an_error_and_not_an_empty_answer(body):
    with pytest.raises(register.RegisterError):
        register.read_answer(body)


@pytest.fixture
def load(tmp_path):
    def load(kind, content):
        (path := tmp_path / "table.csv").write_bytes(content.encode("cp1250"))
        run_import(kind, job := Job(path, COMMAND_LINE))
        return {change: count for change, count in job.counts.items() if count}

    return load


def test_an_operators_cells_are_replaced_by_its_new_table(load):
    header = "Operátor;LAC;Buňka;Šířka;Délka;Dosah;Azimut\n"
    first = header + "O2;1;1;49,4;15,6;900;\nO2;1;2;49,4;15,6;900;120\nvodafone;1;1;49,4;15,6;900;\n"
    assert load("cells", first) == {"added": 3}
    assert load("cells", first) == {"unchanged": 3}
    assert load("cells", header + "o2;1;2;49,4;15,6;500;\n") == {"changed": 1, "removed": 1}
    with pytest.raises(BadTable, match="twice"):
        load("cells", header + "o2;1;9;49,4;15,6;500;\n" * 2)
    assert sorted(map(str, Cell.objects.all())) == ["o2 1/2", "vodafone 1/1"]


def test_the_phone_list_and_the_disabilities_are_imported(load):
    phones = "Jméno;Telefon;Seznam;Kraj\nVelitel Telč;601 000 001;HZS;Kraj Vysočina\nPolicie;158;;\n"
    assert (load("phones", phones), load("phones", phones)) == ({"added": 2}, {"unchanged": 2})
    assert PhoneEntry.objects.filter(number=PHONE, book="fire-service", region="CZ063").exists()
    with pytest.raises(BadTable, match="not a phone number"):
        load("phones", "Jméno;Telefon\nNikdo;neznámý\n")
    assert load("disabilities", "Kód;Název\nhearing;neslyšící\nA1;autismus\n") == {"added": 1, "changed": 1}
    assert str(Disability.objects.get(code="hearing")) == "hearing impairment"
