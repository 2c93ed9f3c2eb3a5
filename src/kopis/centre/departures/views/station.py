"""A station's screen. It has no account: its key, in a cookie, shows its own orders and the map."""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from kopis.centre.departures import actions
from kopis.centre.departures.models import Screen
from kopis.centre.departures.orders import orders_at
from kopis.centre.places.views import base

COOKIE = "station"


def _keyed(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponseBase]:
    @wraps(view)
    def guarded(request: HttpRequest, **where: object) -> HttpResponse:
        if screen := actions.screen_with(request.COOKIES.get(COOKIE, "")):
            return view(request, screen, **where)
        words = _("This screen has no valid key, and shows no alarm. Ask the centre for a new address.")
        return HttpResponse(words, "text/plain; charset=utf-8", 403)

    return login_not_required(never_cache(require_safe(guarded)))


@login_not_required
@never_cache
@require_safe
def shell(request: HttpRequest) -> HttpResponse:
    """The same for everyone."""
    return render(request, "departures/station.html")


@_keyed
def orders(request: HttpRequest, screen: Screen) -> HttpResponse:
    actions.note_seen(screen)
    return render(request, "departures/_orders.html", {"screen": screen, "orders": orders_at(screen.unit)})


@gzip_page
@_keyed
def base_map(request: HttpRequest, screen: Screen) -> HttpResponse:
    return JsonResponse(
        base.base_for([screen.unit.region], f"{reverse('station')}map/") | {"has_municipalities": False}
    )


@_keyed
def tile(request: HttpRequest, screen: Screen, token: str, level: int, x: int, y: int) -> HttpResponse:
    return base.tile_at(level, x, y)
