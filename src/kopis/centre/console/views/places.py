"""The search for the incident's place (SMS-T_12)."""

from django.http import HttpResponse
from django.shortcuts import render

from kopis.centre.console.forms.incident import spelt
from kopis.centre.console.views.incident import incident_for
from kopis.centre.core.pages import Request, page
from kopis.centre.places.search import search

_LONGEST_QUERY = 100


@page("incident.edit")
def find(request: Request, incident_id: int) -> HttpResponse:
    incident = incident_for(request, incident_id)
    words = request.GET.get("words", "")[:_LONGEST_QUERY]
    found = search(words, regions=[incident.region] if incident.region else request.user.regions)
    places = [(one, spelt(one.latitude, one.longitude), False) for one in found]
    return render(request, "console/_found_places.html", {"places": places})
