"""Telling officials of an incident, one after another, until one acknowledges."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock_row
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging import queries as messages
from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.officials.models import Notification, Rule
from kopis.centre.places.home import home
from kopis.centre.places.queries import locate
from kopis.centre.runtime import deadlines
from kopis.centre.runtime.models import Lane
from kopis.centre.web.visitors import new_token

_LINK_LIFE, _TEXT_LIFE = timedelta(hours=24), timedelta(hours=1)
_LOOK_SECONDS = 10
_REPLIES = ("ano", "ok", "potvrzuji", "beru na vedomi", "rozumim", "yes")


def require_charge(rule: Rule, by: Actor) -> None:
    require(by, "official.manage", rule.territory)


@transaction.atomic
def save_rule(rule: Rule, types: Iterable[IncidentType], by: Actor) -> None:
    """It holds from each incident's next change."""
    for each in (*Rule.objects.filter(pk=rule.pk), rule):
        require_charge(each, by)
    rule.save()
    rule.types.set(types)
    journal.record("official.rule_saved", by, rule, rule=rule.name)
    live.publish("officials")


@transaction.atomic
def remove_rule(rule: Rule, by: Actor) -> None:
    require_charge(rule, by)
    journal.record("official.rule_removed", by, rule, rule=rule.name)
    rule.delete()
    live.publish("officials")


def note_changed(incident: Incident) -> None:
    if not incident.closed_at and Rule.objects.exists():
        _match.start(incident.pk, 0)


@transaction.atomic
def acknowledge(notification: Notification) -> None:
    lock_row(Lock.INCIDENT, notification.incident)
    if Notification.objects.filter(pk=notification.pk, acknowledged_at=None).update(
        acknowledged_at=timezone.now()
    ):
        _record("official.acknowledged", notification)
        alarms.clear("official.silent", _key_of(notification))


def valid() -> QuerySet[Notification]:
    return Notification.objects.filter(sent_at__gt=timezone.now() - _LINK_LIFE)


def erase_before(before: datetime) -> int:
    return Notification.objects.filter(sent_at__lt=before, incident__closed_at__isnull=False).delete()[0]


@messaging.answers
def _take_reply(sender: str, words: str) -> bool:
    """One reply is for the latest message."""
    own = valid().filter(address=sender).order_by("id") if words in _REPLIES else Notification.objects.none()
    if last := own.filter(acknowledged_at=None).last() or own.last():
        _acknowledged.start(last.pk, 0)
    return bool(last)


@deadlines.timer("officials.acknowledged")
def _acknowledged(key: int) -> None:
    """Apart from the reading, where the same reply may take a crew's locks."""
    for notification in Notification.objects.filter(pk=key):
        acknowledge(notification)


@deadlines.timer("officials.match")
def _match(incident_id: int) -> None:
    lock_row(Lock.INCIDENT, incident := Incident(pk=incident_id))
    waiting = Rule.objects.exclude(notifications__incident=incident).prefetch_related("types")
    for rule in waiting if not incident.closed_at else ():
        if _fits(rule, incident):
            _tell(rule, incident, 0)


def _fits(rule: Rule, incident: Incident) -> bool:
    location, levels = locate(*incident.position) if incident.position else None, Incident.Level.values
    may_be_here = bool(home()) and not (location or incident.place)
    types = {kind.pk for kind in rule.types.all()}
    return (
        rule.region in ("", incident.region)
        and rule.municipality in ("", incident.municipality)
        and levels.index(incident.level) >= levels.index(rule.level)
        and (not types or not types.isdisjoint([incident.type_id, incident.subtype_id]))
        and (
            not rule.places
            or may_be_here
            or not {incident.place, location and location.place}.isdisjoint(rule.places)
        )
    )


def _tell(rule: Rule, incident: Incident, step: int) -> None:
    """Nothing of the caller is told."""
    name, address = rule.people[step]
    own = Notification.objects.create(
        rule=rule,
        incident=incident,
        step=step,
        name=name,
        address=address,
        token=new_token(),
        sent_at=timezone.now(),
    )
    with translation.override(settings.LANGUAGE_CODE):
        level = incident.get_level_display() if incident.level != Incident.Level.FIRST else ""
        drill = _("DRILL") if settings.KOPIS.mode == "drill" else ""
        title = " / ".join(filter(None, [drill, str(incident), level, incident.where]))
        asking = _("Please acknowledge:")
    text = f"{title}. {asking} {messages.address_of(f'/n/{own.token}')}"
    messaging.send(
        [
            messaging.message_to(
                address, text, own, Lane.ROUTINE, _TEXT_LIFE, title=title, region=incident.region
            )
        ]
    )
    _record("official.told", own)
    _look.start(own.pk, 0)


@deadlines.timer("officials.look")
def _look(key: int) -> None:
    if not (own := Notification.objects.filter(pk=key).first()):
        return
    if own.incident.closed_at:
        messaging.withdraw(messages.about(own))
    lock_row(Lock.INCIDENT, own.incident)
    rule, incident = own.rule, own.incident
    if (
        incident.closed_at
        or rule.notifications.filter(incident=incident).exclude(acknowledged_at=None).exists()
    ):
        return
    left = (own.sent_at + timedelta(minutes=rule.minutes) - timezone.now()).total_seconds()
    if has_failed := messages.about(own).filter(state=OutgoingMessage.State.FAILED).exists():
        _record("official.unreachable", own)
    if left > 0 and not has_failed:
        _look.start(key, min(left, _LOOK_SECONDS))
    elif own.step + 1 < len(rule.people):
        _tell(rule, incident, own.step + 1)
    else:
        facts: dict[str, Any] = {"rule": rule.name, "incident": incident.pk}
        journal.record("official.silent", CENTRE, incident, **facts)
        alarms.notify("official.silent", _key_of(own), region=incident.region, **facts)
        messaging.forward_alarm("official.silent", **facts)


def _key_of(notification: Notification) -> str:
    return f"{notification.incident_id} {notification.rule_id}"


def _record(kind: str, own: Notification) -> None:
    journal.record(kind, CENTRE, own.incident, rule=own.rule.name, personal={"name": own.name})
