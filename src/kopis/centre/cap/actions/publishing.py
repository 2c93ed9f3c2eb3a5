"""The centre's own warnings, for apps and cell broadcast. No fault or delay here reaches a siren."""

import logging
from urllib.parse import urlsplit

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from kopis.centre.cap import composing
from kopis.centre.cap.models import Publication
from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.db import live
from kopis.centre.runtime import webhooks
from kopis.centre.runtime.models import Lane
from kopis.centre.warning.models import PublicWarning
from kopis.protocols import cap

log = logging.getLogger(__name__)

TOPIC = "_cap"
_Step = Publication.Step


def note_issued(warning: PublicWarning) -> None:
    """An Update replaces the earlier message everywhere, so one for a part of the area is a new Alert."""
    earlier = warning.follows
    if earlier and earlier.ended_at and (last := _in_force_for(earlier)):
        _queue(_Step.UPDATED, warning, last.origin)
    else:
        _queue(_Step.ISSUED, warning, warning)


def note_narrowed(warning: PublicWarning, step: Publication.Step) -> None:
    if last := _in_force_for(warning):
        _queue(step, warning, last.origin)


def note_over(warning: PublicWarning, step: Publication.Step) -> None:
    """An end is news even after a STOP, which says nothing of the danger."""
    last = _last_of(warning)
    if last and last.step not in (step, _Step.ENDED):
        _queue(step, warning, last.origin)


def publish_next() -> bool:
    """The shapes are worked out before the transaction, which would hold up the sirens' own."""
    if not (publication := Publication.objects.filter(is_waiting=True).order_by("id").first()):
        return False
    try:
        alert = composing.alert_for(publication)
        _publish(publication, alert, cap.write(alert).decode())
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        log.exception("the CAP message %s could not be written", publication)
        with transaction.atomic():
            Publication.objects.filter(pk=publication.pk).update(is_waiting=False)
            alarms.notify("cap.not_published", publication.pk, region=publication.warning.region)
    return True


@transaction.atomic
def _publish(publication: Publication, alert: cap.Alert, body: str) -> None:
    czech, warning = alert.infos[0], publication.warning
    written = {"body": body, "title": czech.headline, "summary": czech.instruction}
    if Publication.objects.filter(pk=publication.pk, is_waiting=True).update(is_waiting=False, **written):
        webhooks.send(
            "cap",
            publication.origin,
            body,
            regions=warning.regions,
            content_type="application/cap+xml",
            lane=Lane.WARNING,
            expires_at=czech.expires,
        )
        journal.record("cap.published", CENTRE, warning, step=publication.step)
        live.publish("cap.published")


def _last_of(warning: PublicWarning) -> Publication | None:
    """Its chain's latest message, unless another warning has taken the chain over."""
    last = Publication.objects.filter(origin__in=warning.publications.values("origin")).order_by("id").last()
    return last if last and last.warning_id == warning.pk else None


def _in_force_for(warning: PublicWarning) -> Publication | None:
    last = _last_of(warning)
    return last if last and not last.is_last_word else None


def _queue(step: Publication.Step, warning: PublicWarning, origin: PublicWarning) -> None:
    sender = f"kopis@{urlsplit(settings.KOPIS.url).hostname}"
    Publication.objects.create(step=step, warning=warning, origin=origin, sender=sender, sent=timezone.now())
    live.publish(TOPIC)
