"""The frame's own routes: the stream of updates, its live parts, and the answer to a failure."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.defaults import server_error

from kopis.centre.core.outage import Cause
from kopis.centre.db import database
from kopis.centre.web import stream
from kopis.centre.web.pages import Request, page


def failure(request: HttpRequest) -> HttpResponse:
    """A 503 tells a proxy or a machine to try another node, or this one again."""
    if not database.is_outage(sys.exception()):
        return server_error(request)
    detail = {"detail": f"{Cause.of(sys.exception()).label}; {_('try again')}"}
    return JsonResponse(detail, status=503, headers={"Retry-After": "1"})


@page("console.use")
def events(request: Request) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        stream.events(request.user, request.session.session_key or ""),
        content_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )


@page("console.use")
def frame_parts(request: Request) -> HttpResponse:
    return render(request, "web/frame_parts.html")
