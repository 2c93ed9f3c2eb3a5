from django.conf import settings
from django.http import HttpResponse, JsonResponse
from django.views.decorators.gzip import gzip_page

from kopis.centre.core.pages import Request, page
from kopis.centre.places import queries


@gzip_page
@page("places.view")
def base_map(request: Request) -> HttpResponse:
    tiles = settings.KOPIS.tiles
    own = {
        "regions": request.user.regions,
        "tiles": tiles.url if tiles else None,
        "credit": " · ".join(filter(None, [tiles and tiles.credit, "GeoNames, CC BY 4.0"])),
    }
    return JsonResponse(queries.base_map() | own)
