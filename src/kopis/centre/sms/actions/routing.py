"""Which region a conversation goes to: the network's word, else the register's, else AML's (4.3.2.1)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from kopis.centre.callers import parameters
from kopis.centre.callers.actions import aml, lookups
from kopis.centre.callers.models import AmlReport, Contact, Lookup
from kopis.centre.core import journal
from kopis.centre.db import bulk
from kopis.centre.db.locks import lock_numbers
from kopis.centre.desks import actions as desks
from kopis.centre.desks.queries import work_of
from kopis.centre.runtime import deadlines
from kopis.centre.sms.actions import admission
from kopis.centre.sms.models import Routing

Source = Contact.Source
_SOURCES = (Source.NETWORK, Source.REGISTER, Source.AML)
_BATCH = 100


def route(contacts: Sequence[Contact], aml_regions: Mapping[int, str]) -> list[Contact]:
    """Starts the three time limits, and returns those that need not wait for any source."""
    now, awaits_aml = timezone.now(), parameters.AWAIT_AML.get()
    routings = [
        Routing(
            contact=contact,
            started_at=now,
            network=None if contact.network_lookup == Lookup.ASKING else "",
            register=None if contact.register_lookup == Lookup.ASKING else "",
            aml=aml_regions.get(contact.pk, None if awaits_aml else ""),
        )
        for contact in contacts
    ]
    return _advance(routings, _limits())


@transaction.atomic(savepoint=False)
def take_network_answers(answers: list[lookups.NetworkAnswer]) -> None:
    admission.admit(_answer(Source.NETWORK, lookups.take_network_answers(answers)))


@transaction.atomic(savepoint=False)
def take_register_answers(answers: list[lookups.RegisterAnswer]) -> None:
    admission.admit(_answer(Source.REGISTER, lookups.take_register_answers(answers)))


@transaction.atomic
def take_aml(
    carrier: AmlReport.Carrier, content: bytes, number: str = "", at: datetime | None = None
) -> None:
    admission.admit(note_aml(carrier, content, number, at))


def note_aml(carrier: AmlReport.Carrier, content: bytes, number: str, at: datetime | None) -> list[Contact]:
    """A phone often sends a rough position first, so only a satellite fix ends the wait."""
    regions = aml.take_aml(carrier, content, number, at)
    desks.note_located(regions)  # those that were queued without waiting for it
    return _answer(Source.AML, regions)


def decide(contact: Contact, region: str, source: Source) -> bool:
    """For a new conversation that has brought its own position. Returns whether it was still waiting."""
    was_waiting = bool(Routing.objects.filter(pk=contact.pk).delete()[0])
    if not (contact.region or work_of(contact)):
        contact.region, contact.routed_by = region, source
        _store_regions([contact])
    return was_waiting


@deadlines.timer("callers.routing")
def _time_is_up(_: int) -> None:
    due = Routing.objects.filter(due_at__lte=timezone.now()).order_by("due_at", "pk")
    numbers = dict(due.values_list("pk", "contact__number")[:_BATCH])
    lock_numbers(*numbers.values())
    routings = list(due.filter(pk__in=numbers).select_related("contact"))
    Routing.objects.filter(pk__in=[routing.pk for routing in routings]).delete()
    decided = _advance(routings, _limits())
    _time_is_up.wake_next(Routing.objects.all())
    admission.admit(decided)


def _answer(source: Source, regions: Mapping[int, str]) -> list[Contact]:
    """A source's regions, by contact. One that comes after the source's own limit decides nothing."""
    routings = list(Routing.objects.filter(pk__in=regions).select_related("contact").order_by("pk"))
    if not routings:
        return []
    now, limits = timezone.now(), _limits()
    for routing in routings:
        if not getattr(routing, source) and now <= routing.started_at + limits[source]:
            setattr(routing, source, regions[routing.pk])
    Routing.objects.filter(pk__in=regions).delete()
    return _advance(routings, limits)


def _advance(routings: Iterable[Routing], limits: Mapping[Source, timedelta]) -> list[Contact]:
    """Stores those that must still wait, and returns the others."""
    now, needs_register = timezone.now(), parameters.REGISTERED_ONLY.get()
    undecided, decided = [], []
    for routing in routings:
        if due_at := _awaited_until(routing, limits, now, needs_register):
            routing.due_at = due_at
            undecided.append(routing)
        else:
            contact = routing.contact
            answers = ((source.value, getattr(routing, source)) for source in _SOURCES)
            contact.routed_by, contact.region = next((pair for pair in answers if pair[1]), ("", ""))
            decided.append(contact)
    if undecided:
        bulk.create(undecided)
        _time_is_up.wake_by(min(routing.due_at for routing in undecided))
    _store_regions([contact for contact in decided if contact.region])
    return decided


def _awaited_until(
    routing: Routing, limits: Mapping[Source, timedelta], now: datetime, needs_register: bool
) -> datetime | None:
    for source in _SOURCES:
        region, limit = getattr(routing, source), routing.started_at + limits[source]
        if region:
            break
        if region is None and now < limit:
            return limit
    limit = routing.started_at + limits[Source.REGISTER]
    return limit if needs_register and routing.register is None and now < limit else None


def _store_regions(contacts: Iterable[Contact]) -> None:
    alike = defaultdict(list)
    for contact in contacts:
        alike[contact.region, contact.routed_by].append(contact)
    for (region, source), some in alike.items():
        Contact.objects.filter(pk__in=[one.pk for one in some]).update(region=region, routed_by=source)
        journal.record_each("caller.routed", map(journal.About, some), region=region, source=source)


def _limits() -> dict[Source, timedelta]:
    limits = zip(_SOURCES, parameters.TIME_LIMITS, strict=True)
    return {source: timedelta(seconds=limit.get()) for source, limit in limits}
