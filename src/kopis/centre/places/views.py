from django.conf import settings
from django.http import HttpResponse, HttpResponseBadRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from kopis.centre.places import queries
from kopis.centre.web.pages import Request, page


@gzip_page
@page("places.view")
def base_map(request: Request) -> HttpResponse:
    tiles = settings.KOPIS.tiles
    base = queries.base_map()
    approximate = _("borders are approximate") if base["approximate"] else ""
    own = {
        "regions": request.user.regions,
        "tiles": tiles.url if tiles else None,
        "credit": " · ".join(
            filter(None, [tiles.credit if tiles else "", "GeoNames, CC BY 4.0", approximate])
        ),
    }
    return JsonResponse(base | own)


@gzip_page
@page("places.view")
def municipalities(request: Request) -> HttpResponse:
    try:
        west, south, east, north = map(float, request.GET.get("bounds", "").split(","))
    except ValueError:
        return HttpResponseBadRequest()
    return JsonResponse({"areas": queries.municipalities_in(west, south, east, north)})
