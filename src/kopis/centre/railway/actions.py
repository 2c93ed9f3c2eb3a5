"""Taking the railway's messages."""

import hashlib
import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import datetime

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import Q
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.railway import matching
from kopis.centre.railway.models import Case, Detection, Message
from kopis.centre.railway.parameters import LATE_SECONDS
from kopis.centre.railway.wording import detector_of, object_of
from kopis.protocols import ddts, markup

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Receipt:
    """With each detection, whether it was known already."""

    message: Message
    timestamp: str = ""
    detections: tuple[tuple[Detection, bool], ...] = ()


def receive(body: bytes, charset: str, by: User) -> Receipt:
    """The message is kept whatever it holds. The sender's territory does not count: no fire is refused.

    Each event is a transaction of its own: one that fails takes no other with it, and a long message
    keeps no STOP waiting.
    """
    require(by, "railway.submit")
    message = Message.objects.create(sender=by, body=body, charset=charset[:40], received_at=timezone.now())
    taken = []
    with _kept_on_failure(message), translation.override(settings.LANGUAGE_CODE):
        read = ddts.read(body, charset)
        message.sent_at = read.sent_at
        for alarm in read.alarms:
            with _kept_on_failure(message):
                taken.append(_take(alarm, message))
    return Receipt(message) if message.fault else Receipt(message, read.timestamp, tuple(taken))


@transaction.atomic
def erase_before(before: datetime) -> int:
    """A comment may name whoever holds the keys, and so may a message as it came."""
    needed = Detection.objects.exclude(case__incident__closed_at__lt=before).values("message")
    old = Message.objects.filter(received_at__lt=before).exclude(pk__in=needed).exclude(body=b"")
    for detection in (detections := Detection.objects.filter(message__in=old)):
        detection.items["comment"] = ""
    Detection.objects.bulk_update(detections, ["items"])
    return old.update(body=b"")


@contextmanager
def _kept_on_failure(message: Message) -> Iterator[None]:
    try:
        yield
    except (OperationalError, InterfaceError):
        raise
    except ddts.BadMessage as error:
        _give_up(message, str(error))
    except Exception as error:
        log.exception("the railway's %s could not be taken", message)
        _give_up(message, f"Kopis failed on this message ({type(error).__name__})")


@transaction.atomic
def _give_up(message: Message, fault: str) -> None:
    message.fault = markup.printable(fault)
    message.save(update_fields=["fault"])
    # A sender that repeats one message raises one alarm, but no message hides behind another's.
    key = hashlib.sha256(message.body).hexdigest()
    alarms.notify("railway.unreadable", key, sender=message.sender.username, number=message.pk)
    live.publish("railway")


@transaction.atomic
def _take(alarm: ddts.Alarm, message: Message) -> tuple[Detection, bool]:
    lock(Lock.RAILWAY)
    lock(Lock.DESKS)  # before the rows of a case, as a dispatcher who takes it does
    message.save(update_fields=["sent_at"])
    fingerprint = _fingerprint(alarm)
    # With no time of its own, a repeat can't be told from a new fire once the incident is over.
    still_counts = Q() if alarm.raised_at else Q(case__incident__closed_at=None)
    if known := Detection.objects.filter(still_counts, fingerprint=fingerprint).select_related("case").last():
        return known, True
    new = matching.case_for(alarm)
    if case := matching.open_case_like(new, is_crossing=bool(alarm.event.level_crossing)):
        changes_queue = _join(case, new, alarm)
    else:
        case, changes_queue = _open(new, alarm), True
    detection = Detection.objects.create(
        case=case,
        message=message,
        fingerprint=fingerprint,
        items=asdict(alarm.event),
        raised_at=alarm.raised_at,
        latitude=alarm.latitude,
        longitude=alarm.longitude,
        remarks=[[str(warning), warning.czech] for warning in alarm.warnings],
    )
    journal.record("railway.detected", message.sender, case.incident, detector=detector_of(alarm.event))
    _watch_delay(message, case.incident.region)
    if changes_queue:
        desks.offer_waiting()
    live.publish("railway")
    return detection, False


def _fingerprint(alarm: ddts.Alarm) -> str:
    """The same in XML and JSON, in any time zone and however the numbers are written."""
    event = alarm.event
    if alarm.raised_at:
        event = replace(event, alert_timestamp=alarm.raised_at.isoformat())
    if alarm.latitude is not None:
        event = replace(event, epsg="", latitude=f"{alarm.latitude:.5f}", longitude=f"{alarm.longitude:.5f}")
    return hashlib.sha256(json.dumps(asdict(event)).encode()).hexdigest()


def _open(case: Case, alarm: ddts.Alarm) -> Case:
    event = alarm.event
    fire, subtype = _types_of(event)
    details = incidents.Details(
        type=fire,
        subtype=subtype,
        description="\n".join(
            filter(None, [detector_of(event), event.sensor_technology_name, event.comment])
        ),
        address=object_of(event)[:200],
        latitude=alarm.latitude,
        longitude=alarm.longitude,
    )
    case.incident = incidents.open_incident(Incident.Source.RAILWAY, details, CENTRE)
    _enqueue(case, _title_of(event))
    return case


def _join(case: Case, new: Case, alarm: ddts.Alarm) -> bool:
    """Whether the queue has changed. The end of an alarm closes nothing: only a person may."""
    matching.learn(case, new)
    event, was_at = alarm.event, case.incident.position
    if not was_at and alarm.latitude is not None and alarm.longitude is not None:
        incidents.locate_at(case.incident, alarm.latitude, alarm.longitude)
        desks.place(case.work, case.incident)
    case.work.refresh_from_db()
    fire, subtype = _types_of(event)
    if is_new_fire := bool(fire and not case.incident.type_id):
        assert fire
        incidents.classify(case.incident, fire, subtype, detector_of(event))
        case.work.title = object_of(event)[:200]
        case.work.save(update_fields=["title"])
        desks.place(case.work, case.incident)
    if was_done := case.work.state == Work.State.DONE:
        further = _("Further detector: {object}").format(object=object_of(event))
        _enqueue(case, further if event.nature is ddts.Nature.FIRE else _title_of(event))
    return was_done or is_new_fire or case.incident.position != was_at


def _enqueue(case: Case, title: str) -> None:
    case.work = desks.enqueue_incident(Work.Kind.RAILWAY, title, case.incident)
    case.save()


def _title_of(event: ddts.Event) -> str:
    """The queue must not show a fault, or the end of an alarm, as it shows a fire."""
    is_lesser = event.nature in (ddts.Nature.FAULT, ddts.Nature.END)
    return f"{event.alert_type_name}: {object_of(event)}" if is_lesser else object_of(event)


def _types_of(event: ddts.Event) -> tuple[IncidentType | None, IncidentType | None]:
    offered = IncidentType.objects.filter(is_active=True)
    fire = offered.filter(code="fire", parent=None).first() if event.nature is ddts.Nature.FIRE else None
    return fire, fire and offered.filter(code="fire-detector", parent=fire).first()


def _watch_delay(message: Message, region: str) -> None:
    if message.delay is not None and abs(message.delay) > LATE_SECONDS.get():
        kind = "railway.late" if message.delay > 0 else "railway.early"
        key = f"{message.sender_id} {region}"
        alarms.notify(
            kind, key, region=region, sender=message.sender.username, seconds=round(abs(message.delay))
        )
