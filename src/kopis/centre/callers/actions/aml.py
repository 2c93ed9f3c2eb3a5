"""AML reaches every text and call of its number, whichever came first (4.3.6.8)."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from urllib.parse import parse_qsl

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from kopis.centre.callers import parameters
from kopis.centre.callers.actions import contacts, fixes
from kopis.centre.callers.models import AmlReport, Contact, Fix
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.db.locks import lock_numbers
from kopis.protocols import aml, mlp, sms


@transaction.atomic
def take_aml(
    carrier: AmlReport.Carrier, content: bytes, number: str = "", at: datetime | None = None
) -> dict[int, str]:
    """A form names its own number. Gives the regions of satellite fixes, by contact."""
    report = AmlReport(number=number, carrier=carrier, content=content, received_at=at or timezone.now())
    if carrier == AmlReport.Carrier.HTTPS:
        written = sms.normal_number(_read(report).number)
        report.number = written if sms.is_phone_number(written) else ""
    lock_numbers(report.number)
    report.save()
    lately = report.received_at - timedelta(seconds=parameters.AML_AFTER_SECONDS.get())
    current = Contact.objects.filter(Q(ended_at=None) | Q(ended_at__gte=lately), number=report.number)
    regions = {contact.pk: _bind(report, contact) for contact in current.exclude(number="")}
    contacts.pass_on_region(list(regions))
    return {key: region for key, region in regions.items() if region}


def bind_earlier_aml(new: Sequence[Contact]) -> dict[int, str]:
    """Returns the regions that satellite fixes give, by contact."""
    by_number = {contact.number: contact for contact in new if contact.number}
    window = timedelta(seconds=parameters.AML_BEFORE_SECONDS.get())
    regions = {}
    for report in AmlReport.objects.filter(number__in=by_number).order_by("id"):
        contact = by_number[report.number]
        if report.received_at >= contact.began_at - window and (region := _bind(report, contact)):
            regions[contact.pk] = region
    return regions


def _bind(report: AmlReport, contact: Contact) -> str:
    read = _read(report)
    if (language := read.language.replace("_", "-").partition("-")[0].lower()).isalpha():
        Contact.objects.filter(pk=contact.pk).update(language=language[:12])
        contact.language = language[:12]
    if not (position := read.position):
        journal.record("caller.no_fix", CENTRE, contact)
        return ""
    point = mlp.Point(position.latitude, position.longitude)
    fix = fixes.add_fix(
        contact,
        Contact.Source.AML,
        mlp.circle(point, position.radius) if position.radius else mlp.Area(point),
        method=position.method.value,
        confidence=position.confidence,
        altitude=position.altitude,
        measured_at=position.measured_at,
        received_at=report.received_at,
    )
    return fix.region if fix.method == Fix.Method.SATELLITE else ""


def _read(report: AmlReport) -> aml.Report:
    content = bytes(report.content)
    if report.carrier == AmlReport.Carrier.DATA:
        return aml.read_data(content) or aml.Report(None)
    text = content.decode(errors="replace")
    if report.carrier == AmlReport.Carrier.TEXT:
        return aml.read_text(text) or aml.Report(None)
    return aml.read_form(dict(parse_qsl(text)))
