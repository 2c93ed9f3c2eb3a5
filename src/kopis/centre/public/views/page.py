"""What is in force. It is made of the centre's own CAP messages, so it holds nothing that they don't."""

import json
from typing import Any
from zlib import crc32

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import translation

from kopis.centre.cap.models import Publication
from kopis.centre.places.home import bounds_for, home
from kopis.centre.places.views import base
from kopis.centre.residents.parameters import IS_PUBLIC, MAY_SUBSCRIBE
from kopis.centre.residents.queries import published_notices
from kopis.centre.warning.models import PublicWarning
from kopis.centre.warning.planning.precedence import warnings_in_force
from kopis.centre.web import kept
from kopis.centre.web.visitors import visitors
from kopis.protocols import cap

_MOST_NOTICES = 20

for _path in ("/public/", "/public/en/"):
    kept.keep(_path, seconds=1)
kept.keep("/public/map/base/", seconds=60)


@visitors("GET")
def page(request: HttpRequest, language: str) -> HttpResponse:
    translation.activate(language)
    _require_public()
    in_force = sorted(warnings_in_force(), key=lambda warning: -warning.pk)
    shown = [(warning, info) for warning in in_force if (info := _info_of(warning, language))]
    notices = list(published_notices()[:_MOST_NOTICES])
    context: dict[str, Any] = {
        "warnings": shown,
        "notices": notices,
        "rings": json.dumps(
            [ring for _warning, info in shown for area in info.areas for ring in area.polygons]
        ),
        "version": crc32(repr(([info for _warning, info in shown], [one.pk for one in notices])).encode()),
        "home": home(),
        "may_subscribe": MAY_SUBSCRIBE.get(),
    }
    return render(request, "public/page.html", context)


@visitors("GET")
def base_map(request: HttpRequest) -> HttpResponse:
    _require_public()
    # The centre's own tile server is not the public's to use.
    own = {"has_municipalities": False, "home": bounds_for(None), "tiles": None}
    return JsonResponse(base.base_for([], "/public/map/") | own)


@visitors("GET")
def tile(request: HttpRequest, name: str, level: int, x: int, y: int) -> HttpResponse:
    _require_public()
    return base.tile_at(level, x, y)


def _require_public() -> None:
    if not IS_PUBLIC.get():
        raise Http404


def _info_of(warning: PublicWarning, language: str) -> cap.Info | None:
    last = Publication.objects.filter(warning=warning).exclude(body="").order_by("id").last()
    infos = cap.read(last.body.encode()).infos if last else ()
    return next((info for info in infos if info.language.startswith(language)), None)
