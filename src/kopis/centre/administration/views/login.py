"""Logging in. Where a second factor counts, the password alone opens no session at all."""

from base64 import b32encode
from textwrap import wrap
from typing import Any

import segno
from axes.handlers.proxy import AxesProxyHandler
from axes.helpers import get_lockout_response
from django import forms
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.signals import user_login_failed
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from kopis.centre.administration.actions import second_factor
from kopis.centre.core.models import User
from kopis.centre.web.editing import render_form

_HALFWAY, _OFFERED = "halfway_login", "offered_key"
_SECONDS_FOR_THE_CODE = 600
_BACKEND = "django.contrib.auth.backends.ModelBackend"


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code from the authenticator app"),
        max_length=20,
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}),
    )

    def proves(self, user: User) -> bool:
        if not self.is_valid():
            return False
        if not (is_right := second_factor.accepts(user, self.cleaned_data["code"])):
            self.add_error("code", _("This code is wrong or used up. Wait for the next one."))
        return is_right


class _PasswordStep(LoginView):
    template_name = "web/login.html"
    redirect_authenticated_user = True

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        return let_in(self.request, form.get_user(), self.get_success_url())

    def get_context_data(self, **more: Any) -> dict[str, Any]:
        return super().get_context_data(provider=settings.KOPIS.oidc and settings.KOPIS.oidc.name, **more)


def let_in(request: HttpRequest, user: User, address: str) -> HttpResponse:
    """For one who has proved who they are. They may still owe the code."""
    if not (second_factor.is_set_up(user) or second_factor.is_required_of(user)):
        auth.login(request, user, _BACKEND)
        return HttpResponseRedirect(address)
    request.session.flush()
    request.session[_HALFWAY] = {
        "user": user.pk,
        "password": user.get_session_auth_hash(),
        "next": address,
        "until": timezone.now().timestamp() + _SECONDS_FOR_THE_CODE,
    }
    return redirect("login-code")


ask_for_password = _PasswordStep.as_view()


@login_not_required
@never_cache
def ask_for_code(request: HttpRequest) -> HttpResponse:
    """One who must have a second factor and has none sets it up here."""
    halfway = request.session.get(_HALFWAY, {})
    user = User.objects.filter(pk=halfway.get("user"), is_active=True).first()
    if not user or halfway["password"] != user.get_session_auth_hash() or _is_late(halfway["until"]):
        return redirect("login")
    if not AxesProxyHandler.is_allowed(request, {"username": user.username}):
        locked_out: HttpResponse = get_lockout_response(request)
        return locked_out
    offer = key_offer(request, user)
    form = CodeForm(request.POST if request.method == "POST" else None)
    if form.proves(user):
        del request.session[_HALFWAY]
        auth.login(request, user, _BACKEND)
        return HttpResponseRedirect(halfway["next"])
    if form.is_bound:
        count_as_failed_login(request, user)
    return render_form(request, "administration/code.html", form, offer=offer)


def count_as_failed_login(request: HttpRequest, user: User) -> None:
    user_login_failed.send(__name__, credentials={"username": user.username}, request=request)


def key_offer(request: HttpRequest, user: User) -> dict[str, str] | None:
    """A new key as a QR code and as letters, unless the user has a second factor already."""
    if second_factor.is_set_up(user):
        return None
    device = second_factor.offer(user, request.session.get(_OFFERED))
    request.session[_OFFERED] = device.pk
    return {
        "picture": segno.make_qr(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "letters": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
    }


def _is_late(until: float) -> bool:
    return timezone.now().timestamp() > until
