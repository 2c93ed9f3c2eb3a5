"""The search for the incident's place (SMS-T_12)."""

from django.http import HttpResponse
from django.shortcuts import render
from shapely import Polygon

from kopis.centre.callers.queries import search_area
from kopis.centre.console.forms.incident import spelt
from kopis.centre.console.scene import scene_of
from kopis.centre.console.views.incident import incident_for
from kopis.centre.core.pages import Request, page
from kopis.centre.places.search import search

_LONGEST_QUERY = 100
_ENOUGH = 5


@page("incident.edit")
def find(request: Request, incident_id: int) -> HttpResponse:
    """Inside the octagon first. A caller may report from afar, so a short list goes on outside it."""
    incident = incident_for(request, incident_id)
    words = request.GET.get("words", "")[:_LONGEST_QUERY]
    fixes = scene_of(request, incident).fixes
    regions = [incident.region] if incident.region else request.user.regions
    octagon = [(corner.longitude, corner.latitude) for corner in search_area(fixes)]
    inside = search(words, regions=regions, within=Polygon(octagon)) if octagon else []
    outside = (
        [one for one in search(words, regions=regions) if one not in inside] if len(inside) < _ENOUGH else []
    )
    places = [
        (one, spelt(one.latitude, one.longitude), bool(octagon) and one in outside)
        for one in inside + outside
    ]
    return render(request, "console/_found_places.html", {"places": places})
