"""The page on which anyone searches the map, and a dispatcher closes and opens roads."""

import json
from datetime import timedelta
from typing import Any

import shapely
from django import forms
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.gzip import gzip_page
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import may
from kopis.centre.places import actions, maps, roads
from kopis.centre.places.models import RoadChange
from kopis.centre.places.search import search
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page
from kopis.geo.shapes import as_geojson, read_area

frame.menu(frame.Section.DISPATCH, "map", gettext_lazy("Map and roads"), "console.use", 33)

_USUALLY_FOR = timedelta(hours=4)


class _ChangeForm(forms.Form):
    shape = forms.CharField(widget=forms.HiddenInput, max_length=50_000)
    is_opening = forms.BooleanField(widget=forms.HiddenInput, required=False)
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=200)
    until = forms.DateTimeField(
        label=gettext_lazy("Until"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )

    def clean_shape(self) -> BaseGeometry:
        shape = shapely.from_geojson(self.cleaned_data["shape"], on_invalid="ignore")
        if shape is None or not shapely.box(-180, -85, 180, 85).contains(shape):
            raise forms.ValidationError(_("Choose the place on the map."))
        return (
            shapely.force_2d(shape)
            if shape.geom_type == "Point"
            else read_area(json.loads(shapely.to_geojson(shape)))
        )


@page("places.view")
def show(request: Request) -> HttpResponse:
    form = _ChangeForm(initial={"until": timezone.localtime() + _USUALLY_FOR})
    changes = roads.changes_in_force().select_related("author").reverse()
    rows = [(one, one.shape.centroid, may(request.user, "roads.change", one.territory)) for one in changes]
    return render(
        request, "places/map.html", {"form": form, "changes": rows, "has_map": bool(maps.current())}
    )


@page("places.view")
def find(request: Request) -> HttpResponse:
    found = search(request.GET.get("words", ""), regions=request.user.regions)
    return render(
        request,
        "places/_found.html",
        {"places": [(one, f"{one.latitude:.5f}, {one.longitude:.5f}", False) for one in found]},
    )


@action("roads.change")
def change(request: Request) -> HttpResponse:
    if not (form := _ChangeForm(request.POST)).is_valid():
        raise Refused(" ".join(str(errors[0]) for errors in form.errors.values()))
    actions.change_roads(**form.cleaned_data, by=request.user)
    return done()


@action("roads.change")
def restore(request: Request, change_id: int) -> HttpResponse:
    actions.restore_roads(get_object_or_404(RoadChange, pk=change_id), request.user)
    return done()


@gzip_page
@page("places.view")
def shapes(request: Request) -> HttpResponse:
    """Every region's, since routes cross borders."""
    drawn = [
        {
            "title": str(one),
            "is_opening": one.is_opening,
            "shape": as_geojson(one.shape),
            "roads": roads.roads_under(one.shape, is_opening=one.is_opening) or [],
        }
        for one in roads.changes_in_force()
    ]
    return JsonResponse({"changes": drawn})


@frame.panel("places-changes", "places/_changes.html", "places.view", audience=lambda request: None)
def _changes(request: Request) -> dict[str, Any]:
    return {"keys": " ".join(map(str, roads.changes_in_force().values_list("pk", flat=True)))}
