"""The search for the incident's place (SMS-T_12)."""

from django.http import HttpResponse
from django.shortcuts import render
from shapely import Polygon

from kopis.centre.callers.queries import search_area
from kopis.centre.console.forms.incident import spelt
from kopis.centre.console.scene import scene_of
from kopis.centre.console.views.incident import incident_for
from kopis.centre.places.search import search
from kopis.centre.web.pages import Request, page

_LONGEST_QUERY = 100


@page("incident.edit")
def find(request: Request, incident_id: int) -> HttpResponse:
    """Inside the octagon. A caller may report from afar, so the dispatcher can ask for `everywhere`."""
    incident = incident_for(request, incident_id)
    words = request.GET.get("words", "")[:_LONGEST_QUERY]
    fixes = scene_of(request, incident).fixes
    regions = [incident.region] if incident.region else request.user.regions
    octagon = [(corner.longitude, corner.latitude) for corner in search_area(fixes)]
    inside = search(words, regions=regions, within=Polygon(octagon)) if octagon else []
    is_narrowed = bool(octagon) and "everywhere" not in request.GET
    found = inside if is_narrowed else search(words, regions=regions)
    places = [(one, spelt(one.latitude, one.longitude), bool(octagon) and one not in inside) for one in found]
    return render(request, "console/_found_places.html", {"places": places, "is_narrowed": is_narrowed})
