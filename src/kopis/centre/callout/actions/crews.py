"""Members answer, and a unit that is short of its crew is said to be."""

import re
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callout import alerts, handover, summonses
from kopis.centre.callout.actions.tests import note_test_answered, tested
from kopis.centre.callout.models import TO_MEMBERS, Alert, CallOut, Summons
from kopis.centre.callout.parameters import CREW_SECONDS
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.subjects import key_of, subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.messaging import actions as messaging
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.telephone import actions as telephone
from kopis.centre.units.models import Means

Answer = Summons.Answer

# A bare no must be the whole reply: "ne, hoří i stodola" is for a person to read.
_REPLIES = {
    Answer.COMING: ("ano", "a", "jedu", "jdu", "ano jedu", "ano jdu", "prijedu", "prijdu", "ok", "1", "yes"),
    Answer.LATER: ("pozdeji", "prijdu pozdeji", "prijedu pozdeji", "ano pozdeji", "3", "later"),
    Answer.NOT_COMING: ("ne", "n", "nejedu", "nejdu", "nemuzu", "nemohu", "ne nejedu", "2", "no"),
}
_YES = r"(ano|jedu|jdu|prijedu|prijdu)\b(?!.*\bne)"
_BEGINNINGS = {
    Answer.NOT_COMING: re.compile(r"(ne )?(nemuzu|nemohu|nejedu|nejdu|neprijedu|neprijdu|nestiham)\b"),
    Answer.LATER: re.compile(rf"{_YES}.*\b(ale|az|pozdeji|za \d+)\b"),
    Answer.COMING: re.compile(_YES),
}
_LONGEST_REPLY = 80


@transaction.atomic
def answer(summons: Summons, word: str) -> None:
    """It can be changed."""
    alerts.lock_for([summons.call_out.unit_id])
    summons.refresh_from_db()
    if word not in Answer.values:
        raise Refused(_("Choose one of the three answers."))
    if word == summons.answer:
        return
    summons.answer, summons.answered_at = word, timezone.now()
    summons.save(update_fields=["answer", "answered_at"])
    call = CallOut.objects.select_related("unit", "incident").get(pk=summons.call_out_id)
    facts = {"unit": call.unit.name, "answer": word}
    journal.record("callout.answered", CENTRE, call.incident, personal={"name": summons.name}, **facts)
    telephone.withdraw([subject_of(summons)])
    if _awaits_crew(call):
        _review(call)
    handover.hand_over(call)


def note_not_short(call: CallOut) -> None:
    if call.is_short:
        _set_short(call, is_short=False)
        alarms.clear("callout.short", call.pk)


def erase_before(before: datetime) -> int:
    return Summons.objects.filter(call_out__started_at__lt=before).delete()[0]


@deadlines.timer("callout.crew", Lane.CALL_OUT)
def crew_is_due(call_out_id: int) -> None:
    lock(Lock.UNITS)
    for call in filter(_awaits_crew, CallOut.objects.filter(pk=call_out_id)):
        if not summonses.crew_of(call).is_whole:
            _note_short(call)


@telephone.keyed
def _take_key(about: str, key: str) -> bool:
    word = next((word for word, replies in _REPLIES.items() if key in replies), None)
    if word and (own := summonses.valid().filter(pk=key_of(about)).first()):
        answer(own, word)
        return True
    return False


@messaging.answers
def _take_reply(sender: str, words: str) -> bool:
    """It answers the sender's latest alarm."""
    if not (word := next((word for word, replies in _REPLIES.items() if words in replies), None)):
        return _take_longer_reply(sender, words)
    own = summonses.valid().filter(phone=sender).order_by("id").last()
    on_test = [
        one
        for one in tested(sender)
        if not own or (one.test_sent_at or timezone.now()) > own.call_out.started_at
    ]
    for member in on_test:
        note_test_answered(member)
    if own and (not on_test or _awaits_crew(own.call_out)):
        answer(own, word)
    return bool(own or on_test)


def _take_longer_reply(sender: str, words: str) -> bool:
    """Such as "nemůžu, jsem v práci", while the crew is awaited. Its words go on the timeline."""
    word = next((word for word, start in _BEGINNINGS.items() if start.match(words)), None)
    own = summonses.valid().filter(phone=sender).order_by("id").last() if word else None
    if not (word and own and len(words) <= _LONGEST_REPLY and _awaits_crew(own.call_out)):
        return False
    answer(own, word)
    journal.record("callout.said", CENTRE, own.call_out.incident, personal={"name": own.name, "text": words})
    return True


def _awaits_crew(call: CallOut) -> bool:
    return not (call.ended_at or call.turned_out_at or call.reached_at)


def _review(call: CallOut) -> None:
    """There is no need to wait three minutes once too many have said no."""
    is_whole = summonses.crew_of(call).is_whole
    is_due = (timezone.now() - call.started_at).total_seconds() >= CREW_SECONDS.get(call.unit.region)
    if is_whole:
        note_not_short(call)
    elif is_due or not summonses.crew_of(call, (Answer.COMING, "")).is_whole:
        _note_short(call)
    for last in (alert for alert in call.latest_alerts if alert.means in TO_MEMBERS):
        if last.state == Alert.State.CONFIRMED and not is_whole:
            alerts.start(call, Means(last.means), CENTRE)
        else:
            alerts.review(last)


def _note_short(call: CallOut) -> None:
    crew = summonses.crew_of(call)
    facts: dict[str, Any] = {"unit": call.unit.name, "coming": crew.people, "least": crew.least}
    if not call.is_short:
        _set_short(call, is_short=True)
        journal.record("callout.short", CENTRE, call.incident, **facts)
        handover.hand_over(call)
        messaging.forward_alarm("callout.short", **facts)
    alarms.begin("callout.short", call.pk, region=call.unit.region, **facts)


def _set_short(call: CallOut, *, is_short: bool) -> None:
    """The proposal reads it from the vehicles' trips."""
    call.is_short = is_short
    call.save(update_fields=["is_short"])
    call.assignments.update(is_short=is_short)
    live.publish("units", subject_of(call.incident))
