"""What every page stands on: a right to see it, the frame's context, and refusals shown as words."""

import json
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, Concatenate, ParamSpec

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone, translation
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods
from django_htmx.http import HttpResponseClientRedirect

from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import User
from kopis.centre.core.rights import RIGHTS, require
from kopis.centre.db import database
from kopis.centre.web import open_pages, stamp
from kopis.errors import KopisError

_Arguments = ParamSpec("_Arguments")


class Request(HttpRequest):
    """A request that has passed `page` or `action`."""

    user: User


View = Callable[Concatenate[Request, _Arguments], HttpResponseBase]


def page(
    right: str, methods: tuple[str, ...] = ("GET", "HEAD")
) -> Callable[[View[_Arguments]], View[_Arguments]]:
    def guard(view: View[_Arguments]) -> View[_Arguments]:
        @wraps(view)
        def guarded(
            request: Request, /, *args: _Arguments.args, **kwargs: _Arguments.kwargs
        ) -> HttpResponseBase:
            if request.method == "GET" and stamp.is_outdated(request, request.user):
                return HttpResponse(status=205)  # the browser is to load the whole document
            require(request.user, right)
            if stamp.HEADER in request.headers:
                open_pages.leave(request)
            return database.again_after_deadlock(lambda: view(request, *args, **kwargs))

        vars(guarded).update(right=right, methods=methods)  # a test walks every route by these
        return never_cache(require_http_methods(methods)(guarded))

    return guard


def action(right: str) -> Callable[[View[_Arguments]], View[_Arguments]]:
    return page(right, ("POST",))


def is_from_script(request: HttpRequest) -> bool:
    return "HX-Request" in request.headers or "X-Live" in request.headers


def key_in(request: HttpRequest, name: str) -> int:
    """A row's key or a count among the request's fields; 0, which no row has, if it is anything else."""
    value = request.POST.get(name) or request.GET.get(name, "")
    return int(value) if value.isdecimal() and len(value) < 16 else 0


def done(message: str = "", tone: str = "ok") -> HttpResponse:
    """Nothing to swap in: the live update shows the result, or else the message does."""
    response = HttpResponse(status=204)
    if message:
        response["HX-Trigger"] = json.dumps({"kopis:done": {"value": message, "tone": tone}})
    return response


def go_to(request: HttpRequest, url: str) -> HttpResponse:
    return HttpResponseClientRedirect(url) if is_from_script(request) else redirect(url)


def download(content: bytes | str, name: str, content_type: str = "application/octet-stream") -> HttpResponse:
    """A file that the browser saves under this name."""
    disposition = content_disposition_header(True, name)
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})


def frame(request: HttpRequest) -> dict[str, Any]:
    """`may.incident_edit` tells a template whether the user has the right `incident.edit`."""
    user = getattr(request, "user", None)
    rights = _rights_of(user.role) if isinstance(user, User) and user.is_active else {}
    return {
        "may": rights,
        "is_drill": settings.KOPIS.mode == "drill",
        "has_frame": stamp.HEADER in request.headers,
        "frame_stamp": lambda: stamp.for_user(user) if isinstance(user, User) else "",
        "rights_stamp": lambda: stamp.of_rights(user) if isinstance(user, User) else "",
        "is_live_update": "X-Live" in request.headers,
        "server_time": timezone.now(),
        "theme": request.COOKIES.get("theme", ""),
    }


@cache
def _rights_of(role: str) -> dict[str, bool]:
    return {right.replace(".", "_"): role in roles for right, roles in RIGHTS.items()}


class LanguageMiddleware(MiddlewareMixin):
    """The user's own choice, else the centre's language. Only a drill asks the browser."""

    def process_request(self, request: HttpRequest) -> None:
        # A live update keeps to its page's language, though another tab has chosen otherwise since.
        chosen = request.headers.get("X-Live-Language") or request.COOKIES.get(
            settings.LANGUAGE_COOKIE_NAME, ""
        )
        if not chosen and settings.KOPIS.mode == "drill" and "Accept-Language" in request.headers:
            chosen = "cs" if request.headers["Accept-Language"].startswith(("cs", "sk")) else "en"
        translation.activate(chosen if chosen in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE)


def refuse_stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Logging in changes the CSRF token, and so outdates the forms in every other tab."""
    words = _(
        "Nothing was done: the page is out of date, perhaps after a login in another tab. Load it again."
    )
    return _refusal(request, words, 403)


def _refusal(request: HttpRequest, reason: str, status: int) -> HttpResponse:
    if is_from_script(request):
        return HttpResponse(reason, "text/plain; charset=utf-8", status)
    return render(request, "web/refused.html", {"reason": reason}, status=status)


class RefusalMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, KopisError):
            return None
        return _refusal(request, str(error), 403 if isinstance(error, Forbidden) else 409)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        """A script whose session has ended must not be given the login page as a fragment."""
        if is_from_script(request) and response.get("Location", "").startswith(settings.LOGIN_URL):
            return HttpResponse(status=401)
        return response
