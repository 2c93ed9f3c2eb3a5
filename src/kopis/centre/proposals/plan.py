"""Which entries of the alarm plan hold for an incident: an object's, a road's, a part's, or its town's."""

import re
from collections.abc import Iterable

from django.db.models import Q, QuerySet

from kopis.centre.incidents.models import Incident
from kopis.centre.places import surroundings
from kopis.centre.places.search import roadside
from kopis.centre.proposals.models import PlanEntry
from kopis.centre.units.queries import spelling

_HOUSE_NUMBER = re.compile(r"(č\.\s?(p|ev)\.)?\s*\d+(/\d+)?\w?\s*$")


def entries_for(incident: Incident) -> list[PlanEntry]:
    """Of the narrowest place that has any, by level and order."""
    entries = PlanEntry.objects.select_related("unit")
    return _of_object(incident, entries) or _of_road(incident, entries) or _of_town(incident, entries)


def _of_object(incident: Incident, entries: QuerySet[PlanEntry]) -> list[PlanEntry]:
    names = surroundings.objects_at(incident.position) if incident.position else []
    found = list(entries.filter(object__in=names)) if names else []
    nearest = min((entry.object for entry in found), key=names.index, default="")
    return [entry for entry in found if entry.object == nearest]


def _of_road(incident: Incident, entries: QuerySet[PlanEntry]) -> list[PlanEntry]:
    """While the direction is not known, the units of both go."""
    roads = entries.filter(road__gt="").order_by().values_list("road", flat=True).distinct()
    if not (spot := roadside.spot_of(incident.address, incident.position, list(roads))):
        return []
    found = list(entries.filter(road=spot.road, from_km__lte=spot.km, to_km__gte=spot.km))
    leads_to = {town: roadside.leads_to(spot, town) for town in {entry.direction for entry in found} if town}
    is_known = any(leads_to.values())
    fitting = [
        entry
        for entry in found
        if not entry.direction
        or leads_to[entry.direction]
        or (leads_to[entry.direction] is None and not is_known)
    ]
    return _once(fitting)


def _of_town(incident: Incident, entries: QuerySet[PlanEntry]) -> list[PlanEntry]:
    entries = entries.filter(object="", road="")
    found = list(entries.filter(municipality=incident.municipality)) if incident.municipality else []
    if not found and incident.place:
        is_another = Q(municipality__gt="") if incident.municipality else Q(pk__in=[])
        found = list(entries.filter(town=incident.place).exclude(is_another))
    said = [*incident.address.split(","), incident.place.partition("(")[0]]
    parts = {spelling(_HOUSE_NUMBER.sub("", words)) for words in said}
    of_part = [entry for entry in found if entry.part and spelling(entry.part) in parts]
    return _once(of_part) or [entry for entry in found if not entry.part]


def _once(entries: Iterable[PlanEntry]) -> list[PlanEntry]:
    """Two places may name the same unit."""
    first: dict[int, str] = {}
    return [entry for entry in entries if first.setdefault(entry.unit_id, str(entry)) == str(entry)]
