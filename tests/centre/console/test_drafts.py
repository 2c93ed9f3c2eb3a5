"""What a dispatcher has typed is kept on the server, and follows the work."""

import json

import pytest

from kopis.centre.desks import actions as desks
from kopis.centre.incidents.models import Draft, Incident, IncidentType
from kopis.centre.incidents.queries import matching, timeline
from tests.support import texts
from tests.support.desk import Desk

TYPED = {"description": "Uvnitř je dítě", "note": "Klíč má soused", "text": "Kde jste"}


@pytest.fixture
def typing(desk):
    desk.type("incident", description=TYPED["description"])
    desk.type("note", note=TYPED["note"])
    desk.type("text", text=TYPED["text"])
    return desk


def story_of(desk):
    return "\n".join(map(str, timeline(desk.incident)))


@pytest.mark.parametrize("region", ["CZ063", "CZ010"])
def test_a_hand_over_before_the_first_save_keeps_the_incident_and_all_that_was_typed(browse, typing, region):
    Incident.objects.update(region="CZ063")
    olga = Desk(browse, "olga", None, region)
    typing.post(f"/work/{texts.work_of(typing.contact).pk}/hand-over/", to=olga.user.pk)
    olga.take()
    assert (Incident.objects.count(), olga.drafts(), typing.drafts()) == (1, TYPED, {})
    assert olga.save().status_code == 200
    assert olga.incident.description == TYPED["description"]


def test_words_that_arrive_after_the_hand_over_are_shown_to_the_colleague(browse, typing):
    olga = Desk(browse, "olga", None)
    typing.post(f"/work/{texts.work_of(typing.contact).pk}/hand-over/", to=olga.user.pk)
    olga.take()
    typing.type("incident", description="Uvnitř je dítě a pes")
    assert "desk has typed, and not saved: What happened: Uvnitř je dítě a pes" in olga.reads(
        "console-others"
    )
    olga.press("Make it a note")
    assert (olga.reads("console-others"), olga.incident.notes.last().text) == (
        "",
        "What happened: Uvnitř je dítě a pes",
    )


@pytest.mark.parametrize("is_saved", [False, True])
def test_the_typing_of_one_who_has_gone_comes_back_with_the_work(browse, desk, is_saved):
    if is_saved:
        desk.save(description="Hoří")
        texts.actions.end(desk.contact, desk.user)
    desk.type("incident", description="Hoří, uvnitř je dítě")
    desks.leave(desk.user)
    olga = Desk(browse, "olga", None)
    olga.take()
    assert olga.drafts() == {"description": "Hoří, uvnitř je dítě"}


def test_what_was_typed_and_taken_back_is_no_draft(desk):
    desk.type("incident", description="", **{"needs_fire=on": False})
    desk.type("note", note="  ")
    assert not Draft.objects.exclude(values={})


def test_a_delayed_draft_never_brings_back_what_was_sent_or_replaces_a_newer_one(desk):
    desk.type("text", 7, text="Kde jste?")
    desk.type("text", 6, text="Kde")
    assert desk.drafts() == {"text": "Kde jste?"}
    desk.post(f"/contacts/{desk.contact.pk}/send/", text="Kde jste? Sami?", revision=8)
    desk.type("text", 8, text="Kde jste? Sami?")
    assert desk.drafts() == {}


def test_moving_the_caller_takes_the_typing_along(browse, desk):
    desk.save(description="Hoří")
    texts.actions.end(desk.contact, desk.user)
    olga = Desk(browse, "olga")
    olga.type("incident", description="Už i stodola", type=str(IncidentType.objects.get(code="fire").pk))
    olga.type("text", text="Jedeme")
    olga.post(f"{olga.url}notes/", note="Volá soused")
    olga.press("Move the caller here")
    heading = f"From incident #{olga.incident.pk}"
    assert [note.text for note in desk.incident.notes.all()] == [
        f"{heading}: Volá soused",
        f"{heading}: What happened: Už i stodola; Type: Fire",
    ]
    olga.open(desk.incident.pk)
    assert olga.drafts() == {"text": "Jedeme"}


@pytest.mark.parametrize("outcome", Incident.Outcome.values)
def test_closing_keeps_the_typing_and_sends_none_of_it_to_the_caller(typing, outcome):
    assert typing.close(outcome).status_code == 200
    closed = Incident.objects.get()
    assert (closed.description, closed.notes.get().text) == (TYPED["description"], TYPED["note"])
    assert (bool(closed.saved_at), texts.outgoing(author=typing.user)) == (
        outcome in ("emergency", "false-alarm"),
        [],
    )
    assert "Typed for the caller, and not sent: Kde jste" in story_of(typing)


def test_closing_keeps_on_the_timeline_what_it_cannot_save(browse, desk):
    olga = Desk(browse, "olga", None)
    olga.open(desk.incident.pk)
    olga.type("incident", caller_name="Eva")
    desk.type("incident", position="za kostelem")
    desk.close("information")
    assert "Typed, and not saved: Coordinates: za kostelem" in story_of(desk)
    assert "Typed, and not saved: Caller’s name: Eva" in story_of(desk)


@pytest.mark.parametrize(
    "change",
    [
        {"name": "x"},
        {"values": {"note": "\0"}},
        {"values": {"note": "x" * 40_001}},
        {"values": {"seen": "["}},
    ],
)
def test_a_bad_draft_is_refused(desk, change):
    draft = {"incident": desk.incident.pk, "name": "note-1", "values": {}, "revision": 1} | change
    assert desk.post("/incidents/drafts/", drafts=json.dumps([draft])).status_code == 409


def test_nobody_drafts_into_an_incident_that_they_cannot_see(browse, desk):
    Incident.objects.update(region="CZ063")
    stranger = Desk(browse, "jana", None, "CZ064")
    stranger.open(desk.incident.pk)
    stranger.type("note", note="x")
    assert not Draft.objects.exists()


def test_moving_the_caller_takes_a_tick_and_the_number_along(browse, desk):
    desk.save(description="Hoří", position="49.1842, 15.4528")
    olga = Desk(browse, "olga", texts.phone(5))
    olga.type("incident", **{"needs_ambulance=on": True})
    olga.post(f"/work/{texts.work_of(olga.contact).pk}/move/", incident=desk.incident.pk)
    desk.incident.refresh_from_db()
    assert desk.incident.services == ["ambulance"]
    assert desk.incident in matching(Incident.objects.all(), texts.phone(5))
