from datetime import timedelta

import pytest
from django.apps import apps
from django.utils import timezone

from kopis.centre.administration.actions import retention
from kopis.centre.callers import actions as callers
from kopis.centre.callers.models import Fix
from kopis.centre.callers.queries import incident_of
from kopis.centre.console import actions as console
from kopis.centre.core import journal
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import JournalEntry
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.runtime.models import Deadline, WebhookDelivery
from kopis.centre.sms import actions as sms
from kopis.centre.sms.models import Message
from tests.support.forms import table_in
from tests.support.texts import chat, configure, fresh, seated

DAY = 86400
NUMBER = "+420601777888"
TELLING = [NUMBER[4:], "Vomacka", "Kozi 77", "hori u nas", "bezte ven", "ma psa", "49.18421", "otravuje"]


def tables_that_tell():
    """Every column of every table is searched, so a new place for personal data is found too."""
    found = set()
    for model in apps.get_models():
        if model._meta.app_label != "places":
            rows = model._base_manager.values_list()
            stored = str([bytes(one) if isinstance(one, memoryview) else one for row in rows for one in row])
            found |= {model.__name__ for words in TELLING if words.lower() in stored.lower()}
    return found


@pytest.fixture
def emergency(settings):
    hook = {
        "name": "zzs",
        "url": "http://127.0.0.1:9/",
        "secret": "made-up secret of 16+",
        "events": ["incident"],
    }
    configure(settings, webhook=[hook])
    user = seated("desk")
    contact = chat(user, "hori u nas", NUMBER)
    Fix.objects.create(contact=contact, source="aml", latitude=49.18421, longitude=15.45)
    sms.reply(contact, "bezte ven", user)
    incident = incident_of(contact)
    where = {"address": "Kozi 77", "latitude": 49.18421, "longitude": 15.45}
    details = incidents.Details(description="hori u nas", number=NUMBER, caller_name="Vomacka", **where)
    console.save(incident, details, incident.version, user)
    incidents.add_note(incident, "ma psa", user)
    return user, contact, incident


def test_personal_data_goes_when_its_time_is_up_and_the_journal_still_verifies(emergency, wait, as_admin):
    user, contact, incident = emergency
    sms.end(contact, user)
    console.conclude(incident, Incident.Outcome.MALICIOUS, user, seen={})
    callers.lift(callers.blacklist(NUMBER, "sms", 1, user, reason="otravuje"), user)
    assert WebhookDelivery.__name__ in tables_that_tell()
    retention.RETENTION_DAYS.set(5, by=COMMAND_LINE)
    retention.start()
    journal.seal()

    wait(5 * DAY - 60)
    assert tables_that_tell() >= {"Message", "Contact", "Fix", "Incident", "Note", "JournalEntry", "Work"}
    wait(DAY + 3700)
    assert tables_that_tell() == set()
    assert journal.verify().faults == []

    (row,) = table_in(as_admin.get("/statistics/chats/"))
    assert (row["Sender's number"], row["Texts"], row["Region"]) == ("", "3", "Kraj Vysočina")
    assert as_admin.get(f"/incidents/{incident.pk}/").status_code == 200
    assert as_admin.get(f"/incidents/{incident.pk}/print/").status_code == 200


def test_what_is_still_open_keeps_its_data(emergency, wait):
    _, contact, incident = emergency
    retention.RETENTION_DAYS.set(1, by=COMMAND_LINE)
    retention.start()
    wait(3 * DAY)
    assert JournalEntry.objects.filter(kind="journal.erased").exists()
    assert (fresh(incident).caller_name, fresh(contact).number) == ("Vomacka", NUMBER)
    assert not Message.objects.filter(text="").exists()


def test_a_backlog_is_erased_at_night_in_small_steps(dispatcher, wait):
    JournalEntry.objects.update(at=timezone.now() - timedelta(days=740))
    retention.start()
    retention.start()
    assert f"{timezone.localtime(retention.next_run()):%H:%M}" == "03:30"
    wait((retention.next_run() - timezone.now()).total_seconds() + 600)
    assert JournalEntry.objects.filter(kind="journal.erased").count() in (10, 11)
    assert f"{timezone.localtime(Deadline.objects.get().due_at):%H:%M}" == "03:30"
