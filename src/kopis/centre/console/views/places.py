"""The search for the incident's place (SMS-T_12)."""

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from shapely import Polygon

from kopis.centre.callers.queries import search_area
from kopis.centre.console.forms import whereabouts
from kopis.centre.console.forms.incident import spelt
from kopis.centre.console.scene import scene_of
from kopis.centre.console.views.incident import incident_for
from kopis.centre.places.queries import locate
from kopis.centre.places.search import search
from kopis.centre.web.pages import Request, page
from kopis.geo.coordinates import read_point

_LONGEST_QUERY = 100


@page("incident.edit")
def find(request: Request, incident_id: int) -> HttpResponse:
    """Inside the octagon. A caller may report from afar, so the dispatcher can ask for `everywhere`."""
    incident = incident_for(request, incident_id)
    words = request.GET.get("words", "")[:_LONGEST_QUERY]
    fixes = scene_of(request, incident).fixes
    regions = [incident.region] if incident.region else []  # an unlocated caller may be anywhere
    octagon = [(corner.longitude, corner.latitude) for corner in search_area(fixes)]
    inside = search(words, regions=regions, within=Polygon(octagon)) if octagon else []
    is_narrowed = bool(octagon) and "everywhere" not in request.GET
    found = inside if is_narrowed else search(words, regions=regions)
    places = [(one, spelt(one.latitude, one.longitude), bool(octagon) and one not in inside) for one in found]
    return render(request, "console/_found_places.html", {"places": places, "is_narrowed": is_narrowed})


@page("incident.edit")
def name(request: Request) -> HttpResponse:
    """For a click on the map: the place that is to follow it, or none if the typed one may stand."""
    point = read_point(request.GET.get("lat", ""), request.GET.get("lon", ""))
    typed, position = request.GET.get("place", "")[:_LONGEST_QUERY], (point.latitude, point.longitude)
    location = None if typed and whereabouts.is_at(typed, position) else locate(*position)
    return JsonResponse({"place": location and location.place})
