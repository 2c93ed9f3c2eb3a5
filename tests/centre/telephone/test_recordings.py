from datetime import timedelta

import pytest
from django.utils import timezone

from kopis.centre.callers.queries import incident_of
from kopis.centre.console import actions as console
from kopis.centre.core import files
from kopis.centre.telephone import actions
from kopis.centre.telephone.actions import dialogs, recordings
from kopis.centre.telephone.models import Leg, Room
from kopis.protocols.sip.emergency import Caller
from tests.support.rtp_phone import tone
from tests.support.texts import alarms, configure, connected, journal, seated, work_of  # noqa: F401


@pytest.fixture
def desk(settings, connected):  # noqa: F811
    configure(settings, sip={"trunks": ["127.0.0.1"], "region": "CZ063"})
    return seated("anna")


@pytest.fixture
def room(desk):
    dialogs.take_call(room := Room(), Leg(role="caller", state="up"), Caller("+420601000001"))
    console.take(work_of(room.contact), desk)
    actions.hang_up(room, desk)
    assert recordings.store(room, tone(700, 2))
    recordings.note_stored(room)
    return Room.objects.get()


def test_who_may_listen(room, desk, person, browse):
    def status(user):
        return browse(user).post(f"/recorded-calls/{room.pk}/").status_code

    others = [
        person("supervisor"),
        person("auditor"),
        person("technician"),
        person("supervisor", "far", ["CZ064"]),
    ]
    assert [status(user) for user in (desk, *others)] == [200, 200, 200, 403, 404]
    console.conclude(incident_of(room.contact), "information", desk, {})
    assert [status(user) for user in (desk, *others)] == [403, 200, 200, 403, 404]
    assert sum("Listened to the recording" in line for line in journal()) == 5
    assert "+420601000001" in browse(others[1]).get("/recorded-calls/").text
    assert "+420601000001" not in browse(others[3]).get("/recorded-calls/").text


def test_a_recording_that_was_changed_is_not_played(room, desk, browse):
    files.remove(room.file)
    files.write(room.file, recordings.as_flac(tone(800, 2)))
    assert "has been changed" in browse(desk).post(f"/recorded-calls/{room.pk}/").text


def test_a_recording_is_stored_once_and_not_on_a_full_disk(room, monkeypatch):
    assert recordings.store(room, tone(800))
    assert Room.objects.get().digest == room.digest

    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files, "write", refuse)
    assert not recordings.store(Room.objects.create(), tone(800))
    assert "telephone.not_recording" in alarms()


def test_retention_erases_it_and_the_journal_keeps_its_hash(room, django_capture_on_commit_callbacks):
    assert actions.erase_before(room.ended_at - timedelta(seconds=1)) == 0
    with django_capture_on_commit_callbacks(execute=True):
        assert actions.erase_before(timezone.now()) == 1
    assert room.file not in files.names()
    assert not Leg.objects.exists()
    assert any(room.digest in line for line in journal())


def test_the_time_to_answer_is_in_the_statistics(room, person, browse):
    rows = browse(person("supervisor")).get("/statistics/answering.csv").text.splitlines()
    assert rows[-1].replace(";", ",").split(",")[1:3] == ["1", "0"]
