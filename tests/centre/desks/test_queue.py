import random
from contextlib import suppress

import pytest

from kopis.centre.callers.models import Contact
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.desks import actions, parameters, queries
from kopis.centre.desks.actions import presence
from kopis.centre.desks.models import Work
from kopis.centre.web.signals import consoles_seen
from tests.support.texts import alarms, chat, fresh, holder_of, phone, seated, text, work_of


@pytest.fixture
def no_throttle():
    parameters.SMS_PERCENT.set(100, by=COMMAND_LINE)


def waiting(kind="sms", region="CZ063"):
    contact = Contact.objects.create(channel=kind, number=phone(Contact.objects.count()), region=region)
    actions.enqueue_contacts([contact])
    actions.offer_waiting()
    return contact


def state_of(user):
    return queries.desk_of(user).state


def test_a_desk_goes_through_its_states(person, wait):
    anna = person()
    states = [state_of(anna)]
    consoles_seen.send(None, users={anna})
    for step in (
        lambda: None,
        waiting,
        lambda: actions.take(Work.objects.get(), anna),
        lambda: actions.finish(Work.objects.get(), anna),
        lambda: wait(11),
        lambda: actions.set_paused(True, anna),
    ):
        step()
        states.append(state_of(anna))
    assert states == ["away", "free", "offered", "busy", "wrap-up", "free", "paused"]


def test_only_a_dispatcher_is_offered_work_unasked(person):
    chief, auditor = person("supervisor"), person("auditor")
    consoles_seen.send(None, users={chief, auditor})
    contact = waiting()
    assert holder_of(contact) is None
    actions.set_paused(False, chief)
    assert holder_of(contact) == chief


def test_nothing_is_offered_during_wrap_up_unless_it_is_cut_short():
    first = chat(anna := seated("anna"))
    actions.finish(work_of(first), anna)
    second = waiting()
    assert holder_of(second) is None
    actions.set_paused(False, anna)
    assert holder_of(second) == anna


def test_the_longest_idle_of_the_region_comes_first_then_other_regions(no_throttle):
    brno, anna, petr = seated("brno", "CZ064"), seated("anna"), seated("petr")
    assert [holder_of(waiting()) for _ in range(4)] == [anna, petr, brno, None]


def test_overflow_shows_the_helper_that_one_contact_and_can_be_switched_off(no_throttle):
    brno = seated("brno", "CZ064")
    overflowed, other = waiting(), waiting()
    assert list(queries.visible_contacts(brno)) == [overflowed]
    assert queries.Queue().of(brno) == [work_of(overflowed)]
    with pytest.raises(Forbidden):
        actions.take(work_of(other), brno)
    actions.take(work_of(overflowed), brno)
    assert queries.incident_of(work_of(overflowed)).region == "CZ063"
    parameters.OVERFLOW.set(False, "CZ063", by=COMMAND_LINE)
    seated("ostrava", "CZ080")
    assert holder_of(other) is None


def test_an_unlocated_text_goes_to_the_longest_idle_of_any_region_but_never_to_a_mayor():
    seated("mayor", "586846")
    brno, _ = seated("brno", "CZ064"), seated("anna")
    assert holder_of(text()) == brno


def test_priorities_between_calls_and_texts_hold_by_region():
    anna = seated("anna")
    actions.set_paused(True, anna)
    sms, call = waiting("sms"), waiting("call")
    actions.set_paused(False, anna)
    assert (holder_of(sms), holder_of(call)) == (None, anna)
    actions.set_paused(True, anna)
    parameters.SMS_PRIORITY.set(9, "CZ063", by=COMMAND_LINE)
    actions.set_paused(False, anna)
    assert (holder_of(sms), holder_of(call)) == (anna, None)


def test_an_offer_is_made_anew_after_180_seconds(wait):
    anna, petr = seated("anna"), seated("petr")
    contact = waiting()
    wait(179)
    assert holder_of(contact) == anna
    wait(2)
    assert holder_of(contact) == petr


def test_when_a_browser_goes_away_its_conversation_returns_with_its_incident(wait, monkeypatch):
    monkeypatch.setattr(presence, "ABSENT_AFTER_SECONDS", 30)
    monkeypatch.setattr(presence, "_STARTED", -1000)
    contact = chat(anna := seated("anna"))
    incident = queries.incident_of(work_of(contact))
    wait(20)
    petr = seated("petr")
    assert holder_of(contact) == anna
    wait(11)
    assert work_of(contact).is_offered_to(petr)
    actions.take(work_of(contact), petr)
    assert queries.incident_of(work_of(contact)) == incident


def test_a_text_that_nobody_can_take_raises_an_alarm(wait):
    contact = text()
    assert alarms() == {"desks.unmanned"}
    anna = seated("anna")
    assert alarms() == set()
    wait(31)
    assert alarms() == {"desks.unattended"}
    actions.take(work_of(contact), anna)
    assert alarms() == set()


@pytest.mark.parametrize(("percent", "desks", "holders"), [(50, 5, 2), (10, 3, 1), (0, 3, 0), (100, 3, 3)])
def test_only_p_per_cent_of_dispatchers_hold_texts(percent, desks, holders):
    parameters.SMS_PERCENT.set(percent, by=COMMAND_LINE)
    for number in range(desks):
        seated(f"desk{number}")
    contacts = [text(number=phone(serial)) for serial in range(6)]
    assert [bool(holder_of(contact)) for contact in contacts] == [True] * holders + [False] * (6 - holders)
    assert ("desks.throttled" in alarms()) == (holders < desks)


def test_the_throttle_keeps_desks_for_calls_and_hands_over_a_numbers_texts_together():
    anna, petr = seated("anna"), seated("petr")
    first = chat(anna)
    second, third = text("a", phone(2)), text("b", phone(3))
    text("c", phone(2))
    call = waiting("call")
    assert holder_of(call) == petr
    actions.complete(work_of(call))
    actions.finish(work_of(first), anna)
    assert (holder_of(second), holder_of(third)) == (petr, None)
    assert [message.text for message in second.messages.filter(direction="in").order_by("id")] == ["a", "c"]


def test_a_waiting_text_is_taken_by_hand_only_where_that_is_allowed_and_within_the_throttle():
    anna, petr = seated("anna"), seated("petr")
    chat(anna)
    second = work_of(text(number=phone(2)))
    with pytest.raises(Refused, match="in their turn"):
        actions.take(second, anna)
    parameters.TAKE_BY_HAND.set(True, "CZ063", by=COMMAND_LINE)
    with pytest.raises(Refused, match="free for calls"):
        actions.take(second, petr)
    actions.take(second, anna)
    assert second.is_held_by(anna)


def test_the_states_that_count_as_active_are_parameters_that_act_at_once():
    for name in "abcd":
        user = seated(name)
        actions.set_paused(name in "cd", user)
    _, second = text(), text(number=phone(2))
    assert holder_of(second) is None
    parameters.COUNT_PAUSED.set(True, by=COMMAND_LINE)
    assert holder_of(second)


def test_work_is_taken_once():
    anna, petr = seated("anna"), seated("petr")
    stale = work_of(contact := text())
    actions.take(work_of(contact), petr)
    with pytest.raises(Refused, match="petr has already"):
        actions.take(stale, anna)
    assert state_of(anna) == "free"


def test_a_hand_over_that_is_not_taken_leaves_the_chat_where_it_was(wait):
    work = work_of(chat(anna := seated("anna")))
    petr = seated("petr")
    for give_up in (
        lambda: wait(181),
        lambda: actions.cancel_hand_over(work, petr),
        lambda: actions.leave(petr),
    ):
        actions.hand_over(work, petr, anna)
        assert state_of(petr) == "offered"
        give_up()
        assert (fresh(work).is_held_by(anna), fresh(work).invited) == (True, None)


@pytest.mark.parametrize("seed", range(4))
def test_whatever_happens_no_work_is_stranded_and_no_desk_is_offered_two(seed, no_throttle, wait):
    dice, users = random.Random(seed), [seated("anna"), seated("petr"), seated("brno", "CZ064")]
    for _ in range(50):
        user, other = dice.sample(users, 2)
        work = dice.choice(queries.Queue().of(user)[:2] or [None])
        steps = [(waiting,), (actions.leave, user), (actions.report_presence, user), (wait, 100)]
        steps += [(actions.set_paused, dice.random() < 0.3, user)]
        if work:
            steps += [(actions.take, work, user), (actions.finish, work, user)] * 2
            steps += [(actions.hand_over, work, other, user)]
        with suppress(Refused):
            function, *arguments = dice.choice(steps)
            function(*arguments)
        desks = queries.manned_desks()
        assert not (Work.objects.filter(state="waiting") and any(desk.state == "free" for desk in desks))
        for desk in desks:
            assert desk.is_present
            assert sum(held.is_offered_to(desk.user) for held in desk.holding) <= 1
    for contact in Contact.objects.filter(work__taken_at__isnull=False):
        assert contact.ties.filter(frozen_at=None).count() == 1


def test_a_dispatcher_who_loses_the_role_gives_their_chat_back_at_once(no_throttle):
    contact = chat(anna := seated("anna"))
    petr = seated("petr")
    anna.role = "technician"
    anna.save()
    assert holder_of(contact) == petr
