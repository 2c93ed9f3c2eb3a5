"""The planner's page of arrival times."""

import base64
import json

from django.db.models import Count, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page

from kopis.centre.callout import arrivals
from kopis.centre.places.atlas import border_of
from kopis.centre.places.models import Area
from kopis.centre.units.models import Unit
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, page
from kopis.geo.maps.trips import BANDS, RANKS

frame.menu(frame.Section.PLANNING, "arrivals", _("Arrival times"), "arrivals.view", 15)

_WORST_TOWNS = 12


@page("arrivals.view")
def planner(request: Request) -> HttpResponse:
    """It opens on the region that has the most units."""
    areas = _areas_of(request).order_by("code").only("code", "name", "kind")
    units = Unit.objects.within(request.user).values_list("region").annotate(count=Count("id"))
    first = next((region for region, _count in units.order_by("-count", "region")), "")
    return render(request, "callout/arrivals.html", {"areas": areas, "first": first, "bands": BANDS})


@gzip_page
@action("arrivals.view")
def result(request: Request) -> HttpResponse:
    area = get_object_or_404(
        _areas_of(request).defer("border"), code=request.POST.get("area", "")[:12].replace("\0", "")
    )
    study = arrivals.study(border_of(area.code), with_volunteers="volunteers" in request.POST)
    everyone, ranks = sum(town.people for town in study.towns), []
    for rank in range(RANKS):
        late = sorted(((town.beyond[rank], town) for town in study.towns if town.beyond[rank]), reverse=True)
        beyond = sum(count for count, _town in late)
        ranks.append(
            {"beyond": beyond, "share": 100 * beyond / (everyone or 1), "towns": late[:_WORST_TOWNS]}
        )
    drawing = {
        "level": study.arrivals.level,
        "tiles": {key: base64.b64encode(paths).decode() for key, paths in study.arrivals.paths},
        "bounds": [[area.south, area.west], [area.north, area.east]],
        "units": [[unit.name, unit.latitude, unit.longitude] for unit in study.units],
    }
    context = {
        "has_roads": bool(study.arrivals.paths),
        "everyone": everyone,
        "ranks": ranks,
        "minutes": arrivals.LIMIT_MINUTES,
        "without_road": [study.units[at] for at in study.arrivals.stations_without_road],
        "drawing": json.dumps(drawing),
    }
    return render(request, "callout/_arrivals.html", context)


def _areas_of(request: Request) -> QuerySet[Area]:
    return Area.objects.filter(
        region__in=request.user.regions, kind__in=[Area.Kind.REGION, Area.Kind.DISTRICT]
    )
