"""Logging in by OpenID Connect: the code flow with PKCE, by Authlib. Passwords never depend on it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from kopis._tolerance import note_failure
from kopis.centre.administration.actions import single_sign_on
from kopis.centre.administration.views import login
from kopis.centre.config import Oidc
from kopis.centre.core.errors import Refused

_NEXT = "after_single_sign_on"
_SECONDS, _TURN_SECONDS = 5, 0.5
_turns = threading.BoundedSemaphore(3)


@login_not_required
@never_cache
@require_GET
def begin(request: HttpRequest) -> HttpResponse:
    provider, wanted = _provider(), request.GET.get("next", "")
    request.session[_NEXT] = wanted if url_has_allowed_host_and_scheme(wanted, None) else "/"
    try:
        with _asking() as client:
            response: HttpResponse = client.authorize_redirect(
                request, settings.KOPIS.url + reverse("login-return")
            )
    except _failures() as error:
        return _failed(request, provider, error)
    return response


@login_not_required
@never_cache
@require_GET
def come_back(request: HttpRequest) -> HttpResponse:
    provider = _provider()
    expected = {"iss": {"essential": True, "value": provider.issuer}, "sub": {"essential": True}}
    try:
        with _asking() as client:
            claims = client.authorize_access_token(request, claims_options=expected)["userinfo"]
    except _failures() as error:
        return _failed(request, provider, error)
    try:
        user = single_sign_on.admit(claims, provider)
    except Refused as refusal:
        return _told(request, str(refusal), 403)
    return login.let_in(request, user, request.session.pop(_NEXT, "/"))


def _provider() -> Oidc:
    provider: Oidc | None = settings.KOPIS.oidc
    if not provider:
        raise Http404
    return provider


@contextmanager
def _asking() -> Iterator[Any]:
    """A provider that hangs must not take up all the requests that a node works on at once."""
    if not _turns.acquire(timeout=_TURN_SECONDS):
        raise TimeoutError("the provider has not answered earlier questions")
    try:
        yield _client()
    finally:
        _turns.release()


@cache
def _client() -> Any:
    from authlib.integrations.django_client import OAuth

    provider = _provider()
    options = {
        "scope": " ".join(provider.scopes),
        "code_challenge_method": "S256",
        "default_timeout": _SECONDS,
    }
    return OAuth().register(
        "provider",
        client_id=provider.client_id,
        client_secret=provider.client_secret.get_secret_value(),
        server_metadata_url=f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={**options, "trust_env": False, "verify": str(provider.tls_ca or "") or True},
    )


def _failures() -> tuple[type[Exception], ...]:
    """The last two are an answer that lacks what it must have."""
    from authlib.common.errors import AuthlibBaseError
    from joserfc.errors import JoseError

    return AuthlibBaseError, JoseError, OSError, KeyError, RuntimeError


def _failed(request: HttpRequest, provider: Oidc, error: Exception) -> HttpResponse:
    note_failure("single sign-on", error)
    words = _("Logging in through {name} has failed. Try again, or use a password of Kopis's own.")
    return _told(request, words.format(name=provider.name), 502 if isinstance(error, OSError) else 403)


def _told(request: HttpRequest, reason: str, status: int) -> HttpResponse:
    return render(request, "web/refused.html", {"reason": reason}, status=status)
