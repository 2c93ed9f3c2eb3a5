"""The two blacklists and their rules (4.3.6.23). Nothing is sent to a number that is put on one."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.callers import queries
from kopis.centre.callers.models import BlacklistEntry, Channel, Contact
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import lock_numbers
from kopis.centre.incidents.queries import visible_to
from kopis.protocols.sms import normal_number

Level = BlacklistEntry.Level


@transaction.atomic
def blacklist(
    number: str, channel: Channel, level: Level, by: User, *, reason: str = "", until: datetime | None = None
) -> BlacklistEntry:
    """Replaces the number's present entry on that list. Without `until` it stays until it is lifted."""
    _require_for(level, by)
    number = normal_number(number)
    lock_numbers(number)
    abuses = Contact.objects.filter(number=number, channel=channel, is_malicious=True).exclude(number="")
    if not abuses.exists():
        raise Refused(_("Only a number that has been malicious on this channel can be blacklisted."))
    _require_part_in(number, by)
    if level == Level.REFUSED and channel == Channel.CALL and abuses.filter(is_payphone=True).exists():
        raise Refused(_("Calls from a public payphone can't be refused."))
    if until and until <= timezone.now():
        raise Refused(_("The end must be in the future."))
    if len(reason) > 200:
        raise Refused(_("The reason may have at most 200 characters."))
    for present in queries.blacklisted().filter(number=number, channel=channel):
        lift(present, by)
    entry = BlacklistEntry.objects.create(
        number=number,
        channel=channel,
        level=level,
        reason=reason,
        added_at=timezone.now(),
        ends_at=until,
        added_by=by,
    )
    _record("blacklist.added", entry, by)
    return entry


@transaction.atomic
def lift(entry: BlacklistEntry, by: User) -> None:
    _require_for(entry.level, by)
    _require_part_in(entry.number, by)
    if queries.blacklisted().filter(pk=entry.pk).update(ends_at=timezone.now()):
        _record("blacklist.lifted", entry, by)


def take_back(contact: Contact) -> None:
    """It was not malicious after all. An entry that rested on it alone ends. The caller holds its number."""
    own = {"number": contact.number, "channel": contact.channel}
    if not Contact.objects.filter(is_malicious=True, **own).exists():
        for entry in queries.blacklisted().filter(**own):
            BlacklistEntry.objects.filter(pk=entry.pk).update(ends_at=timezone.now())
            _record("blacklist.lifted", entry, CENTRE)


def _require_for(level: int, by: User) -> None:
    require(by, "blacklist.refuse" if level == Level.REFUSED else "blacklist.mark")


def _require_part_in(number: str, by: User) -> None:
    """The lists hold for the whole country, but are changed by those whom the number has troubled."""
    abuses = Contact.objects.filter(number=number, is_malicious=True)
    if not (abuses.within(by).exists() or abuses.filter(ties__incident__in=visible_to(by)).exists()):
        require(by, "blacklist.mark", [spot for abuse in abuses[:1] for spot in abuse.territory])


def _record(kind: str, entry: BlacklistEntry, by: Actor) -> None:
    journal.record(
        kind, by, entry, channel=entry.channel, level=entry.level, personal={"number": entry.number}
    )
    recent = Contact.objects.filter(number=entry.number).order_by("-id")[:5]
    live.publish("blacklists", *(contact.topic for contact in recent))
