from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.subjects import subject_of
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.zones.models import Visit, Zone

LEAST_METRES, MOST_METRES, MOST_PEOPLE = 10, 20_000, 30_000
_LONGEST_ADDRESS = 300


@transaction.atomic
def set_zone(incident: Incident, values: dict[str, Any], by: User) -> None:
    """`values` are the fields of a `Zone`."""
    incidents.hold_open(incident, "incident.edit", by)
    zone = Zone(incident=incident, **values)
    if not incident.position:
        raise Refused(_("Save the incident's position first."))
    if (zone.wind_from is None) != (zone.reach is None):
        raise Refused(_("A sector needs both the wind and how far it reaches."))
    if zone.reach and zone.reach <= zone.radius:
        raise Refused(_("The sector must reach beyond the radius."))
    zone = Zone.objects.update_or_create(incident=incident, defaults=values)[0]
    sector = [zone.reach, zone.wind_from, zone.angle] if zone.reach else None
    journal.record("zone.set", by, incident, radius=zone.radius, sector=sector, un_number=zone.un_number)


@transaction.atomic
def remove_zone(incident: Incident, by: User) -> None:
    incidents.hold_open(incident, "incident.edit", by)
    if Zone.objects.filter(incident=incident).delete()[0]:
        journal.record("zone.removed", by, incident)


@transaction.atomic
def note_visit(incident: Incident, address: str, result: str, people: int | None, by: User) -> None:
    """Without a `result`, the address is open again."""
    incidents.hold_open(incident, "incident.edit", by)
    if result not in ("", *Visit.Result.values) or not 0 < len(address) <= _LONGEST_ADDRESS:
        raise Refused(_("Give an address, and what was found there."))
    if people is not None and people > MOST_PEOPLE:
        raise Refused(_("The value must be from {low} to {high}.").format(low=0, high=MOST_PEOPLE))
    if result:
        values = {"result": result, "people": people, "author": by, "at": timezone.now()}
        Visit.objects.update_or_create(incident=incident, address=address, defaults=values)
    elif not incident.visits.filter(address=address).delete()[0]:
        return
    topic = f"{subject_of(incident)}/visits"
    journal.record(
        "zone.visited", by, incident, result=result or "—", personal={"address": address}, topic=topic
    )


def erase_before(before: datetime) -> int:
    return Visit.objects.filter(incident__closed_at__lt=before).delete()[0]
