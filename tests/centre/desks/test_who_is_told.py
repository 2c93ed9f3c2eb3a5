"""A console is told of every change to its queue, and not of those in other territories."""

import random
import re
from contextlib import suppress

import pytest
from django.test import Client

from kopis.centre.callers.models import Contact
from kopis.centre.console import actions as console
from kopis.centre.core import topics
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.db import live
from kopis.centre.desks import actions, queries
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.sms import actions as sms
from tests.support.texts import phone, seated, text

PRAGUE, BRNO = (50.08, 14.42), (49.19, 16.61)


@pytest.fixture
def published(monkeypatch):
    monkeypatch.setattr(live, "publish", lambda *news: heard.update(news))
    return (heard := set())


def console_of(user):
    (client := Client()).force_login(user, "django.contrib.auth.backends.ModelBackend")

    def queue():
        """Without the ages, which the browser counts."""
        html = client.get("/frame/", headers={"X-Live": "console-queue"}).text
        return re.sub(r"<time.*?</time>", "", html[html.index("<section") : html.index("</section>")])

    return queue


def call_in(region):
    contact = Contact.objects.create(channel="call", number=phone(Contact.objects.count()), region=region)
    actions.enqueue_contacts([contact])
    actions.offer_waiting()


def locate(work, user, position):
    if incident := queries.incident_of(work):
        details = incidents.Details(latitude=position[0], longitude=position[1], description="Hoří")
        console.save(incident, details, incident.version, user)


def steps_for(user, other, work, dice, wait):
    steps = [
        (call_in, dice.choice(["CZ063", "CZ064", "CZ010"])),
        (text, "Hoří", phone(dice.randrange(90, 94))),
    ]
    steps += [(actions.leave, user), (actions.report_presence, user), (wait, 100)]
    steps += [(actions.set_paused, dice.random() < 0.3, user)]
    if work:
        steps += [(console.take, work, user), (actions.finish, work, user)] * 2
        steps += [(actions.hand_over, work, other, user), (actions.cancel_hand_over, work, user)]
        steps += [(locate, work, user, dice.choice([PRAGUE, BRNO]))]
    if work and work.is_text:
        steps += [(sms.reply, work.contact, "Kde?", user)]
    return steps


@pytest.mark.parametrize("seed", range(4))
def test_no_queue_changes_without_a_word_to_its_console(seed, published, wait):
    dice, users = random.Random(seed), [seated("anna"), seated("petr"), seated("brno", "CZ064")]
    consoles = {user: console_of(user) for user in users}
    shown, changes = {user: queue() for user, queue in consoles.items()}, 0
    for _ in range(60):
        user, other = dice.sample(users, 2)
        work = dice.choice(queries.Queue().of(user)[:2] or [None])
        published.clear()
        function, *arguments = dice.choice(steps_for(user, other, work, dice, wait))
        with suppress(Refused, Forbidden):
            function(*arguments)
        for user, queue in consoles.items():
            before, shown[user] = shown[user], queue()
            if shown[user] != before:
                changes += 1
                listened = re.search(r'data-live="([^"]*)"', before)[1].split()
                assert topics.heard_by(user, published) & set(listened), (user, function, arguments)
    assert changes > 20


def test_work_in_one_region_is_not_announced_in_another(published):
    anna, brno = seated("anna"), seated("brno", "CZ064")
    published.clear()
    call_in("CZ063")
    console.take(Work.objects.get(), anna)
    assert {"queue", "incidents"} <= topics.heard_by(anna, published)
    assert not {"queue", "incidents"} & topics.heard_by(brno, published)
