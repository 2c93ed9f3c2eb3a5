from typing import Any

from django.db.models import Sum

from kopis.centre.incidents.models import Incident
from kopis.centre.zones.models import Visit, Zone
from kopis.centre.zones.substances import RADIOACTIVE
from kopis.geo.shapes import as_geojson

LEAK = "leak"


def zone_of(incident: Incident) -> Zone | None:
    return getattr(incident, "zone", None)


def evacuated_from(incident: Incident) -> int:
    return incident.visits.filter(result=Visit.Result.EVACUATED).aggregate(all=Sum("people"))["all"] or 0


def is_leak(incident: Incident) -> bool:
    return bool(incident.type and incident.type.code == LEAK)


def first_warning(incident: Incident) -> dict[str, Any]:
    """What a warning for the incident starts from, in the fields of its request."""
    zone = zone_of(incident)
    number, area = (zone.un_number, zone.area) if zone else ("", None)
    start: dict[str, Any] = {"area": as_geojson(area), "heard": True} if area else {}
    if number or is_leak(incident):
        start["preset"] = "radiation-accident" if number in RADIOACTIVE else "chemical-accident"
    return start
