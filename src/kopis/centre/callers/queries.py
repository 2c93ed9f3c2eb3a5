from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from kopis.centre.callers.models import BlacklistEntry, Channel, Contact, Disability, Fix, PhoneEntry, Tie
from kopis.centre.callers.register import Person, routing_address
from kopis.centre.core.actors import Actor
from kopis.centre.incidents.models import Incident
from kopis.geo.distance import kilometres
from kopis.protocols import mlp

_MOST_FIXES = 30
# A newer fix is taken for the better while it is at most so many times wider.
_COARSER = 2


@dataclass(frozen=True, slots=True)
class Standing:
    """A number's record (4.3.6.19). A level of 0 means that it is not on that list."""

    malicious_calls: int
    malicious_texts: int
    call_level: int
    sms_level: int

    @property
    def level(self) -> int:
        """The number's colour follows the higher one, whichever list it is on (4.3.6.5)."""
        return max(self.call_level, self.sms_level)


def blacklisted() -> QuerySet[BlacklistEntry]:
    """The entries in force, newest first."""
    return BlacklistEntry.objects.filter(Q(ends_at=None) | Q(ends_at__gt=timezone.now())).order_by("-id")


def standing(number: str) -> Standing:
    abuses = Contact.objects.filter(number=number, is_malicious=True).exclude(number="")
    counts = dict(abuses.values_list("channel").annotate(Count("id")))
    levels = dict(blacklisted().filter(number=number).values_list("channel", "level"))
    return Standing(
        *(of.get(channel, 0) for of in (counts, levels) for channel in (Channel.CALL, Channel.SMS))
    )


def earlier_contacts(contact: Contact) -> QuerySet[Contact]:
    """The number's other calls and conversations, newest first."""
    return (
        Contact.objects.filter(number=contact.number)
        .exclude(pk=contact.pk)
        .exclude(number="")
        .order_by("-id")
    )


def name_of(contact: Contact) -> str:
    """The register, the fire service's list, the centre's own, the directory, then history (4.3.6.26.2)."""
    return ", ".join(person.name for person in contact.persons if person.name) or name_without_register(
        contact
    )


def name_without_register(contact: Contact) -> str:
    entries = PhoneEntry.objects.filter(number=contact.number)
    if contact.region:
        entries = entries.filter(Q(region__in=["", contact.region]) | Q(book=PhoneEntry.Book.CENTRE))
    if entry := min(entries, key=lambda entry: entry.book != PhoneEntry.Book.FIRE_SERVICE, default=None):
        return entry.name
    history = earlier_contacts(contact).exclude(name="").values_list("name", flat=True)
    return contact.subscriber or history.first() or ""


def disabilities_of(person: Person) -> list[str]:
    """In the reader's language. A code that the list lacks is shown as it came."""
    known = Disability.objects.in_bulk(person.disabilities, field_name="code")
    return [str(known.get(code, code)) for code in person.disabilities]


def phone_list(user: Actor) -> QuerySet[PhoneEntry]:
    return PhoneEntry.objects.within(user)


def fixes_of(*contacts: Contact) -> list[Fix]:
    """Newest first."""
    return list(Fix.objects.filter(contact__in=contacts).order_by("-id")[:_MOST_FIXES])


def best_fixes(fixes: list[Fix]) -> dict[str, Fix]:
    """By source. A coarse fix replaces a finer one only if the phone can't be there any more."""
    best: dict[str, Fix] = {}
    for fix in sorted(fixes, key=lambda fix: (fix.measured_at or fix.received_at, fix.pk)):
        old = best.get(fix.source, fix)
        is_measured = fix.source != Contact.Source.REGISTER
        if not is_measured or fix.reach <= _COARSER * old.reach or _are_apart(old, fix):
            best[fix.source] = fix
    return best


def finest_fix(fixes: list[Fix]) -> Fix | None:
    """Of what was measured, unless a later call or text has come from elsewhere."""
    measured = [fix for source, fix in best_fixes(fixes).items() if source != Contact.Source.REGISTER]
    possible = (
        fix
        for fix in measured
        if not any(one.contact_id > fix.contact_id and _are_apart(fix, one) for one in measured)
    )
    return min(possible, key=lambda fix: fix.reach, default=None)


def _are_apart(one: Fix, other: Fix) -> bool:
    metres = 1000 * kilometres(one.latitude, one.longitude, other.latitude, other.longitude)
    return bool(metres > one.reach + other.reach)


def fix_to_take_over(fixes: list[Fix]) -> Fix | None:
    """AML's or eCall's if it is the finest; else the registered address, else the network's (4.3.6.26.1)."""
    if (finest := finest_fix(fixes)) and finest.source != Contact.Source.NETWORK:
        return finest
    return best_fixes(fixes).get(Contact.Source.REGISTER, finest)


def region_of(contact: Contact) -> str:
    """That of its routing; else the network's, the register's or AML's, however late (4.3.6.26.1)."""
    if contact.region:
        return contact.region
    regions = {source: fix.region for source, fix in best_fixes(fixes_of(contact)).items()}
    home = routing_address(contact.persons)
    regions[Contact.Source.REGISTER] = home.region if home else ""
    return next(filter(None, map(regions.get, Contact.Source.values)), "")


def search_area(fixes: list[Fix]) -> tuple[mlp.Point, ...]:
    """The octagon around all that the phone and the network have said (4.3.6.12). Empty if they have not."""
    measured = [fix for fix in fixes if fix.source != Contact.Source.REGISTER]
    outlines = (
        fix.outline or mlp.circle(mlp.Point(fix.latitude, fix.longitude), 100).outline for fix in measured
    )
    return mlp.octagon_around(mlp.Point(*point) for outline in outlines for point in outline)


def ties_of(incident: Incident) -> QuerySet[Tie]:
    """Its calls and chats, oldest first."""
    return incident.ties.select_related("contact").order_by("contact_id")


def incident_of(contact: Contact) -> Incident | None:
    """That of its writable tie. A contact has one from the moment a dispatcher takes it."""
    return Incident.objects.filter(ties__contact=contact, ties__frozen_at=None).first()
