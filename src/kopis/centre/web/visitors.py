"""Pages for people with no account, who come by a personal link or from the public page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.crypto import get_random_string
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from kopis.centre.db import database
from kopis.centre.web.pages import is_from_script
from kopis.errors import KopisError

_View = Callable[..., HttpResponse]
_TOKEN_LENGTH = 14  # 83 bits


def new_token() -> str:
    """Letters and digits only, so that a phone takes all of it for the link."""
    return get_random_string(_TOKEN_LENGTH)


def visitors(*methods: str) -> Callable[[_View], Callable[..., HttpResponseBase]]:
    """No cookie counts here, so a form needs no token against forgery. A GET must change nothing."""

    def guard(view: _View) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def guarded(request: HttpRequest, **where: Any) -> HttpResponse:
            try:
                response = database.again_after_deadlock(lambda: view(request, **where))
            except Http404:
                response = told(request, _("This link is not valid, or no longer."), 404)
            except KopisError as refusal:
                response = told(request, str(refusal), 409)
            response["X-Robots-Tag"] = "noindex"
            return response

        allowed = require_http_methods([*methods, *["HEAD"] * ("GET" in methods)])
        return login_not_required(csrf_exempt(never_cache(allowed(gzip_page(guarded)))))

    return guard


def told(request: HttpRequest, words: str, status: int = 200) -> HttpResponse:
    if is_from_script(request):
        return HttpResponse(words, "text/plain; charset=utf-8", status)
    return render(request, "web/told.html", {"words": words}, status=status)
