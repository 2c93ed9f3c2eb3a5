"""The search for the incident's place (SMS-T_12)."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from shapely import Polygon, intersects_xy

from kopis.centre.callers.queries import search_area
from kopis.centre.console import marks
from kopis.centre.console.forms import whereabouts
from kopis.centre.console.forms.incident import spelt
from kopis.centre.console.scene import scene_of
from kopis.centre.console.views.incident import incident_for
from kopis.centre.incidents.models import Incident
from kopis.centre.places.queries import locate
from kopis.centre.places.search import Found, search
from kopis.centre.places.surroundings import hydrants_near, objects_near
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, page
from kopis.geo.coordinates import read_point

_LONGEST_QUERY = 100


@page("incident.edit")
def find(request: Request, incident_id: int) -> HttpResponse:
    """Inside the octagon. A caller may report from afar, so the dispatcher can ask for `everywhere`."""
    incident = incident_for(request, incident_id)
    words = request.GET.get("words", "")
    fixes = scene_of(request, incident).fixes
    regions = [incident.region] if incident.region else []  # an unlocated caller may be anywhere
    octagon = [(corner.longitude, corner.latitude) for corner in search_area(fixes)]
    area = Polygon(octagon) if octagon else None
    is_narrowed = area is not None and "everywhere" not in request.GET
    found = search(words, regions=regions, within=area if is_narrowed else None)
    inside = search(words, regions=regions, within=area) if area and not is_narrowed else found
    places = [(one, spelt(one.latitude, one.longitude), _is_outside(one, area, inside)) for one in found]
    return render(request, "console/_found_places.html", {"places": places, "is_narrowed": is_narrowed})


def _is_outside(found: Found, area: Polygon | None, inside: list[Found]) -> bool:
    """A street may reach into the area from outside. A landmark is where it is."""
    if area is None:
        return False
    return not intersects_xy(area, found.longitude, found.latitude) if found.kind else found not in inside


@page("incident.edit")
def name(request: Request) -> HttpResponse:
    """For a click on the map: the place that is to follow it, or none if the typed one may stand."""
    point = read_point(request.GET.get("lat", ""), request.GET.get("lon", ""))
    typed, position = request.GET.get("place", "")[:_LONGEST_QUERY], (point.latitude, point.longitude)
    location = None if typed and whereabouts.is_at(typed, position) else locate(*position)
    return JsonResponse({"place": location and location.place})


@frame.panel("console-surroundings", "console/_surroundings.html", "incident.view")
def _surroundings(request: Request, incident: Incident) -> dict[str, Any]:
    here = incident.position
    objects, hydrants = (objects_near(here), hydrants_near(here)) if here else ([], [])
    drawn = [marks.Mark(one.name, "i", "warn small", one.position) for one in objects]
    drawn += [marks.Mark(f"{_('hydrant')} {one.name}", "H", "accent small", one.position) for one in hydrants]
    return {"objects": objects, "hydrants": hydrants, "marks": marks.as_json(drawn)}
