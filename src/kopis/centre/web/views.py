"""The frame's own routes: the stream of updates, its live parts, and the answer to a failure."""

import sys

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from django.http import HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views import defaults

from kopis.centre.core.outage import Cause
from kopis.centre.db import database
from kopis.centre.web import stream
from kopis.centre.web.pages import Request, page
from kopis.centre.web.visitors import told


def failure(request: HttpRequest) -> HttpResponse:
    """A 503 tells a proxy or a machine to try another node, or this one again."""
    if not database.is_outage(sys.exception()):
        return defaults.server_error(request)
    detail = {"detail": _("{cause}; try again").format(cause=Cause.of(sys.exception()).label)}
    return JsonResponse(detail, status=503, headers={"Retry-After": "1"})


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's limits on a body, with their reasons."""
    if isinstance(exception, RequestDataTooBig):
        words = _("Nothing was done: the request is longer than {most} bytes.")
        reason = words.format(most=settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
    elif isinstance(exception, TooManyFieldsSent):
        words = _("Nothing was done: the request has more than {most} fields.")
        reason = words.format(most=settings.DATA_UPLOAD_MAX_NUMBER_FIELDS)
    else:
        return defaults.bad_request(request, exception)
    if request.path.startswith(("/api/", "/gateway/")):
        return JsonResponse({"detail": reason}, status=413)
    return told(request, reason, 413)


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
