from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpResponse, HttpResponseBadRequest, HttpResponseBase, JsonResponse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from kopis.centre.places import maps, queries
from kopis.centre.places.home import bounds_for
from kopis.centre.places.imports.map import summary_of
from kopis.centre.places.models import MapImport
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, page
from kopis.geo.maps.file import MADE_UP


@gzip_page
@page("places.view")
def base_map(request: Request) -> HttpResponse:
    return JsonResponse(base_for(request.user.regions, "/map/") | {"home": bounds_for(request.user)})


def base_for(regions: list[str], root: str) -> dict[str, Any]:
    base, file, tiles = queries.base_map(), maps.current(), settings.KOPIS.tiles
    sources = ["GeoNames, CC BY 4.0", _("borders are approximate") if base["approximate"] else ""]
    own: dict[str, Any] = {"regions": regions, "tiles": None, "own": None}
    if tiles:
        own["tiles"] = tiles.model_dump() | {"name": tiles.name or _("Tiles"), "own_name": _("Map")}
    if file:
        is_made_up = file.facts.generator == MADE_UP
        sources.insert(
            0, _("Roads and houses are made up") if is_made_up else _("© OpenStreetMap contributors")
        )
        own["own"] = {
            "url": f"{root}tiles/{file.path.stem}",
            "kinds": file.facts.kinds,
            "outline": file.facts.outline,
        }
    return base | own | {"credit": " · ".join(filter(None, sources))}


def _lasting(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """A tile's address names its map, so a browser may keep it for good."""

    @wraps(view)
    def kept(request: Request, token: str, **where: int) -> HttpResponseBase:
        response = view(request, token, **where)
        if response.status_code == 200 and response.get("X-Map") == token:
            response["Cache-Control"] = "private, max-age=31536000, immutable"
            del response["Expires"]
        return response

    return kept


@_lasting
@page("places.view")
def tile(request: Request, token: str, level: int, x: int, y: int) -> HttpResponse:
    return tile_at(level, x, y)


def tile_at(level: int, x: int, y: int) -> HttpResponse:
    """A page that was opened before an import gets the new map."""
    file = maps.current()
    response = HttpResponse(content := file.tile(level, x, y) if file else b"", "application/octet-stream")
    response["X-Map"] = file.path.stem if file else ""
    if content:
        response["Content-Encoding"] = "gzip"
    return response


@frame.panel("places-import", "places/_import.html", "places.manage")
def _import(request: Request) -> dict[str, Any]:
    last, file = MapImport.objects.first(), maps.current()
    return {
        "last": last,
        "cause": last and last.cause.get(get_language()),
        "map": maps.in_force(),
        "summary": file and summary_of(file.facts),
    }


@gzip_page
@page("places.view")
def municipalities(request: Request) -> HttpResponse:
    try:
        west, south, east, north = map(float, request.GET.get("bounds", "").split(","))
    except ValueError:
        return HttpResponseBadRequest()
    return JsonResponse({"areas": queries.municipalities_in(west, south, east, north)})
