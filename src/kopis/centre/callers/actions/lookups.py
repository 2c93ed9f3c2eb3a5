"""Asking the network and the register, and taking their answers however late they come (4.3.2.1)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callers import register
from kopis.centre.callers.actions import aml, contacts, fixes
from kopis.centre.callers.models import Contact, Lookup
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import bulk, live
from kopis.centre.db.locks import Lock, lock, lock_numbers
from kopis.centre.incidents.actions import require_part_in
from kopis.centre.incidents.queries import visible_to
from kopis.centre.places.geocoding import geocode
from kopis.centre.places.queries import locate
from kopis.centre.runtime import outbox
from kopis.centre.runtime.models import Lane
from kopis.protocols import mlp, sms

REGISTER_ROUTE = "register"
_TOWN_METRES = 2000  # for an address of which only the town is found


@dataclass(frozen=True, slots=True)
class NetworkAnswer:
    contact_id: int
    operator: str
    outcome: Lookup
    position: mlp.Answer | None = None


@dataclass(frozen=True, slots=True)
class RegisterAnswer:
    contact_id: int
    outcome: Lookup
    persons: Sequence[register.Person] = ()


def network_route(operator: str) -> str:
    return f"mlp:{operator}"


def begin_conversations(new: Sequence[Contact]) -> None:
    """Saves them and asks about them. Once their texts are saved too, `route` them."""
    asked = defaultdict(list)
    for contact in new:
        if contact.operator in _located_operators() and sms.is_phone_number(contact.number):
            contact.network_lookup = Lookup.ASKING
            asked[network_route(contact.operator)].append(contact)
        if settings.KOPIS.needs_register and sms.is_phone_number(contact.number):
            contact.register_lookup = Lookup.ASKING
            asked[REGISTER_ROUTE].append(contact)
    bulk.create(new)
    for route, some in asked.items():
        outbox.put_on(route, some, Lane.ROUTINE)


def begin_call(contact: Contact, cell: mlp.Cell | None) -> None:
    """A call waits for nobody, and the register is not asked about it (4.3.6.26.2)."""
    regions = [contact.region]
    if area := fixes.network_area(contact.operator, mlp.Answer(None, "", cell, None)):
        regions.append(fixes.add_fix(contact, Contact.Source.NETWORK, area, method="cell").region)
        contact.network_lookup = Lookup.FOUND
    elif not contact.is_refused:
        _ask_network(contact)
    regions += aml.bind_earlier_aml([contact]).values()
    contact.region = next(filter(None, regions), "")
    contact.save()


@transaction.atomic
def locate_again(contact: Contact, by: User) -> None:
    """Only while the caller's emergency lasts: this is no way to follow a person (4.3.6.16)."""
    lock_numbers(contact.number)
    contact.refresh_from_db()
    if tie := contact.ties.filter(incident__closed_at=None).order_by("id").last():
        own = contact.ties.filter(incident__closed_at=None, incident__in=visible_to(by)).first()
        require_part_in((own or tie).incident, "desk.work", by)
    else:
        require(by, "desk.work", contact.territory)
        if contact.ended_at:
            raise Refused(_("A phone is located only while its contact or its incident is open."))
    if not _ask_network(contact):
        raise Refused(_("No location server can locate this number."))
    contact.save(update_fields=["network_lookup"])
    journal.record("caller.locate_again", by, contact)


def numbers_of(keys: list[int]) -> dict[int, tuple[int, str]]:
    rows = Contact.objects.filter(pk__in=keys).exclude(number="").values_list("pk", "number")
    return {row[0]: row for row in rows}


def take_network_answers(answers: list[NetworkAnswer]) -> dict[int, str]:
    """Gives the region that each contact is in, or an empty one."""
    _lock(keys := [answer.contact_id for answer in answers])
    known, regions = Contact.objects.in_bulk(keys), {}
    outcomes, found = defaultdict(list), []
    for answer in answers:
        contact, outcome = known[answer.contact_id], answer.outcome
        regions[contact.pk] = ""
        if answer.position and (area := fixes.network_area(answer.operator, answer.position)):
            measured_at = answer.position.measured_at
            found.append(fixes.fix_of(contact, Contact.Source.NETWORK, area, measured_at=measured_at))
            regions[contact.pk] = found[-1].region
        elif outcome is Lookup.FOUND:  # only a cell, and one that the table lacks
            outcome = Lookup.NOT_FOUND
        # Several operators may have been asked, and only one has the phone.
        if contact.network_lookup != Lookup.FOUND:
            contact.network_lookup = outcome
            outcomes[outcome].append(contact.pk)
    fixes.store(found)
    contacts.pass_on_region([fix.contact_id for fix in found])
    for outcome in sorted(outcomes, key=lambda outcome: outcome is Lookup.FOUND):
        Contact.objects.filter(pk__in=outcomes[outcome]).update(network_lookup=outcome)
    live.publish(*map(Contact.topic_of, keys))
    return regions


def take_register_answers(answers: list[RegisterAnswer]) -> dict[int, str]:
    """Gives the region that each contact lives in, or an empty one."""
    _lock(keys := [answer.contact_id for answer in answers])
    known = Contact.objects.in_bulk([answer.contact_id for answer in answers if answer.persons])
    regions = dict.fromkeys(keys, "")
    for outcome in {answer.outcome for answer in answers}:
        alike = [answer.contact_id for answer in answers if answer.outcome is outcome]
        Contact.objects.filter(pk__in=alike).update(register_lookup=outcome)
    for answer in answers:
        if answer.persons:
            regions[answer.contact_id] = _take_persons(known[answer.contact_id], answer.persons)
    contacts.pass_on_region(list(known))
    live.publish(*map(Contact.topic_of, keys))
    return regions


def _lock(keys: list[int]) -> None:
    lock_numbers(*Contact.objects.filter(pk__in=keys).values_list("number", flat=True))


def _take_persons(contact: Contact, persons: Sequence[register.Person]) -> str:
    """Returns the region that they give."""
    persons = [
        person.model_copy(update={"addresses": tuple(map(_with_region, person.addresses))})
        for person in persons
    ]
    contact.register_answer = "\n".join(person.model_dump_json() for person in persons)
    contact.save(update_fields=["register_answer"])
    journal.record("caller.registered", CENTRE, contact, count=len(persons))
    chosen = register.routing_address(persons)
    homes = dict.fromkeys(filter(None, [chosen, *(person.preferred_address for person in persons)]))
    for home in reversed(homes):  # the chosen one becomes the newest
        if home.latitude is not None and home.longitude is not None:
            point = mlp.Point(home.latitude, home.longitude)
            area = mlp.circle(point, home.radius) if home.radius else mlp.Area(point)
            fixes.add_fix(contact, Contact.Source.REGISTER, area, region=home.region, place=home.text[:200])
    for tie in contact.ties.filter(frozen_at=None, incident__closed_at=None):
        lock(Lock.DESKS)  # before the incident's, since other answers of this batch may be queued next
        contacts.pass_on_late_answer(contact, tie.incident)
    return chosen.region if chosen else ""


def geocoded(persons: Sequence[register.Person]) -> list[register.Person]:
    """The register may give words alone. Not in a transaction: after an import, a search takes seconds."""

    def placed(address: register.Address) -> register.Address:
        if address.latitude is not None or not (found := geocode(address.text, address.region)):
            return address
        radius = None if found.address else _TOWN_METRES
        return address.model_copy(
            update={"latitude": found.latitude, "longitude": found.longitude, "radius": radius}
        )

    return [one.model_copy(update={"addresses": tuple(map(placed, one.addresses))}) for one in persons]


def _with_region(address: register.Address) -> register.Address:
    if address.region or address.latitude is None or address.longitude is None:
        return address
    location = locate(address.latitude, address.longitude)
    return address.model_copy(update={"region": location.region if location else ""})


def _ask_network(contact: Contact) -> bool:
    """Every operator is asked if the phone's own is not known (4.3.2.4)."""
    asked = [name for name in _located_operators() if contact.operator in ("", name)]
    if not asked or not sms.is_mobile(contact.number):
        return False
    contact.network_lookup = Lookup.ASKING
    for operator in asked:
        outbox.put_on(network_route(operator), [contact], Lane.REPLY)
    return True


def _located_operators() -> list[str]:
    return [server.name for server in settings.KOPIS.location]
