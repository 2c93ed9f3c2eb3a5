"""Texts, desks and calls for tests that run the centre in their own process."""

from datetime import timedelta
from itertools import count

import pytest
from django.db import transaction
from django.utils import timezone

from kopis.centre.callers.models import Contact
from kopis.centre.config import Config, SmppLink
from kopis.centre.console import actions as console
from kopis.centre.core import accounts
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import Alarm, JournalEntry
from kopis.centre.core.subjects import key_of
from kopis.centre.desks import actions as desks
from kopis.centre.desks.actions import presence
from kopis.centre.desks.models import Work
from kopis.centre.runtime.models import Parcel
from kopis.centre.sms import actions
from kopis.centre.sms.actions import receipts
from kopis.centre.sms.models import Message
from kopis.protocols.smpp import Pdu
from tests.support import pdus
from tests.support.pdus import PHONE

OPERATORS = [{"name": name} for name in ("o2", "t-mobile", "vodafone")]


def configure(settings, **tables):
    settings.KOPIS = Config.model_validate({"data_dir": settings.KOPIS.data_dir, "smpp": OPERATORS, **tables})


@pytest.fixture(autouse=True)
def connected(settings, monkeypatch):
    """Three operators, and consoles that stay open however far the clock is moved."""
    configure(settings)
    monkeypatch.setattr(presence, "ABSENT_AFTER_SECONDS", 10**9)


@pytest.fixture(autouse=True)
def still_clock(monkeypatch):
    """Only `wait` moves it, so a slow computer passes no time limit."""
    began, ticks = timezone.now(), count()
    monkeypatch.setattr(timezone, "now", lambda: began + timedelta(microseconds=next(ticks)))


def store(*bodies, operator="o2", command=pdus.DELIVER_SM, **link):
    actions.store(SmppLink(name=operator, **link), [Pdu(command, 1, body) for body in bodies])


def arrive(*bodies, **link):
    store(*bodies, **link)
    while actions.read_arrivals():
        pass


def text(words="Hoří", number=PHONE, **link):
    """Sends one, and returns the number's newest contact."""
    arrive(pdus.deliver(words, number), **link)
    return Contact.objects.filter(number=number).last()


def phone(serial):
    return f"+420601{serial:06}"


def incoming():
    return list(Message.objects.filter(direction="in").exclude(state="gathering").order_by("id"))


def outgoing(**filters):
    return list(Message.objects.filter(direction="out", **filters).order_by("id"))


def submit(operator, *ids, refusal=""):
    """Plays the link: the newest text in the operator's outbox is accepted under these ids, or refused."""
    parcel = Parcel.objects.filter(route=f"smpp:{operator}").latest("id")
    (submission,) = receipts.submissions([key_of(parcel.subject)]).values()
    submission.accepted, submission.refusal = dict(enumerate(ids, 1)), refusal
    parcel.delete()
    receipts.settle([submission])
    return submission


def seated(name, *territory, role="dispatcher"):
    user = accounts.add_user(name, role, territory or ["CZ063"], None, by=COMMAND_LINE)
    desks.report_presence(user)
    return user


def work_of(contact):
    return Work.objects.get(contact=contact)


def may_write(contact, user):
    """Tries a reply, and takes it back."""
    try:
        with transaction.atomic():
            actions.reply(contact, "Zkouška", user)
            transaction.set_rollback(True)
    except (Forbidden, Refused):
        return False
    contact.refresh_from_db()
    return True


def holder_of(contact):
    desk = work_of(contact).desk
    return desk and desk.user


def chat(user, words="Hoří", number=PHONE):
    """In the user's hands, whether or not its turn has come."""
    contact = text(words, number)
    if (work := work_of(contact)).is_waiting_text:
        desks.offer(work, presence.desk_of(user))
    console.take(work, user)
    return contact


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def alarms():
    return set(Alarm.objects.filter(cleared_at=None).values_list("kind", flat=True))


def journal():
    return [str(entry) for entry in JournalEntry.objects.order_by("id")]
