from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone, translation
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from kopis.centre.core import journal, phrases
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import JournalEntry

phrases.add("test.said", "{count} from {number}")
entries = JournalEntry.objects


@pytest.fixture
def sealed():
    for count in range(5):
        journal.record("test.said", COMMAND_LINE, count=count, personal={"number": "+420601000001"})
    assert journal.seal() == 5


def test_entries_verify_before_and_after_sealing(sealed):
    journal.record("test.said", COMMAND_LINE, count=5)
    assert journal.verify() == journal.Verdict(entries=6, unsealed=1, faults=[])


@pytest.mark.parametrize(
    "change",
    [
        {"facts": '{"count": 9}'},
        {"actor": "someone"},
        {"kind": "node.started"},
        {"region": "CZ010"},
        {"subject": "x:1"},
    ],
)
def test_a_changed_entry_is_named(sealed, change):
    entries.filter(position=3).update(**change)
    assert journal.verify().faults == ["entry 3 was changed, or signed with another key"]


def test_a_changed_time_is_found(sealed):
    entries.filter(position=2).update(at=timezone.now() - timedelta(hours=1))
    assert "entry 2 was changed" in journal.verify().faults[0]


def test_a_removed_entry_is_named(sealed):
    entries.filter(position=2).delete()
    assert journal.verify().faults == ["entry 2 is missing"]


def test_a_cut_off_end_stays_visible_when_the_journal_grows_again(sealed):
    entries.filter(position__gte=4).delete()
    assert journal.verify().faults == ["entries 4 to 5 are missing"]
    journal.record("test.said", COMMAND_LINE, count=6)
    journal.seal()
    assert journal.verify().faults == ["entries 4 to 5 are missing"]


def test_swapped_entries_are_found(sealed):
    for old, new in [(2, 99), (3, 2), (99, 3)]:
        entries.filter(position=old).update(position=new)
    assert "entry 2 is not the one that was sealed there" in journal.verify().faults


def test_a_copy_of_a_true_entry_is_found(sealed):
    copy = entries.get(position=1)
    copy.pk, copy.position, copy.seal = None, None, ""
    copy.save()
    journal.seal()
    assert journal.verify().faults == ["entry 1 stands more than once"]


def test_the_database_alone_is_not_enough_to_forge_an_entry(sealed, settings):
    true_key, settings.JOURNAL_KEY = settings.JOURNAL_KEY, "a guess"
    journal.record("test.said", COMMAND_LINE, count=6)
    settings.JOURNAL_KEY = true_key
    assert "signed with another key" in journal.verify().faults[0]


def test_erasing_personal_data_keeps_the_chain_whole(sealed):
    assert journal.erase_personal(timezone.now(), by=COMMAND_LINE) == 5
    assert journal.verify().faults == []
    assert str(entries.get(position=1)) == "0 from —"


def test_personal_data_removed_behind_the_journals_back_is_found(sealed):
    entries.filter(position=4).update(personal="")
    assert journal.verify().faults == ["the personal data of entry 4 was changed or removed"]


def test_an_entry_is_rolled_back_with_its_action():
    with transaction.atomic():
        journal.record("test.said", COMMAND_LINE, count=1)
        transaction.set_rollback(True)
    assert not entries.exists()


def test_an_entry_is_worded_in_the_readers_language():
    journal.record("account.logged_in", COMMAND_LINE)
    with translation.override("cs"):
        assert str(entries.get()) == "Přihlášení"
    with translation.override("en"):
        assert str(entries.get()) == "Logged in"


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(text=st.text(st.characters()))
def test_any_text_survives_the_database_and_verifies(text):
    journal.record("test.said", COMMAND_LINE, count=text, personal={"number": text})
    journal.seal()
    assert entries.latest("id").values["number"] == text
    assert journal.verify().faults == []
