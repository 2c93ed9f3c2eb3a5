import hashlib
from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.approvals import files, papers
from kopis.centre.approvals.models import Application, Certificate, DeviceType, Document
from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.geo.gazetteer import folded

MOST_DOCUMENTS = 60


def _begin(by: Actor, right: str = "approval.manage") -> None:
    require(by, right)
    lock(Lock.APPROVALS)


def _open(application: Application, by: Actor) -> None:
    _begin(by)
    application.refresh_from_db()
    if application.is_closed:
        raise Refused(_("A certificate rests on this application, so it can't be changed."))


def type_called(designation: str) -> DeviceType | None:
    """Case and accents do not count."""
    return next(
        (one for one in DeviceType.objects.all() if folded(one.designation) == folded(designation)), None
    )


@transaction.atomic
def save_type(device_type: DeviceType, by: Actor) -> DeviceType:
    is_approved = device_type.pk and device_type.certificates.exists()
    _begin(by, "approval.certify" if is_approved else "approval.manage")
    if type_called(device_type.designation) not in (None, device_type):
        raise Refused(_("“{value}” is already in the register.").format(value=device_type))
    device_type.save()
    journal.record("approval.type_saved", by, device_type, name=str(device_type))
    return device_type


@transaction.atomic
def apply(device_type: DeviceType, values: Mapping[str, Any], by: Actor) -> Application:
    """It starts with the passport of the type's last approval."""
    _begin(by)
    follows = device_type.certificate
    passport = follows.application.passport if follows and follows.application else {}
    application = Application.objects.create(
        device_type=device_type, follows=follows, passport=passport, **values
    )
    journal.record("approval.applied", by, device_type, name=str(device_type))
    return application


@transaction.atomic
def amend(application: Application, values: Mapping[str, Any], by: Actor) -> None:
    """Any fields of the application, its protocol or its passport."""
    _open(application, by)
    for name, value in values.items():
        setattr(application, name, value)
    if application.result and not (application.tested_on and application.protocol_number):
        raise Refused(_("A result needs the number of the protocol and the date of the test."))
    if application.filed_on and application.tested_on and application.tested_on < application.filed_on:
        raise Refused(_("The test can't come before the application."))
    application.save()
    _record("approval.amended", application, by)


@transaction.atomic
def withdraw(application: Application, by: Actor) -> None:
    _open(application, by)
    _record("approval.withdrawn", application, by)
    application.delete()


@transaction.atomic
def attach(application: Application, clause: str, name: str, content: bytes, by: Actor) -> Document:
    _open(application, by)
    media_type, failed_checks = files.examine(content, _item(clause))
    digest = hashlib.sha256(content).hexdigest()
    if same := application.documents.defer("content").filter(item=clause, sha256=digest).first():
        return same
    if application.documents.count() >= MOST_DOCUMENTS:
        raise Refused(_("An application can have {most} files.").format(most=MOST_DOCUMENTS))
    _record("approval.attached", application, by, file=name, sha256=digest)
    return application.documents.create(
        item=clause,
        name=name,
        media_type=media_type,
        size=len(content),
        sha256=digest,
        failed_checks=failed_checks,
        content=content,
    )


@transaction.atomic
def detach(document: Document, by: Actor) -> None:
    _open(document.application, by)
    _record("approval.detached", document.application, by, file=document.name)
    document.delete()


@transaction.atomic
def waive(application: Application, clause: str, reason: str, by: Actor) -> None:
    """Says why an item does not apply. An empty reason asks for it again."""
    _open(application, by)
    application.waivers[_item(clause).clause] = reason
    application.save(update_fields=["waivers"])
    _record("approval.amended", application, by)


@transaction.atomic
def certify(application: Application, number: str, issued_on: date, by: Actor) -> Certificate:
    """A changed design ends the type's earlier certificates (9.13)."""
    _begin(by, "approval.certify")
    _open(application, by)
    if lacking := papers.lacking(application):
        raise Refused(_("Still missing: {items}.").format(items="; ".join(lacking)))
    if not (application.tested_on or issued_on) <= issued_on <= timezone.localdate():
        raise Refused(_("A certificate is issued after the test, and not in the future."))
    device_type = application.device_type
    if device_type.certificates.filter(number=number).exists():
        raise Refused(_("“{value}” is already in the register.").format(value=number))
    if application.changes:
        _lapse(device_type, issued_on, application.changes[:200])
    certificate = device_type.certificates.create(
        application=application,
        number=number,
        edition=application.edition,
        issued_on=issued_on,
        valid_until=Certificate.last_day(issued_on),
    )
    _record("approval.certified", application, by, number=number)
    return certificate


@transaction.atomic
def note_change_of_design(device_type: DeviceType, day: date, reason: str, by: Actor) -> None:
    """From that day no device of the type may be connected, until it is approved again (9.13)."""
    _begin(by, "approval.certify")
    if not _lapse(device_type, day, reason):
        raise Refused(_("No certificate of this type was valid on that day."))
    journal.record("approval.lapsed", by, device_type, name=str(device_type), reason=reason)


@transaction.atomic
def publish_passport(application: Application, is_public: bool, by: Actor) -> None:
    """Its maker's consent can be given and taken back at any time (2025, 10.18)."""
    _begin(by, "approval.certify")
    Application.objects.filter(pk=application.pk).update(is_passport_public=is_public)
    _record("approval.published" if is_public else "approval.unpublished", application, by)


def _lapse(device_type: DeviceType, day: date, reason: str) -> int:
    in_force = device_type.certificates.filter(lapsed_on=None, issued_on__lte=day, valid_until__gte=day)
    return in_force.update(lapsed_on=day, lapse_reason=reason)


def _item(clause: str) -> papers.Item:
    if clause not in papers.ITEMS:
        raise Refused(_("The checklist has no such item."))
    return papers.ITEMS[clause]


def _record(kind: str, application: Application, by: Actor, **facts: Any) -> None:
    journal.record(kind, by, application.device_type, name=str(application), **facts)
